"""What reports say where capacities add. The figures are worked out by hand."""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import pytest
from rich.console import Console

from rrap_runner.api import load
from rrap_runner.model.system import Demand
from rrap_runner.report import output, pick_tables, pick_words, stated
from rrap_runner.report import run_files as run
from rrap_runner.report.run_charts import front_chart, plant_charts
from rrap_runner.results.summary import Summary
from tests.report.results import COMMAND, evaluated, plant
from tests.report.test_run import printed


def page_of(result):
    return run.report_files(result, COMMAND)["report.html"].decode()


def checked(system):
    show = Console(file=io.StringIO(), width=300)
    stated.show_check(show, system)
    return show.file.getvalue()


def test_the_levels_have_their_chances_and_hours(case):
    result = case("production")
    summary = Summary.from_json(result.summary.to_json())
    table = output.levels_table(summary.system, summary.reasons["knee"].output)
    assert table.header[0] == "Output of at least (t/h)"
    assert table.rows == [  # 0.99 * 0.9**2, and 0.99 * (1 - 0.1**2)
        ["100", "100.0%", "0.80190", "0.1981", "1,735 h"],
        ["50", "50.0%", "0.980100", "0.0199", "174 h"],
    ]
    files = run.data_files(result)
    header, *rows = csv.reader(io.StringIO(files["output.csv"].decode()))
    assert header == ["pick", "output", "reached", "missed"] and "cut_sets.csv" not in files
    assert np.array([row[1:] for row in rows], float) == pytest.approx(
        np.array([[50, 0.9801, 0.0199], [100, 0.8019, 0.1981]])
    )
    line, peak = plant_charts(result)["output"].series
    assert line.x.tolist() == [0, 50, 50, 100] and line.y == pytest.approx([0.0199, 0.0199, 0.1981, 0.1981])
    assert peak.x.tolist() == [100, 100] and "output.png" in run.plot_files(result, "png")


def test_the_terminal_leads_with_the_loss_and_names_its_causes(case):
    text = printed(case("production"))
    assert text.startswith("The system loses 10.9% of production (it delivers 0.89100 of the demand).")
    assert "1,735 h a year (19.8% of the time), and then by 55.02 t/h on average. That leaves 95,484 t a year" in text
    assert "it can deliver 100 t/h, against a peak demand of 100 t/h. The bottleneck is at a, b." in text
    assert "shares of its lost production: a (46%), b (46%), header (8%)." in text  # 0.0495 twice, and 0.009
    assert "where one unit's failure stops all output: header." in text and "Capacities in parallel add up." in text
    assert "Unit availability" in text and "weakest" not in text


def test_the_page_has_no_cut_sets_and_shows_capacities(case):
    page = page_of(case("production"))
    assert not re.search("cut set|criticality|Unit production|nines<|further nine", page, re.IGNORECASE)
    assert '"blocks":["1 unit (120 t/h)","1 unit (50 t/h)","1 unit (50 t/h)"]' in page
    axis = front_chart(case("production")).y
    assert axis.label == "Lost production (log scale)"
    assert [float(label[:-1]) for _, label in axis.ticks] == pytest.approx([100 * 10**-at for at, _ in axis.ticks])


def test_too_little_capacity_is_said_plainly_and_has_its_share():
    result = evaluated(plant(demand="125 t/h"))
    system, found = result.summary.system, result.summary.reasons["knee"].output
    sentence = "only 100 t/h, against a peak demand of 125 t/h: too little capacity causes 69.6% of its lost production"
    assert sentence in printed(result) and "It always falls short of the demand, by 35.9 t/h" in printed(result)
    assert output.losses_table(system, found, 1).rows == [  # of the 35.9 t/h that are lost, 25 and 4.95
        ["Too little capacity", "69.6%", "-"],
        ["a", "13.9%", "13.8%"],
        ["2 more", "16.4%", "-"],
    ]
    line = plant_charts(result)["output"].series[0]
    assert (line.x[-2:].tolist(), line.y[-2:].tolist()) == ([100, 125], [1, 1])


@pytest.mark.parametrize(
    ("unit", "shown"),
    [
        (
            "MW",
            {
                "LOLE (h a year)": "1,735",
                "EENS (MWh a year)": "95,484",
                "Chance to fall short (LOLP)": "0.1981",
                "Mean unmet demand (MW)": "10.9",
            },
        ),
        ("", {"Time short a year": "1,735 h", "Mean unmet demand": "10.9", "Chance to fall short": "0.1981"}),
    ],
)
def test_figures_go_by_the_names_that_suit_their_unit(unit, shown):
    pick = evaluated(plant(unit)).summary.picks["knee"]
    assert list(pick_tables.further_figures(pick, slice(None)).items()) == list(shown.items())


def test_a_mission_has_no_hours_a_year_and_its_units_have_a_reliability():
    result = evaluated(plant(figures=lambda up: {"reliability": up}))
    assert "with a chance of 0.1981, and then by 55.02 t/h" in printed(result) and "Unit reliability" in printed(result)
    assert "a year" not in page_of(result)


def test_under_availability_a_single_point_leaves_less_than_the_peak():
    result = evaluated(plant(measure="availability", flow="add"))
    assert "where one unit's failure leaves less than the peak demand: header, a, b." in printed(result)
    assert pick_words.basis(result.summary.system)[-1].endswith("the system works while its output meets the demand.")


def test_of_many_levels_the_table_shows_those_that_are_ever_missed():
    units = {"count": 300, "capacity": 1, "mtbf": 900, "mttr": 100}
    result = evaluated({"measure": "production", "demand": 280, "subsystems": {"units": units}})
    table = output.levels_table(result.summary.system, result.summary.reasons["knee"].output)
    assert len(table.rows) == 12 and table.rows[0][0] == "280" and 1e-9 < float(table.rows[-1][3]) < 1e-7
    assert table.notes == ["A selection of its levels. output.csv has 200 of them."]
    assert plant_charts(result)["output"].y.log


def test_a_design_that_cannot_fail_has_no_chart_of_its_output():
    result = evaluated({"measure": "production", "demand": 1, "subsystems": {"a": {"capacity": 2, "reliability": 1}}})
    assert "output" not in plant_charts(result) and "loses 0% of production" in page_of(result)


def test_the_check_says_what_a_flow_takes_for_granted():
    data = plant()
    data["subsystems"]["a"] |= {"count": 2, "redundancy": "cold", "common_cause": 0.1}
    del data["subsystems"]["header"]["capacity"]
    system = load(data).system
    text = checked(system)
    for words in ("passes everything while it works: header.", "as the whole demand would take", "more than one unit"):
        assert words in text
    assert "In parallel, the sum of: a, b" in text and "Availability  MTBF" in text and "subsystem works" not in text
    loads = tuple(Demand(level, 1e-4) for level in range(1, 10_001))
    text = checked(replace(system, demand=loads, hours_a_year=8736))
    assert "The demand has 10,000 distinct levels, with a peak of 10,000 t/h and a mean of 5,000.5 t/h." in text
    assert "count 8,736 hours" in text and len(text) < 3000
