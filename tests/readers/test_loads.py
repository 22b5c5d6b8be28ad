"""A demand from a table of loads."""

import datetime
import json

import numpy as np
import pandas as pd
import pytest

import rrap_runner
from rrap_runner.model.system import Demand
from rrap_runner.schema.build import parse_system
from scripts import harness
from tests.user_files import assert_noted, assert_refused, load, save, save_workbook

UNITS = {"reliability": 0.9, "capacity": 60, "count": 2}
IN_MW = UNITS | {"capacity": "60 MW"}
LOADS = (Demand(50.5, 0.25), Demand(80, 0.5), Demand(100, 0.25))
DAY = [40 + 7 * hour % 50 for hour in range(24)]
START = datetime.datetime.fromisoformat("2024-01-01")


def system_with(folder, demand, units=UNITS):
    return save(folder / "s.yaml", json.dumps({"demand": demand, "subsystems": {"a": units}}))


def read(folder, text, units=UNITS, **more):
    save(folder / "load.csv", text)
    return load(system_with(folder, {"file": "load.csv"} | more, units))


def hourly(form, hours):
    return "Time,Load\n" + "".join(f"{START + datetime.timedelta(hours=at):{form}},{DAY[at % 24]}\n" for at in hours)


@pytest.mark.parametrize(
    "text",
    [
        "load\n80\n50.5\n100\n80\n",
        "80\n50.5\n100\n80",
        "80\n50,5\n100\n80",
        "Last\n80,0\n50,5\n100,0\n80,0",
        "Plant A, hourly\n\nZone 1\n80\n50.5\n100\n80\n\n",
        "80,\n50.5,\n100,\n80,\n",
        "1.0,80\n2.0,50.5\n3.0,100\n4.0,80",
        "Year,Hour,Load\n-,-,-\n2024,1,80\n2024,2,50.5\n2024,3,100\n2024,4,80",
        "Load\n\n80\n\n50.5\n\n100\n\n80",
        "1,80\n2,50.5\n3,100\n4,80",
        ",0\n0,80\n1,50.5\n2,100\n3,80",
        "Hour,2024\n1,80\n2,50.5\n3,100\n4,80",
        "Year,2024\nPeak:,100\nHour,North\n1,80\n2,50.5\n3,100\n4,80",
        "Stunde;Last\n1;80\n2;50,5\n3;100\n4;80\nSumme;310,5",
        "Hour,Load,Temperature\n1,80,3\n\n2,50.5,-1\n3,100,4\n4,80,\n,,\nAverage,77.6,2\nPeak,100,\nSource: us",
        "Time\tLoad\tLoad forecast\n00:00\t80\t1\n00:15\t50.5\t7\n00:30\t100\t2\n00:45\t80\t9",
        "Date,Hour,Demand\n12/31/2023,23,80\n12/31/2023,24,50.5\n1/1/2024,1,100\n1/1/2024,2,80",
        "Load,Duration\n80,6\n50.5,6\n100,6\n80,6",
        "Quarter,Load\nQ1,80\nQ2,50.5\nQuarter,Load\nQ3,100\nQ4,80",
        "# made up\nload\n80\n50.5\n# noon\n100\n80",
    ],
)
def test_the_loads_are_found(tmp_path, text):
    system = read(tmp_path, text)
    assert (system.demand, system.notes, system.hours_a_year) == (LOADS, (), 8760)
    assert "4 loads, with a peak of 100 and a mean of 77.625" in system.readouts[0].gist


