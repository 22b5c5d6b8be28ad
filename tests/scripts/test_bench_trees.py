"""The benchmark's answer. Its timings are not tested."""

import math
import shutil
from pathlib import Path

import pytest

from scripts.bench_trees import our_counts, ours, scrams_counts

COOLING = Path(__file__).parents[2] / "examples/cooling.xml"


def test_the_top_event_of_the_example():
    no_power, pump = 0.1 * 0.05, -math.expm1(-2e-5 * 8760)
    answer = ours(COOLING)
    assert (answer.probability, answer.events) == (pytest.approx(1 - 0.9998 * (1 - no_power) * (1 - pump**2)), 5)


@pytest.mark.skipif(not shutil.which("scram"), reason="needs SCRAM")
def test_the_cut_sets_of_the_example_are_scrams():
    assert our_counts(COOLING)[0] == scrams_counts(COOLING, 60)[0] == (1, 2)
