import numpy as np
import pytest

from rrap_runner.model.evaluation import evaluate
from rrap_runner.model.problem import compile_problem
from rrap_runner.readers.designs import designs_from_rows, read_designs
from rrap_runner.results.csv_files import csv_bytes
from rrap_runner.schema.build import parse_system
from tests.user_files import assert_refused, part, save, save_workbook

SYSTEM = parse_system(
    {
        "resources": {"r_value": None},
        "subsystems": {
            "pump": {"alpha": 1e-5},
            "valve": {"parts": [part("=A1"), part("010")]},
            "fan": {"parts": [part("x"), part("y")], "mixing": True},
        },
    }
)
HEADER = "name,n_pump,r_pump,spread_pump,n_valve,part_valve,n_fan.x,n_fan.y\n"
CLEAN = HEADER + "today,2,0.9,,1,=A1,1,0\n-new,3,0.85,0.01,4,010,2,5\n"
NAN = np.nan
EXPECTED = [
    ([[2], [3]], [0.9, 0.85], [NAN, 0.01]),
    ([[1, 0], [0, 4]], [NAN, NAN], [NAN, NAN]),
    ([[1, 0], [2, 5]], [NAN, NAN], [NAN, NAN]),
]


@pytest.fixture
def read(tmp_path):
    return lambda text: read_designs(save(tmp_path / "designs.csv", text), SYSTEM)


def assert_expected(file):
    found = [[array.tolist() for array in (each.units, each.r, each.decided["spread"])] for each in file.designs]
    np.testing.assert_equal(found, EXPECTED)
    assert file.names == ("today", "-new")
    assert {each.units.dtype for each in file.designs} == {np.dtype(np.int64)}


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.encode("utf-16"),
        CLEAN.replace(",", ";").replace("0.", "0,"),
        CLEAN.replace("=A1", "'=A1").replace("-new", "'-new"),
        CLEAN.replace("0.9", "90%").replace(",3,", ",3.0,").replace(",1,0\n", ",1,\n"),
        CLEAN.replace("010", "10").replace("=A1", "=a1"),
        "Our designs\n\n" + CLEAN.replace("n_pump", " N Pump ") + "\nSource: the site survey\n",
        CLEAN.replace(HEADER, HEADER + ",-,-,-,-,,-,-\n"),
        CLEAN.replace("\n", ",cost,r_value\n", 1),
    ],
    ids=range(9),
)
def test_designs_as_people_save_them(read, text):
    assert_expected(read(text))


def test_a_workbook_and_rows(tmp_path):
    header = HEADER.strip().split(",")
    cells = [["today", 2, 0.9, None, 1, "'=A1", 1, 0], ["-new", 3, 0.85, 0.01, 4, 10, 2, 5]]
    assert_expected(read_designs(save_workbook(tmp_path / "d.xlsx", [header, *cells]), SYSTEM))
    cells[0][1:4] = np.int64(2), np.float64(0.9), NAN
    assert_expected(designs_from_rows([dict(zip(header, row, strict=True)) for row in cells], SYSTEM))


def test_our_own_results_read_back_to_the_last_digit(read):
    text = CLEAN.replace("0.85", repr(0.85 + 1e-15 / 3)) + "odd,11,1,,0,,0,0\n"
    given = evaluate(compile_problem(SYSTEM), read(text).designs)
    columns = given.columns() | {"feasible": [not reason for reason in given.reasons], "reason": given.reasons}
    again = read(csv_bytes(columns))
    assert again.names == ("design 1", "design 2", "design 3")
    np.testing.assert_equal([each[:2] for each in again.designs], [each[:2] for each in given.designs])


def test_names_that_look_like_formulas_read_back(tmp_path):
    names = ["=x", "'=x", "-1", "@a", "'b"]
    system = parse_system({"subsystems": {"s": {"parts": [part(name) for name in names]}}})
    file = read_designs(save(tmp_path / "d.csv", csv_bytes({"name": names, "n_s": [1] * 5, "part_s": names})), system)
    assert (file.names, file.designs[0].units.tolist()) == (tuple(names), np.eye(5).tolist())


def test_a_mixing_subsystem_can_be_given_one_part(read):
    fan = read("n_pump,r_pump,n_valve,part_valve,n_fan,part_fan\n1,0.9,1,010,3,y").designs[2]
    assert fan.units.tolist() == [[0, 3]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b\n1,2", ["no header row", "n_pump, r_pump"]),
        (HEADER, ["no rows"]),
        (CLEAN.replace("r_pump", "r_pmup"), ["'r_pmup'", "Did you mean 'r_pump'"]),
        (CLEAN.replace("n_fan.y", "n_fan.z"), ["unknown column 'n_fan.z'"]),
        (CLEAN.replace("r_pump", "rpump"), ["no column 'r_pump'", "'rpump'"]),
        (CLEAN.replace("spread_pump", "r_pump"), ["'r_pump' appears twice"]),
        (CLEAN.replace("0.9", "93"), ["row 2, column 'r_pump'", "93% or 0.93"]),
        (CLEAN.replace("0.9", "NaN"), ["row 2, column 'r_pump'", "no number"]),
        (CLEAN.replace(",3,", ",2.5,"), ["row 3, column 'n_pump'", "2.5", "whole"]),
        (CLEAN.replace(",3,", ",-1,"), ["row 3", "-1", "0 or more"]),
        (CLEAN.replace("=A1", "=A11"), ["row 2, column 'part_valve'", "Did you mean '=A1'"]),
        (CLEAN.replace("=A1", ""), ["row 2, column 'part_valve'", "empty"]),
    ],
    ids=lambda value: "" if isinstance(value, str) else value[-1],
)
def test_refusals(read, text, words):
    assert_refused(["designs.csv: ", *words], read, text)


@pytest.mark.parametrize("rows", [[], [[1, 2]], [{}], [{"n_pump": 1, "r_pump": float("inf")}]])
def test_rows_that_are_no_designs(rows):
    assert_refused(["designs: "], designs_from_rows, rows, SYSTEM)
