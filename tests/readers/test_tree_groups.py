"""The common-cause groups of Open-PSA files, against SCRAM's figures and closed formulas."""

import math

import pytest
import yaml

import rrap_runner
from rrap_runner.model.structure.cut_sets import cut_sets_of
from rrap_runner.readers.system_file import read_system
from scripts.harness import rows
from tests.readers.open_psa_text import MISSION, event, gate, group, named, numbers, of, parameter, save_tree
from tests.user_files import assert_noted, assert_refused, load, save, top_event

BETA, MGL, ALPHA, PHI = "beta-factor", "MGL", "alpha-factor", "phi-factor"
BOTH, ALL = gate("top", of("and", "a", "b")), gate("top", of("and", "a", "b", "c"))
PAIR = group("pumps", BETA, "ab", 0.1, 0.2)
LIFE = numbers("exponential", 1e-4, MISSION)
NOT_FOLLOWED = ["do not follow", "given to 'a'.", "independent failures"]


@pytest.fixture
def tree(tmp_path):
    return lambda *definitions: save_tree(tmp_path / "tree.xml", *definitions)


@pytest.fixture
def beside(tmp_path):
    return lambda text: save(tmp_path / "s.yaml", f"structure: {{fault_tree: {{file: tree.xml}}}}\n{text}")


def either(*chances):
    return 1 - math.prod(1 - each for each in chances)


def both_fail(total, beta=0.2):
    return either(((1 - beta) * total) ** 2, beta * total)


def causes(path):
    return {name: (x["of"], float(x["unreliability"])) for name, x in read_system(path).data["common_causes"].items()}


@pytest.mark.parametrize(
    ("model", "factors", "expected", "cut_sets"),
    [
        (BETA, [0.2], 0.0430804, 10),
        (MGL, [0.2, 0.1], 0.0162948, 34),
        (ALPHA, [0.7, 0.2, 0.1], 0.0529814, 34),
        (PHI, [0.7, 0.2, 0.1], 0.0410393, 34),
    ],
)
def test_the_benchmarks_of_scram(tree, model, factors, expected, cut_sets):
    """The cases are those of tests/bench_core_tests.cc in rakhimov/scram@b85b789, and the digits SCRAM 0.16.2's."""
    trains = [gate(f"train_{n}", of("or", f"pump_{n}", f"valve_{n}")) for n in "123"]
    groups = [group(f"{kind}s", model, [f"{kind}_{n}" for n in "123"], 0.1, *factors) for kind in ("pump", "valve")]
    path = tree(gate("top", of("and", "train_1", "train_2", "train_3")), *trains, *groups)
    assert top_event(path) == pytest.approx(expected, abs=5e-8)
    problem = rrap_runner.load(path)
    assert sum(cut_sets_of(problem.known_modules).by_order()) == cut_sets
    assert not problem.system.notes


@pytest.mark.parametrize(
    "factors", [(0.2, 0.1), ((2, 0.2), (3, 0.1)), ((3, 0.1), (2, 0.2)), ((2, 0.2), 0.1), (named("beta"), 0.1)]
)
def test_each_subset_is_a_cause(tree, factors):
    path = tree(ALL, group("g", MGL, "abc", numbers("mul", 0.5, 0.2), *factors), parameter("beta", "float", 0.2))
    pairs = {f"g[{x}+{y}]": ([x, y], pytest.approx(0.009)) for x, y in ("ab", "ac", "bc")}
    assert causes(path) == pairs | {"g[all]": (["a", "b", "c"], pytest.approx(0.002))}


@pytest.mark.parametrize("factor", [0.2, (2, 0.2), (3, 0.2), of("factors", numbers("factor", 0.2))])
def test_the_forms_of_a_beta_factor(tree, factor):
    assert top_event(tree(ALL, group("g", BETA, "abc", 0.1, factor))) == pytest.approx(either(0.08**3, 0.02))


@pytest.mark.parametrize("beta", [0, 1])
def test_a_beta_at_its_bounds(tree, beta):
    assert top_event(tree(BOTH, group("g", BETA, "ab", 0.1, beta))) == pytest.approx(both_fail(0.1, beta))


def test_an_event_that_cannot_occur_is_no_cause(tree):
    assert list(causes(tree(ALL, group("g", PHI, "abc", 0.1, 0.9, 0, 0.1)))) == ["g[all]"]


