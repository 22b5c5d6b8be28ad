from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rrap_runner.values.numerals import decimal_marks, lossless, read_numeral


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("010", "10"),
        ("1e-5", "0.00001"),
        ("1,5E-05", "0.000015"),
        ("1.234e3", "1234"),
        ("-.5", "-0.5"),
        ("\u22123", "-3"),
        ("0,93", "0.93"),
        ("0,930", "0.93"),
        ("93%", "0.93"),
        ("99,995\xa0%", "0.99995"),
        ("$1,200.50", "1200.5"),
        ("1.200,50 €", "1200.5"),
        ("1\u202f200,5 EUR", "1200.5"),
        ("CHF 1'200.50", "1200.5"),
        ("₹12,34,567", "1234567"),
        ("1.234.567", "1234567"),
        ("120,- €", "120"),
        ("10_000", "10000"),
        ("\uff10\uff0e\uff19", "0.9"),
    ],
)
def test_spellings(text, value):
    assert read_numeral(text).value == Decimal(value)


@pytest.mark.parametrize(
    "value",
    ["", "nan", ".inf", "0x10", "1:30", "1,2,3", "12 34", "10²", "1e9999", "9" * 999, True, float("nan"), [1]],
    ids=lambda value: str(value)[:9],
)
def test_what_is_no_number(value):
    with pytest.raises(ValueError, match="not a number"):
        read_numeral(value)


def test_three_digits_after_a_mark_need_evidence():
    with pytest.raises(ValueError, match=r"could mean 1200 or 1\.2"):
        read_numeral("1,200")
    assert read_numeral("1,200", ".").value == 1200
    assert read_numeral("1,200", ",").value == Decimal("1.2")
    assert decimal_marks(["1,200", "7", "93%"]) == set()
    assert decimal_marks(["1.200", "0,93"]) == {","}
    assert decimal_marks(["1,200", "0.93"]) == {"."}


@settings(derandomize=True, database=None, deadline=None)
@given(st.decimals(0, 10**12, places=3), st.sampled_from([",.", ".,", " ,", "'."]))
def test_formatted_numbers_read_back(number, marks):
    text = f"{number:,}".translate(str.maketrans(",.", marks))
    assert read_numeral(text, marks[1]).value == number


def test_digits_beyond_a_float_stay_text():
    assert lossless(Decimal("0.930")) == 0.93
    assert lossless(Decimal("0.999999999999999999")) == "0.999999999999999999"
