"""Works out a subsystem's units and trains, from its count, its quantity, or a vote like `2oo3` or `N+1`."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from rrap_runner.errors import InputError
from rrap_runner.formats.cells import Row
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.readers.parts.layout import Layout
from rrap_runner.readers.parts.votes import Voting
from rrap_runner.schema.fields import TRAIN_COLUMNS
from rrap_runner.text import shown
from rrap_runner.values.limits import MAX_TRAINS, MAX_UNITS
from rrap_runner.values.messages import rows_named

COUNT_KEYS = ("count", "min_count", "max_count", "needed")
STATING_COUNTS = (*COUNT_KEYS, "quantity", "voting", "redundancy")  # the columns that can say how many there are
_MANY = 4  # from this count on, even a standard table is unlikely to mean that one unit is enough
_ALL_NEEDED = "If all of these units have to work, set system.quantity=needed."
_N_IS_ONE = "the N of the vote is taken to be 1. If more have to work, add a column `needed`."
_ONE_NUMBER = re.compile(r"([0-9]{1,9})(?:[.,]0{1,2})?(?: ?[x\xd7])?")
_SPAN = re.compile(r"([0-9]{1,9}) ?(?:-|\u2013|\u2014|\.{2,3}|to|bis) ?([0-9]{1,9})")
_LIST = re.compile(r"(?:[0-9]{1,9}, ?)*[0-9]{1,9}(?:,? or [0-9]{1,9})+")


def read_trains(cell: str) -> dict[str, int]:
    """Return the fewest and the most trains that a cell offers, or raise ValueError.

    >>> read_trains("1-3") == read_trains("1, 2 or 3 trains") == {"min": 1, "max": 3}
    True
    """
    text = re.sub(" ?trains?$", "", cell[:200].casefold())
    if match := _ONE_NUMBER.fullmatch(text) or _SPAN.fullmatch(text):
        numbers = list(map(int, match.groups()))
    elif _LIST.fullmatch(text):
        numbers = sorted(set(map(int, re.findall("[0-9]+", text))))
        if numbers[-1] - numbers[0] >= len(numbers):
            fix = f"Write {numbers[0]}-{numbers[-1]}, or offer only these in a column `voting`, as in N or 3N."
            raise ValueError(f"{shown(cell)} skips a number of trains. {fix}")
    else:
        fix = "Write 2, or a choice as 1 or 2, which a spreadsheet does not take for a date."
        raise ValueError(f"{shown(cell)} is not read as a number of trains. {fix}")
    if not 1 <= numbers[0] <= numbers[-1] <= MAX_TRAINS:
        raise ValueError(f"{shown(cell)} is out of range. Write 1 to {MAX_TRAINS} trains, with the fewest first.")
    return {"min": numbers[0], "max": numbers[-1]}


class Counts:
    def __init__(self, layout: Layout, quantity: str | None) -> None:
        self._layout, self._stated_meaning, self._meaning = layout, quantity, quantity
        self._warnings: dict[str, list[int]] = {}

    def filled_in(self, stated: dict[str, Any], rows: Mapping[str, Row], *, add_up: bool = False) -> dict[str, Any]:
        """Convert a subsystem's counts, trains and votes to its keys. `rows` has the row that each came from.

        `add_up` says that its units have capacities that add, so that a number of them has only one meaning.
        """
        self._meaning = self._stated_meaning or ("installed" if add_up else None)
        if "count" in stated and stated.keys() & {"min_count", "max_count"}:
            problem = "the subsystem has both a count and a range of counts. Keep one of them."
            raise self._layout.refusal(rows["count"], "count", problem)
        consumed = (*COUNT_KEYS, *TRAIN_COLUMNS, "voting", "quantity", "spares")
        others = {key: value for key, value in stated.items() if key not in consumed}
        votes, trains = stated.get("voting", ()), self._trains(stated, rows)
        if len(votes) > 1:
            return others | self._arrangements(votes, stated, rows)
        vote = self._beside_trains(votes[0], trains, rows) if votes else None
        given = self._counts(stated | {"voting": vote}, rows, states_trains=bool(trains))
        if vote and vote.in_trains:
            trains, given["count"] = {"min": vote.times, "max": vote.times}, given["count"] // vote.times
        elif trains.get("max", 1) > 1 and given.get("count", 1) > 1 and self._may_be_total(stated, vote):
            warning = "the units are read as those of each train, and not of all trains together."
            self._note_warning(f"{warning} To say so, write a vote such as `2 trains of 1oo2`.", _row_of_trains(rows))
        needed = {key: given[key] for key in ("needed",) if key in given}
        return others | needed | _range(given) | ({"trains": trains} if trains else {})

    def _trains(self, stated: Mapping[str, Any], rows: Mapping[str, Row]) -> dict[str, int]:
        bounds = {key[:3]: stated[key] for key in ("min_trains", "max_trains") if key in stated}
        if not bounds:
            return dict(stated.get("trains", {}))
        key = "min_trains" if "min" in bounds else "max_trains"
        if "trains" in stated:
            raise self._refusal(rows[key], key, f"stands beside {self._layout.title('trains')}. Keep one of them.")
        if "max" not in bounds:
            raise self._refusal(rows[key], key, "is the fewest trains, but the most are missing. Add `max_trains`.")
        if bounds.setdefault("min", 1) > bounds["max"]:
            raise self._refusal(rows[key], key, f"is above the most trains, {bounds['max']}. Correct one of them.")
        return bounds

    def _beside_trains(self, vote: Voting, trains: Mapping[str, int], rows: Mapping[str, Row]) -> Voting:
        """Return the vote as a column of trains shows it: 2N beside 2 trains is these trains, and not 2N in each."""
        if not trains or vote.times == 1 or (trains["max"] == 1 and not vote.in_trains):
            return vote
        if vote.divides_evenly and trains["min"] == trains["max"] == vote.times:
            return vote._replace(in_trains=True)
        key = next(key for key in TRAIN_COLUMNS if key in rows)
        fix = "Write the vote of one train, such as N or N+1, or leave this cell empty."
        raise self._refusal(rows[key], key, f"does not go with the vote {self._vote_in(rows)}. {fix}")

    def _may_be_total(self, stated: Mapping[str, Any], vote: Voting | None) -> bool:
        """Tell whether the units could be meant as those of all trains, as in `2 x 100%` beside 2 trains."""
        is_counted = "quantity" in stated or "spares" in stated or ("count" in stated and not self._layout.is_standard)
        return bool(vote and vote.needed) or is_counted

    def _arrangements(self, votes: Sequence[Voting], stated: dict[str, Any], rows: Mapping[str, Row]) -> dict[str, Any]:
        """Return the keys of a subsystem that chooses among these votes, and has no other way to be built."""

        def misfit(key: str, fix: str = "Leave this cell empty, as each vote says that.") -> InputError:
            return self._refusal(rows[key], key, f"does not go with the choice {self._vote_in(rows)}. {fix}")

        for key in (key for key in (*TRAIN_COLUMNS, "spares") if key in stated):
            raise misfit(key)
        amounts: dict[str, int] = {key: stated[key] for key in ("count", "quantity") if key in stated}
        if amounts.get("quantity") == 1:  # one set of the vote
            del amounts["quantity"]
        source = "needed" if "needed" in stated or self._meaning != "needed" else next(iter(amounts), "needed")
        n = amounts.pop(source, stated.get("needed"))
        if n is None and not all(vote.needed for vote in votes):
            self._note_warning(_N_IS_ONE, rows["voting"])
        if n is not None and all(vote.needed for vote in votes) and {vote.needed for vote in votes} != {n}:
            raise misfit(source)
        counts = [(vote.needed or n or 1) + vote.spares // vote.times for vote in votes]
        for key in (key for key, units in amounts.items() if set(counts) != {units}):
            raise misfit(key, "If it is the N of the votes, give it under `needed`. If not, leave this cell empty.")
        if stated.get("min_count", 0) > min(counts):
            raise misfit("min_count", f"Leave this cell empty, or lower it to {min(counts)}.")
        if stated.get("max_count", max(counts)) < max(counts):
            raise misfit("max_count", f"Leave this cell empty, or raise it to {max(counts)}.")
        if max(counts) > MAX_UNITS:
            problem = f"{self._vote_in(rows)} has more than the limit of {MAX_UNITS:,} units. Write fewer."
            raise self._layout.refusal(rows["voting"], "voting", problem)
        ways = [{"needed": x.needed, "count": count, "trains": x.times} for x, count in zip(votes, counts, strict=True)]
        bounds = {key[:3]: stated[key] for key in ("min_count", "max_count") if key in stated}
        return {"arrangements": ways, "needed": n} | ({"count": {"max": max(counts)} | bounds} if bounds else {})

    def _vote_in(self, rows: Mapping[str, Row]) -> str:
        row = rows["voting"]
        return shown(self._layout.cell(row, "voting" if self._layout.fills(row, ("voting",)) else "redundancy"))

    def _refusal(self, row: Row, key: str, text: str) -> InputError:
        return self._layout.refusal(row, key, f"{shown(self._layout.cell(row, key))} {text}")

    def _counts(self, stated: dict[str, Any], rows: Mapping[str, Row], *, states_trains: bool) -> dict[str, int]:
        """Return the counts of a subsystem with one vote or none. Under a vote in trains, they cover all trains."""
        given = {key: stated[key] for key in COUNT_KEYS if key in stated}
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
        if vote and vote.times > 1 and given["needed"] > 1 and not (vote.in_trains or states_trains):
            self._note_warning(
                f"{vote.times}N is read as units of which any N will do, not as whole trains. For those, write "
                f"`trains` after the vote, as in `{vote.times}N trains`, or add a column `trains`.",
                rows["voting"],
            )
        return given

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
            self._note_warning(_N_IS_ONE, row)
        needed = given.setdefault("needed", 1)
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


def _row_of_trains(rows: Mapping[str, Row]) -> Row:
    return next(rows[key] for key in TRAIN_COLUMNS if key in rows)


def _range(given: Mapping[str, int]) -> dict[str, Any]:
    """Return the `count` entry. If a range is given too, a quantity or a vote supplies its missing bound."""
    bounds = {key[:3]: given[key] for key in ("min_count", "max_count") if key in given}
    if "count" in given:
        return {"count": {"min": given["count"], "max": given["count"]} | bounds}
    if given.get("needed", 0) > Subsystem.max_count:
        bounds.setdefault("max", given["needed"])
    return {"count": bounds} if bounds else {}
