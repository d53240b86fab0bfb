"""Benchmarks of the section engine."""
