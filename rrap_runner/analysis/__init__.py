"""Figures drawn from fronts: indicators, picks, importance and statistics."""
