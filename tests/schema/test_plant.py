"""Plant as people state it: what is read, what is said about it, and what is refused."""

from dataclasses import replace

import pytest

from rrap_runner import evaluate, load, solve
from rrap_runner.model.lives import Gamma, Weibull
from rrap_runner.schema.build import parse_system
from tests import user_files
from tests.plants import problem_of
from tests.user_files import assert_refused, save

STATES = {"name": "A", "price": 1, "states": [{"capacity": 0, "probability": 0.1}, {"capacity": 5, "probability": 0.9}]}
WORN = {"weibull": {"shape": 2, "scale": 5000}}
REPAIRED = {"mtbf": 1000, "mttr": 10}


def pump(part, settings=(), **system):
    return {"subsystems": {"pump": {"parts": [{"name": "A", "price": 1, **part}], **dict(settings)}}, **system}


def table(tmp_path, *lines):
    return user_files.load(save(tmp_path / "plant.csv", "\n".join(lines)))


@pytest.mark.parametrize(
    ("data", "measure", "words"),
    [
        (pump(REPAIRED), "availability", []),
        (pump({"availability": 0.99, "mttr": 10}), "availability", []),
        (pump(REPAIRED | {"availability": 0.99}), "availability", []),
        (pump({"unavailability": 0.01}, mission_time=5), "availability", ["outages are left empty"]),
        (pump(REPAIRED, mission_time=100), "reliability", ["MTTR of 'pump'", "system.measure=availability"]),
        (pump({"reliability": 0.9, "mttr": 10}), "reliability", ["Not used", "MTTR"]),
        (pump({"reliability": 0.9}, {"crews": 1}), "reliability", ["Not used", "crews"]),
        (pump({"reliability": 0.9}, measure="Availability"), "availability", ["read as its availability"]),
        (pump({"reliability": 0.9, "mttr": 10}, measure="availability", mission_time=100), "availability", []),
        (
            pump(REPAIRED | {"repair_cost": 5, "running_cost": 2}),
            "availability",
            ["repair cost", "running cost", "life_cycle"],
        ),
        (pump(REPAIRED, life_cycle={"years": 5}), "availability", ["downtime_cost"]),
        (pump(REPAIRED, min_reliability=0.9), "availability", ["min_reliability=0.9 is read as min_availability"]),
        (pump(WORN | {"mttr": 10}), "availability", []),
        (pump(WORN | {"mttr": 10}, {"crews": 1}), "availability", ["approximation"]),
    ],
)
def test_the_measure_and_what_is_said(data, measure, words):
    system = parse_system(data)
    assert system.measure.name == measure and bool(system.notes) == bool(words)
    assert [word for word in words if word not in " ".join(system.notes)] == []


