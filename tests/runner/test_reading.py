"""What the command line and the report say of how the input was read."""

import html
import json
import math
from pathlib import Path

import pytest

from scripts.harness import rows

EXAMPLES = Path(__file__).parents[2] / "examples"
LIST = f"system={EXAMPLES / 'equipment.csv'}", "system.mission_time=1year"


def assert_says(text, *phrases):
    flat = " ".join(text.split())
    assert [each for each in phrases if each not in flat] == [], text


def test_check_shows_the_reading_and_the_structure_and_writes_nothing(rrap, tmp_path):
    done = rrap(*LIST, "--check")
    assert_says(
        done.stdout,
        "column 'Failure rate (per million h)' failure rate of one unit per million h",
        "column 'Vendor'",
        "row 7 'Total, 8800' sums up other rows",
        "In series, all of: PT-101, PLC-1, P-201, XV-301",
    )
    assert_says(done.stdout + done.stderr, "N of the vote is taken to be 1")
    assert list(tmp_path.iterdir()) == []


def test_check_shows_a_tree_and_refuses_what_a_run_would(rrap):
    assert_says(rrap(f"system={EXAMPLES / 'cooling.xml'}", "--check").stdout, "no_power: all of grid, generator")
    assert "system.mission_time=" in rrap(LIST[0], "--check", status=2).stderr


def test_a_run_shows_the_reading_and_its_units_and_can_be_repeated(rrap, tmp_path):
    done = rrap(*LIST, "tracking=none", "solver=exact", "hydra.run.dir=run")
    assert_says(done.stdout + done.stderr, "'Voting' as units needed", "Left out:", "'Vendor'", "Cost (EUR)")
    report = html.unescape((tmp_path / "run/report.html").read_text(encoding="utf-8"))
    assert_says(report, "per million h", "sums up other rows", "column 'Vendor'", "EUR", "kg")
    (readout,) = json.loads((tmp_path / "run/summary.json").read_text(encoding="utf-8"))["input"]
    assert {"found": "column 'Weight'", "read_as": "resource weight", "unit": "g, kg"} in readout["meanings"]

    sensor, controller, pump, valve = (math.exp(-each) for each in (2.4e-6 * 8760, 1 / 22, 31e-6 * 8760, 4.1e-6 * 8760))
    expected = (3 * sensor**2 - 2 * sensor**3) * (1 - (1 - controller) ** 2) * (1 - (1 - pump) ** 2) * valve
    (row,) = rows(tmp_path / "run/front.csv")
    assert [float(row[key]) for key in ("reliability", "cost", "weight")] == pytest.approx([expected, 17_300, 72.7])
    rrap("--repeat", "run", "tracking=none", "plots=false", "hydra.run.dir=again")
    assert rows(tmp_path / "again/front.csv") == [row]
    for change in "time_unit=years", "currency=kEUR", "rows=series":
        assert "with system=<file>" in rrap("--repeat", "run", f"system.{change}", status=2).stderr


def test_a_sweep_over_times_with_units(rrap, tmp_path):
    times = "system.mission_time=8760h,365days,1year,2years"
    rrap(LIST[0], times, "tracking=none", "solver=exact", "hydra.sweep.dir=sweep", "-m")
    jobs = rows(tmp_path / "sweep/sweep.csv")
    first, *others = (float(job["mean_reliability"]) for job in jobs)
    assert others[:2] == pytest.approx([first] * 2, rel=1e-14) and others[2] < first
    assert {job["currency"] for job in jobs} == {"EUR"}


def test_a_header_stays_text_in_the_report(rrap, tmp_path):
    (tmp_path / "t.csv").write_text("Tag,Reliability,Mass (<i>x</i>),<b>[red]</b>\npump,0.9,4,text")
    done = rrap("system=t.csv", "tracking=none", "solver=exact", "hydra.run.dir=run")
    report = (tmp_path / "run/report.html").read_text(encoding="utf-8")
    assert "<b>[red]</b>" in done.stdout + done.stderr and "&lt;b&gt;[red]" in report
    assert "<b>[red]" not in report and "<i>x" not in report
