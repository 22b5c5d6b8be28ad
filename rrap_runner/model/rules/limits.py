"""A rule is a few limits, each on a sum over subsystems of an amount that the subsystem's option has.

So solvers and proofs take a rule as they take a resource, and users never see the amounts. No amount is negative.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.model.designs import Allocation
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.model.tolerance import upper_edge

MAX_PURCHASE = "system.max_purchase"
"""The key of the one rule that has a setting of its own."""


def under_rules(rules: int, max_purchase: float | None) -> str:
    """Return the words that narrow a claim to the designs which keep the rules and the capital budget, if any."""
    kept = [*(["the rules"] if rules else []), *([] if max_purchase is None else [MAX_PURCHASE])]
    return f" under {' and '.join(kept)}" if kept else ""


class Offer(NamedTuple):
    """Some options of one subsystem, as a rule sees them. The subsystem may list only a piece of its catalogue."""

    subsystem: Subsystem
    options: Allocation
    levels: tuple[float, ...]  # of the demand
    purchase: Callable[[], Floats]


class Amount:
    """What each option adds to a limit. An amount is a frozen dataclass, so that like subsystems share a menu."""

    def __call__(self, offer: Offer) -> Floats:
        raise NotImplementedError

    def tells_mixes_apart(self, offer_has_levels: bool) -> bool:
        """Tell whether it can differ between two mixes of one count, other than by what they cost."""
        return True


Term: TypeAlias = tuple[str, Amount]  # with the name of its subsystem


class Limit(NamedTuple):
    terms: tuple[Term, ...]
    most: float
    breach: str = ""  # says more exactly than its rule what a design does that passes it

    def total(self, offers: Mapping[str, Offer]) -> Floats:
        total: Floats = np.sum([amount(offers[name]) for name, amount in self.terms], axis=0)
        return total

    def is_passed(self, total: Floats) -> Mask:
        return total > upper_edge(upper_edge(self.most))  # a search goes up to the edge, and adds in another order


class Rule(NamedTuple):
    key: str  # the setting that states it
    says: str  # as a clause
    limits: tuple[Limit, ...]


@dataclass(frozen=True)
class _Passes(Amount):
    """This is 1 for an option that passes a limit which concerns its subsystem alone."""

    limit: Limit

    def __call__(self, offer: Offer) -> Floats:
        return (self.limit.total({"": offer}) > upper_edge(self.limit.most)).astype(float)

    def tells_mixes_apart(self, offer_has_levels: bool) -> bool:
        return any(amount.tells_mixes_apart(offer_has_levels) for _, amount in self.limit.terms)


class RuleColumns(NamedTuple):
    """The rules as columns of the solvers' tables. A rule's limits on single subsystems share one, whose limit is 0."""

    limits: Floats
    rule: Ints  # the number of each column's rule
    terms: Mapping[str, tuple[tuple[int, Amount], ...]]  # by subsystem, each with its column

    @classmethod
    def of(cls, rules: Sequence[Rule]) -> "RuleColumns":
        limits, numbers, terms = list[float](), list[int](), defaultdict[str, list[tuple[int, Amount]]](list)
        for number, rule in enumerate(rules):
            across, alone = [], list[Term]()
            for limit in rule.limits:
                if len({name for name, _ in limit.terms}) > 1:
                    across.append(limit)
                else:
                    nameless = Limit(tuple(("", amount) for _, amount in limit.terms), limit.most)
                    alone.append((limit.terms[0][0], _Passes(nameless)))
            for limit in [*across, Limit(tuple(alone), 0.0)] if alone else across:
                for name, amount in limit.terms:
                    terms[name].append((len(limits), amount))
                limits.append(limit.most)
                numbers.append(number)
        by_name = {name: tuple(each) for name, each in terms.items()}
        return cls(np.array(limits, dtype=float), np.array(numbers, dtype=np.int64), by_name)

    def columns_of(self, subsystem: Subsystem) -> list[int]:
        return list(dict.fromkeys(column for column, _ in self.terms.get(subsystem.name, ())))

    def amounts(self, offer: Offer) -> Floats:
        """Return the amounts as [option, column], in the columns that concern this subsystem."""
        places = {column: at for at, column in enumerate(self.columns_of(offer.subsystem))}
        amounts, known = np.zeros((len(offer.options.r), len(places))), dict[Amount, Floats]()
        for column, amount in self.terms.get(offer.subsystem.name, ()):
            if amount not in known:
                known[amount] = amount(offer)
            amounts[:, places[column]] += known[amount]
        return amounts