@pytest.mark.parametrize(
    ("text", "more"),
    [
        ("Load (kW)\n80000\n50500\n100000\n80000", {}),
        ("Load\uff08kW\uff09\n80000\n50500\n100000\n80000", {}),
        ("Load, GW\n0.08\n0.0505\n0.1\n0.08", {}),
        ("hour,price,zone_mw\n1,3,80\n2,9,50.5\n3,2,100\n4,2,80", {}),
        ("Hour,Load\nh,kW\n1,80000\n2,50500\n3,100000\n4,80000", {}),
        ('Load (kW)\n"80,000"\n"50,500"\n"100,000"\n"80,000"', {}),
        ("80 MW\n50500 kW\n0.1 GW\n80 MW", {}),
        ("Load (MWh)\n80\n50.5\n100\n80", {"unit": "MW"}),
        ("Load (MW)\n40\n25.25\n50\n40", {"scale": "200%"}),
        ("Percent of peak\n80\n50.5\n100\n80", {"scale": 100}),
        ("80%\n50.5%\n100%\n80%", {"scale": "0.1 GW"}),
        ("share_of_peak\n0.8\n0.505\n1\n0.8", {"scale": "100 MW"}),
        ("North (MW),South (MW)\n1,80\n7,50.5\n3,100\n9,80", {"column": "south"}),
        ("5,80\n7,50.5\n3,100\n9,80", {"column": "B"}),
    ],
)
def test_units_scales_and_chosen_columns(tmp_path, text, more):
    system = read(tmp_path, text, IN_MW, **more)
    assert (system.demand, system.capacity_unit, system.notes) == (LOADS, "MW", ())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", ["load.csv", "no loads"]),
        ("1,\n2,\n3,", ["no column of loads"]),
        ("Load\n", ["no column of loads"]),
        ("Hour\n1\n2\n3", ["no column of loads"]),
        ("Hour,North,South\n1,5,6\n2,9,8\n3,1,1", ["'North', 'South'", "system.demand.column=north"]),
        ("Hour,Load,Temp\n1,,6\n2,,9\n3,,1", ["'Load', 'Temp'", "column"]),
        ("1530,5\n1470,25\n1200,75", ["A, B", "decimal mark"]),
        ("1 530\n2 470\n3 200", ["spaces separate"]),
        ("Hour,Load\n1,5\n2,\n3,7\n4,", ["row 3", "'Load'", "blank", "rows 3, 5"]),
        ("Hour,Load\n1,missing\n2,5\n3,7", ["row 2", "'missing'"]),
        ("Load\nmissing\n5\n7", ["row 2", "'missing'"]),
        ("Load\nn/a\n5\n7", ["row 2", "'n/a'"]),
        ("Load\n5\n7\n#DIV/0!", ["row 4", "'#DIV/0!'"]),
        ("Load\n5\n7 (est.)\n6", ["row 3", "'7 (est.)'"]),
        ("Load\n5\n-7", ["row 3", "'-7'", "below 0"]),
        ("Load\n0\n0", ["every load is 0"]),
        ("Load\n5 MW\n7", ["row 3", "no unit"]),
        ("Load (MW)\n5\n7 t/h", ["row 3", "cannot be converted"]),
        ("Load\n1,200\n1,350", ["'1,200' could mean"]),
        ("Load,Hours\n100,500\n80,3000\n50,5260", ["'Hours'", "durations", "duration: 6 h"]),
        ("Load,Probability\n100,0.2\n80,0.8", ["'Probability'", "weights"]),
        ("Time,Load\n00:00,5\n06:00,9\n08:00,7\n14:00,3", ["'Time'", "uneven", "'08:00'"]),
        ("Hour,Zone,Load\n1,N,5\n2,N,9\n1,S,7\n2,S,3", ["'Zone'", "'N', 'S'"]),
        ("Hour,Load\n1,5\n2,9\nTotal,14\n3,7\n4,3", ["row 4", "among the loads"]),
        ("Hour,Load\n1,5\n2,9\n3,7\n,7", ["row 5", "no time"]),
        ("Load (%)\n0.5\n1", ["1% or 100%", "system.demand.unit"]),
        ("Load (%)\n50\n100", ["share of a peak", "system.demand.scale"]),
        pytest.param("5\n7\n" * 5001, ["10,002 loads", "10,000"], id="long"),
        pytest.param("5\n7\n" * 17520, ["35,040 rows", "10,000"], id="quarter hours"),
        pytest.param(hourly("%Y-%m-%d %H:%M", [*range(48)] * 2), ["repeat"], id="twice"),
    ],
)
def test_what_is_no_even_series_of_loads_is_refused(tmp_path, text, words):
    assert_refused(words, read, tmp_path, text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Load\n80\n50.5\n\n100\n80", ["row 4 is empty"]),
        ("Load\n\n80\n50.5\n100\n80", ["row 2 is empty"]),
        ("Period,Load\na,80\nb,50.5\nc,100\nd,80\nPeak,100", ["row 6", "left out"]),
        ("Load\n80\n50.5\n100\n80\n80\n50.5\n100\n80\n621", ["Row 10", "sum"]),
        ("All in kW\nLoad\n80\n50.5\n100\n80", ["All in kW", "system.demand.unit"]),
        ("Load (thousands)\n80\n50.5\n100\n80", ["factor", "system.demand.scale"]),
        ("Load (MW),Wind (MW)\n80,1\n50.5,7\n100,3\n80,3", ["'Wind (MW)' is left out"]),
    ],
)
def test_what_is_left_out_gets_a_warning(tmp_path, text, words):
    system = read(tmp_path, text)
    assert system.demand == LOADS
    assert_noted(words, system.notes)


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M:%S+01:00", "%d.%m.%Y %H:%M", "%m/%d/%y %I:%M %p", "%Y%m%d%H", "%H"])
def test_times_are_checked_for_gaps(tmp_path, form):
    assert read(tmp_path, hourly(form, range(900))).notes == ()
    assert_noted(["skip or repeat in row 52"], read(tmp_path, hourly(form, [*range(50), *range(51, 900)])).notes)


@pytest.mark.parametrize("title", ["{}", "HE{}", "{:02}:00"])
def test_a_row_for_each_day_is_a_year_of_hours(tmp_path, title):
    lines = [["Day", *map(title.format, range(1, 25)), "Total"], *([day, *DAY, sum(DAY)] for day in range(1, 365))]
    system = read(tmp_path, "\n".join(",".join(map(str, line)) for line in lines))
    assert (system.hours_a_year, system.notes) == (8736, ())
    assert system.demand == tuple(Demand(level, 1 / 24) for level in sorted(DAY))


