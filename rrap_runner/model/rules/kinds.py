"""The kinds of rule, each as a function that yields its limits."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, combinations, combinations_with_replacement, permutations
from typing import TypeAlias

import numpy as np

from rrap_runner.arrays import Floats, Mask
from rrap_runner.model.designs import Allocation
from rrap_runner.model.maintenance.annex_b import spurious_trips
from rrap_runner.model.margin import failures_to_stop, output_left
from rrap_runner.model.rules.limits import Amount, Limit, Offer
from rrap_runner.model.structure.cut_sets import cut_sets_of
from rrap_runner.model.structure.diagram import Structure
from rrap_runner.model.subsystem import Subsystem, exact
from rrap_runner.text import listed


@dataclass(frozen=True)
class Uses(Amount):
    """This is 1 for an option that has a unit of one of these parts or, with None, any unit. `lacks` turns it round."""

    parts: frozenset[str] | None = None
    lacks: bool = False

    def __call__(self, offer: Offer) -> Floats:
        wanted = [part.name in self.parts for part in offer.subsystem.parts] if self.parts is not None else slice(None)
        has: Mask = np.asarray(offer.options.units[:, wanted].any(axis=1))
        return np.array(~has if self.lacks else has, dtype=float)

    def tells_mixes_apart(self, offer_has_levels: bool) -> bool:
        return self.parts is not None


Condition: TypeAlias = Sequence[tuple[str, Uses]]
"""This holds where each of these subsystems uses what is said of it."""


def implication(condition: Condition, consequence: Condition) -> Iterator[Limit]:
    for name, uses in consequence:
        yield Limit((*condition, (name, replace(uses, lacks=True))), len(condition))


def not_together(conditions: Sequence[Condition]) -> Iterator[Limit]:
    """No two of the conditions hold."""
    if all(len(each) == 1 for each in conditions):
        yield Limit(tuple(chain(*conditions)), 1)
    else:
        yield from (Limit((*one, *other), len(one) + len(other) - 1) for one, other in combinations(conditions, 2))


def exactly_one(names: Sequence[str]) -> Iterator[Limit]:
    yield Limit(tuple((name, Uses()) for name in names), 1, "it has more than one")
    yield Limit(tuple((name, Uses(lacks=True)) for name in names), len(names) - 1, "it has none")


Values: TypeAlias = Mapping[str, Mapping[str, str]]
"""By subsystem and part, the value that is compared: a tag's, or the part's name."""


@dataclass(frozen=True)
class _Highest(Amount):
    """The highest rank among the parts that an option uses, or 0 if it uses none."""

    ranks: tuple[tuple[str, int], ...]

    def __call__(self, offer: Offer) -> Floats:
        ranks = dict(self.ranks)
        highest: Floats = ((offer.options.units > 0) * [float(ranks[x.name]) for x in offer.subsystem.parts]).max(
            axis=1
        )
        return highest


@dataclass(frozen=True)
class _Count(Amount):
    """An option's count or, with `short_of`, by how much it is below that."""

    short_of: int | None = None

    def __call__(self, offer: Offer) -> Floats:
        counts = offer.options.counts.astype(float)
        return counts if self.short_of is None else self.short_of - counts

    def tells_mixes_apart(self, offer_has_levels: bool) -> bool:
        return False


@dataclass(frozen=True)
class _HasCount(_Count):
    count: int = 0

    def __call__(self, offer: Offer) -> Floats:
        return np.array(offer.options.counts == self.count, dtype=float)


def same_value(subsystems: Sequence[Subsystem], values: Values) -> Iterator[Limit]:
    """No unit's value ranks above another subsystem's. One that may be left out cannot stand in for the others."""
    ranks = {value: rank for rank, value in enumerate(sorted({x for each in values.values() for x in each.values()}))}
    top = len(ranks) - 1
    up = {name: _Highest(tuple((part, ranks[x]) for part, x in own.items())) for name, own in values.items()}
    down = {name: _Highest(tuple((part, top - ranks[x]) for part, x in own.items())) for name, own in values.items()}
    hub = next((each.name for each in subsystems if not each.optional), None)
    pairs = [pair for pair in permutations(values, 2) if hub is None or hub in pair]
    pairs += [(each.name, each.name) for each in subsystems if each.mixing]
    yield from (Limit(((one, up[one]), (other, down[other])), top) for one, other in pairs)


