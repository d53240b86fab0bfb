"""Numerical stability, accuracy and speed."""