@pytest.mark.parametrize(
    ("part", "system"),
    [
        ({"failure_rate": 1 / 990}, {}),
        ({"availability": 0.99}, {}),
        ({"gamma": {"shape": 3, "rate": 3 / 990}}, {}),
        ({"reliability": 0.36787944117144233}, {"measure": "availability", "mission_time": 990}),
        ({"mtbf": 990}, {"measure": "availability", "mission_time": 1e9}),
    ],
)
def test_one_unit_stated_in_several_ways(part, system):
    row = evaluate(problem_of(pump(part | {"mttr": 10}, **system)), {"n_pump": 2}).iloc[0]
    assert [row["unavailability"], row["mean_down_time"]] == pytest.approx([1e-4, 5], rel=1e-12)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (pump({"mtbf": 10}, measure="availability"), ["parts['A']", "mtbf of 10", "mttr"]),
        (pump({"mtbf": 10, "mttr": 0}), ["mttr above 0"]),
        ({"measure": "availability", "subsystems": {"pump": {"alpha": 1}}}, ["subsystems.pump", "mttr"]),
        (pump({"availability": 0.9, "repair_cost": 4}), ["repair_cost", "mttr"]),
        (pump({"availability": 0.9}, measure="reliability"), ["availability gives no reliability"]),
        (pump(REPAIRED | {"availability": 0.9999}), ["0.9999", "0.009901"]),
        (pump(WORN | {"mtbf": 5000}, mission_time=1), ["5000", "mean of 4431"]),
        (pump(WORN), ["weibull life", "mission time"]),
        (pump({"weibull": {"shape": 50, "scale": 1}}), ["weibull.shape", "50", "0.2 to 20"]),
        (pump({"shape": 2}), ["weibull: {"]),
        (pump(REPAIRED, {"redundancy": "cold", "switch": 0.9}), ["switch", "0.9", "under repair"]),
        (pump(REPAIRED, {"mixing": True, "crews": 1}), ["crews: 1", "mixing"]),
        (pump(REPAIRED, {"mttr": 3}), ["mttr", "Move it into each part"]),
        (pump(REPAIRED, {"beta": 0.1}), ["common_cause"]),
        (pump(REPAIRED, {"common_cause": 5}), ["common_cause", "5%"]),
        (pump(REPAIRED, {"common_cause": {"beta": 0.05, "diverse": 0.1}}), ["diverse (0.1)", "0.05"]),
        (pump(REPAIRED, {"redundancy": ["active", "lukewarm"]}), ["redundancy", "lukewarm"]),
        (pump(REPAIRED, {"redundancy": []}), ["names no strategy"]),
        (pump(REPAIRED, {"redundancy": ["active", "warm"]}), ["warm needs dormancy"]),
        (pump(REPAIRED, {"redundancy": "hybrid", "count": {"max": 40}}), ["39 spares", "30"]),
        (pump(WORN, {"redundancy": "cold", "count": {"max": 40}}, mission_time=1), ["39 spares", "30"]),
        (pump(WORN, {"redundancy": "hybrid", "needed": 2}, mission_time=1), ["hybrid standby", "one unit", "2 are"]),
        (
            pump(REPAIRED, mission_time=1, life_cycle={"years": 1, "downtime_cost": 7}),
            ["downtime_cost", "7", "measure"],
        ),
        (pump(REPAIRED, life_cycle={"interest": 0.07}), ["life_cycle.years", "missing"]),
        (pump(REPAIRED, life_cycle={"years": 1, "interest": 7}), ["interest", "7%"]),
        (pump(STATES, {"common_cause": 0.1}, demand=5), ["common cause", "states"]),
        (pump(STATES, {"redundancy": "cold"}, demand=5), ["cold standby", "states"]),
        (pump(REPAIRED | {"uses": {"availability": 1}}, resources={"availability": None}), ["availability", "Rename"]),
        (
            pump(
                REPAIRED,
                structure={
                    "network": {"source": "s", "sink": "t", "links": {"pump": ["s", "t"]}, "nodes": {"x": "pump"}}
                },
            ),
            ["network.nodes", "node 'x'"],
        ),
        (
            pump(
                REPAIRED,
                structure={
                    "network": {"source": "s", "sink": "t", "links": {"pump": ["s", "t"]}, "nodes": {"s": "pomp"}}
                },
            ),
            ["network.nodes", "'pump'"],
        ),
    ],
)
def test_refusals(data, words):
    assert_refused(words, parse_system, data)


def test_a_table_says_what_a_system_file_does(tmp_path):
    read = table(
        tmp_path,
        "Subsystem,Part,MTBF (h),Mean time to repair (h),Price,Repair cost,"
        "Running cost (EUR/year),Min count,Crews,Redundancy,Beta factor (%),diverse",
        'pump,A,1000,10,€1,€5,€2,0,1,"Active, cold",5,1%',
    )
    settings = {
        "count": {"min": 0},
        "crews": 1,
        "redundancy": ["active", "cold"],
        "common_cause": {"beta": 0.05, "diverse": 0.01},
    }
    typed = pump(REPAIRED | {"repair_cost": 5, "running_cost": 2}, settings, name="plant", time_unit="h", currency="€")
    assert replace(read, readouts=()) == parse_system(typed)


def test_a_table_of_repair_is_converted(tmp_path):
    header = "subsystem,part,price,mtbf (years),mttr (min),running_cost ($/h)"
    (part,) = table(tmp_path, header, "x,A,1,5,90,2").subsystems[0].parts
    assert (part.life.mean, part.service.mttr, part.service.running_cost) == (43_800, 1.5, 17_520)


