"""Shapes from catalogues, from dimensions and from drawings."""
