"""How the jobs of a sweep are told apart in a chart: one key by colour or along an axis, the others by dashes."""

from collections.abc import Sequence

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.report.jobs import Job, swept_keys, swept_text
from rrap_runner.report.plot import style
from rrap_runner.report.plot.axis import Axis, category_axis, number_axis
from rrap_runner.report.plot.chart import Series
from rrap_runner.report.views import evenly

_MAX_LEGEND = 12


class SweptKeys:
    def __init__(self, jobs: Sequence[Job]) -> None:
        values = {key: list(dict.fromkeys(job.swept.get(key) for job in jobs)) for key in swept_keys(jobs)}
        values = {key: each for key, each in values.items() if len(each) > 1} or values
        numeric = {key for key, each in values.items() if all(type(value) in (int, float) for value in each)}
        self.lead = max(values, key=lambda key: (key != "seed", key in numeric, len(values[key])), default="job")
        self._numeric = self.lead in numeric
        self._others = [key for key in values if key not in (self.lead, "seed")]
        self._values = list(dict.fromkeys(map(self._value, jobs)))
        if self._numeric:
            self._values.sort(key=float)
        self._ranks = {value: rank for rank, value in enumerate(self._values)}
        groups = list(dict.fromkeys(map(self._group, jobs)))
        self._dashes = dict(zip(groups, style.DASHES, strict=False)) if 1 < len(groups) <= len(style.DASHES) else {}

    def _value(self, job: Job) -> str:
        return swept_text(job.swept.get(self.lead, job.number))

    def _group(self, job: Job) -> str:
        return " ".join(f"{key}={swept_text(job.swept.get(key))}" for key in self._others)

    def colour(self, job: Job) -> str:
        return self._colour(self._ranks[self._value(job)])

    def _colour(self, rank: int) -> str:
        count = len(self._values)
        return (
            style.COLOURS[rank]
            if count <= (3 if self._numeric else len(style.COLOURS))
            else style.ramp(rank / (count - 1))
        )

    def dashes(self, job: Job) -> tuple[float, ...]:
        return self._dashes.get(self._group(job), ())

    def colour_legend(self) -> list[Series]:
        return [
            Series(label=f"{self.lead}={self._values[rank]}", colour=self._colour(rank), line=3)
            for rank in evenly(len(self._values), _MAX_LEGEND)
        ]

    def dash_legend(self) -> list[Series]:
        return [Series(label=group, colour=style.INK, line=1.4, dashes=each) for group, each in self._dashes.items()]

    def positions(self, jobs: Sequence[Job]) -> Floats:
        """Along the axis of the lead key."""
        values = map(self._value, jobs)
        return np.array([value if self._numeric else self._ranks[value] for value in values], dtype=float)

    def axis(self) -> Axis:
        if not self._numeric:
            return category_axis(self.lead, self._values)
        values = np.array(self._values, dtype=float)
        return number_axis(
            self.lead, values, may_log=np.median(values) < values.max() / 4, whole=not (values % 1).any()
        )

    def lines(self, jobs: Sequence[Job]) -> list[list[int]]:
        """The positions of jobs that differ in the lead key alone, in its order. Empty where lines would mislead."""
        lines: dict[tuple[str, int], list[int]] = {}
        for index, job in sorted(enumerate(jobs), key=lambda each: self._ranks[self._value(each[1])]):
            lines.setdefault((self._group(job), job.seed), []).append(index)
        return list(lines.values()) if self._numeric and self.lead != "seed" and len(lines) <= _MAX_LEGEND else []
