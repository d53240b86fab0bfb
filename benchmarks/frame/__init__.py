"""Frames for benchmarks, and the speed of their collapse analysis."""
