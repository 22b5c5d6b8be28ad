"""Every design of a system from `families`, by plain arithmetic on its mapping. It shares no code with the proof."""

import itertools
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.stats import binom

import rrap_runner as rrap
from tests import oracle


class Listed(NamedTuple):
    """All designs, whether they keep to the limits or not."""

    cost: np.ndarray
    uses: np.ndarray  # [resource, design]
    failure: np.ndarray
    fits: np.ndarray

    def least_cost(self, failure):
        return self.cost[self.fits & (self.failure <= failure * (1 + 1e-12))].min(initial=np.inf)

    def least_failure(self, cost):
        return self.failure[self.fits & (self.cost <= cost)].min(initial=1.0)

    def front(self):
        """(cost, unreliability) of the designs that fit and that no other beats."""
        points = np.column_stack([self.cost, self.failure])[self.fits]
        points = points[np.lexsort(points.T[::-1])]
        return points[points[:, 1] < np.minimum.accumulate(np.append(np.inf, points[:-1, 1]))]


def listed(data):
    fuzzy, names = data["fuzzy"], list(data["subsystems"])
    spreads = np.geomspace(fuzzy["I"], fuzzy["I"] / 5, 33) if fuzzy.get("kind") == "priced" else [fuzzy["I"]]
    options = [
        list(itertools.product(each["parts"], range(1, each["count"]["max"] + 1), spreads))
        for each in data["subsystems"].values()
    ]

    def summed(of):
        return reduce(np.add.outer, [[of(*option) for option in own] for own in options]).ravel()

    def fails(part, count, spread, side, level):
        needed = -(-level // part["capacity"]) if level else 1
        return binom.cdf(needed - 1, count, min(part["reliability"] + side * spread, 1.0))

    structure = rrap.load(data).system.structure
    states = itertools.product((True, False), repeat=len(names))
    is_down = [not oracle.works(structure, set(itertools.compress(names, up))) for up in states]
    failure = 0.0
    for side, weight in (-1, 0.25), (0, 0.5), (1, 0.25):
        for demand in data.get("demand", [{"level": 0, "share": 1}]):
            chances = np.reshape(is_down, (2,) * len(names)).astype(float)
            for own in options:
                q = np.array([fails(*option, side, demand["level"]) for option in own])
                chances = np.tensordot(chances, [1 - q, q], axes=(0, 0))
            failure += weight * demand["share"] * chances.ravel()
    cost = summed(lambda part, count, spread: count * part["price"] * (fuzzy["I"] / spread if spread else 1) ** 0.5)
    uses = [summed(lambda part, count, _, name=name: count * part["uses"][name]) for name in data["resources"]]
    uses = np.reshape(uses, (-1, len(cost)))
    return Listed(cost, uses, failure, (list(data["resources"].values()) >= uses.T).all(axis=1))
