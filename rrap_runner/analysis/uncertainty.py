"""How uncertain a design's cost and reliability are, and which fuzzy figures make them so."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.decisions.spread import Spread
from rrap_runner.model.designs import Allocation
from rrap_runner.model.evaluation import Evaluation
from rrap_runner.model.evaluator import importances, tabulate_given, with_corners
from rrap_runner.model.fuzzy.figure import HIGH, LOW, MODE, FuzzyFigure, FuzzyFigures, at, position_of
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.menu import MenuBuilder
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.model.tables import read_as

_LEVELS = np.arange(11) / 10
_ROUNDING = 1e-9  # of a share


class Cut(NamedTuple):
    """The values that are possible to at least this level."""

    level: float
    cost_low: float
    cost_high: float
    reliability_low: float
    reliability_high: float
    unreliability_low: float
    unreliability_high: float


class Credible(NamedTuple):
    """What holds with a credibility: the most that a design costs, and the least that it gives."""

    cost: float
    reliability: float
    unreliability: float


class Uncertain(NamedTuple):
    """A fuzzy figure, and the share of each range that would go if it were known to be at its mode."""

    subsystem: str
    part: str | None  # None for a spread, which is the whole subsystem's
    figure: str
    low: float  # of a spread, the offset from a unit's reliability
    high: float
    reliability_share: float
    cost_share: float


def membership(design: Evaluation) -> tuple[Cut, ...]:
    """Return a design's ranges at levels from 0 to 1, or nothing for a crisp problem."""
    if design.problem.builder.scenarios.is_crisp:
        return ()
    upper = position_of(_LEVELS)
    cost, fails, works = (each.reshape(2, -1) for each in design.at([*-upper, *upper]))
    return tuple(map(Cut._make, np.vstack([_LEVELS, cost, works, fails[::-1]]).T.tolist()))


def credible(design: Evaluation, credibility: float) -> Credible:
    ((_, cost),), ((fails, _),), ((works, _),) = (each.tolist() for each in design.at([-credibility, credibility]))
    return Credible(cost, works, fails)


def uncertain_figures(design: Evaluation) -> tuple[Uncertain, ...]:
    """Return a design's fuzzy figures, with the one that matters most first.

    A system's failure is linear in each subsystem's, with the Birnbaum importance as its slope. So a figure of every
    subsystem can be pinned at once, and the effect of each be read off exactly. That does not hold within a
    group, or where a beta across subsystems makes one figure act in several. Such a system gets none.
    """
    is_shared = any(each.beta for each in design.problem.system.shared_causes)
    if design.problem.builder.scenarios.is_crisp or design.problem.builder.groups or is_shared:
        return ()
    builder, found = with_corners(design.problem.builder, ()), []
    low, high = _ends(design, builder)
    widths = -np.diff(design.unreliability_corners[0, ::2])[0], np.diff(design.cost_corners[0, ::2])[0]
    for pinned, figures in _pinnings(design, builder):
        new_low, new_high = _ends(design, pinned)
        failure = low.birnbaum * (low.failure - new_low.failure) + high.birnbaum * (new_high.failure - high.failure)
        gone = failure.sum(axis=1), (high.cost - low.cost) - (new_high.cost - new_low.cost)
        columns = [each / width if width > 0 else 0 * each for each, width in zip(gone, widths, strict=True)]
        shares = np.column_stack(columns)
        shares = np.where(shares > _ROUNDING, shares.clip(max=1), 0.0)
        found += [Uncertain(*figure, *shares[i].tolist()) for i, figure in figures.items() if shares[i].any()]
    return tuple(sorted(found, key=lambda each: (-each.reliability_share, -each.cost_share)))


class _End(NamedTuple):
    cost: Floats  # [subsystem]
    failure: Floats  # [subsystem, scenario]
    birnbaum: Floats  # the same, with the scenarios' weights


def _ends(design: Evaluation, builder: MenuBuilder) -> Iterator[_End]:
    _, menus, tables, choice, r = tabulate_given(builder, design.problem.tables.diagram, design.designs)
    for end in LOW, HIGH:
        ((_, batch, birnbaum),) = importances(read_as(tables, builder, menus, end, end), choice, r)
        yield _End(batch.costs[:, 0], batch.failures[:, :, 0], birnbaum[:, :, 0])


_Named = tuple[str, str | None, str, float, float]


def _pinnings(design: Evaluation, builder: MenuBuilder) -> Iterator[tuple[MenuBuilder, dict[int, _Named]]]:
    """Yield builders in which some subsystems each have one figure at its mode, and those figures by subsystem."""
    pairs = list(zip(builder.system.subsystems, design.designs, strict=True))
    offsets = [subsystem.offsets(builder.shape, each.decided[Spread.name])[0].tolist() for subsystem, each in pairs]
    spreads = {i: (pairs[i][0].name, None, "spread", each[0], each[-1]) for i, each in enumerate(offsets) if any(each)}
    if spreads:
        yield replace(builder, shape=_Pinned(builder.shape)), dict(spreads)
    own = [_own_figures(*each) for each in pairs]
    for turn in range(max(map(len, own))):
        subsystems, figures = list(builder.system.subsystems), dict[int, _Named]()
        for i in (i for i, each in enumerate(own) if turn < len(each)):
            subsystems[i], figures[i] = _pinned(subsystems[i], *own[i][turn])
        yield replace(builder, system=replace(builder.system, subsystems=tuple(subsystems))), figures


def _own_figures(subsystem: Subsystem, allocation: Allocation) -> list[tuple[int, str]]:
    used = np.flatnonzero(allocation.units[0]).tolist() if subsystem.parts else []
    return [(kind, key) for kind in used for key in FuzzyFigures._fields if getattr(subsystem.parts[kind].fuzzy, key)]


def _pinned(subsystem: Subsystem, kind: int, key: str) -> tuple[Subsystem, _Named]:
    parts = list(subsystem.parts)
    figure: FuzzyFigure = getattr(parts[kind].fuzzy, key)
    (mode,) = at(figure.corners, [MODE]).tolist()
    flat = parts[kind].fuzzy._replace(**{key: figure._replace(corners=(mode, mode, mode, mode))})
    parts[kind] = replace(parts[kind], fuzzy=flat)
    low, *_, high = figure.stated
    return replace(subsystem, parts=tuple(parts)), (subsystem.name, parts[kind].name, figure.key, low, high)


@dataclass(frozen=True)
class _Pinned(Shape):
    """Spreads that move nothing, at the price that they had."""

    name: ClassVar = "pinned"

    shape: Shape

    @property
    def spread(self) -> float:
        return self.shape.spread

    def offsets(self, spreads: Floats) -> Floats:
        return np.zeros((len(spreads), 4))

    def premium(self, stated: float, spreads: Floats) -> Floats:
        return self.shape.premium(stated, spreads)
