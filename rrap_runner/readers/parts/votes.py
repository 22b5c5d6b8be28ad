"""Reads a vote such as `2oo3`, `N+1` or `2N trains`, and a choice of votes such as `N+1 or 2N`."""

import math
import re
from decimal import ROUND_UP, Decimal
from typing import NamedTuple

from rrap_runner.text import shown
from rrap_runner.values.limits import MAX_ARRANGEMENTS, MAX_TRAINS
from rrap_runner.values.messages import too_many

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
_IN_TRAINS = re.compile(rf"{_N} ?[x\xd7]? ?trains?(?: of (.+))?|(.+?)(?: in| as)? \(?trains\)?")
_OR = re.compile(r",? (?:or|oder|ou) ", re.IGNORECASE)
_IN_TEXT = re.compile(
    r"\b(\d ?oo ?\d|\d[ -]out[ -]of[ -]\d|N ?\+ ?\d|\d ?[x\xd7] ?\d+ ?%|\d trains|redundant|standby|parallel)",
    re.IGNORECASE,
)


class Voting(NamedTuple):
    """A voting arrangement: with k units needed, `times * k + spares` are installed."""

    needed: int | None  # None for N
    spares: int = 0
    times: int = 1
    in_trains: bool = False  # they make `times` like trains, of which one has to work

    @property
    def divides_evenly(self) -> bool:
        """Whether its units can be trains, as those of 2N and 2(N+1) can, and those of 2N+1 cannot."""
        return not self.spares % self.times


def read_votes(cell: object) -> tuple[tuple[Voting, ...], str]:
    """Return the votes that a cell offers, and their redundancy strategy. Raise ValueError if it is invalid.

    >>> read_votes("N+1 or 2N") == read_votes("2 trains of N or N+1")
    True
    """
    pieces = _alternatives(cell)
    if len(pieces) == 1:
        vote, strategy = _read_vote(cell)
        return (vote,) if vote else (), strategy
    if len(pieces) > MAX_ARRANGEMENTS:
        raise ValueError(f"{shown(cell)}: {too_many(len(pieces), 'votes', MAX_ARRANGEMENTS)} Remove some.")
    try:
        read = list(map(_read_vote, pieces))
        votes = {_as_trains(vote, piece) for piece, (vote, _) in zip(pieces, read, strict=True) if vote}
    except ValueError as error:
        raise ValueError(f"in {shown(cell)}, {error}") from None
    if len({strategy for _, strategy in read}) > 1 or not all(vote for vote, _ in read):
        fix = "Offer only votes here, and give the strategies in a column `redundancy`, as `cold` or `active or cold`."
        raise ValueError(f"{shown(cell)} does not have one strategy for all its votes. {fix}")
    return tuple(sorted(votes, key=lambda each: (each.times, each.needed or 0, each.spares))), read[0][1]


def _alternatives(cell: object) -> list[str]:
    """Split a choice into its votes. A comma alone makes no choice, as `1oo2, cold` is one vote."""
    pieces = _OR.split(text := str(cell))
    return [each.strip() for piece in pieces for each in re.split("[,;]", piece)] if pieces[1:] else [text]


def _as_trains(vote: Voting, cell: object) -> Voting:
    if not vote.divides_evenly:
        raise ValueError(f"{shown(cell)} makes no like trains. Write 2N or 2(N+1), or a vote such as 4oo9.")
    if vote.times > MAX_TRAINS:
        raise ValueError(f"{shown(cell)} has {vote.times} trains. Write 1 to {MAX_TRAINS}.")
    return vote._replace(in_trains=vote.times > 1)


def _read_vote(cell: object) -> tuple[Voting | None, str]:
    """Return a cell's vote and its redundancy strategy, either of which may be absent. Raise ValueError if invalid.

    >>> _read_vote("N+1 (cold)"), _read_vote("3 x 50%") == _read_vote("2oo3")
    ((Voting(needed=None, spares=1, times=1, in_trains=False), 'cold'), True)
    """
    text, strategy = str(cell)[:80].casefold(), ""
    if match := _STRATEGY.search(text):
        strategy = match[1] if match[1] in ("cold", "warm") else "active"
        text = (text[: match.start()] + text[match.end() :]).strip(" ,")
    if strategy and not text:
        return None, strategy
    if not (match := _IN_TRAINS.fullmatch(text)):
        return _plain_vote(text, cell), strategy
    vote = _plain_vote(match[2] or match[3] or "n", cell)
    if (vote.times > 1) == bool(match[1]):
        fix = "Write 2N trains, 2 trains of N+1, or 2 trains of 2oo3."
        raise ValueError(f"{shown(cell)} does not say once how many trains there are. {fix}")
    if match[1]:
        if not int(match[1]):
            raise ValueError(f"{shown(cell)} has no trains. Write 1 to {MAX_TRAINS}.")
        vote = Voting(vote.needed, vote.spares * int(match[1]), int(match[1]))
    return _as_trains(vote, cell), strategy


