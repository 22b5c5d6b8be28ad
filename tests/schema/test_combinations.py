import pytest

from rrap_runner.model.cost.classic import Classic
from rrap_runner.model.cost.feasibility import Feasibility
from rrap_runner.model.fuzzy.priced import Priced
from rrap_runner.model.fuzzy.triangular import Triangular
from rrap_runner.schema.build import parse_system
from rrap_runner.schema.checks import check_combination
from tests.user_files import assert_refused, catalogue, part, system

CLASSIC, METTAS = Classic(), Feasibility()
SIZED = [part(capacity=5)]
GRADED = [part(reliability=None, states=[{"capacity": 5, "probability": 1}])]


def check(data, cost=CLASSIC, *spread):
    parsed = parse_system(data, "f.yaml")
    check_combination(parsed, cost, Priced(*spread) if len(spread) > 1 else Triangular(*spread), "f.yaml")
    return parsed


def searched(low, high, **more):
    return system({"alpha": 1, "reliability": {"min": low, "max": high}} | more)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([system(catalogue(redundancy="cold", mixing=True))], ["cold standby with mixing"]),
        ([system({"parts": GRADED, "redundancy": "cold"}, demand=5)], ["cold standby", "states"]),
        ([system({"parts": SIZED, "needed": 2}, demand=5)], ["needed: 2", "multi-state"]),
        ([system({"parts": SIZED})], ["'A'", "no demand"]),
        ([system({"parts": GRADED})], ["'A'", "no demand"]),
        ([system(demand=5)], ["'A' has no capacity"]),
        ([system({"alpha": 1}, demand=5)], ["component has no capacity"]),
        ([system(catalogue(switch=0.99))], ["switch", "redundancy: cold"]),
        ([system({"alpha": 1, "mixing": True})], ["mixing", "searched"]),
        ([system({"parts": GRADED}, demand=5), CLASSIC, 0.01], ["states", "fuzzy.I=0.01"]),
        ([system({"parts": GRADED, "spread": 0.02}, demand=5)], ["states", "spread=0.02"]),
        ([searched(0, 1), CLASSIC, 0.5], ["fuzzy.I=0.5", "no room"]),
        ([searched(0.95, 1), CLASSIC, 0.05], ["at least 0.95", "at most 0.949999"]),
        ([searched(0.95, 1, spread=0.05)], ["spread=0.05", "no room"]),
        ([searched(0.95, 1), CLASSIC, 0.1, 0.06], ["fuzzy.I_min=0.06"]),
        ([searched(0.9, 0.93), METTAS, 0.03], ["cost=feasibility", "at most 0.899999"]),
        ([searched(0.9, 0.9), METTAS], ["cost=feasibility", "Widen"]),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(arguments, words):
    assert_refused(["f.yaml: subsystems.pump", *words], check, *arguments)


@pytest.mark.parametrize(
    "arguments",
    [
        [system({"alpha": 1, "capacity": 5}, demand=5), CLASSIC, 0.05],
        [system({"parts": SIZED, "mixing": True}, demand=5), METTAS, 0.05],
        [system({"parts": GRADED, "spread": 0}, demand=5), CLASSIC, 0.05],
        [system(catalogue(mixing=True, needed=2)), CLASSIC, 0.6, 0.01],
        [system({"alpha": 1, "redundancy": "cold", "needed": 2, "switch": 0, "feasibility": 0.9}), METTAS],
        [searched(0.9, 0.9)],
        [searched(0.9, 0.93), CLASSIC, 0.03],
        [searched(0.95, 1), CLASSIC, 0.1, 0.01],
        [searched(0.95, 1, spread=0.01), CLASSIC, 0.1, 0.06],
    ],
)
def test_all_else_is_accepted(arguments):
    assert check(*arguments).subsystems[0].name == "pump"
