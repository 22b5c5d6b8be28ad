"""Tables that were made for another purpose, under their own headers."""

import datetime
import math
import re
import shlex

import pytest
from openpyxl.styles import Font

from rrap_runner.schema.headers import read_title
from tests.user_files import assert_refused, load, save, save_workbook


@pytest.fixture
def read(tmp_path):
    return lambda text, **settings: load(save(tmp_path / "list.csv", text), **settings)


def counts(system):
    return {each.name: (each.needed, each.min_count, each.max_count) for each in system.subsystems}


def left_out(system):
    return " ".join(each.found for readout in system.readouts for each in readout.left_out)


def warns(system, *words):
    return any(all(word in note for word in words) for note in system.notes)


@pytest.mark.parametrize(
    ("header", "key", "unit"),
    [
        ("MTBF_hours", "mtbf", "hours"),
        ("Mean Time Between Failures [yr]", "mtbf", "yr"),
        ("MTBF / h", "mtbf", "h"),
        ("MeanTimeToRepairHrs", "mttr", "Hrs"),
        ("FailureRatePerYear", "failure_rate", "Per Year"),
        ("Failure rate per hour", "failure_rate", "per hour"),
        ("failure_rate_per_million_hours", "failure_rate", "per million hours"),
        ("Failure rate per 1000 h", "failure_rate", "per 1000 h"),
        ("Failures per year", "failure_rate", "per year"),
        ("Failure rate per unit (FIT)", "failure_rate", "FIT"),
        ("\N{GREEK SMALL LETTER LAMDA} (1/h)", "failure_rate", "1/h"),
        ("FIT", "failure_rate", "FIT"),
        ("AFR (%)", "failure_rate", "%/year"),
        ("Cost per unit (USD)", "price", "USD"),
        ("St\xfcckpreis \N{EURO SIGN}", "price", "\N{EURO SIGN}"),
        ("Qty.", "quantity", ""),
        ("QPA", "quantity", ""),
        ("Component_Name", "device", ""),
        ("r (h)", "mttr", "h"),
        ("R (1000 h)", "reliability", "1000 h"),
        ("Mean repair time (unit of time: 1 h)", "mttr", "1 h"),
        ("Failure mode", None, ""),
        ("\N{GREEK SMALL LETTER LAMDA}S (FIT)", "lambda_s", "FIT"),
        ("Failures", "failures", ""),
        ("Faults", None, ""),
        ("Total cost", None, ""),
        ("Cost per year", None, ""),
        ("Part weight", None, ""),
    ],
)
def test_headers(header, key, unit):
    assert (read_title(header).key, read_title(header).unit) == (key, unit)


@pytest.mark.parametrize(
    ("vote", "needed", "installed"),
    [
        ("2oo3", 2, 3),
        ("1 out of 2", 1, 2),
        ("2/4", 2, 4),
        ("2 aus 3", 2, 3),
        ("3+1", 3, 4),
        ("3 x 50%", 2, 3),
        ("4x33%", 3, 4),
        ("N+2", 1, 3),
        ("2N", 1, 2),
        ("2(N+1)", 1, 4),
        ("duty/standby", 1, 2),
        ("simplex", 1, 1),
    ],
)
@pytest.mark.parametrize("header", ["Voting", "Redundancy", "Architecture"])
def test_votes(read, header, vote, needed, installed):
    assert counts(read(f"Tag,Reliability,{header}\nPT,0.9,{vote}")) == {"PT": (needed, installed, installed)}


def test_duty_and_standby_units_and_one_set_of_a_vote(read):
    assert counts(read("Tag,Reliability,Duty,Standby\nP,0.9,2,1")) == {"P": (2, 3, 3)}
    assert counts(read("Tag,Reliability,Qty,Voting\nP,0.9,1,2oo3")) == {"P": (2, 3, 3)}


def test_the_n_of_a_vote(read):
    assert warns(read("Tag,Reliability,Redundancy\nP,0.9,N+1"), "N of the vote is taken to be 1")
    assert counts(read("Tag,Reliability,Redundancy,Required\nP,0.9,N+1,3")) == {"P": (3, 4, 4)}
    text = "Tag,Reliability,Redundancy,Qty\nP,0.9,N+1,4"
    assert_refused(["row 2", "system.quantity=needed", "system.quantity=installed"], read, text)
    assert counts(read(text, quantity="needed")) == {"P": (4, 5, 5)}
    assert counts(read(text, quantity="installed")) == {"P": (3, 4, 4)}


