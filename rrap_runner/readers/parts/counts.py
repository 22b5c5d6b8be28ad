"""Works out how many units a subsystem has and needs, from its count, its quantity, or a vote like `2oo3` or `N+1`."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from rrap_runner.formats.cells import Row
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.readers.parts.layout import Layout
from rrap_runner.text import shown
from rrap_runner.values.messages import rows_named

COUNT_KEYS = ("count", "min_count", "max_count", "needed")
STATING_COUNTS = (*COUNT_KEYS, "quantity", "voting", "redundancy")  # the columns that can say how many there are
_N = r"([0-9]{1,4})"
_K_OF_N = re.compile(rf"{_N} ?(?:oo|-?out[ -]of-?|-?of-?|von|aus|v|sur) ?{_N}(?: ?: ?g)?")
_FRACTION = re.compile(rf"{_N} ?/ ?{_N}")
_SPARES = re.compile(rf"(?:n|{_N}) ?(?:duty|w)? ?\+ ?{_N} ?(?:standby|spares?|s)?")
_TIMES = re.compile(rf"{_N}? ?n(?: ?\+ ?{_N})?")
_TRAINS = re.compile(rf"{_N} ?x? ?\(n ?\+ ?{_N}\)")
_SHARES = re.compile(rf"{_N} ?[x\xd7] ?([0-9]{{1,3}}(?:\.[0-9]{{1,2}})?) ?%")
_UNAMBIGUOUS = re.compile(rf"{_N} ?(?:oo|-?out[ -]of-?) ?{_N}d?|2?n ?\+ ?{_N}|2n|{_SHARES.pattern}")
_WORDS = {
    **dict.fromkeys(("simplex", "single", "none", "no", "keine", "aucune", "non-redundant", "not redundant"), "1oo1"),
    **dict.fromkeys(("duplex", "dual", "duty/standby", "duty / standby"), "1oo2"),
    "tmr": "2oo3",
}
_STRATEGY = re.compile(r"[ ,(]*\b(active|hot|parallel|cold|warm)\b(?: standby| spares?| redundancy)?\)?")
_IN_TEXT = re.compile(
    r"\b(\d ?oo ?\d|\d[ -]out[ -]of[ -]\d|N ?\+ ?\d|\d ?[x\xd7] ?\d+ ?%|redundant|standby|parallel)", re.IGNORECASE
)


class Voting(NamedTuple):
    """A voting arrangement: with k units needed, `times * k + spares` are installed."""

    needed: int | None  # None for N
    spares: int = 0
    times: int = 1


def read_vote(cell: object) -> tuple[Voting | None, str]:
    """Return a cell's vote and its redundancy strategy, either of which may be absent. Raise ValueError if invalid.

    >>> read_vote("N+1 (cold)"), read_vote("3 x 50%") == read_vote("2oo3")
    ((Voting(needed=None, spares=1, times=1), 'cold'), True)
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
            return Voting(None, int(match[2])), strategy
        needed, installed = int(match[1]), int(match[1]) + int(match[2])
    elif (match := _TIMES.fullmatch(text)) and int(match[1] or 1):
        return Voting(None, int(match[2] or 0), int(match[1] or 1)), strategy
    elif (match := _TRAINS.fullmatch(text)) and int(match[1]):
        return Voting(None, int(match[1]) * int(match[2]), int(match[1])), strategy
    else:
        raise ValueError(f"{shown(cell)} is not read as a vote. Write the units needed and installed, as 2oo3 or N+1.")
    if not 0 < needed <= installed:
        raise ValueError(f"{shown(cell)} needs {needed} of {installed} units. Write the needed ones first, as in 2oo3.")
    return Voting(needed, installed - needed), strategy


def is_vote(cell: object, *, surely: bool = False) -> bool:
    """Return whether the cell looks like a vote. `surely` excludes ambiguous ones: 1/2 may be a size, and N a no."""
    text = _STRATEGY.sub("", str(cell)[:80].casefold()).strip(" ,").removesuffix(" voting")
    if surely:
        return bool(_UNAMBIGUOUS.fullmatch(text))
    patterns = _K_OF_N, _FRACTION, _SPARES, _SHARES, _TIMES, _TRAINS
    return text in _WORDS or any(pattern.fullmatch(text) for pattern in patterns)


def mentions_redundancy(cell: object) -> bool:
    return isinstance(cell, str) and bool(_IN_TEXT.search(cell[:400]))


_MANY = 4  # from this count on, even a standard table is unlikely to mean that one unit is enough
_ALL_NEEDED = "If all of these units have to work, set system.quantity=needed."


