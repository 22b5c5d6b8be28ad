import math
import zipfile

import pytest

from rrap_runner.model.redundancy.cold import Cold
from rrap_runner.model.subsystem import Part, Subsystem
from rrap_runner.model.system import Resource
from rrap_runner.readers.system_file import read_system
from rrap_runner.schema.build import parse_system
from tests.user_files import assert_refused, load, save, save_workbook

HEADER = "subsystem,part,reliability,price,weight\n"
ROWS = "pump,A,0.93,1200,3\npump,B,0.995,1310.5,4.5\nKühler,010,0.8,40,1\n"
CLEAN = HEADER + ROWS
EXPECTED = (
    Subsystem("pump", parts=(Part("A", 0.07, 1200, (3,)), Part("B", 0.005, 1310.5, (4.5,)))),
    Subsystem("Kühler", parts=(Part("010", 0.2, 40, (1,)),)),
)
CELLS = [
    ["Subsystem", "Part", "Reliability", "Price", "Weight"],
    ["pump", "A", 0.93, 1200, 3],
    [None, "B", 0.995, 1310.5, 4.5],
    ["Kühler", "010", 0.8, 40, 1],
]


def with_column(title, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(CLEAN.splitlines(), [title, *cells], strict=True))


def with_header(header):
    return f"{header}\n{ROWS}"


SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "cp1252": CLEAN.replace(",40,", ",40 €,").encode("cp1252"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decomposed accents": CLEAN.replace("ü", "u\u0308"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "quoted decimal commas": HEADER + 'pump,A,"0,93",1200,3\n,B,"0,995","1310,5","4,500"\nKühler,010,"0,8",40,1',
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "signs": HEADER + 'pump,A,93%,"$1,200",3\npump,B,99.5 %,"$1,310.50",4.5\nKühler,010,80%,$40,1',
    "spaces": CLEAN.replace(",", " , ").replace("pump", '"pump"', 1),
    "headers": with_header(" Sub-System ,PART NAME,Reliability [-],Unit Price (€),Weight (kg)"),
    "stand-in headers": with_header("Subsystem,Model,Reliability,Cost USD,WEIGHT"),
    "synonyms": with_header("Stage,Option,Survival probability,Purchase cost,Weight"),
    "ppm": "subsystem,part,Unreliability (ppm),price,weight\n"
    "pump,A,7e4,1200,3\n,B,5000,1310.5,4.5\nKühler,010,2e5,40,1",
    "percent in header": "subsystem;part;Reliability (%);price;weight\n"
    "pump;A;93;1200;3\npump;B;99,5;1310,5;4,5\nKühler;010;80;40;1",
    "title": 'Parts; price list\n"Exported, today",,\n\n' + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,\n  \n"),
    "named once": CLEAN.replace("pump,B", ",B"),
    "heading rows": HEADER + "pump\n,A,0.93,1200,3\n,B,0.995,1310.5,4.5\nKühler,,,,\n,010,0.8,40,1",
    "interleaved": HEADER + "pump,A,0.93,1200,3\nKühler,010,0.8,40,1\npump,B,0.995,1310.5,4.5",
    "header repeated": CLEAN.replace("Kühler", HEADER + "Kühler"),
    "units row": HEADER + ",,-,$,kg\n" + ROWS,
    "units in cells": HEADER + ROWS.replace("\n", " kg\n"),
    "total": CLEAN + "Total,,2.725,2550.5,8.5\n,Total:,,2550.5,\n",
    "remarks": CLEAN + "# pump,C,0.5,1,1\n\nSource: the catalogue\n* before tax\n",
    "trailing commas": HEADER + ROWS.replace("\n", ",\n"),
    "index column": "".join(f"{at or ''},{line}\n" for at, line in enumerate(CLEAN.splitlines())),
    "notes": with_column("Notes", '"two\nlines, and a ""quote"""', "5", "7"),
    "text column": with_column("Account", "Acme", '2" pipe', ""),
    "identifiers": with_column("Supplier ID", 1, 2, 3),
    "column left out": with_column("# lead time", 1, -2, 3),
}


@pytest.mark.parametrize("way", SAVED)
def test_tables_as_people_save_them(tmp_path, way):
    system = load(save(tmp_path / "parts.CSV", SAVED[way]))
    assert system.subsystems == EXPECTED
    unit = "kg" if way in ("headers", "units row", "units in cells") else ""
    assert (system.name, system.resources) == ("parts", (Resource("weight", math.inf, unit=unit),))


