import random
from decimal import Decimal

import numpy as np
import pytest

from rrap_runner.report.plot.axis import nines_axis, number_axis
from rrap_runner.text import chance, money, printable


@pytest.mark.parametrize(
    ("unreliability", "text"),
    [(1.1036e-4, "0.99988964"), (0.5, "0.50000"), (4e-9, "0.9999999960000"), (2.5e-18, "1 - 2.5e-18"), (0, "1")],
)
def test_a_reliability_is_never_rounded_to_1(unreliability, text):
    assert chance(1 - unreliability, unreliability) == text


def test_money():
    amounts = [0, 2, 5.986, 175, 12460.5, 0.00123456, 3.2e15, None, float("nan")]
    assert list(map(money, amounts)) == [
        "0.00",
        "2.00",
        "5.986",
        "175.00",
        "12,460.50",
        "0.001235",
        "3.2e15",
        "-",
        "-",
    ]


def test_control_characters_are_spelt_out():
    assert printable("a\x1b[2J\u202eb\n\xe9") == "a\\x1b[2J\\u202eb\\n\xe9"


@pytest.mark.parametrize("seed", range(5))
def test_an_axis_holds_its_values_and_its_labels_tell_the_truth(seed):
    rng = random.Random(seed)
    for _ in range(200):
        low = rng.choice([0, 10 ** rng.uniform(-6, 15)])
        costs = np.array([low, low + rng.choice([0, (low or 1) * 10 ** rng.uniform(-9, 8)])])
        low = rng.choice([0, rng.uniform(0, 3), rng.uniform(0, 280)])
        nines = np.array([low, low + rng.choice([0, 10 ** rng.uniform(-9, 1.2)])])
        for values, axis, read in ((costs, number_axis("", costs), as_number), (nines, nines_axis(nines), as_nines)):
            assert axis.low < values[0] <= values[1] < axis.high
            assert 1 <= len(axis.ticks) <= 10
            for value, label in axis.ticks:
                assert read(label) == pytest.approx(value, abs=0 if axis.log else (axis.high - axis.low) / 500)


def as_number(label):
    return float(label.replace(",", ""))


def as_nines(label):
    if label.endswith(" nines"):
        return int(label.removesuffix(" nines"))
    return -float((Decimal(label[4:]) if label.startswith("1 - ") else 1 - Decimal(label)).log10())
