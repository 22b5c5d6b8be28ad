"""Fault trees in a system file and in Open-PSA, against closed formulas and brute force."""

import math
import random
from itertools import product

import pytest

import rrap_runner
from tests.readers.open_psa_text import MISSION, event, gate, numbers, of, save_tree
from tests.user_files import assert_refused, load, save, top_event


@pytest.fixture
def tree(tmp_path):
    return lambda *definitions, name="tree.xml": save_tree(tmp_path / name, *definitions)


A_AND_B = event("a", 0.1), event("b", 0.2)


@pytest.mark.parametrize("seed", range(25))
def test_random_trees_in_both_formats(tree, tmp_path, seed):
    rng = random.Random(seed)
    chances, gates = {f"e{n}": round(rng.uniform(0.01, 0.6), 3) for n in range(rng.randint(3, 8))}, {}
    unused = list(chances)
    while len(unused) > 1 or not gates:
        inputs = list(dict.fromkeys([unused.pop(0), unused.pop(0), *rng.sample([*chances, *gates], 2)]))
        unused.append(top := f"g{len(gates)}")
        gates[top] = rng.randint(1, len(inputs)), inputs
    expected = 0.0
    for states in product((False, True), repeat=len(chances)):
        occurs = dict(zip(chances, states, strict=True))
        for name, (least, inputs) in gates.items():
            occurs[name] = sum(occurs[each] for each in inputs) >= least
        expected += occurs[top] * math.prod(p if occurs[name] else 1 - p for name, p in chances.items())

    definitions = [gate(name, of("atleast", *inputs, min=least)) for name, (least, inputs) in gates.items()]
    definitions += [event(*each) for each in chances.items()]
    rng.shuffle(definitions)
    typed = {name: {"at_least": least, "of": inputs} for name, (least, inputs) in gates.items()}
    blocks = {name: {"unreliability": p} for name, p in chances.items()}
    file = save(tmp_path / "s.yaml", str({"structure": {"fault_tree": {"gates": typed}}, "subsystems": blocks}))
    assert [top_event(tree(*definitions)), top_event(file)] == pytest.approx([expected] * 2, rel=1e-12)


@pytest.mark.parametrize(
    ("expression", "expected", "is_a_mean"),
    [
        (numbers("exponential", 1e-4, MISSION), -math.expm1(-0.1), False),
        (numbers("exponential", 1e-4, 24), -math.expm1(-0.0024), False),
        (numbers("exponential", 1e-4, numbers("mul", 0.5, MISSION)), -math.expm1(-0.05), False),
        (numbers("exponential", '<parameter name="in_fit"/>', MISSION), -math.expm1(-5e-4), False),
        (numbers("Weibull", 2000, 3, 0, MISSION), -math.expm1(-1 / 8), False),
        (numbers("Weibull", 2000, 3, 500, MISSION), -math.expm1(-1 / 64), False),
        (numbers("mul", 1e-5, MISSION), 0.01, False),
        (numbers("mul", 0.5, numbers("exponential", 1e-4, MISSION)), -0.5 * math.expm1(-0.1), False),
        (numbers("GLM", 0, 1e-3, 1e-3, MISSION), -0.5 * math.expm1(-2), False),
        (numbers("periodic-test", 1e-4, 300, 200, MISSION), -math.expm1(-0.02), False),
        (numbers("div", '<parameter name="twice"/>', 4), 0.15, False),
        (numbers("lognormal-deviate", 0.003, 10, 0.95), 0.003, True),
        (numbers("lognormal-deviate", -5, 1), math.exp(-4.5), True),
        (numbers("beta-deviate", 1, 19), 0.05, True),
        (numbers("exponential", numbers("gamma-deviate", 2, 1e-5), MISSION), -math.expm1(-0.02), True),
        (numbers("uniform-deviate", 0.1, 0.2), 0.15, True),
    ],
)
def test_expressions(tree, expression, expected, is_a_mean):
    path = tree(
        gate("top", of("or", "a")),
        event("a", expression),
        '<define-parameter name="in_fit" unit="fit"><float value="500"/></define-parameter>',
        f'<define-parameter name="twice">{numbers("add", 0.3, 0.3)}</define-parameter>',
    )
    assert top_event(path, mission_time=1000) == pytest.approx(expected, rel=1e-12)
    assert any("mean of the distribution" in note for note in load(path, mission_time=1000).notes) == is_a_mean


