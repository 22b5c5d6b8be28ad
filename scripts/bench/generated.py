"""Seeded catalogue systems of the kinds on which a search goes wrong."""

import math
import random

from rrap_runner.model.problem import Problem, compile_problem
from rrap_runner.model.structure.blocks import Vote
from rrap_runner.model.subsystem import Discount, Part, Subsystem
from rrap_runner.model.system import Resource, System

_DISCOUNT = Discount((2, 4), (1, 0.85, 0.7))


def trains(seed: int, count: int, length: int, stages: int = 1) -> Problem:
    """Stages in series, each of `count` parallel trains of `length` subsystems, under a weight limit."""
    rng = random.Random(seed)
    subsystems = [Subsystem(f"s{i}", parts=_parts(rng, 3, 1), max_count=5) for i in range(stages * count * length)]
    names = iter(each.name for each in subsystems)
    banks = [
        Vote(1, tuple(Vote(length, tuple(next(names) for _ in range(length))) for _ in range(count)))
        for _ in range(stages)
    ]
    weight = Resource("weight", _typical(subsystems, 0, 1.3))
    budget = round(1.8 * sum(part.price for each in subsystems for part in each.parts) / 3)
    return compile_problem(System("trains", tuple(subsystems), Vote(stages, tuple(banks)), (weight,), max_cost=budget))


def series(seed: int, size: int, limits: int, *, mixing: bool) -> Problem:
    """With up to five units in each subsystem, and a discount on three or more."""
    rng = random.Random(seed)
    subsystems = [
        Subsystem(f"s{i}", parts=_parts(rng, rng.randint(3, 6), limits), max_count=5, mixing=mixing)
        for i in range(size)
    ]
    resources = tuple(Resource(f"limit{j}", _typical(subsystems, j, 2.0)) for j in range(limits))
    structure = Vote(size, tuple(each.name for each in subsystems))
    return compile_problem(System("series", tuple(subsystems), structure, resources), discount=_DISCOUNT)


def _parts(rng: random.Random, count: int, resources: int) -> tuple[Part, ...]:
    """A better part tends to cost more."""
    failures = [round(rng.uniform(0.03, 0.3), 3) for _ in range(count)]
    prices = [max(1, round(-math.log(failure) * rng.uniform(4, 10))) for failure in failures]
    uses = [tuple(float(rng.randint(2, 12)) for _ in range(resources)) for _ in failures]
    return tuple(Part(f"p{j}", *figures) for j, figures in enumerate(zip(failures, prices, uses, strict=True)))


def _typical(subsystems: list[Subsystem], resource: int, units: float) -> int:
    """What so many average units of each subsystem use."""
    return round(units * sum(part.uses[resource] / len(each.parts) for each in subsystems for part in each.parts))
