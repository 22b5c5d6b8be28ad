"""Carries out a plan: one run or one sweep, with its files and its tracking."""