def test_factors_that_end_early(tree):
    path = tree(ALL, group("g", MGL, "abc", 0.1, 0.2))
    assert causes(path) == {f"g[{x}+{y}]": ([x, y], pytest.approx(0.01)) for x, y in ("ab", "ac", "bc")}
    assert_noted(["'g' (at level 2 of 3)", "end early"], load(path).notes)


def test_rounded_alpha_factors_are_scaled(tree):
    path = tree(BOTH, group("g", ALPHA, "ab", 0.1, 0.95, 0.047))
    assert top_event(path) == pytest.approx(both_fail(0.1, 0.094 / 1.044))
    assert_noted(["'g' (0.997)", "scaled"], load(path).notes)


def test_a_member_outside_the_tree_still_counts(tree):
    path = tree(BOTH, group("g", MGL, "abc", 0.1, 0.2, 0.1))
    assert top_event(path) == pytest.approx(either(either(0.08, 0.009) ** 2, 0.009, 0.002))
    assert_noted(["No gate has 'c'", "still counts"], load(path).notes)


def test_what_was_read_and_left_out(tree):
    (readout,) = load(tree(BOTH, PAIR, group("fans", MGL, "xy", 0.1, 0.2))).readouts
    read = "1 common cause of 'a', 'b'; beta-factor of 0.1: 0.08 for each alone, 0.02 for all"
    assert ("common-cause group 'pumps'", read) in [(each.found, each.read_as) for each in readout.meanings]
    assert "common-cause group 'fans'" in [each.found for each in readout.left_out]


def test_private_groups_do_not_clash(tree):
    def hall(name, total):
        inside = gate("lost", of("and", "a", "b")), group("g", BETA, "ab", named("q"), 0.2), parameter("q", "", total)
        return of("define-component", *inside, name=name, role="private")

    path = tree(gate("top", of("and", "one.lost", "two.lost")), hall("one", 0.1), hall("two", 0.3))
    assert top_event(path) == pytest.approx(both_fail(0.1) * both_fail(0.3))
    assert causes(path)["t.two.g[all]"][0] == ["t.two.a", "t.two.b"]
    assert_noted(["given to 't.one.a'."], load(path, **{"subsystems.t.one.a.count": 2}).notes)


@pytest.mark.parametrize("members", [["a", "b+c", "a+b", "c"], [letter * 120 for letter in "abcd"]])
def test_members_are_numbered_where_names_would_not_do(tree, members):
    found = causes(tree(gate("top", of("and", *members)), group("g", MGL, members, 0.1, 0.2, 0.1, 0.1)))
    assert len(found) == 11
    assert found["g[1+3]"][0] == members[::2]


@pytest.mark.parametrize("hours", [100, 5000])
@pytest.mark.parametrize(
    ("distribution", "total"),
    [
        (LIFE, lambda t: -math.expm1(-1e-4 * t)),
        (numbers("Weibull", 9000, 2, 0, MISSION), lambda t: -math.expm1(-((t / 9000) ** 2))),
        (numbers("GLM", 0, 1e-4, 9e-4, MISSION), lambda t: -0.1 * math.expm1(-1e-3 * t)),
    ],
)
def test_a_group_follows_the_mission_time(tree, distribution, total, hours):
    path = tree(BOTH, group("g", BETA, "ab", distribution, 0.2))
    assert top_event(path, mission_time=hours) == pytest.approx(both_fail(total(hours)), rel=1e-12)
    assert_noted(["'g'", "constants", f"{hours:,} h"], load(path, mission_time=hours).notes)
    assert_noted(["8,760 h is taken"], load(path).notes)


def test_a_group_that_shares_nothing_keeps_its_life(tree):
    system = load(tree(BOTH, group("g", BETA, "ab", LIFE, 0)), mission_time=100)
    assert all(each.parts[0].life for each in system.subsystems)
    assert not system.notes


