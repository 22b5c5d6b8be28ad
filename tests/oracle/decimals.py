"""Decimals of 60 digits. Their logarithms and powers are slow, and so are kept."""

from decimal import Decimal, getcontext
from functools import cache

getcontext().prec = 60
ZERO, ONE = Decimal(0), Decimal(1)


def dec(number):
    return Decimal(repr(float(number)))


@cache
def hazard_of(r):
    return -r.ln()


@cache
def exp(x):
    return x.exp()


@cache
def power(base, exponent):
    return base**exponent if exponent else ONE
