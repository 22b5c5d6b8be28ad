"""The benchmark's answer. Its timings are not tested."""

import math
from pathlib import Path

import pytest

from scripts.bench_trees import ours


def test_the_top_event_of_the_example():
    no_power, pump = 0.1 * 0.05, -math.expm1(-2e-5 * 8760)
    answer = ours(Path(__file__).parents[2] / "examples/cooling.xml")
    assert (answer.probability, answer.events) == (pytest.approx(1 - 0.9998 * (1 - no_power) * (1 - pump**2)), 5)