def test_the_mission_is_a_year_unless_stated(tree):
    path = tree(gate("top", of("or", "a")), event("a", numbers("exponential", 1e-5, MISSION)))
    assert top_event(path) == pytest.approx(-math.expm1(-0.0876))
    assert "8,760 h is taken" in load(path).notes[0]


@pytest.mark.parametrize(("state", "expected"), [("true", 0.28), ("false", 0.1)])
def test_house_events(tree, state, expected):
    house = f'<define-house-event name="h"><constant value="{state}"/></define-house-event>'
    assert top_event(tree(gate("top", of("or", "a", of("and", "h", "b"))), house, *A_AND_B)) == pytest.approx(expected)


def test_private_names_do_not_clash(tree):
    def train(name, chance):
        return of("define-component", gate("lost", of("or", "pump")), event("pump", chance), name=name, role="private")

    path = tree(gate("top", of("and", "one.lost", "two.lost")), train("one", 0.1), train("two", 0.2))
    assert top_event(path) == pytest.approx(0.02)


def test_names_that_scram_would_not_find_are_still_read(tree):
    """One is private to an outer container, and the other is a gate that is called a basic event."""
    inner = of("define-component", gate("g", of("or", "a", "b")), name="inner")
    outer = of("define-component", gate("h", '<basic-event name="g"/>'), inner, *A_AND_B, name="outer", role="private")
    path = tree(gate("top", of("or", "outer.h")), outer.replace('name="inner"', 'name="inner" role="public"'))
    assert top_event(path) == pytest.approx(0.28)


def test_an_event_that_is_sure_to_occur_stays_if_spares_follow_it(tree, tmp_path):
    tree(gate("top", of("and", "a", "c")), event("a", 0.1), event("c", numbers("Weibull", 6000, 10, 0, MISSION)))
    text = "structure: {fault_tree: {file: tree.xml}}\nsubsystems: {c: {count: 2, redundancy: cold}}"
    assert 0 < top_event(save(tmp_path / "s.yaml", text)) < 0.01


def test_several_files_and_several_tops(tree, tmp_path):
    tree(gate("either", of("or", "a", "b")), gate("both", of("and", "a", "b")))
    tree(*A_AND_B, name="data.xml")
    file = save(tmp_path / "s.yaml", "structure: {fault_tree: {file: [tree.xml, data.xml]}}")
    assert_refused(["'either', 'both'", "system.structure.fault_tree.top="], load, file)
    assert top_event(file, structure__fault_tree__top="both") == pytest.approx(0.02)


def test_a_parts_table_makes_its_events_a_choice(tree, tmp_path):
    """An event with no figure in the table keeps that of the tree, and one with no row stays as it is."""
    path = tree(gate("top", of("or", "a", of("and", "b", "c"))), *A_AND_B, event("c", 0.5))
    parts = save(
        tmp_path / "p.csv", "Event,Part,Unreliability,Price,max_count\na,now,,10,2\na,new,0.02,25,\nb,now,,3,3"
    )
    front = rrap_runner.solve(rrap_runner.load(path, overrides={"parts": str(parts)}), "exact").to_dataframe()
    designs = sorted(
        (price * n + 3 * m, 1 - (1 - chance**n) * (1 - 0.5 * 0.2**m))
        for (chance, price), n, m in product([(0.1, 10), (0.02, 25)], (1, 2), (1, 2, 3))
    )
    best = [design for at, design in enumerate(designs) if all(design[1] < other for _, other in designs[:at])]
    assert list(zip(front.cost, front.unreliability, strict=True)) == [pytest.approx(each) for each in best]


