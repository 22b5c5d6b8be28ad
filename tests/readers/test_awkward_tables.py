"""Tables and system files as the trades write them. The data are invented, and the figures are closed formulas."""

from math import exp
from pathlib import Path

import pytest

from tests.user_files import assert_noted, assert_refused, notes_of, top_event

CASES = Path(__file__).parent / "cases"
YEAR = {"mission_time": "1year"}
ROW_TOTALS = {"columns__total_failure_rate": "failure_rate", "columns__qty": "ignore"}


def survives(rate):
    """For a year, at a rate by the hour."""
    return exp(-rate * 8760)


def up(failures_a_year, repair_hours):
    return 1 / (1 + failures_a_year * repair_hours / 8760)


FIGURES = [  # the file, its settings, its figure, and the words of a warning or None if it must have none
    ("tables/fmeca_alpha_beta.csv", YEAR, survives(2.4e-6), ["failure modes in row 3", "counts once"]),
    ("tables/mil_only_total.csv", YEAR | ROW_TOTALS | {"rows": "series"}, survives(200e-9), None),
    ("tables/power_lambda_r_u.csv", {}, up(0.02, 6) * up(0.015, 120), ["'U (h/yr)'", "u=ignore"]),
    ("tables/cable_mixed.csv", {}, up(0.04 * 2.5, 20) * up(0.01, 6), None),
    ("tables/sil_beta.csv", YEAR, survives(700e-9) * (1 - (1 - survives(900e-9)) ** 2), ["'β'", "only summed"]),
    (
        "tables/sil_beta.csv",
        YEAR | {"columns__β": "common_cause"},
        survives(790e-9) * (1 - (1 - survives(810e-9)) ** 2),
        None,
    ),
    (
        "tables/bom_priced.csv",
        YEAR | {"rows": "series", "quantity": "needed"},
        survives(2 / 4e5 + 3 / 3e5 + 1 / 2.5e5),
        ["rows 5 to 7", "left out"],
    ),
    ("tables/german_total.csv", YEAR, exp(-1 / 25 - 1 / 8), ["Gesamtsystem", "left out"]),
    ("tables/letters_n_k.csv", {}, (3 * 0.95**2 - 2 * 0.95**3) * (1 - 0.03**2), ["'R'", "r=ignore"]),
    ("tables/ambient_below.csv", YEAR, survives(70e-9), ["Ambient temperature", "left out"]),
    ("systems/bare_fit.yaml", {"subsystems__mcu__failure_rate": "35 FIT"}, survives(35e-9), None),
    ("systems/reliability_is_q.yaml", {}, 0.002 * 0.001, ["'pump'", "more likely to fail"]),
    ("systems/line_by_length.yaml", {}, up(0.03 * 25 * 1.609344, 1.5), None),
    ("systems/mission_and_repair.yaml", {}, survives(1 / 9000), ["MTTR of 'pump'", "measure=availability"]),
    ("systems/mission_and_repair.yaml", {"measure": "availability"}, 9000 / 9005, None),
    ("systems/anchors.yaml", {}, survives(1 / 50000 + 1 / 25000), None),
]

REFUSALS = [  # the file, its settings, and the words of the message
    ("tables/mil_only_total.csv", YEAR, ["all the row's units", "total_failure_rate=failure_rate", "qty=ignore"]),
    ("tables/oreda_severity.csv", {}, ["rows 2 to 4", "failure modes", "'Severity'"]),
    ("tables/bom_priced.csv", YEAR, ["'Rack'", "system.rows=series"]),
    ("systems/key_lambda.yaml", {}, ["'lambda'", "write `failure_rate`", "Choose from"]),
    ("systems/key_beta.yaml", {}, ["'beta'", "common_cause"]),
    ("systems/key_mission_typo.yaml", {}, ["Did you mean 'mission_time'", "Choose from"]),
    ("systems/duplicate_key.yaml", {}, ["line 4", "'pump'", "line 2"]),
    ("systems/bare_fit.yaml", {}, ["failure_rate of 35", "its unit"]),
    ("systems/limit_typo.yaml", {}, ["'wieght'", "Did you mean 'weight'"]),
]


@pytest.mark.parametrize(("file", "settings", "figure", "words"), FIGURES, ids=[each[0] for each in FIGURES])
def test_the_figure_and_its_warning(file, settings, figure, words):
    assert top_event(CASES / file, **settings) == pytest.approx(1 - figure, rel=1e-8)
    notes = notes_of(CASES / file, **settings)
    if words is None:
        assert not notes
    else:
        assert_noted(words, notes)


@pytest.mark.parametrize(("file", "settings", "words"), REFUSALS, ids=[each[0] for each in REFUSALS])
def test_a_refusal_names_the_cause(file, settings, words):
    assert_refused(words, lambda: notes_of(CASES / file, **settings))
