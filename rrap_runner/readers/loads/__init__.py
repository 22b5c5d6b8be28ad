"""Reads a table of loads that last equally long, as a demand."""
