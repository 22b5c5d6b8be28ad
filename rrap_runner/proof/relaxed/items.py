"""What proofs work on. A design takes one position in each item, and an item is a subsystem or a merged module."""

from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.structure.diagram import Module, members, modules_in
from rrap_runner.proof.question import Limit

_MOST_TRAINS = 6
_CERTAIN_HAZARD = 50.0
"""The hazard that stands for certain failure: from 37 on, the unreliability rounds to 1."""
LEAST_FAILURE = 1e-300
"""This takes the place of 0 under a logarithm."""
LEAST_PROVED = 1e-280
"""No proof tells unreliabilities below this apart, so that LEAST_FAILURE cannot matter."""

COST = 0
"""The column of cost among an item's needs. The limited resources follow it."""


def hazard_of(failure: Floats) -> Floats:
    """Return a block's hazard, -ln(reliability), which adds up in series."""
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-np.minimum(failure, 1.0)), _CERTAIN_HAZARD)


def failure_of(hazard: Floats) -> Floats:
    return -np.expm1(-hazard)


def train_of(module: Module) -> list[int]:
    """Return a module's train: the items that stand in series in it, if there are several."""
    items = [each for each in module.children if isinstance(each, int)]
    return items if module.in_series() and len(items) > 1 else []


def ranged_trains(tree: Module) -> list[list[int]]:
    """Return the trains below the top of a tree, if a search gains by splitting a range for each.

    That takes few trains, which hold most of the items that have a back-up. Ranges keep it from reusing its cuts.
    """
    trains = [train for each in modules_in(tree) if each is not tree and (train := train_of(each))]
    backed_up = len(members(tree)) - (sum(isinstance(each, int) for each in tree.children) if tree.in_series() else 0)
    return trains if len(trains) <= _MOST_TRAINS and 2 * sum(map(len, trains)) >= backed_up else []


class Leaf(NamedTuple):
    """What the points of one subsystem stand for."""

    subsystem: int
    option: Ints
    r: Floats


class Item(NamedTuple):
    """The points of a subsystem or merged module. Those of one piece are a polyline's corners, along which r rises."""

    needs: Floats  # [point, need]
    failure: Floats  # [point, scenario]
    piece: Ints  # never falls. A listed design is a piece by itself.
    origin: "Leaf | tuple[tuple[Item, Ints], ...]"  # or else the merged items, with the point taken from each
    by_hazard: bool = True  # its lines are straight in cost and hazard, or else in cost and ln(failure)

    @classmethod
    def listed(cls, needs: Floats, failure: Floats, origin: "Leaf | tuple[tuple[Item, Ints], ...]") -> "Item":
        return cls(needs, failure, np.arange(len(needs)), origin)

    @property
    def size(self) -> int:
        return len(self.piece)

    @property
    def is_curve(self) -> bool:
        return bool((self.piece[1:] == self.piece[:-1]).any())


class Relaxation(NamedTuple):
    items: tuple[Item, ...]
    tree: Module  # over the items
    limits: Floats  # of the needs
    weights: Floats  # by scenario
    levels: int  # of demand in each corner, or 0 unless the scenarios are a grid of corners and levels
    subsystems: int
    rules: int = 0  # so many of the needs, at their end, are those of rules
    lack: Limit | None = None  # why it has points that are no designs, where it is made of a flow

    def least_needs(self) -> Floats:
        """Return each item's least needs, as [item, need]."""
        return np.array([item.needs.min(axis=0) for item in self.items])

    def decode(self, positions: Floats) -> tuple[Ints, Floats]:
        """Return the options and r [subsystem, design] at positions [item, design]. A fraction is along a polyline."""
        choice = np.zeros((self.subsystems, positions.shape[1]), dtype=np.int64)
        r, pending = np.zeros(choice.shape), list(zip(self.items, positions, strict=True))
        while pending:
            item, at = pending.pop()
            if isinstance(leaf := item.origin, Leaf):
                choice[leaf.subsystem] = leaf.option[at.astype(int)]
                r[leaf.subsystem] = np.interp(at, np.arange(item.size), leaf.r)
            else:
                pending += [(part, points[at.astype(int)].astype(float)) for part, points in leaf]
        return choice, r
