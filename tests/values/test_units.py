"""Times, rates, money and amounts with units. Each right value is worked out here from the unit's definition."""

import math

import pint
import pytest

from rrap_runner.schema.build import parse_system
from rrap_runner.values import time_units, units
from tests.user_files import assert_refused, load, save

YEAR = 8760


def block(mission_time="1 year", **figures):
    return parse_system({"mission_time": mission_time, "subsystems": {"pump": figures}})


def failures(system):
    """Of one unit within the mission, on average."""
    return -math.log1p(-system.subsystems[0].parts[0].unreliability)


RATES = {  # of which 2 is so many failures an hour
    "FIT": 2e-9,
    "fits": 2e-9,
    "FPMH": 2e-6,
    "per million hours": 2e-6,
    "failures per million hours": 2e-6,
    "f/10^6 h": 2e-6,
    "/10\N{SUPERSCRIPT SIX} h": 2e-6,
    "x10-6/h": 2e-6,
    "1E-6 h^-1": 2e-6,
    "/1e9 hrs": 2e-9,
    "per 1000 h": 2e-3,
    "%/1000 h": 2e-5,
    "%/year": 0.02 / YEAR,
    "per year": 2 / YEAR,
    "/yr": 2 / YEAR,
    "occ/yr": 2 / YEAR,
    "a\N{SUPERSCRIPT MINUS}\N{SUPERSCRIPT ONE}": 2 / YEAR,
    "per 100 years": 0.02 / YEAR,
}
TIMES = {
    "h": 2,
    "Hrs": 2,
    "hours": 2,
    "min": 2 / 60,
    "days": 48,
    "weeks": 336,
    "months": YEAR / 6,
    "years": 2 * YEAR,
    "yr": 2 * YEAR,
    "kh": 2000,
    "million hours": 2e6,
    "10^6 h": 2e6,
}


def in_each_place(tmp_path, key, title, unit):
    """In a system file, an override, a header, a row of units, a cell, and a column of units."""
    file = save(tmp_path / "s.yaml", f"mission_time: 0.01 h\nsubsystems: {{pump: {{{key}: 1}}}}")
    typed = f"2 {'x' * unit[0].isdigit()}{unit}"
    yield block("0.01 h", **{key: typed})
    yield load(file, **{f"subsystems__pump__{key}": typed})
    for text in (
        f"Device,{title} ({unit})\npump,2",
        f"Device,{title}\n,{unit}\npump,2",
        f"Device,{title}\npump,{typed}",
        f"Device,{title},Unit\npump,2,{unit}",
    ):
        yield load(save(tmp_path / "t.csv", text), mission_time="0.01 h")


@pytest.mark.parametrize("unit", RATES)
def test_rates(tmp_path, unit):
    found = [failures(each) for each in in_each_place(tmp_path, "failure_rate", "Failure rate", unit)]
    assert found == pytest.approx([0.01 * RATES[unit]] * 6, rel=1e-12, abs=0)


@pytest.mark.parametrize("unit", TIMES)
def test_times(tmp_path, unit):
    found = [failures(each) for each in in_each_place(tmp_path, "mtbf", "MTBF", unit)]
    assert found == pytest.approx([0.01 / TIMES[unit]] * 6, rel=1e-12, abs=0)


@pytest.mark.parametrize("unit", ["s", "min", "days", "weeks"])
def test_our_times_are_pints(unit):
    assert float(time_units.time_ratio(unit, time_units.HOURS)) == pytest.approx(
        pint.Quantity(1, unit).m_as("hour"), rel=1e-15
    )


def test_bare_numbers_share_whatever_unit_they_are_in():
    bare = block(3, mtbf=12)
    assert (failures(bare), bare.time_unit, bare.notes) == (pytest.approx(0.25), "", ())


def test_a_bare_time_beside_another_unit_is_in_hours_and_says_so():
    system = block(YEAR, mtbf="4 years")
    assert failures(system) == pytest.approx(0.25)
    assert "read as 8,760 h" in system.notes[0]


def test_a_stated_unit_holds_for_bare_numbers():
    data = {"time_unit": "years", "mission_time": "6 months", "subsystems": {"pump": {"mtbf": 2}}}
    assert failures(parse_system(data)) == pytest.approx(0.25)


def test_repair_in_other_units_than_failure(tmp_path):
    system = load(save(tmp_path / "t.csv", "Device,MTBF (years),MTTR (days)\npump,2,3"))
    (part,) = system.subsystems[0].parts
    assert (part.life.mean, part.service.mttr) == (2 * YEAR, 72)