def test_repeating_a_run(rrap, tree, tmp_path):
    path, quiet = tree(BOTH, group("g", BETA, "ab", LIFE, 0.2)), ("tracking=none", "plots=false")
    rrap(f"system={path}", "system.mission_time=1year", *quiet, "hydra.run.dir=run")
    assert list(yaml.safe_load((tmp_path / "run/config.yaml").read_text())["system"]["common_causes"]) == ["g(t)[all]"]
    rrap("--repeat", "run", "system.mission_time=8760h", *quiet, "hydra.run.dir=again")
    assert rows(tmp_path / "again/front.csv") == rows(tmp_path / "run/front.csv")

    refused = rrap("--repeat", "run", "system.mission_time=100h", status=2).stderr
    assert "common-cause group 'g'" in refused
    assert "with system=<file>" in refused
    rrap("--repeat", "run", f"system={path}", "system.mission_time=100h", *quiet, "hydra.run.dir=short")
    (row,) = rows(tmp_path / "short/front.csv")
    assert float(row["unreliability"]) == pytest.approx(both_fail(-math.expm1(-0.01)))

    checked = rrap("--repeat", "run", "system.subsystems.a.count=2", "--check")
    assert "do not follow" in checked.stdout + checked.stderr


def test_a_life_has_no_availability(tree, beside):
    path = tree(gate("top", of("and", "a", "b", "c")), group("g", BETA, "ab", LIFE, 0.2), event("c", 0.5))
    words = ["tree.xml", "group 'g'", "no availability"]
    assert_refused(words, lambda: load(path, measure="availability"))
    assert_refused(words, load, beside("subsystems: {c: {mtbf: 900 h, mttr: 9 h}}"))
    assert_refused(words, load, beside("subsystems: {c: {availability: 0.9}}"))


def test_a_repaired_distribution_has_an_availability(tree):
    path = tree(BOTH, group("g", BETA, "ab", numbers("GLM", 0, 1e-2, 9e-2, MISSION), 0.2))
    assert top_event(path, measure="availability") == pytest.approx(both_fail(0.1))


def test_the_causes_of_a_system_file_are_added(tree, beside):
    path, flood = tree(BOTH, PAIR), {"of": ["a", "b"], "unreliability": 0.01}
    expected = pytest.approx(either(both_fail(0.1), 0.01))
    assert top_event(beside(f"common_causes: {{flood: {flood}}}")) == expected
    assert top_event(path, common_causes={"flood": flood}) == expected
    assert not load(path, common_causes={"flood": flood}).notes
    assert_refused(["s.yaml", "pumps[all]", "Rename"], load, beside(f"common_causes: {{'pumps[all]': {flood}}}"))
    assert_refused(["s.yaml", "common_causes"], load, beside("common_causes: [flood]"))
    assert_noted(["'seals'", "on top"], load(beside("common_causes: {seals: {of: [a, b], beta: 0.1}}")).notes)


@pytest.mark.parametrize(
    ("key", "value", "own"), [("unreliability", 0.5, 0.5), ("count", 2, 0.08**2), ("reliability", 0.9, 0.1)]
)
def test_the_events_do_not_follow_a_changed_member(tree, beside, key, value, own):
    path = tree(BOTH, PAIR)
    for file, changes in (
        (path, {f"subsystems.a.{key}": value}),
        (beside(f"subsystems: {{a: {{{key}: {value}}}}}"), {}),
    ):
        assert top_event(file, **changes) == pytest.approx(either(own * 0.08, 0.02))
        assert_noted(NOT_FOLLOWED, load(file, **changes).notes)


def test_a_price_changes_no_member(tree):
    assert not load(tree(BOTH, PAIR), subsystems__a__price=5).notes


def test_a_row_without_a_figure_takes_the_independent_share(tree, tmp_path):
    parts = save(tmp_path / "p.csv", "Event,Part,Unreliability,Price,max_count\na,now,,10,1\na,new,0.01,25,1")
    problem = rrap_runner.load(tree(BOTH, PAIR), overrides={"parts": str(parts)})
    front = rrap_runner.solve(problem, "exact").to_dataframe()
    assert list(front.unreliability) == pytest.approx([either(own * 0.08, 0.02) for own in (0.08, 0.01)])
    assert_noted(NOT_FOLLOWED, problem.system.notes)


@pytest.mark.parametrize("changes", [{"common_causes": None}, {"common_causes.pumps[all].unreliability": 0.001}])
def test_the_members_do_not_follow_a_changed_event(tree, changes):
    assert_noted(["group 'pumps'", "independent share"], load(tree(BOTH, PAIR), **changes).notes)