def test_a_vote_shows_under_any_header_and_is_not_lost_in_a_note(read):
    assert counts(read("Tag,Reliability,Logic\nPT,0.9,2oo3")) == {"PT": (2, 3, 3)}
    assert warns(read("Tag,Reliability,Notes\nPT,0.9,voted 2oo3 in the PLC"), "'Notes' is left out", "2oo3")


def test_rows_of_one_subsystem_have_two_meanings(read):
    text = "System,Equipment,Reliability\nfeed,pump,0.9\nfeed,valve,0.8"
    assert_refused(["row 3", "system.rows=series", "system.rows=alternatives"], read, text)
    assert list(counts(read(text, rows="series"))) == ["pump", "valve"]
    assert [part.name for part in read(text, rows="alternatives").subsystems[0].parts] == ["pump", "valve"]


def test_without_prices_or_limits_a_list_is_evaluated_as_it_stands(read):
    assert counts(read("Equipment,Reliability\npump,0.9\nvalve,0.8")) == {"pump": (1, 1, 1), "valve": (1, 1, 1)}


def test_two_figures_for_one_thing_have_to_agree(read):
    text = "Device,MTBF (h),Failure rate (FIT)\nfan,300000,3333"
    (part,) = read(text, mission_time="1000 h").subsystems[0].parts
    assert part.unreliability == pytest.approx(-math.expm1(-1 / 300))
    assert_refused(["row 2", "mtbf", "failure_rate"], read, text.replace("3333", "333"))


def test_a_setting_gives_a_column_its_meaning(read):
    text = "Gadget,lam,Reliability\nfan,50,7"
    system = read(text, columns={"lam": "failure_rate (FIT)", "reliability": "ignore"}, mission_time="1e6 h")
    assert system.subsystems[0].parts[0].unreliability == pytest.approx(-math.expm1(-0.05))
    assert "'Reliability'" in left_out(system)
    assert_refused(["columns", "'lamm'", "'lam'"], lambda: read("Tag,lam,R\nfan,5,0.9", columns={"lamm": "mtbf"}))


@pytest.mark.parametrize(
    "text",
    [
        "Item,MTBF,MTTR,Unit\nP,5,0.01,years",
        "Item,Unit,MTBF,MTTR\nP,years,5,0.01",
        "Item,MTBF,MTTR (h),Unit\nP,5,87.6,years",
        "Item,MTBF,Unit,MTTR,Units\nP,5,years,3.65,days",
        "Item,Failure rate,MTTR (h),Units\nP,0.2,87.6,per year",
        "Item,MTBF,MTTR,Time unit\nP,43800,87.6,h",
        "Item,Reliability data (years),\n,MTBF,MTTR\nP,5,0.01",
        ",Times in years,\nItem,MTBF,MTTR\nP,5,0.01",
        "Item,MTBF ('000 FH),MTTR (hh:mm)\nP,43.8,87:36",
        "Item,MTBF (h),MTTR\nP,43800,87:36:00",
        "# Format: EquipmentType,MTBF_hours,MTTR_hours\nP,43800,87.6",
    ],
)
def test_wherever_a_unit_stands_it_reaches_its_figure(read, text):
    (subsystem,) = read(text).subsystems
    (part,) = subsystem.parts
    assert (subsystem.name, part.life.mean, part.service.mttr) == ("P", pytest.approx(43_800), pytest.approx(87.6))


def test_a_weibull_life_from_its_shape_and_its_mean(read):
    (part,) = read("Item,MTBF (years),Weibull beta\nP,2,2", mission_time="1 year").subsystems[0].parts
    assert part.unreliability == pytest.approx(-math.expm1(-math.pi / 16))


@pytest.mark.parametrize("header", ["k,n", "M,N", "Required,Total", "Units needed,Qty"])
def test_needed_and_installed_in_two_columns(read, header):
    assert counts(read(f"Item,Reliability,{header}\nP,0.9,2,3")) == {"P": (2, 3, 3)}


