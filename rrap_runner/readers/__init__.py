"""Reads users' files as the data of a system, or as designs to evaluate."""