def of_size(size, model, *factors, name="g"):
    members = [f"{name}{n}" for n in range(size)]
    return gate(f"{name} lost", of("and", *members)), group(name, model, members, 0.1, *factors)


def test_large_groups(tree):
    assert len(causes(tree(*of_size(10, MGL, *[0.3] * 9)))) == 1013
    assert top_event(tree(*of_size(200, BETA, 0.2))) == pytest.approx(0.02)
    assert_refused(["group 'g'", "11 members", "limit of 1,013"], load, tree(*of_size(11, MGL, *[0.3] * 10)))
    assert_refused(["2000 members", "limit of 1,013"], load, tree(*of_size(2000, ALPHA, *[0.0005] * 2000)))
    assert_refused(["2,001 members", "limit of 2,000"], load, tree(*of_size(2001, BETA, 0.2)))
    two = [each for name in "gh" for each in of_size(10, MGL, *[0.3] * 9, name=name)]
    path = tree(gate("top", of("or", "g lost", "h lost")), *two)
    assert_refused(["tree.xml", "group 'h'", "limit of 2,000"], load, path)


@pytest.mark.parametrize(
    ("definitions", "words"),
    [
        ([group("g", "binomial", "abc", 0.1, 0.2)], ["line 3, common-cause group 'g'", "'binomial'", "MGL"]),
        ([group("g", BETA, "a", 0.1, 0.2)], ["'g'", "1 member"]),
        ([group("g", BETA, "aba", 0.1, 0.2)], ["'a'", "'g'", "each member once"]),
        ([PAIR, group("g", BETA, "bc", 0.1, 0.2)], ["'b'", "'pumps'", "'g'", "one group"]),
        ([PAIR, event("a", 0.1)], ["line 4", "'a'", "line 3", "'pumps' defines its members"]),
        ([event("a", 0.1), PAIR], ["line 4", "'a'", "line 3", "'pumps' defines its members"]),
        ([PAIR, group("pumps", BETA, "cd", 0.1, 0.2)], ["group 'pumps'", "also defined"]),
        ([PAIR.replace("<basic-event", "<gate")], ["'a'", "<basic-event>"]),
        ([PAIR.replace("distribution>", "probability>")], ["'probability'", "distribution"]),
        ([PAIR.replace(numbers("distribution", 0.1), "")], ["0 <distribution>"]),
        ([PAIR.replace('<float value="0.2"/>', "")], ["<factor> has 0 expressions"]),
        ([group("g", BETA, "abc", 1.5, 0.2)], ["'g'", "1.5 is no probability"]),
        ([group("g", BETA, "abc", 0.1, -0.2)], ["'g'", "-0.2", "from 0 to 1"]),
        ([group("g", BETA, "abc", 0.1, named("b"))], ["'g'", "unknown parameter 'b'"]),
        ([group("g", BETA, "abc", 1, 1)], ["'g'", "sure to fail together"]),
        ([group("g", BETA, "abc", 0.1)], ["'g'", "no factor"]),
        ([group("g", BETA, "abc", 0.1, numbers("factors", 0.2))], ["'float'", "in a <factor>"]),
        ([group("g", BETA, "abc", 0.1, 0.2, 0.1)], ["one factor, not 2"]),
        ([group("g", BETA, "abc", 0.1, (1, 0.2))], ["level 1", "only level 3"]),
        ([group("g", MGL, "abc", 0.1, (1, 0.2))], ["level 1", "levels 2 to 3"]),
        ([group("g", MGL, "abc", 0.1, 0.2, 0.1, 0.1)], ["level 4", "levels 2 to 3"]),
        ([group("g", MGL, "abc", 0.1, ("two", 0.2))], ["level", "'two'"]),
        ([group("g", MGL, "abc", 0.1, (2, 0.2), (2, 0.1))], ["level 2 has a factor"]),
        ([group("g", ALPHA, "abc", 0.1, (1, 0.9), (3, 0.1))], ["level 2 has no factor"]),
        ([group("g", ALPHA, "abc", 0.1, 0.04, 0.01)], ["add up to 0.05"]),
        ([group("g", PHI, "abc", 0.1, 0.7, 0.2, 0.099)], ["add up to 0.999"]),
    ],
    ids=lambda value: value[-1][:20],
)
def test_refusals(tree, definitions, words):
    assert_refused(["tree.xml", *words], load, tree(ALL, *definitions))