def test_amounts_and_limits_are_converted():
    uses = {"a": {"mass": "900 g"}, "b": {"mass": "2 lb"}, "c": {"mass": "1.2 KG"}}
    subsystems = {name: {"reliability": 0.9, "uses": each} for name, each in uses.items()}
    system = parse_system({"resources": {"mass": {"limit": "0.005 t", "unit": "kg"}}, "subsystems": subsystems})
    assert [each.parts[0].uses[0] for each in system.subsystems] == pytest.approx([0.9, 0.90718474, 1.2])
    assert (system.resources[0].limit, system.resources[0].unit) == (5, "kg")


def test_capacities_and_demand_are_converted():
    system = parse_system({"demand": "1.5 MW", "subsystems": {"set": {"reliability": 0.9, "capacity": "800 kW"}}})
    assert (system.demand[0].level, system.subsystems[0].parts[0].capacity, system.capacity_unit) == (1500, 800, "kW")


def test_thousands_of_a_currency(tmp_path):
    system = load(save(tmp_path / "t.csv", "Device,Reliability,Price (kEUR)\na,0.9,1.5\nb,0.9,€200"), max_cost="2 MEUR")
    assert [each.parts[0].price for each in system.subsystems] == [1.5, 0.2]
    assert (system.currency, system.max_cost) == ("kEUR", 2000)


def using(amount, limit):
    return {"resources": {"r": limit}, "subsystems": {"a": {"reliability": 0.9, "uses": {"r": amount}}}}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"mission_time": "5 kg", "subsystems": {"a": {"mtbf": 1}}}, ["mission_time", "'kg'", "years"]),
        ({"mission_time": "5 m", "subsystems": {"a": {"mtbf": 1}}}, ["mission_time", "'m'"]),
        ({"mission_time": "5 h", "subsystems": {"a": {"mtbf": "9 cycles"}}}, ["mtbf", "cycles cannot be converted"]),
        ({"mission_time": 1, "subsystems": {"a": {"mtbf": "9 FIT"}}}, ["mtbf", "'FIT'"]),
        ({"mission_time": 1, "subsystems": {"a": {"failure_rate": "9 h"}}}, ["failure_rate", "'h'", "/h"]),
        ({"max_cost": "€5", "subsystems": {"a": {"reliability": 0.9, "price": "$1"}}}, ["price", "one currency"]),
        (using("2 kg", "5 m3"), ["resources.r", "cannot be converted"]),
        (using("2 kVA", "5 kW"), ["resources.r", "cannot be converted"]),
        (using("2 tons", "5000 kg"), ["resources.r", "cannot be converted"]),
    ],
)
def test_refusals(data, words):
    assert_refused(words, parse_system, data)


@pytest.mark.parametrize("typed", ["10\u207b\u2075", "10^-5", "0,1 \xd7 10\u207b\u2074", "100*10^-7"])
def test_powers_of_ten(typed):
    assert block(unreliability=typed).subsystems[0].parts[0].unreliability == 1e-5


@pytest.mark.parametrize(
    ("entry", "overrides", "words"),
    [
        ("{mtbf: 8760}", {}, "the mtbf of 'b' is read in years"),
        ("{parts: bare.csv}", {}, "the mtbf of 'b' is read in years"),
        ("{reliability: 0.9}", {"subsystems__b__mtbf": 50}, "the mtbf of 'b' is read in years"),
        ("{alpha: 1e-5}", {}, "cost law of 'b' counts the mission time in years"),
        ("{parts: bare.csv}", {}, "'Mass' has no unit, and is read in t"),
        ("{parts: years.csv}", {"subsystems__b__parts": "bare.csv"}, "read in t"),
    ],
)
def test_a_bare_figure_that_takes_the_unit_of_a_table_says_so(tmp_path, monkeypatch, entry, overrides, words):
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "years.csv", "part,MTBF (years),price,Mass (t)\nA,10,1,2")
    save(tmp_path / "bare.csv", "part,MTBF,price,Mass\nB,87600,1,20")
    file = save(tmp_path / "s.yaml", f"mission_time: 1 year\nsubsystems: {{a: {{parts: years.csv}}, b: {entry}}}")
    assert any(words in note for note in load(file, **overrides).notes)


