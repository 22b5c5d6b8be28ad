"""A design's likeliest cut sets and single points of failure, against the oracle, and as a run gives them."""

import csv
import io
import json
import math
import random
from dataclasses import replace

import pytest

import rrap_runner
from rrap_runner.analysis import cut_sets
from rrap_runner.analysis.picks import Pick
from rrap_runner.model.evaluation import evaluate
from rrap_runner.model.problem import compile_problem
from rrap_runner.model.structure import cut_sets as diagrams
from rrap_runner.model.structure.blocks import Vote
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.model.system import System
from rrap_runner.readers.designs import designs_from_rows
from rrap_runner.results.summary import Summary
from tests import oracle, systems
from tests.oracle.structures import minimal_cut_sets, works
from tests.variants.samples.readiness import Readiness


def drawn(seed, count):
    """A problem with any features and some optional subsystems, its oracle, and designs as rows and evaluated."""
    rng = random.Random(seed)
    problem = systems.random_problem(rng, catalogue_only=True, size=rng.randint(2, 6))
    subsystems = tuple(replace(each, optional=rng.random() < 0.3) for each in problem.system.subsystems)
    problem = compile_problem(replace(problem.system, subsystems=subsystems), shape=problem.shape)
    model = oracle.of(problem)
    rows = [model.random_row(rng) for _ in range(count)]
    return model, rows, evaluate(problem, designs_from_rows(rows, problem.system).designs)


@pytest.mark.parametrize("seed", range(40))
def test_the_likeliest_cut_sets_match_the_oracle(seed):
    model, (row,), design = drawn(seed, 1)
    built, names = model.built(row), [each.name for each in model.groups]
    scenarios = [
        (weight * float(share), model.states(built, side, level))
        for side, weight in ((-1, 0.25), (0, 0.5), (1, 0.25))
        for level, share in model.demand
    ]
    chances = {
        members: sum(weight * math.prod(float(states[x].down) for x in members) for weight, states in scenarios)
        for members in minimal_cut_sets(model.structure, names, [each.group.name for each in built if not each.count])
        if members
    }
    found = Pick(design, math.nan).cut_sets
    assert {each.members: each.chance for each in found} == pytest.approx(chances, rel=1e-9)
    assert [each.chance for each in found] == pytest.approx(sorted(chances.values(), reverse=True), rel=1e-9)
    assert [each.share * model.figures(row)["unreliability"] for each in found] == pytest.approx([x[1] for x in found])


@pytest.mark.parametrize("seed", range(40))
def test_single_points_are_those_that_the_loss_of_each_unit_finds(seed):
    model, rows, designs = drawn(seed, 19)
    peak = max(level for level, _ in model.demand)

    def serves(group, units):
        sizes = [max((size for size, _ in unit.states), default=unit.capacity) for unit in units]
        return len(units) >= group.needed if peak is None else sum(sizes) >= peak

    for row, found in zip(rows, cut_sets.single_points_of_failure(designs), strict=True):
        units = {each.group: [unit for unit, n in each.kinds for _ in range(n)] for each in model.built(row)}
        up = {group.name for group, own in units.items() if serves(group, own)}
        expected = [
            i
            for i, (group, own) in enumerate(units.items())
            if works(model.structure, up)
            and not works(model.structure, up - {group.name})
            and any(not serves(group, own[:lost] + own[lost + 1 :]) for lost in range(len(own)))
        ]
        assert list(found) == expected


def fed_pump(**fields):
    """A pump, in series with a grid or a generator."""
    subsystems = tuple(Subsystem(x, parts=(systems.part("p", 0.9, 1),), optional=True) for x in ("grid", "gen", "pump"))
    return System("fed", subsystems, Vote(2, (Vote(1, ("grid", "gen")), "pump")), **fields)


def pick_of(system, *counts):
    return Pick(evaluate(compile_problem(system), systems.designs(counts)), math.nan)


@pytest.mark.parametrize(
    ("counts", "sets", "single"),
    [
        ((1, 1, 1), [("pump",), ("grid", "gen")], ("pump",)),
        ((1, 1, 3), [("grid", "gen"), ("pump",)], ()),
        ((1, 0, 2), [("grid",), ("pump",)], ("grid",)),
        ((0, 0, 1), [], ()),
    ],
)
def test_what_is_left_out_has_failed_and_a_spare_is_no_single_point(counts, sets, single):
    pick = pick_of(fed_pump(), *counts)
    assert ([each.members for each in pick.cut_sets], pick.single_points_of_failure) == (sets, single)


