"""Writes the files and the terminal summary of a sweep."""
