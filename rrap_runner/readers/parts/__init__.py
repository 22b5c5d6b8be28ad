"""Reads a parts table as the `subsystems` and `resources` of a system file."""