def _plain_vote(text: str, cell: object) -> Voting:
    text = _WORDS.get(text, text).removesuffix(" voting")
    if text.endswith("d") and _K_OF_N.fullmatch(text[:-1].strip()):
        raise ValueError(
            f"{shown(cell)} is not offered, as the published formulas for votes with diagnostics conflict. "
            f"Write {text[:-1].strip()}, which gives its diagnostics no say in the vote."
        )
    if match := _K_OF_N.fullmatch(text) or _FRACTION.fullmatch(text):
        needed, installed = int(match[1]), int(match[2])
    elif (match := _SHARES.fullmatch(text)) and float(match[2]):
        needed, installed = math.ceil(100 / float(match[2]) - 0.05), int(match[1])  # three of 33% will do
    elif match := _SPARES.fullmatch(text):
        if match[1] is None:
            return Voting(None, int(match[2]))
        needed, installed = int(match[1]), int(match[1]) + int(match[2])
    elif (match := _TIMES.fullmatch(text)) and int(match[1] or 1):
        return Voting(None, int(match[2] or 0), int(match[1] or 1))
    elif (match := _TRAINS.fullmatch(text)) and int(match[1]):
        return Voting(None, int(match[1]) * int(match[2]), int(match[1]))
    else:
        raise ValueError(f"{shown(cell)} is not read as a vote. Write the units needed and installed, as 2oo3 or N+1.")
    if not 0 < needed <= installed:
        raise ValueError(f"{shown(cell)} needs {needed} of {installed} units. Write the needed ones first, as in 2oo3.")
    return Voting(needed, installed - needed)


def read_shares(cell: object) -> tuple[int, str, str] | None:
    """Return the units, the capacity of each and the strategy of a vote such as `3 x 50%`, or None for any other.

    Raise ValueError for a choice that has such a vote, as the votes of a subsystem cannot differ in their capacity.

    >>> read_shares("3 x 50% (cold)"), read_shares("4 x 33%"), read_shares("2oo3")
    ((3, '50%', 'cold'), (4, '33.3333333334%', ''), None)
    """
    text = str(cell)[:80].casefold()
    if not _SHARES.search(text):
        return None
    strategy = _STRATEGY.search(text)
    if not (match := _SHARES.fullmatch(_STRATEGY.sub("", text).strip(" ,"))) or not (int(match[1]) and float(match[2])):
        raise ValueError(
            f"where capacities add, {shown(cell)} is not read, as a subsystem takes one number and size of units, "
            "such as 3 x 50%. To choose among sizes, give each a row with its `capacity`, and a `max_count`."
        )
    share, needed = Decimal(match[2]), math.ceil(100 / float(match[2]) - 0.05)
    if needed * share < 100:  # three of 33% will do
        share = (Decimal(100) / needed).quantize(Decimal("1e-10"), ROUND_UP)
    return int(match[1]), f"{share}%", _read_vote(strategy[0])[1] if strategy else ""


def is_vote(cell: object, *, surely: bool = False) -> bool:
    """Return whether the cell looks like a vote. `surely` excludes ambiguous ones: 1/2 may be a size, and N a no."""
    if len(pieces := _alternatives(cell)) > 1:
        return all(map(is_vote, pieces)) and (not surely or any(is_vote(each, surely=True) for each in pieces))
    text = _STRATEGY.sub("", str(cell)[:80].casefold()).strip(" ,").removesuffix(" voting")
    if match := _IN_TRAINS.fullmatch(text):  # "2 trains" alone may be a remark
        return is_vote(match[2] or match[3] or "n", surely=surely)
    if surely:
        return bool(_UNAMBIGUOUS.fullmatch(text))
    patterns = _K_OF_N, _FRACTION, _SPARES, _SHARES, _TIMES, _TRAINS
    return text in _WORDS or any(pattern.fullmatch(text) for pattern in patterns)


def mentions_redundancy(cell: object) -> bool:
    return isinstance(cell, str) and bool(_IN_TEXT.search(cell[:400]))
