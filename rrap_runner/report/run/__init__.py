"""The files and the terminal summary of one run."""
