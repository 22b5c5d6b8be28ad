"""Reads the command line's arguments and sweep syntax, and makes a plan of jobs from them."""