def test_a_common_cause_is_a_member_but_no_single_point():
    *supplies, pump = (system := fed_pump()).subsystems
    pick = pick_of(replace(system, subsystems=(*supplies, replace(pump, is_cause=True))), 1, 1, 1)
    assert (pick.cut_sets[0].members, pick.single_points_of_failure) == (("pump",), ())


def test_a_group_has_counts_and_single_points_but_no_chances():
    system = fed_pump(measure=Readiness())
    problem = compile_problem(system)
    assert problem.builder.groups
    assert cut_sets.counts_by_order(problem) == (1, 1)
    assert pick_of(system, 1, 1, 2).single_points_of_failure == ()
    pick = pick_of(system, 0, 1, 1)
    assert (pick.cut_sets, pick.single_points_of_failure) == (None, ("gen", "pump"))


ODD = "=<b>x"


def result_of_a_bridge(**settings):
    """The bridge, fed through a block with an awkward name."""
    paths = [[ODD, *path] for path in ("ab", "cd", "aed", "ceb")]
    subsystems = {name: {"reliability": 0.9, "price": 1, "count": {"min": 1, "max": 2}} for name in [ODD, *"abcde"]}
    subsystems[ODD]["count"] = 1
    problem = rrap_runner.load({"subsystems": subsystems, "structure": {"paths": paths}})
    return rrap_runner.run(problem, "exact", progress=False, **settings)


def test_a_run_gives_them_in_its_summary_its_table_and_its_report(tmp_path):
    result = result_of_a_bridge(pick={"budget": 6})
    reasons = result.summary["reasons"]["budget"]
    assert result.summary["cut_sets_by_order"] == [1, 2, 2]
    assert reasons["single_points_of_failure"] == [ODD]
    assert [each["members"] for each in reasons["cut_sets"]] == [[ODD], *map(list, ["ac", "bd", "ade", "bce"])]
    rows = list(csv.DictReader(io.StringIO((result.save(tmp_path, plots=False) / "cut_sets.csv").read_text())))
    first, second, *_ = (row for row in rows if row["pick"] == "budget")
    assert list(first) == ["pick", "rank", "order", "members", "chance", "share"]
    assert (first["members"], second["members"], second["rank"], second["order"]) == (f"'{ODD}", "a & c", "2", "2")
    assert float(second["share"]) == pytest.approx(0.01 / result.picks.budget["unreliability"])
    assert "The structure has 5 minimal cut sets." in result.report
    assert ODD not in result.report


@pytest.mark.parametrize(
    ("settings", "line", "times"),
    [
        ({"pick": {"budget": 6}}, f"Single point of failure: {ODD}.", 1),
        ({"pick": {"budget": 6, "target": 0.89}}, f"Single point of failure: {ODD}.", 2),
        ({}, f"Single point of failure in the knee pick: {ODD}.", 1),
    ],
)
def test_the_answer_names_single_points_in_a_line(settings, line, times):
    assert str(result_of_a_bridge(**settings)).splitlines().count(line) == times


@pytest.mark.parametrize(("limit", "counts"), [("MAX_STEPS", None), ("MAX_SEARCH_STEPS", [1, 2, 2])])
def test_past_a_limit_a_run_says_so_and_loses_nothing_else(limit, counts, monkeypatch):
    whole = result_of_a_bridge().summary
    monkeypatch.setattr(diagrams, limit, 0)
    result = result_of_a_bridge()
    *notes, note = result.summary["notes"]
    assert (result.summary["cut_sets_by_order"], notes) == (counts, whole["notes"])
    assert "too interwoven" in note and note in result.report
    assert result.summary["reasons"]["knee"] == whole["reasons"]["knee"] | {"cut_sets": None}


def test_a_summary_from_before_cut_sets_opens():
    stored = result_of_a_bridge().summary
    del stored["cut_sets_by_order"], stored["reasons"]["knee"]["cut_sets"]
    del stored["reasons"]["knee"]["single_points_of_failure"]
    summary = Summary.from_json(json.dumps(stored).encode())
    assert summary.cut_sets_by_order is summary.reasons["knee"].cut_sets is None
    assert summary.reasons["knee"].single_points_of_failure == ()