@pytest.mark.parametrize("header", ["No.", "Number", "Amount", "# of units", "How many? A/B"])
def test_the_setting_that_a_warning_offers_can_be_typed(rrap, tmp_path, header):
    path = save(tmp_path / "list.csv", f'Item,Reliability,"{header}"\nP,0.9,6\nQ,0.9,2')
    (setting,) = re.findall(r"system\.columns\.\S*=quantity", " ".join(load(path).notes))
    shown = rrap("system=list.csv", *shlex.split(setting), "system.quantity=needed", "--check").stdout
    assert re.search(r"^P +6 +6 *$", shown, re.MULTILINE)


def test_an_ordinary_list_gets_no_warning(read):
    text = "No.,Tag,MTBF (h),MTTR (h),Weight (kg),Unit\n1,P-1,9000,8,4,ea\n2,P-2,9000,8,5,ea\n3,V-1,20000,4,1,ea"
    assert read(text).notes == ()


def test_cells_may_have_other_units_than_their_header(read):
    system = read("Tag,Reliability,Mass (kg)\nP,0.9,900 g\nQ,0.9,1.2\nR,0.9,2 lb")
    assert [each.parts[0].uses[0] for each in system.subsystems] == pytest.approx([0.9, 1.2, 0.90718474])


def test_what_is_left_out_is_listed(read):
    system = read(
        "Skid 4\nItem,Equipment,Vendor,Reliability,Qty,Unit price,Total price\n"
        "1,pump,Acme,0.9,1,10,10\n2,spare,Acme,0.9,0,5,0\n3,valve,Acme,0.8,1,5,5\n,Total,,,,,15\nNote: before tax."
    )
    assert (list(counts(system)), system.resources) == (["pump", "valve"], ())
    expected = "row 1", "row 4", "row 6", "row 7", "'Total price'"
    assert [name for name, _ in system.subsystems[0].parts[0].tags] == ["vendor"]
    assert [each for each in expected if each not in left_out(system)] == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Tag,Reliability,Utilisation\nP,0.9,0.5", ["'Utilisation' is only summed"]),
        ("Tag,Reliability,Mass\nP,0.9,TBD\nQ,0.9,4", ["mass", "not known"]),
        ("Tag,Reliability\nP,0.9\nQ,\nR,0.8", ["row 3", "left out"]),
        ("Rates in FIT\nTag,Reliability\nP,0.9", ["Row 1", "states a setting or a unit"]),
        ("Tag,Reliability,Lead time (weeks)\nP,0.9,6", ["'Lead time (weeks)' is only summed"]),
        ("Level,Tag,Reliability\n1,P,0.9\n2,Q,0.9", ["row of an assembly"]),
        ("Tag,Reliability,Arrangement\nP,0.9,Parallel", ["says 'Parallel'"]),
        ("Tag,Reliability\nPump (x2),0.9\nR1-R10,0.9", ["rows 2 to 3", "only a name"]),
        ("Tag,Reliability,Voting\nP-1A,0.9,1oo2\nP-1B,0.9,1oo2", ["subsystems of their own", "keep one row"]),
        ("Tag,Reliability\nP,0.9\nQ,0.9\nR,0.9\nBoard,0.729", ["Row 5", "sums up others"]),
        ("Tag,Reliability\nP,0.9\nQ,0.9\nTotal pressure probe,0.9", ["Row 4", "is read as a part"]),
        ("Tag,Failure rate,MTTR (h)\nP,0.015,200", ["'Failure rate' has no unit"]),
        ("Tag,MTBF,Unit,MTTR (h)\nP,90,moons,2", ["'moons' fits no figure"]),
        ("Tag,R\nP,0.003", ["is read as the reliability"]),
        ("Tag,Reliability,Fitted\nR1,0.9,Yes\nU2,0.9,DNP", ["says 'DNP'"]),
        ("Tag,Reliability,Machine count\nP,0.9,38", ["system.columns.machine_count=quantity"]),
        ("Tag,FIT,MTTR (h)\nR,5,1\nC,7,1\nPower,12,1\nU,50,1\nLogic,50,1", ["rows 4, 6", "adds up"]),
        ("Tag,Reliability,Price (kEUR)\nP,0.9,2", ["So are all results"]),
        ("Tag,Probability\nP,0.9", ["chance of failure"]),
        ("Tag,Reliability,Count\nP,0.9,20", ["one is enough", "system.quantity=needed"]),
        ("Part,Reliability\nP,0.9\nQ,0.8", ["subsystem of its own", "system.rows=alternatives"]),
    ],
    ids=lambda value: "" if isinstance(value, str) else value[0],
)
def test_warnings(read, text, words):
    assert warns(read(text), "list.csv" * ("not known" not in words), *words)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Tag,Reliability,Voting\nP,0.9,3oo2", ["row 2, column 'Voting'", "3 of 2"]),
        ("Tag,Reliability,Voting\nP,0.9,majority", ["row 2, column 'Voting'", "'majority'"]),
        ("Tag,Reliability,Voting,Count\nP,0.9,2oo3,4", ["row 2", "both 4 and 3"]),
        ("Tag,MTBF (moons)\nP,9", ["'moons'", "system.columns.mtbf="]),
        ("Tag,Reliability,Mass\nP,0.9,2 kg\nQ,0.9,3\nR,0.9,4", ["row 3, column 'Mass'", "has no unit"]),
        (
            "Tag,Reliability,Mass (kg)\nP,0.9,2 m\nQ,0.9,3\nR,0.9,4",
            ["row 2, column 'Mass (kg)'", "cannot be converted"],
        ),
        ("Tag,Qty,Total FIT\nC,20,40", ["all the row's units", "qty=ignore"]),
        ("Tag,MTBF (h),MTTR\nP,90,4:30", ["row 2, column 'MTTR'", "'4:30'"]),
        ("Tag,Reliability,Redundancy\nP,0.9,1", ["'1' is not read as a vote", "N+1"]),
        (f"Tag,Reliability,{'x' * 300}\nP,0.9,1", ["limit of 200"]),
        ("Tag,Failure rate (FIT)\nP,9 h", ["row 2", "cannot be in 'h'"]),
        ("Tag,Lambda,FIT\nP,1,2", ["'Lambda' and 'FIT'", "ignore"]),
    ],
    ids=lambda value: "" if isinstance(value, str) else value[-1],
)
def test_refusals(read, text, words):
    assert_refused(["list.csv", *words], read, text)