class Counts:
    def __init__(self, layout: Layout, quantity: str | None) -> None:
        self._layout, self._meaning = layout, quantity
        self._warnings: dict[str, list[int]] = {}

    def filled_in(self, stated: dict[str, Any], rows: Mapping[str, Row]) -> dict[str, Any]:
        """Convert a subsystem's counts and votes to `count` and `needed`. `rows` has the row that each came from."""
        given = {key: stated[key] for key in COUNT_KEYS if key in stated}
        if "count" in given and given.keys() & {"min_count", "max_count"}:
            problem = "the subsystem has both a count and a range of counts. Keep one of them."
            raise self._layout.refusal(rows["count"], "count", problem)
        if "spares" in stated:
            self._set_or_check(given, "count", given.get("needed", 1) + stated["spares"], rows["spares"])
            if stated["spares"] and "redundancy" not in stated:
                self._note_warning("spares are taken to run. If not, add a column `redundancy`.", rows["spares"])
        vote, amount = stated.get("voting"), "quantity" if "quantity" in stated else "count"
        if vote and vote.needed:
            self._set_or_check(given, "needed", vote.needed, rows["voting"])
        is_one_set = vote and vote.needed and stated.get("quantity") == 1
        if amount in stated and not is_one_set:
            key = self._meaning_of(amount, stated, given, rows[amount])
            if key == "needed" and amount == "count":
                del given["count"]
            self._set_or_check(given, key, stated[amount], rows[amount])
            if key == "needed" and not vote:
                given.setdefault("count", stated[amount])
        if vote:
            self._apply(vote, given, rows["voting"])
        consumed = (*COUNT_KEYS, "voting", "quantity", "spares")
        others = {key: value for key, value in stated.items() if key not in consumed}
        return others | {key: given[key] for key in ("needed",) if key in given} | _range(given)

    def warn(self) -> None:
        for text, rows in self._warnings.items():
            self._layout.table.log.warn(f"In {rows_named(rows)}, {text}")

    def _meaning_of(self, key: str, stated: Mapping[str, Any], given: Mapping[str, int], row: Row) -> str:
        units, vote = stated[key], stated.get("voting")
        if "needed" in given or (not vote and "redundancy" in stated):
            return "count"
        if self._meaning == "needed" or (vote and key == "quantity" and units == 1):
            return "needed" if units else "count"
        if key == "quantity" and units > 1 and not self._meaning:
            if vote:
                meanings = "If it is the N of the vote, set system.quantity=needed. If it has the spares in it"
            else:
                meanings = f"{_ALL_NEEDED} If they stand in for each other, and one is enough"
            problem = f"{units} has two meanings. {meanings}, set system.quantity=installed."
            raise self._layout.refusal(row, key, problem)
        if not (self._meaning or vote) and units >= (_MANY if self._layout.is_standard else 2):
            warning = f"the count is read as units that stand in for each other, and one is enough. {_ALL_NEEDED}"
            self._note_warning(warning, row)
        return "count"

    def _apply(self, vote: Voting, given: dict[str, int], row: Row) -> None:
        if "needed" not in given and "count" in given:
            given["needed"] = max(1, (given["count"] - vote.spares) // vote.times)
        elif "needed" not in given and vote != Voting(None):
            self._note_warning("the N of the vote is taken to be 1. If more have to work, add a column `needed`.", row)
        needed = given.setdefault("needed", 1)
        if vote.times > 1 and needed > 1:
            self._note_warning(f"{vote.times}N is read as units of which any N will do, not as whole trains.", row)
        self._set_or_check(given, "count", vote.times * needed + vote.spares, row)

    def _set_or_check(self, given: dict[str, int], key: str, value: int, row: Row) -> None:
        if given.setdefault(key, value) != value:
            counting = ("voting", "redundancy", "quantity", "count", "needed")
            keys = [each for each in counting if self._layout.fills(row, (each,))]
            cells = ", ".join(f"{self._layout.title(each)} is {shown(self._layout.cell(row, each))}" for each in keys)
            what = "needed" if key == "needed" else "installed"
            problem = f"both {given[key]} and {value} units are {what}, as {cells}. Correct one of them."
            raise self._layout.refusal(row, "", problem)

    def _note_warning(self, text: str, row: Row) -> None:
        self._warnings.setdefault(text, []).append(row.number)


def _range(given: Mapping[str, int]) -> dict[str, Any]:
    """Return the `count` entry. If a range is given too, a quantity or a vote supplies its missing bound."""
    bounds = {key[:3]: given[key] for key in ("min_count", "max_count") if key in given}
    if "count" in given:
        return {"count": {"min": given["count"], "max": given["count"]} | bounds}
    if given.get("needed", 0) > Subsystem.max_count:
        bounds.setdefault("max", given["needed"])
    return {"count": bounds} if bounds else {}
