"""What every measure has to keep. A new one is tested here as soon as it is in the registry."""

import dataclasses
import re

import numpy as np
import pytest
from rich.console import Console

from rrap_runner import evaluate, run
from rrap_runner.errors import InputError
from rrap_runner.model.measures import MEASURES
from rrap_runner.model.measures.pfd import PfdOverMission
from rrap_runner.report.stated import show_check
from tests.plants import problem_of

REPAIRED = {"mttr": 20}  # a mission ignores it
COUNTS = [{"n_a": n} for n in (1, 2, 3)]
EVERY = [each for registered in MEASURES.values() for each in (registered, *registered.variants)]
EVERY.remove(PfdOverMission)  # it takes the laws of a fault tree, and tests/maintenance has it


@pytest.fixture(params=EVERY, ids=lambda each: f"{each.name} {each.variant}".strip())
def measure(request):
    return request.param()


def in_a_flow(measure, entry, capacity):
    """Give the keys of a system whose output counts. Trains have no capacity, so they get a feed that never fails."""
    keys = {"demand": 1}
    keys |= {"life_cycle": {"years": 1, "downtime_cost": 1}} if "mttr" in measure.reads else {}
    if "trains" in entry:
        return keys | {"subsystems": {"a": entry, "feed": {"reliability": 1, "capacity": capacity}}}
    units = [unit if "states" in unit else {"capacity": capacity} | unit for unit in entry.get("parts", [entry])]
    return keys | {"subsystems": {"a": entry | {"parts": units} if "parts" in entry else units[0]}}


def one_subsystem(measure, entry, capacity=0.4, **system):
    entry = {"count": {"max": 3}} | entry
    keys = in_a_flow(measure, entry, capacity) if measure.weighs_output else {"subsystems": {"a": entry}}
    keys |= {"test_interval": 500} if "test_interval" in measure.reads else {}
    problem = problem_of({"measure": measure.name, "mission_time": 1000} | keys | system)
    assert problem.system.measure == measure
    return problem


def catalogue(*names, **figures):
    return {"parts": [{"name": name, "price": 1} | figures for name in names or "P"]}


def failures(measure, entry, designs, **system):
    """Skips the test if the measure refuses such a subsystem, which is its right."""
    try:
        problem = one_subsystem(measure, entry, **system)
    except InputError as refusal:
        assert measure.name in str(refusal), "a refusal names the measure"
        assert not measure.weighs_output, "each of these subsystems has a production"
        pytest.skip(str(refusal))
    return evaluate(problem, designs)[measure.keys.unreliability].to_numpy()


def test_it_declares_no_parameter(measure):
    assert not dataclasses.fields(measure), "no key would reach it: see 'Adding a measure' in docs/architecture.md"


def test_a_better_unit_never_makes_a_subsystem_worse(measure):
    designs = [each | {"r_a": r} for each in COUNTS for r in np.linspace(0.5, 0.999, 50)]
    steps = np.diff(failures(measure, {"alpha": 1e-5} | REPAIRED, designs).reshape(len(COUNTS), -1))
    assert (steps <= 0).all() and (steps < 0).any()


@pytest.mark.parametrize("service", [{}, {"trains": 2}, {"duty_cycle": 0.3}], ids=str)
def test_a_searched_unit_fails_as_a_catalogue_part_of_its_reliability(measure, service):
    figure = {"failure_rate": -np.log(0.9) / 1000} if "test_interval" in measure.reads else {"reliability": 0.9}
    searched = failures(measure, {"alpha": 1e-5} | REPAIRED | service, [each | {"r_a": 0.9} for each in COUNTS])
    listed = failures(measure, catalogue(**figure, **REPAIRED) | service, COUNTS)
    assert searched == pytest.approx(listed, rel=1e-12)


def test_a_mix_of_equal_parts_fails_as_like_units(measure):
    figures = {"reliability": 0.9} | REPAIRED
    mixed = failures(measure, catalogue(*"PQ", **figures) | {"mixing": True}, [{"n_a.P": 1, "n_a.Q": 2}])
    assert mixed == pytest.approx(failures(measure, catalogue(**figures), [{"n_a": 3}]), rel=1e-12)


def test_a_part_with_two_states_fails_as_a_plain_one(measure):
    states = [{"capacity": 0, "probability": 0.1}, {"capacity": 1, "probability": 0.9}]
    graded = failures(measure, catalogue(states=states), COUNTS, demand=1)
    plain = failures(measure, catalogue(reliability=0.9, capacity=1), COUNTS, demand=1)
    assert graded == pytest.approx(plain, rel=1e-12)


def test_a_bill_shows_what_one_unit_gives_on_its_own(measure):
    (failure, *_) = failures(measure, catalogue(reliability=0.9, **REPAIRED), COUNTS, capacity=1)
    result = run(one_subsystem(measure, catalogue(reliability=0.9, **REPAIRED)), "exact")
    shown = getattr(result.picks.knee.bill[0], measure.keys.reliability)
    assert shown == pytest.approx(measure.scale.figure(1 - failure, failure), rel=1e-12)


def test_a_table_shows_what_one_searched_unit_gives_on_its_own_if_tests_play_no_part(measure):
    searched = {"alpha": 1e-5, "reliability": {"min": 0.9, "max": 0.99}} | REPAIRED
    alone = 1 - failures(measure, searched, [{"n_a": 1, "r_a": 0.9}], capacity=1)[0]
    console = Console(record=True, width=200)
    show_check(console, one_subsystem(measure, searched).system)
    shown = [float(each) for each in re.findall(r"searched, (\S+) to", console.export_text())]
    assert shown == ([] if "test_interval" in measure.reads else [pytest.approx(alone, rel=1e-9)])
