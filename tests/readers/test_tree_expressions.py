"""The expressions and units of Open-PSA, against closed formulas and values that SCRAM 0.16.2 printed."""

import math

import pytest

from tests.readers.open_psa_text import MISSION, event, gate, named, numbers, of, parameter, save_tree
from tests.user_files import assert_refused, load, top_event

YEARLY, FIT, HOURLY, YEARS, HOURS = map(named, ("yearly", "fit", "hourly", "years", "hours"))
PARAMETERS = (
    parameter("yearly", "years-1", 0.876),
    parameter("fit", "fit", 100_000),
    parameter("hourly", "hours-1", 1e-4),
    parameter("years", "years", 0.5),
    parameter("hours", "hours", 4380),
    parameter("bare", "float", 0.876),
    parameter("sum_in_years", "years-1", numbers("add", YEARLY, 0.876)),
    parameter("sum_of_two_units", "fit", numbers("add", YEARLY, FIT)),
    parameter("by_duty", "fit", numbers("mul", 100_000, numbers("div", YEARS, YEARS))),
    parameter("mission_in_years", "years", numbers("div", MISSION, 8760)),
)
TRUE, FALSE = '<bool value="true"/>', '<bool value="false"/>'


@pytest.fixture
def tree_of(tmp_path):
    def tree_of(expression):
        return save_tree(tmp_path / "tree.xml", gate("top", of("or", "a")), event("a", expression), *PARAMETERS)

    return tree_of


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((1e-3, 100, 50, 250), 0.0951626),
        ((1e-3, 0.1, 100, 50, 30), 0.0295545),
        ((1e-3, 0.1, 100, 50, 250), 0.0943012),
        ((1e-3, 0.1, 100, 50, 270), 0.0317588),
        ((1e-3, 1e-3, 100, 50, 270), 0.216725),
        ((1e-3, 0, 100, 50, 270), 0.236621),
        ((1e-3, 2e-3, 0.1, 100, 50, 0.02, 5, TRUE, 0.9, 0.3, 250), 0.154972),
        ((1e-3, 2e-3, 0.1, 100, 50, 0.02, 5, TRUE, 0.9, 0.3, 252), 0.158344),
        ((1e-3, 2e-3, 0.1, 100, 50, 0.02, 5, FALSE, 0.9, 0, 255), 0.999997),
        ((1e-3, 2e-3, 0.1, 100, 50, 0.02, 5, FALSE, 0.9, 0.3, 256), 0.154424),
    ],
)
def test_periodic_tests_as_in_scram(tree_of, arguments, expected):
    assert top_event(tree_of(numbers("periodic-test", *arguments))) == pytest.approx(expected, rel=5e-6)


@pytest.mark.parametrize(
    ("operator", "arguments", "expected"),
    [
        ("mod", (7.9, 3.9), 1),
        ("mod", (-7, 3), -1),
        ("mod", (7, -3), 1),
        ("ceil", (2,), 2),
        ("ceil", (-2.5,), -2),
        ("floor", (-2.5,), -3),
        ("acos", (-1,), math.pi),
        ("tanh", (math.log(2),), 0.6),
        ("and", (0.5, 2), 1),
        ("or", (0, FALSE), 0),
        ("not", (0.3,), 0),
        *((name, (2, 2), name in ("eq", "leq", "geq")) for name in ("eq", "df", "lt", "gt", "leq", "geq")),
        *((name, (1, 2), name in ("df", "lt", "leq")) for name in ("eq", "df", "lt", "gt", "leq", "geq")),
        ("ite", (0.3, 1, 2), 1),
        ("ite", (FALSE, numbers("div", 1, 0), 2), 2),
        ("switch", (3,), 3),
        ("switch", (numbers("case", 0, 1), numbers("case", 1, 2), numbers("case", 1, 3), 4), 2),
    ],
)
def test_operators(tree_of, operator, arguments, expected):
    as_probability = numbers("add", 0.5, numbers("div", numbers(operator, *arguments), 100))
    assert top_event(tree_of(as_probability)) == pytest.approx(0.5 + expected / 100, rel=1e-12)


