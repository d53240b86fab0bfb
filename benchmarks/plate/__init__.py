"""Benchmarks of slabs and walls."""
