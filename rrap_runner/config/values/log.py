"""What a reader notes about one file as it goes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import groupby

from rrap_runner.config.values.messages import shown
from rrap_runner.model.readout import Meaning, Omission, Readout

_MOST_WARNINGS = 50
_QUOTED = 20  # rows that are left out for one reason. More go by their numbers alone.


@dataclass
class Log:
    source: str
    gist: str = ""
    meanings: list[Meaning] = field(default_factory=list)
    left_out: list[Omission] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unknown_amounts: dict[tuple[str, str, str], str] = field(default_factory=dict)
    """The cell of each, by subsystem, part and resource."""

    def read(self, found: str, read_as: str, unit: str = "") -> None:
        self.meanings.append(Meaning(found, read_as, unit))

    def leave_out(self, found: str, why: str) -> None:
        self.left_out.append(Omission(found, why))

    def leave_out_rows(self, rows: Mapping[int, str], why: str) -> None:
        """Each by its number, with its text."""
        if len(rows) > _QUOTED:
            self.leave_out(rows_named(rows, len(rows)), why)
        else:
            self.left_out += [Omission(f"row {number} {shown(text)}", why) for number, text in rows.items()]

    def warn(self, text: str) -> None:
        if len(self.warnings) < _MOST_WARNINGS:
            self.warnings.append(f"{self.source}: {text}")
        else:
            self.warnings[_MOST_WARNINGS:] = [f"{self.source}: Further warnings are not shown. Mend these first."]

    def readout(self) -> Readout:
        return Readout(self.source, self.gist, tuple(self.meanings), tuple(self.left_out))


def rows_named(numbers: Iterable[int], most: int = 6) -> str:
    """
    >>> rows_named([7]), rows_named([2, 3, 4, 9])
    ('row 7', 'rows 2 to 4, 9')
    """
    ordered = sorted(set(numbers))
    runs = [[number for _, number in run] for _, run in groupby(enumerate(ordered), lambda each: each[1] - each[0])]
    spans = [str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    return f"row{'s' * (len(ordered) > 1)} {', '.join(spans[:most])}{' and more' * (len(spans) > most)}"
