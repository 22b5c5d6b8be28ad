"""Files that are easily misread, through the real command line. The figures are from closed formulas or brute force."""

import html
import json
from pathlib import Path
from typing import NamedTuple

import pytest

from scripts.harness import rows

CASES = Path(__file__).parent / "cases"


class Run(NamedTuple):
    printed: str
    front: list[dict[str, str]]
    summary: dict
    folder: Path


@pytest.fixture
def run(rrap, tmp_path):
    def run(file, *settings, solver="exact"):
        done = rrap(f"system={CASES / file}", f"solver={solver}", "tracking=none", "hydra.run.dir=run", *settings)
        folder = tmp_path / "run"
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        return Run(one_line(done.stdout + done.stderr), rows(folder / "front.csv"), summary, folder)

    return run


def one_line(text):
    return " ".join(text.split())


def assert_has(row, **figures):
    assert {key: float(row[key]) for key in figures} == pytest.approx(figures, abs=5e-7)


def assert_warns(done, *words):
    (note,) = [note for note in done.summary["notes"] if all(word in note for word in words)]
    assert "".join(note.split()) in "".join(done.printed.split())
    assert note in html.unescape((done.folder / "report.html").read_text(encoding="utf-8"))


CHEAPEST, BEST = 0, -1
FIGURES = [
    ("voting_column.csv", "", BEST, {"reliability": 0.972}),
    ("bom_quantity.csv", "system.mission_time=8760 system.quantity=needed", BEST, {"reliability": 0.880716}),
    ("bom_quantity.csv", "system.mission_time=8760 system.quantity=installed", BEST, {"reliability": 0.982516}),
    ("rate_per_year.csv", "system.mission_time=1year", BEST, {"reliability": 0.998002}),
    ("mtbf_in_years.csv", "system.mission_time=1000h", CHEAPEST, {"reliability": 0.997340}),
    ("cell_unit_against_header.csv", "", BEST, {"mass": 1.5}),
    (
        "mass_two_units.csv",
        "system.resources.mass.limit=5kg",
        BEST,
        {"n_computer": 2, "n_radio": 2, "reliability": 0.994806},
    ),
    ("unit_formats.xlsx", "", CHEAPEST, {"weight": 64.95}),
    ("system_row.xlsx", "", CHEAPEST, {"cost": 1540, "reliability": 0.800534}),
    (
        "fit_rates.csv",
        "system.mission_time=43800 system.resources.mass.limit=5",
        BEST,
        {"n_computer": 1, "n_radio": 3, "n_wheel": 2, "cost": 151_000, "reliability": 0.953722},
    ),
    ("no_prices.csv", "system.resources.mass.limit=3", BEST, {"n_computer": 2, "n_radio": 2, "reliability": 0.994806}),
    ("plain_block.yaml", "", BEST, {"reliability": 0.9702}),
    ("datasheet_three_figures.csv", "system.mission_time=8760", BEST, {"reliability": 0.839289}),
    ("accounting_zero.csv", "", CHEAPEST, {"cost": 1150}),
    ("merged_price.xlsx", "", CHEAPEST, {"cost": 1540, "reliability": 0.843384}),
    ("two_row_header.xlsx", "", CHEAPEST, {"cost": 1540, "reliability": 0.800534}),
    ("two_sheets.xlsx", "system.sheet=Parts", CHEAPEST, {"cost": 1540, "reliability": 0.800534}),
]


@pytest.mark.parametrize(("file", "settings", "row", "figures"), FIGURES, ids=[each[0] for each in FIGURES])
def test_figures(run, file, settings, row, figures):
    assert_has(run(file, *settings.split(), "plots=false").front[row], **figures)


REFUSALS = [
    ("bom_quantity.csv", "system.mission_time=8760", ["'Qty'", "system.quantity=needed", "system.quantity=installed"]),
    ("mass_unknown.csv", "system.resources.mass.limit=5", ["row 2, column 'Mass (kg)'", "'TBD'"]),
    ("rate_per_year.csv", "", ["system.mission_time=", "year"]),
    ("mass_two_units.csv", "system.resources.mass.limit=5", ["5 has no unit", "'g'", "'kg'"]),
    ("two_currencies.xlsx", "", ["$", "\N{EURO SIGN}", "one currency"]),
    ("two_sheets.xlsx", "", ["'Parts'", "system.sheet="]),
]


@pytest.mark.parametrize(("file", "settings", "words"), REFUSALS, ids=[each[0] for each in REFUSALS])
def test_refusals(rrap, file, settings, words):
    message = one_line(rrap(f"system={CASES / file}", "solver=exact", *settings.split(), status=2).stderr)
    assert [word for word in (file, *words) if word not in message] == [], message


WARNINGS = [
    ("mtbf_in_years.csv", "system.mission_time=1000", ["1,000 years"]),
    ("system_row.xlsx", "", ["Row", "summary"]),
    ("same_name_twice.yaml", "", ["'transmitter'", "count"]),
    ("two_trains.yaml", "", ["'ups'", "name"]),
]


@pytest.mark.parametrize(("file", "settings", "words"), WARNINGS, ids=[each[0] for each in WARNINGS])
def test_warnings(run, file, settings, words):
    assert_warns(run(file, *settings.split()), *words)


def test_a_beta_factor_in_place_of_the_cost_exponent(run):
    assert_warns(run("beta_is_cost_exponent.yaml", solver="mopso"), "beta", "common_cause")


def test_parallel_subsystems_do_not_add_their_capacities(run):
    done = run("parallel_capacities.yaml", "pick.budget=1000")
    assert_warns(done, "No design", "demand", "do not add their capacities", "mixing")
    assert not any(done.summary["picks"].values())


def test_a_resource_whose_name_starts_like_a_column_of_parts(rrap, tmp_path):
    sweep = "fuzzy.I=0,0.01", "solver=exact", "tracking=none", "hydra.sweep.dir=sweep", "-m"
    rrap(f"system={CASES / 'part_weight.csv'}", *sweep)
    assert_has(rows(tmp_path / "sweep/0/front.csv")[CHEAPEST], part_weight=4)
    assert (tmp_path / "sweep/report.html").exists()


def test_a_front_without_a_bend_offers_no_knee(run):
    done = run("knee_follows_max_count.csv")
    assert_warns(done, "no bend", "nine")
    assert "Knee" not in done.printed


def test_one_row_for_each_device(run):
    pick = run("one_part_per_row.csv", "pick.budget=150", "plots=false").summary["picks"]["budget"]
    assert_has(pick, n_filter=1, n_motor=3, n_valve=3, cost=145, reliability=0.774119)


def test_a_merged_amount_holds_for_each_of_its_rows(run):
    front = run("merged_weight.xlsx", "system.resources.weight.limit=200", "plots=false").front
    row = next(row for row in front if (row["part_pump"], row["n_pump"]) == ("P2", "1"))
    assert float(row["weight"]) == 64 + int(row["n_valve"]) * {"V1": 9.5, "V2": 11}[row["part_valve"]]


def test_dead_ends_are_left_out_with_one_note(run):
    done = run("network_spur.yaml")
    assert_has(done.front[BEST], reliability=0.981)
    assert_warns(done, "'d'", "no route")
