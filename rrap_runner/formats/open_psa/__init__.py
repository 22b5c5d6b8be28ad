"""Reads the Open-PSA Model Exchange Format: its files, its definitions, and the values of its expressions."""