def test_what_a_workbook_shows(tmp_path):
    def adjust(sheet):
        sheet["B2"].number_format, sheet["B3"].number_format = '0 "years"', '#,##0" h"'
        sheet["D2"].number_format = sheet["D3"].number_format = "[$\N{POUND SIGN}-809]#,##0"
        sheet["A3"].font = Font(strike=True)
        sheet.row_dimensions[2].hidden = True

    rows = [["Tag", "MTBF", "MTTR", "Price"], ["P", 2, datetime.time(2, 30), 10], ["Q", 500, datetime.time(1), 20]]
    system = load(save_workbook(tmp_path / "list.xlsx", rows, adjust))
    parts = [each.parts[0] for each in system.subsystems]
    assert [(part.life.mean, part.service.mttr) for part in parts] == [(17_520, 2.5), (500, 1)]
    assert system.currency == "\N{POUND SIGN}"
    assert warns(system, "hidden, row 2") and warns(system, "struck through, row 3")


def test_sheets(tmp_path):
    def adjust(sheet):
        sheet.title, cooling = "Power", sheet.parent.create_sheet("Cooling")
        cooling.append(["Tag", "Reliability"])
        cooling.append(["fan", 0.8])
        sheet.parent.create_sheet("Read me").append(["Issued for review"])

    path = save_workbook(tmp_path / "list.xlsx", [["Tag", "Reliability"], ["ups", 0.9]], adjust)
    assert_refused(["'Power', 'Cooling'", "system.sheet=all"], load, path)
    assert list(counts(load(path, sheet="all"))) == ["ups", "fan"]
    assert list(counts(one := load(path, sheet="cooling"))) == ["fan"]
    assert left_out(one) == "sheet 'Power' sheet 'Read me'"
    assert_refused(["'Colling'", "'Cooling'"], lambda: load(path, sheet="Colling"))
