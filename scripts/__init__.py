"""Benchmarks and checks that are too slow, or need too much, for the tests. Run as python -m scripts.<name>."""
