"""The files and the terminal summary of a sweep."""
