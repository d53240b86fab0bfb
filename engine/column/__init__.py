"""Confined columns under a centric load."""
