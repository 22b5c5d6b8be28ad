"""Open-PSA files that are easily misread. The figures are from closed formulas, or from SCRAM 0.16.2 to six digits."""

from math import exp, expm1
from pathlib import Path

import pytest

from tests.user_files import assert_refused, load, top_event

CASES = Path(__file__).parent / "cases" / "trees"
CONVERTED, CONSTANT, MEAN = "without a unit is in hours", "read as a constant", "Only the mean"
BY_HAND = ["'repairable' in 'level switch'", CONVERTED, "'watch', 'days'", "'bypassed' has no value", "'hose'"]
READ = {
    "yearly_rate_literal_time": (-0.5 * expm1(-0.05 * 24 / 8760), [CONVERTED]),
    "rate_as_probability": (0.00101998, ["'motor' (2e-05 hours-1 is used as a probability)"]),
    "histogram": (0.3125, [MEAN, "0.625 in SCRAM, 0.002 by the text", "more likely to fail"]),
    "outer_private_name": (0.001099, []),
    "reference_kind": (0.0019, []),
    "event_sure_to_occur": (1 - 0.99127826, ["'sensor_drift' is taken to have occurred"]),
    "periodic_test_five": (0.000585089, [CONSTANT]),
    "converted_in_a_parameter": (-expm1(-0.2), [CONVERTED]),
    "datasheet_units": (1 - exp(-480e-9 * 8760 - 0.002 - 0.25 / 40 - 0.05**2), [CONVERTED, CONSTANT]),
    "one_name_four_things": (0.0494, []),
    "prefixed_export": (1 - 0.99 * 0.8, [MEAN, CONVERTED, CONSTANT, "'E2' is taken to have occurred"]),
    "split_by_xinclude": (0.0287505, []),
    "staggered_tests": (0.00020222, [CONSTANT]),
    "stress_levels": (0.0863272, ["'belt' follows no plain life"]),
    "typed_by_hand": (-expm1(-2500e-9 * 100), BY_HAND),
}
REFUSED = {
    "converted_by_hand": ["line 7", "'grid'", "converted twice"],
    "histogram_of_values": ["line 6", "52.5 is no probability", "0.024 by the text"],
}


@pytest.mark.parametrize("name", READ)
def test_figure_and_warnings(name):
    path, (expected, warnings) = CASES / f"{name}.xml", READ[name]
    assert top_event(path) == pytest.approx(expected, rel=5e-6)
    notes = load(path, mission_time=8760).notes
    assert len(notes) == len(warnings), notes
    assert [words for words in warnings if not any(words in note for note in notes)] == []


@pytest.mark.parametrize("name", REFUSED)
def test_refusal(name):
    assert_refused([f"{name}.xml", *REFUSED[name]], load, CASES / f"{name}.xml")
