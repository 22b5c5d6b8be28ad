"""Results and sweeps for the tests of the reports, awkward ones above all."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from rrap_runner.analysis.picks import choose
from rrap_runner.api import load
from rrap_runner.model.designs import Allocation
from rrap_runner.model.evaluation import evaluate
from rrap_runner.model.fuzzy.triangular import Triangular
from rrap_runner.model.problem import compile_problem
from rrap_runner.model.structure.blocks import Vote
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.model.system import Resource
from rrap_runner.proof import scheduler
from rrap_runner.proof.question import Effort
from rrap_runner.report import run_files as run
from rrap_runner.results.jobs import Job
from rrap_runner.results.run import explain
from rrap_runner.solvers import SOLVERS
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.exact import Exact
from tests import systems

ROOT = Path(__file__).parents[2]
COMMAND = "python -m rrap_runner 'system=<b>.csv'"
NAMES = ("<b>", "$x$", "[red]", "=A1", "</script><!--", "{{ 7 }} &amp; \"'", "\\frac{ :smile:", "W" * 200)


def result_of(problem, solver="mopso", given=None, evaluations=2000, **asked):
    search = Exact() if solver == "exact" else SOLVERS[solver](evaluations=evaluations)
    with patch.object(scheduler, "_MOST_QUICK_WORK", 1e9):  # the large systems keep a gap either way
        front = solve(problem, search, 1, Effort(gap=0.01))
    given = given and evaluate(problem, given)
    names = [f"given {row}" for row in range(len(given))] if given else []
    return explain(front, choose(front, **asked), given, names)


def unit(name, *parts, **fields):
    return Subsystem(name, parts=parts or (systems.part("p", 0.9, 10), systems.part("q", 0.97, 17)), **fields)


def bridge():
    problem = systems.paper_problem("bridge", 0.05)
    rows = [systems.designs([n] * 5, [r] * 5) for n, r in ((2, 0.7), (4, 0.7), (2, 0.99))]
    given = tuple(map(Allocation.joined, zip(*rows, strict=True)))
    return result_of(problem, given=given, budget=175, target=0.999)


def odd_names():
    subsystems = [
        unit(name, systems.part(name, 0.9, 10, 1), systems.part("-1", 0.97, 17, 2), max_count=3, mixing=index % 2)
        for index, name in enumerate(NAMES)
    ]
    system = systems.series(subsystems, resources=(Resource("=<b>[red]", 30),))
    structure = Vote(3, (Vote(2, NAMES[:3]), Vote(1, NAMES[3:6]), Vote(2, NAMES[6:])))
    result = result_of(compile_problem(replace(system, name=" ".join(NAMES[:7]), structure=structure)), budget=150)
    given = result.front.designs.take([0, 1, 2, 3])
    return explain(result.front, result.picks, given, NAMES[:4])


def stopped():
    front = solve(compile_problem(systems.fyffe()), Exact(), 1, stop=lambda: True)
    return explain(front, None)


def catalogue(subsystems, solver="mopso", spread=0.0, **asked):
    return result_of(compile_problem(systems.series(subsystems), shape=Triangular(spread)), solver, **asked)


def network():
    largest = max(systems.BENCHMARKS["networks"]["cases"], key=lambda name: len(systems.network(name).subsystems))
    return result_of(compile_problem(systems.network(largest)))


def long_front():
    parts = [systems.part(f"p{n}", 1 - 0.5 * 0.99**n, 10 + n) for n in range(1000)]
    dearer = [systems.part(f"q{n}", 1 - 0.5 * 0.99**n, 10 + 1.01 * n) for n in range(1000)]
    return catalogue([unit("a", *parts, max_count=1), unit("b", *dearer, max_count=3)], "exact")


def example(path, overrides=None, **asked):
    return result_of(load(ROOT / path, overrides=overrides), "exact", **asked)


def plant(unit="t/h", figures=lambda up: {"mtbf": round(100 * up), "mttr": round(100 - 100 * up)}, **keys):
    """A header that works 99% of the time feeds two half-size trains, each of which works 90% of the time."""
    sizes = {"header": (120, 0.99), "a": (50, 0.9), "b": (50, 0.9)}
    return {
        "measure": "production",
        "demand": f"100 {unit}",
        "structure": {"blocks": {"series": ["header", {"parallel": ["a", "b"]}]}},
        "subsystems": {
            name: {"capacity": f"{size} {unit}", "price": 1, **figures(up)} for name, (size, up) in sizes.items()
        },
    } | keys


def evaluated(data, **asked):
    problem = load(data)
    front = solve(problem, SOLVERS["mopso"](evaluations=2000), 1)
    return explain(front, choose(front, **asked))


def odd_flow():
    units = {"count": {"max": 2}, "capacity": "30 MW", "mtbf": {"low": 800, "likely": 900, "high": 990}, "mttr": 50}
    subsystems = {name: units | {"price": 10 + index} for index, name in enumerate(NAMES[:5])}
    structure = {"blocks": {"parallel": list(subsystems)}}
    return evaluated(plant("MW", subsystems=subsystems, structure=structure, demand="200 MW"), budget=70, target=0.99)


LIFE_CYCLE = {"life_cycle.years": 15, "life_cycle.downtime_cost": 4000}
CASES = {
    "repaired": lambda: example("examples/data_hall.csv", LIFE_CYCLE, budget=4e5, target=0.9999),
    "ranges": lambda: example("examples/ranges.csv", {"mission_time": "1 year"}, target=0.995, credibility=0.9),
    "lifetimes": lambda: example("examples/satellite.yaml", budget=1000, target=0.97),
    "failing_node": lambda: example("tests/model/cases/failing_node.yaml", {"structure.network.nodes.x": "x"}),
    "left_out": lambda: example("tests/model/cases/optional_subsystem.yaml", budget=3500),
    "production": lambda: evaluated(plant()),
    "odd_flow": odd_flow,
    "bridge": bridge,
    "paper": lambda: result_of(systems.paper_problem("overspeed", 0.1), "mopso_paper", budget=1, target=1),
    "fyffe": lambda: result_of(compile_problem(systems.fyffe())),
    "network": network,
    "multi_state": lambda: result_of(compile_problem(systems.multi_state("lev4", 0.9))),
    "200_subsystems": lambda: catalogue([unit(f"stage {n}", max_count=4) for n in range(200)]),
    "one_point": lambda: catalogue([unit("a", systems.part("p", 0.9, 10), max_count=1)], "exact", spread=0.05),
    "free_and_perfect": lambda: catalogue(
        [unit("a", systems.part("free", 0.9, 0), systems.part("perfect", 1, 5), max_count=2)], "exact", target=1
    ),
    "only_free_and_perfect": lambda: catalogue([unit("a", systems.part("p", 1, 0))], "exact", budget=0),
    "hopeless": lambda: catalogue([unit("a", systems.part("p", 0, 1))], "exact"),
    "many_nines": lambda: catalogue([unit("a", systems.part("p", 0.99, 1), max_count=200)], "exact", spread=0.01),
    "long_front": long_front,
    "odd_names": odd_names,
    "stopped": stopped,
}


def write(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder


def job(root, number, swept, result=None, **fields):
    """With a result it has finished, and its files are in its folder."""
    folder = root / str(number)
    if result:
        write(folder, run.front_files(result.front) | run.data_files(result))
    name = result.front.problem.system.name if result else "test"
    spec = result and SimpleNamespace(problem=lambda: result.front.problem)
    return replace(
        Job(number, f"job {number}", swept, "finished", folder, name, "exact", 1, "key", spec=spec), **fields
    )