def test_a_workbook_and_its_sheets(tmp_path):
    rows = [[START + datetime.timedelta(hours=at), each] for at, each in enumerate([80, 50.5, 100, 80])]
    rows = [["Loads"], [], ["Time", "Load (MW)"], *rows, ["Peak", 100]]
    save_workbook(tmp_path / "load.xlsx", rows)
    assert load(system_with(tmp_path, "load.xlsx")).demand == LOADS
    save_workbook(tmp_path / "load.xlsx", rows, lambda sheet: sheet.parent.copy_worksheet(sheet))
    assert_refused(["'Sheet', 'Sheet Copy'", "system.demand.sheet"], load, tmp_path / "s.yaml")
    assert load(tmp_path / "s.yaml", demand__sheet="Sheet Copy").demand == LOADS


def test_a_load_that_equals_a_capacity_is_a_tie(tmp_path):
    assert 0.56 * 2850 > 1596
    assert read(tmp_path, "0.56", scale=2850).demand == (Demand(1596, 1),)
    assert read(tmp_path, "0.56", IN_MW, scale="2.85 GW").demand == (Demand(1596, 1),)


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        ("load.txt", ["demand.file", "'load.txt'", ".csv"]),
        ("absent.csv", ["absent.csv"]),
        ({"file": "load.csv", "colum": "a"}, ["'colum'", "'column'"]),
        ({"file": "load.csv", "column": "Lod"}, ["demand.column", "Load (MW)"]),
        ({"file": "load.csv", "loads": [1]}, ["both loads and a file"]),
        ({"file": "load.csv", "scale": "2850 MW"}, ["in MW", "plain number"]),
        ({"file": "load.csv", "scale": 0}, ["scale is 0"]),
        ({"file": "load.csv", "unit": "t/h"}, ["'t/h'", "system.demand.unit"]),
        ({"scale": 2}, ["no loads", "`file`"]),
        ({"loads": [1, "x"]}, ["demand.loads", "load 2", "'x'"]),
        ({"loads": ["5 MW"]}, ["load 1", "`unit`"]),
        ({"loads": [1], "column": "a"}, ["'column'", "`file`"]),
        ({"loads": [50], "unit": "%"}, ["shares of a peak", "system.demand.scale"]),
    ],
)
def test_bad_keys_are_refused(tmp_path, demand, words):
    save(tmp_path / "load.csv", "Load (MW)\n5\n7")
    assert_refused(words, load, system_with(tmp_path, demand, IN_MW))


@pytest.mark.parametrize("demand", [None, 5, [{"level": 5, "share": 1}], {"level": 5}, [7, 8], "absent.csv"], ids=str)
def test_an_override_replaces_any_demand(tmp_path, demand):
    path, file = system_with(tmp_path, demand), str(save(tmp_path / "other.csv", "40\n25.25\n50\n40"))
    for overrides in {"demand": file}, {"demand__file": file}, {"demand": {"loads": [40, 25.25, 50, 40]}}:
        assert load(path, **overrides, demand__scale=2).demand == LOADS
    for value in 9, {"level": 9}:
        system = load(path, demand=value)
        assert (system.demand, system.readouts) == ((Demand(9, 1),), ())


def test_loads_from_python():
    values, base = [80, 50.5, 100, 80], {"subsystems": {"a": UNITS}}
    timed = pd.Series(values, pd.date_range(START, periods=4, freq="h"))
    for loads in values, np.array(values), pd.Series(values), timed, pd.DataFrame({"hour": range(4), "MW": values}):
        for demand in loads, {"loads": loads}:
            assert rrap_runner.load(base | {"demand": demand}).system.demand == LOADS
            assert rrap_runner.load(base, overrides={"demand": demand}).system.demand == LOADS


def test_more_levels_than_a_common_cause_could_take():
    assert len(parse_system({"demand": list(range(1, 10_001)), "subsystems": {"a": UNITS}}).demand) == 10_000


def test_a_sweep_of_the_scale_is_repeated_without_the_file(rrap, tmp_path):
    file = save(tmp_path / "load.csv", "Load (%)\n50\n100")
    words = f"system={system_with(tmp_path, None)}", f"system.demand={file}", "tracking=none", "plots=false"
    rrap(
        *words,
        "system.demand.scale=100,120",
        "-m",
        f"hydra.sweep.dir={tmp_path / 'sweep'}",
        "hydra.sweep.subdir=${hydra.job.num}",
    )
    file.unlink()
    rrap("--repeat", str(tmp_path / "sweep/1"), "tracking=none", f"hydra.run.dir={tmp_path / 'again'}")
    assert float(harness.rows(tmp_path / "again/front.csv")[0]["reliability"]) == pytest.approx((0.99 + 0.81) / 2)
    assert "loads: [50.0, 100.0]" in (tmp_path / "again/config.yaml").read_text(encoding="utf-8")
