"""Mechanics written as optimisation problems over discretised arrays."""
