import random
from fractions import Fraction

import pytest

from rrap_runner.cli.sweep_syntax import MAX_JOBS, parse_axis
from rrap_runner.errors import InputError


def values(argument):
    return list(parse_axis(argument, lambda group: ["mopso", "mopso_paper", "exact"]).values)


@pytest.mark.parametrize(
    ("argument", "expected"),
    [
        ("k=0.01,0.02,...,0.1", [0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09, 0.1]),
        ("k=0.3,0.2,...,0", [0.3, 0.2, 0.1, 0.0]),
        ("k=1, 2, …, 4", [1, 2, 3, 4]),
        ("k=3,...,1", [3, 2, 1]),
        ("k=1,2,...,3", [1, 2, 3]),
        ("k=1,2,...,4,10,20,...,40", [1, 2, 3, 4, 10, 20, 30, 40]),
        ("k=1e-3,2e-3,...,4e-3", [0.001, 0.002, 0.003, 0.004]),
        ("k=range(3)", [0, 1, 2]),
        ("k=range(0.01,0.04,0.01)", [0.01, 0.02, 0.03]),
        ("k=range(0.3,0,-0.1)", [0.3, 0.2, 0.1]),
        ("k=choice(a,b)", ["a", "b"]),
        ("solver=glob(mopso*)", ["mopso", "mopso_paper"]),
        ("k=[2,4],[3,5]", [[2, 4], [3, 5]]),
        ("k=null,5", [None, 5]),
        ("k='a,b'", ["a,b"]),
        ("system=Übergabe (alt).yaml", ["Übergabe (alt).yaml"]),
        ("system=泵 1.csv,bridge", ["泵 1.csv", "bridge"]),
        ("tracking.uri=postgresql://a:b,c@127.0.0.1/d?x=1", ["postgresql://a:b,c@127.0.0.1/d?x=1"]),
        ("tracking.experiment=2024", ["2024"]),
        ("~system.max_cost", [None]),
    ],
)
def test_values(argument, expected):
    found = values(argument)
    assert found == expected
    assert list(map(type, found)) == list(map(type, expected))


def test_a_sequence_is_exact_for_any_decimal_step():
    chance = random.Random(0)
    for _ in range(200):
        start, step, count = (
            chance.randint(-999, 999),
            chance.choice([-1, 1]) * chance.randint(1, 99),
            chance.randint(3, 60),
        )
        thousandths = [start + index * step for index in range(count)]
        first, second, last = (f"{thousandths[index] / 1000:.3f}" for index in (0, 1, -1))
        assert values(f"k={first},{second},...,{last}") == [float(Fraction(each, 1000)) for each in thousandths]


def test_a_file_with_a_comma_in_its_name_is_one_value(tmp_path):
    (tmp_path / "a,b.csv").touch()
    assert values(f"system={tmp_path}/a,b.csv") == [f"{tmp_path}/a,b.csv"]


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("k=0,01", "decimals with a point"),
        ("k=1,000", "thousands"),
        ("k=0.01,0.03,...,0.1", "End at 0.09 or 0.11"),
        ("k=1,2,...,0", "do not lead to 0"),
        ("k=1,1,...,5", "steps of 0"),
        ("k=0.1,...,0.5", "two numbers before"),
        ("k=1,2,...", "one after"),
        ("k=a,b,...,z", "numbers only"),
        ("k=range(0)", "no values"),
        ("k=range(0,1,0)", "never ends"),
        ("k=range(0,inf)", "never ends"),
        ("k=interval(0,1)", "not a list"),
        ("k=[1,2", "cannot be read"),
        ("k=0,1,...,1000000000000", "limit is 10,000"),
        ("k=0,1e-300,...,1e300", "limit is 10,000"),
        ("k=shuffle(range(1000000000000))", "limit is 10,000"),
        ("bridge", "key=value"),
    ],
)
def test_refusals(argument, message):
    with pytest.raises(InputError, match=message):
        values(argument)


def test_the_limit_itself_is_allowed():
    assert len(values(f"k=1,2,...,{MAX_JOBS}")) == len(values(f"k=range({MAX_JOBS})")) == MAX_JOBS