def decorate(sheet):
    sheet.insert_rows(1, 2)
    sheet.insert_cols(1)
    sheet["B1"] = "Parts"
    sheet.merge_cells("B4:B5")
    sheet["D3"] = "Reliability (%)"
    for row in (4, 5, 6):
        sheet[f"D{row}"].number_format = "0.0%"
    sheet["E5"] = "1.310,50 €"
    sheet["H900"].number_format = "0.00"
    sheet.parent.create_sheet("Read me", 0).append(["The price is in euros"])
    sheet.parent.copy_worksheet(sheet).sheet_state = "hidden"


@pytest.mark.parametrize("adjust", [lambda sheet: None, decorate])
def test_workbooks(tmp_path, adjust):
    assert load(save_workbook(tmp_path / "parts.xlsx", CELLS, adjust)).subsystems == EXPECTED


def test_a_formula_gives_its_saved_value(tmp_path):
    path = save_workbook(tmp_path / "new.xlsx", CELLS, lambda sheet: sheet.cell(2, 4, "=2*600"))
    assert_refused(["row 2, column 'Price'", "=2*600", "no saved value"], load, path)
    with zipfile.ZipFile(path) as new, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as saved:
        for name in new.namelist():
            content = new.read(name).replace(b"<v />", b"<v></v>")
            saved.writestr(name, content.replace(b"</f><v></v>", b"</f><v>1200</v>"))
    assert load(tmp_path / "saved.xlsx").subsystems == EXPECTED


def test_workbooks_that_cannot_be_read(tmp_path):
    path = save_workbook(tmp_path / "p.xlsx", CELLS, lambda sheet: sheet.parent.copy_worksheet(sheet))
    assert_refused(["'Sheet'", "'Sheet Copy'"], load, path)
    assert_refused(["p.xlsx", "not a readable"], load, save(path, path.read_bytes()[:900]))
    assert_refused(["p.xlsx", "password"], load, save(path, b"\xd0\xcf\x11\xe0" + bytes(99)))


def test_names_stay_text(tmp_path):
    names = ["1", "no", "NA", "1.10", "<b>", "=A1", "#2", "Total", "Stage 1: pumps"]
    rows = "".join(f"{name}\n,{name},0.9,1,1\n" for name in names)
    system = load(save(tmp_path / "p.csv", HEADER + rows))
    assert [(each.name, each.parts[0].name) for each in system.subsystems] == [(name, name) for name in names]


@pytest.mark.parametrize("header", ["Installed", "Lambda", "List price"])
def test_in_our_own_form_a_doubtful_column_stays_a_resource(tmp_path, header):
    system = load(save(tmp_path / "p.csv", with_column(header, 2, 3, 4)))
    assert [part.uses[1] for each in system.subsystems for part in each.parts] == [2, 3, 4]
    assert "only summed" in system.notes[0] and "system.columns." in system.notes[0]


def test_a_part_that_adds_up_by_chance_is_kept(tmp_path):
    system = load(save(tmp_path / "p.csv", CLEAN + "Total station,T,0.9,1240,1"))
    assert system.subsystems[-1].name == "Total station"


def test_a_subsystems_own_columns(tmp_path):
    text = (
        "subsystem,part,reliability,price,Min count,Max count,needed,redundancy,switch,mixing,spread\n"
        "pump,A,0.9,1,3,6,2,Cold,99%,,\npump,B,0.9,1,,6,,cold,0.99,no,0.02\nfan,C,0.9,1,,,,,,TRUE,\n"
    )
    pump, fan = load(save(tmp_path / "p.csv", text)).subsystems
    assert pump == Subsystem("pump", None, pump.parts, 3, 6, needed=2, redundancy=Cold(0.99), spread=0.02)
    assert fan == Subsystem("fan", None, fan.parts, mixing=True)


def test_what_a_table_lacks_comes_from_overrides(tmp_path):
    text = "subsystem,part,MTBF (h),Failure rate (1/h),price,capacity,kW\np,A,500,,1,5,2\np,B,,0.002,1,6,3\n"
    data = read_system(save(tmp_path / "p.csv", text)).data
    assert_refused(["system.mission_time="], parse_system, data)
    data["resources"]["kw"]["limit"] = 9
    system = parse_system(data | {"mission_time": 500, "demand": 5})
    assert [part.unreliability for part in system.subsystems[0].parts] == pytest.approx([1 - 1 / math.e] * 2)
    assert system.resources == (Resource("kw", 9),)


