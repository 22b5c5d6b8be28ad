"""Proofs and fuzzy ranges rest on one property of every model: a better figure never makes a system worse."""

import copy
import random

import numpy as np
import pytest

from rrap_runner import evaluate
from rrap_runner.model.redundancy import MODELS
from tests import oracle
from tests.plants import problem_of

ROUNDING = 1e-9  # lives are convolved to ten digits
STRUCTURES = (
    None,
    {"blocks": {"parallel": ["a", "b", "c"]}},
    {"blocks": {"at_least": 2, "of": ["a", "b", "c"]}},
    {"paths": [["a", "b"], ["c"]]},
)
every_model = pytest.mark.parametrize("model", [*MODELS, "choice", "mix"])
both_measures = pytest.mark.parametrize("repairs", [False, True], ids=["mission", "repair"])


def plant(rng, model, repairs):
    """Three subsystems of one model, whose parts are near enough to each other to change places."""
    multi = rng.random() < 0.25

    def part(name, ages):
        figures = {"name": name, "price": rng.randint(1, 9)} | ({"capacity": rng.choice([2, 3])} if multi else {})
        if repairs:
            return figures | {
                "mtbf": rng.uniform(500, 900),
                "mttr": rng.uniform(40, 90),
                "repair_cost": rng.randint(0, 9),
            }
        lives = [{"weibull": {"shape": rng.choice([0.7, 2.5]), "scale": 3000}}, {"gamma": {"shape": 2, "rate": 6e-4}}]
        return figures | rng.choice(
            [{"mtbf": rng.uniform(4e3, 9e3)}, {"reliability": rng.uniform(0.8, 0.9)}, *lives * ages]
        )

    def subsystem():
        mixes, needed = model == "mix", 1 if multi else rng.randint(1, 4 if model == "mix" else 2)
        redundancy = {"mix": "active", "choice": ["active", "cold"]}.get(model, model)
        entry = {
            "count": {"min": needed, "max": needed + 2},
            "needed": needed,
            "redundancy": redundancy,
            "mixing": mixes,
        }
        entry |= {"dormancy": 0.3} if model == "warm" else {}
        entry |= {"switch": rng.choice([1, 0.8])} if redundancy != "active" and not repairs else {}
        entry |= {"crews": 1} if repairs and not mixes and rng.random() < 0.5 else {}
        entry |= (
            {"common_cause": {"beta": 0.3, "diverse": rng.choice([0, 0.1, 0.3, 0.3])}} if rng.random() < 0.7 else {}
        )
        ages = model in ("active", "cold", "mix") or (needed == 1 and not multi)
        return entry | {"parts": [part(name, ages) for name in "ABCD"[: 4 if mixes else 1]]}

    data = {"mission_time": 1000, "structure": rng.choice(STRUCTURES), "subsystems": {x: subsystem() for x in "abc"}}
    data |= {"measure": "availability", "life_cycle": {"years": 5, "downtime_cost": 1}} if repairs else {}
    return data | ({"demand": [{"level": 2, "share": 0.5}, {"level": 5, "share": 0.5}]} if multi else {})


def some_designs(rng, data):
    model = oracle.of_data(data)
    return [model.random_row(rng) for _ in range(40)]


def improvements(entry):
    """Each figure that has a better direction: what holds it, its key, and a better value."""
    for part in entry["parts"]:
        yield from ((part, key, part[key] * factor) for key, factor in (("mtbf", 1.6), ("mttr", 0.6)) if key in part)
        if "reliability" in part:
            yield part, "reliability", (1 + part["reliability"]) / 2
        if "weibull" in part:
            yield part["weibull"], "scale", 4500
        if "gamma" in part:
            yield part["gamma"], "rate", 4e-4
    yield from ((entry, key, value) for key, value in (("switch", 1), ("dormancy", 0.1), ("crews", 2)) if key in entry)


@every_model
@both_measures
@pytest.mark.parametrize("seed", range(4))
def test_a_better_figure_never_makes_a_system_worse(model, repairs, seed):
    rng = random.Random(f"{model}{repairs}{seed}")
    data, column = plant(rng, model, repairs), "unavailability" if repairs else "unreliability"
    designs = some_designs(rng, data)
    first = before = evaluate(problem_of(data), designs)[column]
    steps = [step for entry in data["subsystems"].values() for step in improvements(entry)]
    for holder, key, better in rng.sample(steps, min(len(steps), 8)):
        holder[key] = better
        after = evaluate(problem_of(data), designs)[column]
        assert (after <= before * (1 + ROUNDING)).all(), key
        before = after
    assert (before < first).any()


def with_ranges(rng, data):
    fuzzy = copy.deepcopy(data)
    for part in (part for entry in fuzzy["subsystems"].values() for part in entry["parts"]):
        for key in sorted({"mtbf", "mttr", "price", "reliability"} & set(part)) if rng.random() < 0.7 else ():
            width = 0.1 if key == "reliability" else 0.7
            low, high = (part[key] * (1 + side * rng.uniform(0, width)) for side in (-1, 1))
            part[key] = {"low": low, "likely": part[key], "high": high}
    return fuzzy


@every_model
@both_measures
@pytest.mark.parametrize("seed", range(6))
def test_the_mode_lies_between_the_ends(model, repairs, seed):
    rng = random.Random(f"{model}{repairs}{seed}")
    data = plant(rng, model, repairs)
    table = evaluate(problem_of(with_ranges(rng, data), 0.03), some_designs(rng, data))
    for figure in "cost", "availability" if repairs else "reliability":
        low, mode, high = (table[f"{figure}_{end}"].to_numpy() for end in ("low", "mode", "high"))
        assert np.all((low <= mode * (1 + 1e-14)) & (mode <= high * (1 + 1e-14))), figure
    assert (low < high).any()