def test_lives_in_a_table(tmp_path):
    rows = "a,1,2,100,,,", "b,1,2,,0.01,,", "c,1,2,100,,Gamma,", "d,1,,,,exponential,100", "e,1,2,100,,,88.6"
    read = table(
        tmp_path, "subsystem,mttr,part,price,shape,scale,rate,distribution,mtbf", *(f"x,1,{row}" for row in rows)
    )
    means = [life.mean for life in (Weibull(2, 100), Gamma(2, 100), Gamma(2, 100), Weibull(1, 100), Weibull(2, 100))]
    assert [part.life.mean for part in read.subsystems[0].parts] == pytest.approx(means)


@pytest.mark.parametrize(
    ("columns", "cells", "words"),
    [
        ("mtbf (years),mttr", "5,8", ["mttr of 8", "MTTR (h)"]),
        ("reliability,shape", "0.9,2", ["row 2", "shape and a scale"]),
        ("mtbf,shape,scale", "5,,6", ["row 2", "shape and a scale"]),
        ("mtbf,shape,scale", "5,#REF!,6", ["row 2", "shape", "not a number"]),
        ("reliability,common_cause", "0.9,about 5%", ["row 2", "common_cause", "not a number"]),
        ("shape,scale", "2,-1", ["row 2", "scale", "too small"]),
        ("mtbf,mttr,crews", "5,8,0", ["crews", "1 or more"]),
        ("reliability,beta", "0.9,0.1", ["common_cause"]),
    ],
)
def test_refusals_of_tables(columns, cells, words, tmp_path):
    assert_refused(words, table, tmp_path, f"subsystem,part,price,{columns}", f"x,A,1,{cells}")


def test_released_tables_keep_their_resources_but_for_the_mttr(tmp_path):
    names = ["scale", "crews", "screws", "availability", "running_cost", "repair_cost"]
    read = table(tmp_path, f"subsystem,part,reliability,price,{','.join(names)}", "x,A,0.9,1,1,2,3,4,5,6")
    assert sorted(each.name for each in read.resources) == sorted(names)
    read = table(tmp_path, "subsystem,part,reliability,price,shape,scale", "x,A,0.9,1,round,2")
    assert [each.name for each in read.resources] == ["scale"]
    read = table(tmp_path, "subsystem,part,reliability,price,MTTR,availability", "x,A,0.9,1,8,in stock")
    assert not read.resources and "MTTR" in read.notes[-1]


def test_given_designs_choose_their_running_units_and_leave_subsystems_out():
    subsystems = {"a": {"alpha": 1e-5, "count": {"min": 0}, "redundancy": ["active", "cold"], "switch": 0.9}}
    problem = problem_of({"subsystems": subsystems})
    rows = evaluate(problem, [{"n_a": 3, "r_a": 0.9, "running_a": running} for running in (3, 2)] + [{"n_a": 0}])
    assert rows["unreliability"][[0, 2]].tolist() == pytest.approx([1e-3, 1]) and rows["cost"][2] == 0
    assert rows["reason"].tolist() == ["", "running_a is 2, but its strategies have 1 or 3 running", ""]
    assert_refused(["running_a"], evaluate, problem, {"n_a": 3, "r_a": 0.9})
    assert_refused(
        ["running_a"], evaluate, problem_of({"subsystems": {"a": {"alpha": 1}}}), {"n_a": 3, "r_a": 0.9, "running_a": 1}
    )
    front = solve(problem_of({"subsystems": subsystems, "min_reliability": 0})).to_dataframe()
    assert evaluate(problem, front)["unreliability"].tolist() == front["unreliability"].tolist()


def test_a_count_between_none_and_the_needed_units_is_no_option():
    problem = problem_of(pump({"reliability": 0.9}, {"needed": 3, "count": {"min": 0, "max": 4}}))
    assert solve(problem, "exact").to_dataframe()["n_pump"].tolist() == [0, 3, 4]
    assert evaluate(problem, {"n_pump": 2})["reason"][0] == "n_pump is 2, outside 3 to 4"


def test_a_common_cause_of_the_system_holds_where_a_subsystem_states_none():
    betas = [
        each.beta
        for each in load("bridge", overrides={"common_cause": "5%", "subsystems.s2.common_cause": 0}).system.subsystems
    ]
    assert betas == [0.05, 0, 0.05, 0.05, 0.05]