def test_a_blank_amount_is_none_unless_a_limit_makes_it_matter(tmp_path):
    def limited(*cells):
        data = read_system(save(tmp_path / "p.csv", with_column("power", *cells))).data
        data["resources"]["power"]["limit"] = 9
        return parse_system(data)

    assert [part.uses[1] for each in limited(2, 3, "").subsystems for part in each.parts] == [2, 3, 0]
    assert_refused(["pump.parts['B'].uses.power", "blank"], limited, 2, "n/a", 1)
    assert load(tmp_path / "p.csv").subsystems[0].parts[1].uses == (4.5, 0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", ["no header row"]),
        (HEADER, ["no rows"]),
        ("title\n\n" + CLEAN.replace("0.93", "93"), ["row 4, column 'reliability'", "93% or 0.93"]),
        (CLEAN.replace("0.93", ""), ["row 2", "no reliability"]),
        (CLEAN.replace("0.93", "#DIV/0!"), ["row 2", "#DIV/0!"]),
        (CLEAN.replace("0.93", "0,93"), ["row 2", "6 cells", "quotes"]),
        (with_column("notes", "", "", "").replace("1200", "1,200"), ["row 2", "7 cells"]),
        (CLEAN.replace("1200", ""), ["row 2, column 'price'", "missing"]),
        (CLEAN.replace("1200", "12%"), ["row 2", "'12%'"]),
        (CLEAN.replace("1200", "$5").replace(",40,", ",€4,"), ["row 4", "one currency"]),
        ("subsystem;part;reliability;price\np;A;93%;1.200", ["row 2", "could mean 1200 or 1.2"]),
        (CLEAN.replace("4.5", "heavy"), ["row 3, column 'weight'", "'heavy'", "system.columns.weight=ignore"]),
        (CLEAN.replace(",B,", ",A,"), ["row 3", "also in row 2"]),
        (CLEAN.replace(",B,", ",,"), ["row 3, column 'part'"]),
        (CLEAN.replace(",B,", ',"B,'), ["line 3", "quote"]),
        (CLEAN.replace("pump,A", ",A"), ["row 2, column 'subsystem'", "empty"]),
        (CLEAN.replace("Kühler", "# Kühler") + ",C,0.9,1,1", ["row 5, column 'subsystem'", "empty"]),
        (CLEAN.replace("pump,B", "Pump,B"), ["row 3", "'Pump' looks like 'pump'"]),
        (CLEAN.replace("pump,B", "pump.,B"), ["row 3", "looks like"]),
        (CLEAN.replace("pump,B", "\uff50ump,B"), ["row 3", "looks like"]),
        (CLEAN.replace("pump,B", "pmup,C,0.9,1,1\npump,B"), ["row 3", "'pmup'", "'pump'"]),
        (CLEAN + "fan\n", ["row 5", "'fan' has no parts"]),
        (CLEAN.replace("reliability", "relability"), ["column 'relability'", "did you mean 'reliability'"]),
        (CLEAN.replace("reliability", "Reliability (%)"), ["row 2", "0.93% or 93%"]),
        (with_column("max_cuont", 2, 2, 2), ["did you mean 'max_count'"]),
        (with_column("mtfb", 2, 2, 2), ["did you mean 'mtbf'"]),
        (with_column("Qty", 2, 2, 2), ["row 3", "two meanings"]),
        (with_column("redundency", "cold", "", ""), ["did you mean 'redundancy'"]),
        (with_column("discount", "5%", "5%", ""), ["cannot set discount"]),
        (with_column("cost", 2, 2, 2), ["column 'cost'", "name of a result"]),
        (with_column("Price", 2, 2, 2), ["'price' and 'Price'"]),
        (with_column("needed", 2, 3, 1), ["row 3, column 'needed'", "differs from row 2"]),
        (with_column("max_count", -1, "", ""), ["row 2, column 'max_count'", "0 or more"]),
        (with_column("count,max", "2,", ",3", ","), ["row 2", "both a count and a range"]),
    ],
    ids=lambda value: "" if isinstance(value, str) else value[-1],
)
def test_refusals(tmp_path, text, words):
    assert_refused(["parts.csv: ", *words], load, save(tmp_path / "parts.csv", text))
