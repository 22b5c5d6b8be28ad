"""How a file was read, for the user to check."""

from typing import NamedTuple


class Meaning(NamedTuple):
    found: str  # a column, say
    read_as: str
    unit: str = ""


class Omission(NamedTuple):
    found: str  # a sheet, a row or a column, say
    why: str


class Readout(NamedTuple):
    source: str
    gist: str
    meanings: tuple[Meaning, ...] = ()
    left_out: tuple[Omission, ...] = ()
