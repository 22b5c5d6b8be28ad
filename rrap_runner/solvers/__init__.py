"""Searches for the front of a problem, one module each."""