FOOT, POUND, BTU = 0.3048, 0.45359237, 1055.056
SIZES = {
    "kg": {"g": 1e-3, "\xb5g": 1e-9, "KG": 1, "Kgs": 1, "grammes": 1e-3, "kt": 1e6, "LBS": POUND, "oz": POUND / 16},
    "m": {"mm": 1e-3, "Km": 1000, "inches": 0.0254, "feet": FOOT, "miles": 5280 * FOOT, "millimetres": 1e-3},
    "m2": {"sq ft": FOOT**2, "sqm": 1, "cm^2": 1e-4, "ha": 1e4, "square metres": 1},
    "l": {"cc": 1e-3, "cbm": 1000, "hl": 100, "mL": 1e-3, "cu ft": 1000 * FOOT**3, "M3": 1000},
    "m3/h": {"l/s": 3.6, "CFM": 60 * FOOT**3, "ML/d": 1000 / 24, "cubic metres per day": 1 / 24, "m3 h-1": 1},
    "t/h": {"t/pa": 1 / YEAR, "t p.a.": 1 / YEAR, "kt/a": 1000 / YEAR, "tonnes per month": 12 / YEAR},
    "W": {"MW": 1e6, "mW": 1e-3, "KW": 1000, "hp": 550 * FOOT * POUND * 9.80665, "PS": 75 * 9.80665, "kcal/h": 1.163},
    "J": {"KWH": 3.6e6, "kilowatt hours": 3.6e6, "BTU": BTU, "MMBtu": 1e6 * BTU, "MJ": 1e6},
    "Ah": {"mAh": 1e-3, "MAH": 1e-3, "amp hours": 1},
    "kVA": {"MVA": 1000, "kva": 1},
    "Mbit/s": {"mbps": 1, "Mbps": 1, "Gb/s": 1000, "MB/s": 8, "Kbps": 1e-3},
    "GB": {"TB": 1000, "GiB": 2**30 / 1e9, "megabytes": 1e-3},
    "Nm3/h": {"Nl/min": 0.06, "nm3/h": 1, "Nm\xb3/d": 1 / 24, "Nm^3/h": 1},
    "MMSCFD": {"scfm": 1440e-6},
    "bbl/d": {"bbl/h": 24, "bbls/day": 1},
    "pcs/h": {"PCS/min": 60},
}


@pytest.mark.parametrize("target", SIZES)
def test_units_have_the_size_that_the_trade_means(target):
    assert {unit: float(units.per(unit, target)) for unit in SIZES[target]} == pytest.approx(SIZES[target], rel=1e-12)


@pytest.mark.parametrize(
    ("one", "other", "why"),
    [
        ("bbl/d", "m3/d", "oil barrels of 159 l, or"),
        ("gr", "kg", "grams or grains"),
        ("Nl/min", "l/min", "pressure and temperature"),
        ("nm3/h", "m3/h", "pressure and temperature"),
        ("Sm3/h", "Nm3/h", "pressure and temperature"),
        ("MMSCFD", "Sm3/d", "pressure and temperature"),
        ("mw", "kW", "mW or MW"),
        ("MWH", "kWh", "mWh or MWh"),
        ("Mm3", "m3", "(milli) or millions"),
        ("ML", "l", "(milli) or millions"),
        ("Gb", "TB", "bits or bytes"),
        ("MBps", "Mbps", "bits or bytes"),
        ("mil", "mm", "thousandths of an inch"),
        ("pt", "l", "US or the imperial"),
        ("fl oz", "ml", "US or the imperial"),
        ("Cal", "cal", "calories or kilocalories"),
        ("MBtu/h", "kW", "a thousand or a million"),
        ("MT", "kg", "tonnes or millions"),
        ("kvar", "kVA", "power factor"),
        ("pcs", "m", "'pcs' is only a label"),
        ("U", "kg", "'U' is only a label"),
        ("rpm", "Hz", "'rpm' is only a label"),
        ("BTU", "kW", "different things"),
        ("Mbps", "MHz", "different things"),
    ],
)
def test_a_refusal_names_both_units_and_says_why(one, other, why):
    assert_refused([repr(one), repr(other), why], parse_system, using(f"2 {one}", f"5 {other}"))
    assert parse_system(using(f"2 {one}", f"5 {one}")).resources[0].limit == 5


@pytest.mark.parametrize(
    "text",
    ["Tag,Reliability,Weight,Unit\na,0.9,2,ton\nb,0.9,5,kg", "Tag,Reliability,Weight (gr)\na,0.9,900\nb,0.9,1 kg"],
)
def test_a_unit_with_two_meanings_is_not_taken_for_a_remark(tmp_path, text):
    path = save(tmp_path / "t.csv", text)
    assert_refused(["'kg'", "could mean"], lambda: load(path, resources__weight__limit=1000))
