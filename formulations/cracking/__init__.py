"""Cracked concrete: the tension chord, and the problems that are written with it."""