@pytest.mark.parametrize(
    ("law", "with_units", "in_hours"),
    [
        ("exponential", (YEARLY, 24), (1e-4, 24)),
        ("exponential", (1e-4, YEARS), (1e-4, 4380)),
        ("exponential", (FIT, HOURS), (1e-4, 4380)),
        ("exponential", (numbers("mul", 2, YEARLY), MISSION), (2e-4, 1000)),
        ("exponential", (numbers("div", 1, YEARS), MISSION), (1 / 4380, 1000)),
        ("exponential", (named("sum_in_years"), MISSION), (2e-4, 1000)),
        ("exponential", (named("sum_of_two_units"), MISSION), (2e-4, 1000)),
        ("exponential", (named("by_duty"), MISSION), (1e-4, 1000)),
        ("exponential", (YEARLY, named("mission_in_years")), (1e-4, 1000)),
        ("exponential", ('<parameter name="bare" unit="years-1"/>', MISSION), (1e-4, 1000)),
        ("exponential", (0.876, '<system-mission-time unit="years"/>'), (1e-4, 1000)),
        ("exponential", (HOURLY, '<system-mission-time unit="years"/>'), (1e-4, 1000)),
        ("exponential", (numbers("ite", numbers("lt", MISSION, YEARS), FIT, 0), MISSION), (1e-4, 1000)),
        ("mul", (FIT, 8760), (1e-4, 8760)),
        ("mul", (YEARLY, MISSION), (1e-4, 1000)),
        ("GLM", (0.01, FIT, YEARLY, YEARS), (0.01, 1e-4, 1e-4, 4380)),
        ("Weibull", (YEARS, 2, 100, MISSION), (4380, 2, 100, 1000)),
        ("Weibull", (YEARS, 30, 0, numbers("mul", 4, MISSION)), (4380, 30, 0, 4000)),
        ("periodic-test", (YEARLY, FIT, YEARS, 24, 9000), (1e-4, 1e-4, 4380, 24, 9000)),
    ],
)
def test_a_unit_holds_wherever_it_is_used(tree_of, law, with_units, in_hours):
    expected = top_event(tree_of(numbers(law, *in_hours)))
    assert top_event(tree_of(numbers(law, *with_units)), mission_time=1000) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        (YEARLY, "0.876 years-1 is used as a probability"),
        (YEARS, "0.5 years is used as a probability"),
        (numbers("mul", 0.1, HOURLY), "1e-05 hours-1 is used as a probability"),
        (numbers("lognormal-deviate", HOURLY, 3, 0.95), "hours-1 is used as a probability"),
        (numbers("GLM", HOURLY, HOURLY, 0.1, 24), "hours-1 is used as a probability"),
        (numbers("exponential", HOURS, 1e-4), "4380 hours is used as a rate"),
        (numbers("exponential", '<parameter name="hourly" unit="fit"/>', 24), "reference to 'hourly' is ignored"),
        (numbers("div", numbers("mod", 7.5, 2), 10), "1 in SCRAM, 1.5 by the text"),
    ],
)
def test_warnings(tree_of, expression, words):
    assert any(words in note for note in load(tree_of(expression)).notes)


@pytest.mark.parametrize(
    "expression",
    [numbers("mul", HOURLY, 24), numbers("mul", HOURLY, HOURS), numbers("div", HOURLY, numbers("add", HOURLY, 0.1))],
)
def test_a_probability_made_of_rates_has_no_warning(tree_of, expression):
    assert not load(tree_of(expression)).notes


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        (numbers("exponential", numbers("div", YEARLY, 8760), MISSION), ["years", "twice"]),
        (numbers("exponential", numbers("mul", FIT, 1e-9), MISSION), ["fit", "twice"]),
        (numbers("exponential", -1e-4, MISSION), ["-0.0001 is no rate"]),
        (numbers("periodic-test", 1e-3, 0, 0, 24), ["<periodic-test>", "0.001, 0, 0, 24"]),
        (numbers("periodic-test", 1e-3, 0.1, 1e-300, 0, 24), ["too short"]),
        (numbers("periodic-test", 1e-3, 0, 0.1, 100, 50, 0, 5, 1, 90, 0, 250), ["90 is no probability"]),
        (numbers("periodic-test", 1, 2, 3, 4, 5, 6), ["arguments"]),
        (numbers("mod", 7, 0.5), ["<mod>", "7, 0.5"]),
        (numbers("acos", 2), ["<acos>", "from 2"]),
        (numbers("exp", 1000), ["<exp>", "from 1000"]),
        (numbers("ite", 1, 0.1), ["<ite>", "last value"]),
        (numbers("switch", numbers("case", 1, 0.1)), ["<switch>", "last value"]),
        (numbers("switch", numbers("case", 1, 0.1, 0.2)), ["<case>", "two arguments"]),
        ('<bool value="perhaps"/>', ["'perhaps'"]),
    ],
)
def test_refusals(tree_of, expression, words):
    assert_refused(["tree.xml: line 3, basic event 'a'", *words], load, tree_of(expression))
