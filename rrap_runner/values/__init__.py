"""Parsing of single values as people type them, the limits on them, and the wording of error messages."""