def test_a_table_in_years_leaves_the_tree_in_hours(tree, tmp_path):
    path = tree(gate("top", of("and", "a", "b")), event("a", numbers("exponential", 1e-3, MISSION)))
    parts = save(tmp_path / "p.csv", "Event,MTBF (years)\nb,2")
    expected = math.expm1(-0.1) * math.expm1(-100 / 17_520)
    assert top_event(path, parts=str(parts), mission_time=100) == pytest.approx(expected)


def test_an_override_replaces_the_figure_of_an_event(tree):
    path = tree(gate("top", of("and", "a", "b")), *A_AND_B)
    assert top_event(path, subsystems__a__reliability=0.5) == pytest.approx(0.1)
    both = {"subsystems__a__reliability": 0.5, "subsystems__a__unreliability": 0.2}
    assert_refused(["do not add up to 1"], lambda: load(path, **both))


def test_a_design_need_not_count_what_is_fixed(tree):
    problem = rrap_runner.load(
        tree(gate("top", of("and", "a", "b")), *A_AND_B), overrides={"subsystems.a.count.max": 3}
    )
    assert rrap_runner.evaluate(problem, {"n_a": 2}).unreliability[0] == pytest.approx(0.002)


def test_a_misspelt_event_in_the_table_is_refused(tree, tmp_path):
    path = tree(gate("top", of("or", "pump_a", "valve")), event("pump_a", 0.1), event("valve", 0.1))
    parts = save(tmp_path / "p.csv", "Event,Unreliability,Price\npump-a,0.1,5")
    assert_refused(["'pump-a'", "'pump_a'"], lambda: load(path, parts=str(parts)))


@pytest.mark.parametrize(
    ("definitions", "words"),
    [
        ([gate("top", of("and", "a", of("not", "b")))], ["line 2, gate 'top'", "NOT"]),
        ([gate("top", of("xor", "a", "b"))], ["gate 'top'", "XOR"]),
        ([gate("top", of("or", "a")), '<define-event-tree name="fire"/>'], ["'fire'", "event tree"]),
        ([gate("top", of("or", "a", "g")), gate("g", of("or", "top", "b"))], ["circle", "'top'", "'g'"]),
        ([gate("top", of("or", "a", '<gate name="tpo"/>'))], ["gate 'top'", "'tpo'"]),
        ([gate("top", of("or", "a", "c"))], ["no probability", "'c'"]),
        ([gate("top", of("or", "c")), event("c", 1.5)], ["'c'", "1.5 is no probability"]),
        ([gate("top", of("or", "c")), event("c", numbers("sine", 1))], ["'c'", "'sine'", "'sin'"]),
        ([gate("top", of("or", "c")), event("c", numbers("Weibull", 9, 2, MISSION))], ["'c'", "arguments"]),
        ([gate("top", of("or", "a", "c")), event("c", numbers("exponential", 1, MISSION))], ["always occurs", "'c'"]),
        ([gate("top", of("atleast", "a", "b", min=3))], ["min is 3", "2 inputs"]),
        ([gate("top", of("or", "a")), event("a", 0.3)], ["'a'", "also defined"]),
    ],
    ids=lambda value: value[-1][:20],
)
def test_refusals(tree, definitions, words):
    assert_refused(["tree.xml", *words], load, tree(*definitions, *A_AND_B))


@pytest.mark.parametrize(
    ("gates", "words"),
    [
        ("{top: {xor: [a, b]}}", ["XOR"]),
        ("{top: {or: [a, g]}, g: {and: [b, top]}}", ["circle"]),
        ("{top: {or: [a, b, bb]}}", ["'bb'"]),
        ("{top: {or: [a, b]}, a: {or: [b]}}", ["'a' is a subsystem too"]),
        ("{top: {or: [a]}}", ["does not use 'b'"]),
    ],
)
def test_refusals_in_a_system_file(tmp_path, gates, words):
    text = f"structure: {{fault_tree: {{gates: {gates}}}}}\nsubsystems: {{a: {{mtbf: 9}}, b: {{mtbf: 9}}}}"
    assert_refused(["s.yaml", *words], load, save(tmp_path / "s.yaml", f"mission_time: 1\n{text}"))
