"""One random system, written as a system file, a table, a graph and a fault tree, means the same in each."""

import json
import random

import networkx as nx
import pytest

import rrap_runner
from rrap_runner.schema.plausibility import implausible_figures
from tests.user_files import save, save_workbook

RATE_UNITS = {"/h": 1, "FIT": 1e9, "/year": 8760, "per million hours": 1e6}
HEADERS = {
    "failure_rate": ["failure_rate", "Failure rate", "lambda", "hazard rate"],
    "unreliability": ["unreliability", "Failure probability", "PoF"],
    "mttr": ["mttr", "Repair time", "MDT"],
}
PLANTED = {  # for each kind of system, an implausible figure and a word of its warning
    "chance": ({"unreliability": 0.95}, "more likely to fail"),
    "mission": ({"failure_rate": 0.002}, "survives the mission"),
    "repair": ({"failure_rate": 0.2}, "a rate by the year"),
}


def draw(rng, kind):
    """Stages in series, each of one to three branches in parallel, and the figures of each branch in hours."""
    stages = [[f"u{stage}{branch}" for branch in range(rng.randint(1, 3))] for stage in range(rng.randint(2, 3))]
    units = {}
    for name in (name for stage in stages for name in stage):
        failure = {"unreliability": rng.randint(1, 30) / 100}
        units[name] = failure if kind == "chance" else {"failure_rate": rng.randint(1, 90) * 1e-6}
        units[name] |= {"mttr": rng.randint(2, 90)} if kind == "repair" else {}
    return stages, units, {name: {"price": rng.randint(5, 60), "count": {"max": rng.randint(1, 3)}} for name in units}


def spelt(rng, units):
    """The figures under other headers, and in other units."""
    keys = next(iter(units.values()))
    unit = {"failure_rate": rng.choice(list(RATE_UNITS)), "mttr": rng.choice(["h", "min"]), "unreliability": "%"}
    factor = RATE_UNITS | {"h": 1, "min": 60, "%": 100}
    headers = {key: f"{rng.choice(HEADERS[key])} ({unit[key]})" for key in keys}
    return {
        name: {headers[key]: f"{figure * factor[unit[key]]:.12g}" for key, figure in figures.items()}
        for name, figures in units.items()
    }


def as_yaml(folder, rng, stages, units, offers):
    blocks = {"series": [{"parallel": stage} for stage in stages]}
    return {"structure": {"blocks": blocks}, "subsystems": {name: units[name] | offers[name] for name in units}}


def as_table(folder, rng, stages, units, offers):
    cells = spelt(rng, units)
    header = ["Component", *next(iter(cells.values())), "Unit cost", "max count"]
    rows = [
        header,
        *([name, *cells[name].values(), each["price"], each["count"]["max"]] for name, each in offers.items()),
    ]
    if rng.random() < 0.5:
        file = save_workbook(folder / "parts.xlsx", rows)
    else:
        file = save(folder / "parts.csv", "\n".join(",".join(map(str, row)) for row in rows))
    return {"structure": as_yaml(folder, rng, stages, units, offers)["structure"], "parts": file.name}


def as_graph(folder, rng, stages, units, offers):
    graph, cells = nx.MultiGraph(), spelt(rng, units)
    for at, stage in enumerate(stages):
        for name in stage:
            graph.add_edge(at, at + 1, **cells[name], label=name, price=offers[name]["price"])
    nx.write_graphml(graph, folder / "net.graphml")
    counts = {name: {"count": each["count"]} for name, each in offers.items()}
    return {"structure": {"network": {"file": "net.graphml", "source": 0, "sink": len(stages)}}, "subsystems": counts}


def as_tree(folder, rng, stages, units, offers):
    def expression(figures):
        if "unreliability" in figures:
            return f'<float value="{figures["unreliability"]}"/>'
        return f'<exponential><float value="{figures["failure_rate"]}"/><system-mission-time/></exponential>'

    events = "".join(f'<define-basic-event name="{x}">{expression(units[x])}</define-basic-event>' for x in units)
    gates = "".join("<and>" + "".join(f'<basic-event name="{x}"/>' for x in stage) + "</and>" for stage in stages)
    top = f'<define-gate name="top"><or>{gates}</or></define-gate>'
    save(folder / "tree.xml", f'<opsa-mef><define-fault-tree name="t">{top}{events}</define-fault-tree></opsa-mef>')
    return {"structure": {"fault_tree": {"file": "tree.xml"}}, "subsystems": offers}


def problems(folder, rng, kind, *system):
    writers = [as_yaml, as_table, as_graph] + ([] if kind == "repair" else [as_tree])  # a tree's event has no MTTR
    for write in writers:
        content = write(folder, rng, *system) | ({"mission_time": "1 year"} if kind == "mission" else {})
        yield rrap_runner.load(save(folder / "system.yaml", json.dumps(content)))


@pytest.mark.parametrize("kind", PLANTED)
@pytest.mark.parametrize("seed", range(10))
def test_every_file_gives_the_same_front(tmp_path, kind, seed):
    rng = random.Random(seed)
    found = list(problems(tmp_path, rng, kind, *draw(rng, kind)))
    first, *others = (rrap_runner.solve(each, "exact").to_dataframe() for each in found)
    failure = "unavailability" if kind == "repair" else "unreliability"
    for front in others:
        assert front.cost.tolist() == first.cost.tolist()
        assert front[failure].tolist() == pytest.approx(first[failure].tolist(), rel=1e-9)
    assert [note for each in found for note in implausible_figures(each.system)] == []


@pytest.mark.parametrize("kind", PLANTED)
@pytest.mark.parametrize("seed", range(10))
def test_a_planted_figure_draws_the_same_warning_from_every_file(tmp_path, kind, seed):
    rng = random.Random(seed)
    (stages, units, offers), (figure, word) = draw(rng, kind), PLANTED[kind]
    units[name := rng.choice(list(units))] |= figure
    found = problems(tmp_path, rng, kind, stages, units, offers)
    first, *others = ([note for note in each.system.notes if word in note] for each in found)
    assert len(first) == 1 and f"A unit of '{name}'" in first[0]
    assert others == [first] * len(others)