def same_count(subsystems: Sequence[Subsystem]) -> Iterator[Limit]:
    top, (first, *others) = max(each.max_count for each in subsystems), [each.name for each in subsystems]
    for one, other in chain.from_iterable(((first, name), (name, first)) for name in others):
        yield Limit(((one, _Count()), (other, _Count(top))), top)


def different_values(values: Values) -> Iterator[Limit]:
    for value, times in Counter(x for own in values.values() for x in dict.fromkeys(own.values())).items():
        having = {name: frozenset(part for part, x in own.items() if x == value) for name, own in values.items()}
        if times > 1:
            yield Limit(tuple((name, Uses(parts)) for name, parts in having.items() if parts), 1)


def different_counts(subsystems: Sequence[Subsystem]) -> Iterator[Limit]:
    for count, times in Counter(n for each in subsystems for n in each.counts().tolist()).items():
        if times > 1:
            yield Limit(tuple((each.name, _HasCount(count=count)) for each in subsystems), 1)


@dataclass(frozen=True)
class _Weakness(Amount):
    """By how much the failures that stop a subsystem fall short of `enough`. Unless they `count`, any are enough."""

    enough: int
    count: bool

    def __call__(self, offer: Offer) -> Floats:
        stopping = failures_to_stop(offer.subsystem, offer.options, offer.levels)
        short: Floats = (self.enough - stopping * (1 if self.count else self.enough)).clip(min=0).astype(float)
        return short

    def tells_mixes_apart(self, offer_has_levels: bool) -> bool:
        return offer_has_levels


@dataclass(frozen=True)
class _Shortfall(Amount):
    """The share of the peak demand that an option cannot pass, once so many of its units have failed."""

    failures: int

    def __call__(self, offer: Offer) -> Floats:
        left = output_left(offer.subsystem, offer.options, self.failures) / exact(max(offer.levels))
        return np.array(1 - left, dtype=float).clip(min=0)


def tolerance(
    failures: int,
    among: Collection[str],
    subsystems: Sequence[Subsystem],
    structure: Structure,
    levels: Sequence[float],
    *,
    adds_capacities: bool,
) -> Iterator[Limit]:
    """In each minimal cut set, it takes more than so many failures `among` these subsystems to stop all its members.

    Where capacities add, those that its members have left still have to meet the peak demand together.
    """
    enough, names = failures + 1, [each.name for each in subsystems]
    amounts = [_Weakness(enough, name in among) for name in names]
    least = [
        min(enough, _fewest_to_stop(subsystem, levels) * (1 if amount.count else enough))
        for subsystem, amount in zip(subsystems, amounts, strict=True)
    ]
    for members in cut_sets_of(structure.decompose(names)).up_to(least, failures):
        where = f"too few failures in {listed(names[i] for i in members)} stop it"
        if not adds_capacities:
            yield Limit(tuple((names[i], amounts[i]) for i in members), enough * (len(members) - 1), where)
            continue
        where, exposed = (
            f"{listed(names[i] for i in members)} would pass too little",
            [i for i in members if amounts[i].count],
        )
        further = failures - sum(least[i] for i in members) if exposed else 0
        for struck in combinations_with_replacement(exposed, further):
            yield Limit(
                tuple((names[i], _Shortfall(least[i] + struck.count(i))) for i in members), len(members) - 1, where
            )


def _fewest_to_stop(subsystem: Subsystem, levels: Sequence[float]) -> int:
    """Return the fewest unit failures that stop any option of a subsystem."""
    units = subsystem.counts()[0] * np.eye(len(subsystem.kinds), dtype=np.int64)
    needed = max((each.needed for each in subsystem.arrangements), default=subsystem.needed)
    fewest = Allocation.of(units, trains=min(subsystem.trains, default=1), needed=needed)
    return max(int(failures_to_stop(subsystem, fewest, levels).min()), 0 if subsystem.optional or levels else 1)


@dataclass(frozen=True)
class SpuriousTrips(Amount):
    def __call__(self, offer: Offer) -> Floats:
        return spurious_trips(offer.subsystem, offer.options)


@dataclass(frozen=True)
class Purchase(Amount):
    def __call__(self, offer: Offer) -> Floats:
        return offer.purchase()

    def tells_mixes_apart(self, offer_has_levels: bool) -> bool:
        return False
