"""Keeps MLflow a mirror of the run folders.

A process of its own does the copying. So MLflow's slow start overlaps the search, a silent server can be
left behind, and the workers of a sweep never touch the store.
"""
