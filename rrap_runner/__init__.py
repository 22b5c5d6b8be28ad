"""Reliability-redundancy allocation: the whole trade-off of cost against reliability."""

__version__ = "0.1.0"
