"""Workbooks as people and programs save them. Each has its right figures, or its message."""

import datetime
import math
import re
import zipfile
from pathlib import Path

import pytest
from openpyxl.formatting.rule import Rule
from openpyxl.styles import PatternFill
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat
from openpyxl.worksheet.formula import ArrayFormula

from rrap_runner.values.limits import MAX_ROWS
from tests.user_files import assert_refused, load, save_workbook, top_event

CASES = Path(__file__).parent / "cases"
YEAR = 8760
YELLOW = PatternFill("solid", fgColor="FFFF00")
BY_EXCEL, BY_PROGRAM, BY_HAND = 'calcId="191029"', 'fullCalcOnLoad="1"', 'calcMode="manual" calcOnSave="0"'
PRICED = [["Tag", "Reliability", "Price"], ["pump", 0.9, "=2*600"], ["valve", 0.95, "=C2-1200"]]


def formatted(path, rows, **formats):
    """`formats` has the number format of each column, by its letter."""

    def adjust(sheet):
        for letter, number_format in formats.items():
            for cell in sheet[letter][1:]:
                cell.number_format = number_format

    return save_workbook(path, rows, adjust)


def calculated(path, settings, *values):
    """Give the formulas these saved values, in order, and the workbook these settings for calculation."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    left = iter(values)

    def with_value(match):
        value = next(left)
        return f'{match[1]} t="{"str" if isinstance(value, str) else "n"}">{match[2]}<v>{value}</v>'

    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            filled = re.sub(r"(<c [^>]*)>(<f[ >][^<]*</f>)<v ?(?:/>|></v>)", with_value, text)
            archive.writestr(name, re.sub("<calcPr[^>]*>", f"<calcPr {settings}/>", filled))
    return path


def doubts(path):
    return " ".join(note for note in load(path, mission_time=1).notes if "formula" in note or "formatting" in note)


def parts(system):
    return [each.parts[0] for each in system.subsystems]


def hours(system):
    return [YEAR / -math.log1p(-part.unreliability) for part in parts(system)]


def prices(system):
    return [part.price for part in parts(system)]


def amounts(system):
    return [part.uses[0] for part in parts(system)]


def quote_in_thousands(path):
    rows = [["Tag", "MTBF (h)", "Price (kEUR)"], ["pump", 50_000, 12_500], ["valve", 80_000, 800]]
    return formatted(path, rows, C='#,##0.0,\\ "€"')


def tonnes_from_kilograms(path):
    rows = [["Tag", "MTBF (h)", "Weight (t)"], ["pump", 50_000, 1500], ["valve", 80_000, 40]]
    return formatted(path, rows, C="0.00,")


def dashboard(path):
    rows = [["Tag", "MTBF (h)", "Price"], ["pump", 2_500_000, 1_200_000], ["valve", 800, 45_000]]
    money = '[>=1000000]$0.0,,"M";[>=1000]$0,"K";$0'
    return formatted(path, rows, B='[>=1000000]0.0,,"M";[>=1000]0,"k";0', C=money)


def unit_by_size(path):
    rows = [["Tag", "MTBF", "Weight (kg)"], ["pump", 50_000, 1500], ["valve", 800, 40]]
    return formatted(path, rows, B='[>=1000]0," kh";0" h"', C='[<1000]0" kg";0.0," t"')


def banded_template(path):
    def adjust(sheet):
        for row in range(1, 200):
            sheet.cell(row, 1).fill = sheet.cell(row, 16_384).fill = YELLOW
        sheet["B1048576"].fill = YELLOW

    return save_workbook(path, [["Tag", "MTBF (h)"], ["pump", 50_000], ["valve", 80_000]], adjust)


def filled_down(path):
    rows = [["Tag", "MTBF (h)", "Price"], ["pump", 50_000], ["valve", 80_000], *[[None, None]] * 20]
    rows[1:] = [[*row, f'=IF(A{at}="","",D{at})'] for at, row in enumerate(rows[1:], 2)]
    return calculated(save_workbook(path, rows), BY_EXCEL, 1200, 0, *[""] * 20)


def export_with_links_and_total(path):
    link = '=HYPERLINK("sheets/a.pdf","data sheet")'
    rows = [["Tag", "MTBF (h)", "Price", "Notes"], ["pump", 50_000, 10, link], ["valve", 80_000, 20, link]]
    return calculated(save_workbook(path, [*rows, ["Total", None, "=SUM(C2:C3)"]]), BY_PROGRAM, 0, 0, 0)


def export_with_summary_sheet(path):
    def adjust(sheet):
        sheet.parent.create_sheet("Summary", 0).append(["Cost", "=SUM(Sheet!C:C)"])

    rows = [["Tag", "MTBF (h)", "Price"], ["pump", 50_000, 10], ["valve", 80_000, 0]]
    return calculated(save_workbook(path, rows, adjust), BY_PROGRAM, 0)


def form_with_title_and_units(path):
    def adjust(sheet):
        sheet.merge_cells("B1:E1")
        sheet["C5"].number_format = sheet["C6"].number_format = "_(* #,##0,_);_(* (#,##0,);_(* \\-_);_(@_)"
        sheet["E5"].number_format = sheet["E6"].number_format = '#,##0," TEUR"'

    rows = [[None, "Skid 4"], [], [None, "Tag", "MTBF", "Issued", "Price"], [None, None, "[kh]"]]
    rows += [[None, "pump", 50_000, datetime.date(2024, 2, 1), 12_000], [None, "valve", 80_000, None, 900]]
    return save_workbook(path, rows, adjust)


def units_in_a_column(path):
    rows = [["Tag", "MTBF", "Unit"], ["pump", 50_000, "kh"], ["valve", 80_000, "thousand hours"]]
    return formatted(path, rows, B="#,##0,")


USUAL = [50_000, 80_000]
AWKWARD = {
    quote_in_thousands: {hours: USUAL, prices: [12.5, 0.8]},
    tonnes_from_kilograms: {hours: USUAL, amounts: [1.5, 0.04]},
    dashboard: {hours: [2_500_000, 800], prices: [1_200_000, 45_000]},
    unit_by_size: {hours: [50_000, 800], amounts: [1500, 40]},
    banded_template: {hours: USUAL},
    filled_down: {hours: USUAL, prices: [1200, 0]},
    export_with_links_and_total: {hours: USUAL, prices: [10, 20]},
    export_with_summary_sheet: {hours: USUAL, prices: [10, 0]},
    form_with_title_and_units: {hours: USUAL, prices: [12_000, 900]},
    units_in_a_column: {hours: USUAL},
}


@pytest.mark.parametrize("build", AWKWARD)
def test_awkward_workbooks(tmp_path, build):
    system = load(build(tmp_path / "w.xlsx"), mission_time="1 year")
    for read, right in AWKWARD[build].items():
        assert read(system) == pytest.approx(right)
    assert not [note for note in system.notes if "format" in note]


def test_saved_cases():
    assert top_event(CASES / "scaled_mtbf.xlsx", mission_time="1 year") == pytest.approx(1 - 0.851988, abs=5e-7)
    assert [len(each.parts) for each in load(CASES / "coloured_empty_cells.xlsx").subsystems] == [2, 1]
    assert_refused(["row 2", "=1/5000", "no saved value"], load, CASES / "uncalculated_formulas.xlsx")


@pytest.mark.parametrize("settings", [BY_PROGRAM, BY_HAND])
def test_zeros_in_place_of_results_are_refused(tmp_path, settings):
    path = calculated(save_workbook(tmp_path / "w.xlsx", PRICED), settings, 0, 0)
    assert_refused(["w.xlsx", "row 2, column 'Price'", "=2*600"], load, path)


def test_an_array_formula_is_named_by_its_text(tmp_path):
    path = save_workbook(tmp_path / "w.xlsx", [PRICED[0], ["pump", 0.9, ArrayFormula("C2", "=SUM(F1:F2*2)")]])
    assert_refused(["=SUM(F1:F2*2)", "no saved value"], load, path)


@pytest.mark.parametrize(
    ("settings", "values", "doubt"),
    [
        (BY_EXCEL, [1200, 0], ""),
        (BY_PROGRAM, [1200, 0], "C3 are read as 0"),
        (BY_EXCEL, [0, 0], "C2, C3 are read as 0"),  # LibreOffice saves an export's zeros again, with no mark
        (BY_HAND, [1200, 5], "manual calculation"),
    ],
)
def test_saved_results_are_read(tmp_path, settings, values, doubt):
    path = calculated(save_workbook(tmp_path / "w.xlsx", PRICED), settings, *values)
    assert prices(load(path)) == values
    assert doubt in doubts(path) and bool(doubt) == bool(doubts(path))


@pytest.mark.parametrize("header", ["Weight", "Qty", "Tag"])
def test_a_whole_column_of_formulas_without_results_is_doubted(tmp_path, header):
    path = save_workbook(tmp_path / "w.xlsx", [["Name", "Reliability", header], ["a", 0.9, "=F2"], ["b", 0.9, "=F3"]])
    assert "C2, C3 were never calculated" in doubts(path)


def one_figure(tmp_path, header, number_format):
    first = [["Reliability"], [0.9]] if not header.startswith("MTBF") else [["Notes"], [None]]
    rows = [["Tag", header, *first[0]], ["pump", 250_000, *first[1]]]
    return load(formatted(tmp_path / "w.xlsx", rows, B=number_format), mission_time="1 year")


@pytest.mark.parametrize(
    ("header", "number_format", "read", "right", "is_doubtful"),
    [
        ("MTBF (kh)", '0,"k"', hours, 250_000, False),
        ("MTBF (kh)", "#,##0", hours, 250e6, False),
        ("MTBF (million hours)", "0.00,,", hours, 250_000, False),
        ("MTBF (h)", '0," kh"', hours, 250_000, False),
        ("MTBF (h)", "#,##0,", hours, 250_000, True),
        ("MTBF (h)", "0,.0", hours, 250_000, True),
        ("MTBF (h)", '0","', hours, 250_000, False),
        ("Price (kEUR)", "#,##0,", prices, 250, False),
        ("Price (kEUR)", '#,##0," k€"', prices, 250, False),
        ("Price (kEUR)", '#,##0" €"', prices, 250_000, False),
        ("Price (k$)", '$0.0,,"M"', prices, 250, False),
        ("Price (EUR)", '#,##0," €"', prices, 250_000, True),
        ("Price", '0.0," k$"', prices, 250_000, False),
        ("Power (MW)", "0,", amounts, 250, False),
        ("Power (W)", '0," kW"', amounts, 250_000, False),
        ("Length (mm)", '0.0," m"', amounts, 250_000, False),
        ("Volume (l)", "0,", amounts, 250_000, True),
    ],
)
def test_a_scale_counts_once(tmp_path, header, number_format, read, right, is_doubtful):
    system = one_figure(tmp_path, header, number_format)
    assert read(system) == pytest.approx([right])
    assert any("stored as 250000 but shown as 250," in note for note in system.notes) == is_doubtful


@pytest.mark.parametrize(("header", "number_format"), [("Weight (kg)", '0,"k"'), ("MTBF (kh)", '[>=1000]0,"k";0')])
def test_a_scale_that_may_count_once_or_twice_is_refused(tmp_path, header, number_format):
    assert_refused(["row 2", header, "stored as 250000 but shown as 250."], one_figure, tmp_path, header, number_format)


def test_conditional_formatting_that_scales_is_doubted(tmp_path):
    style = DifferentialStyle(numFmt=NumberFormat(170, "0,"))
    rule = Rule("cellIs", dxf=style, operator="greaterThan", formula=["999"])
    rows = [["Tag", "MTBF (kh)"], ["pump", 250_000]]
    path = save_workbook(tmp_path / "w.xlsx", rows, lambda sheet: sheet.conditional_formatting.add("B2:B9", rule))
    assert "'B2:B9' in thousands" in doubts(path)


def test_rows_whose_formulas_show_nothing_count_towards_no_limit(tmp_path):
    rows = [["Tag", "Reliability"], ["pump", 0.9], *[['=""']] * MAX_ROWS]
    assert len(load(calculated(save_workbook(tmp_path / "w.xlsx", rows), BY_EXCEL, *[""] * MAX_ROWS)).subsystems) == 1
