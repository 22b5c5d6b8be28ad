"""Redundancy as engineers abbreviate it: `2oo3`, `N+1`, `3 x 50%`, `duty/standby`."""

import math
import re
from typing import NamedTuple

from rrap_runner.config.values.messages import shown

_N = r"([0-9]{1,4})"
_K_OF_N = re.compile(rf"{_N} ?(?:oo|-?out[ -]of-?|-?of-?|von|aus|v|sur) ?{_N}(?: ?: ?g)?")
_FRACTION = re.compile(rf"{_N} ?/ ?{_N}")
_SPARES = re.compile(rf"(?:n|{_N}) ?(?:duty|w)? ?\+ ?{_N} ?(?:standby|spares?|s)?")
_TIMES = re.compile(rf"{_N}? ?n(?: ?\+ ?{_N})?")
_TRAINS = re.compile(rf"{_N} ?x? ?\(n ?\+ ?{_N}\)")
_SHARES = re.compile(rf"{_N} ?[x\xd7] ?([0-9]{{1,3}}(?:\.[0-9]{{1,2}})?) ?%")
_SURE = re.compile(rf"{_N} ?(?:oo|-?out[ -]of-?) ?{_N}d?|2?n ?\+ ?{_N}|2n|{_SHARES.pattern}")
_WORDS = {
    **dict.fromkeys(("simplex", "single", "none", "no", "keine", "aucune", "non-redundant", "not redundant"), "1oo1"),
    **dict.fromkeys(("duplex", "dual", "duty/standby", "duty / standby"), "1oo2"),
    "tmr": "2oo3",
}
_STRATEGY = re.compile(r"[ ,(]*\b(active|hot|parallel|cold|warm)\b(?: standby| spares?| redundancy)?\)?")
_IN_TEXT = re.compile(r"\b(\d ?oo ?\d|\d[ -]out[ -]of[ -]\d|N ?\+ ?\d|redundant|standby|parallel)", re.IGNORECASE)


class Vote(NamedTuple):
    """With k units needed, `times * k + spares` are installed."""

    needed: int | None  # None for N
    spares: int = 0
    times: int = 1


def read_vote(cell: object) -> tuple[Vote | None, str]:
    """A cell's vote, and how its spares wait. It may lack either. Raises ValueError.

    >>> read_vote("N+1 (cold)"), read_vote("3 x 50%") == read_vote("2oo3")
    ((Vote(needed=None, spares=1, times=1), 'cold'), True)
    """
    text, strategy = str(cell)[:80].casefold(), ""
    if match := _STRATEGY.search(text):
        strategy = match[1] if match[1] in ("cold", "warm") else "active"
        text = (text[: match.start()] + text[match.end() :]).strip(" ,")
    text = _WORDS.get(text, text).removesuffix(" voting")
    if strategy and not text:
        return None, strategy
    if match := _K_OF_N.fullmatch(text) or _FRACTION.fullmatch(text):
        needed, installed = int(match[1]), int(match[2])
    elif (match := _SHARES.fullmatch(text)) and float(match[2]):
        needed, installed = math.ceil(100 / float(match[2]) - 0.05), int(match[1])  # three of 33% will do
    elif match := _SPARES.fullmatch(text):
        if match[1] is None:
            return Vote(None, int(match[2])), strategy
        needed, installed = int(match[1]), int(match[1]) + int(match[2])
    elif (match := _TIMES.fullmatch(text)) and int(match[1] or 1):
        return Vote(None, int(match[2] or 0), int(match[1] or 1)), strategy
    elif (match := _TRAINS.fullmatch(text)) and int(match[1]):
        return Vote(None, int(match[1]) * int(match[2]), int(match[1])), strategy
    else:
        raise ValueError(f"{shown(cell)} is not read as a vote. Write the units needed and installed, as 2oo3 or N+1.")
    if not 0 < needed <= installed:
        raise ValueError(f"{shown(cell)} needs {needed} of {installed} units. Write the needed ones first, as in 2oo3.")
    return Vote(needed, installed - needed), strategy


def is_vote(cell: object, *, surely: bool = False) -> bool:
    """`surely` leaves out what may mean something else: 1/2 is a size too, and N a no."""
    text = _STRATEGY.sub("", str(cell)[:80].casefold()).strip(" ,").removesuffix(" voting")
    if surely:
        return bool(_SURE.fullmatch(text))
    patterns = _K_OF_N, _FRACTION, _SPARES, _SHARES, _TIMES, _TRAINS
    return text in _WORDS or any(pattern.fullmatch(text) for pattern in patterns)


def mentions_redundancy(cell: object) -> bool:
    return isinstance(cell, str) and bool(_IN_TEXT.search(cell[:400]))
