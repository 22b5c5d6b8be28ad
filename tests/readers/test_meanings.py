"""Small files that can be given another meaning. Their figures are from closed formulas or brute force."""

import math
import re
import shlex
from pathlib import Path

import pytest

import rrap_runner
from rrap_runner.errors import InputError
from tests.user_files import assert_noted, assert_refused, load, notes_of, save, top_event

CASES = Path(__file__).parent / "cases"
YEAR = {"mission_time": "1year"}


def between(source, sink, reliability=None, **more):
    keys = {"source": source, "sink": sink} | ({"each_link__reliability": reliability} if reliability else {}) | more
    return {f"structure__network__{key}": value for key, value in keys.items()}


FIGURES = [  # the file, its settings, its figure, and the words of a warning or None if it must have none
    ("mission_row.csv", YEAR, "0.851988", ["Row 5", "Mission time", "left out", "system.mission_time"]),
    ("target_row.csv", {}, "0.9702", ["Row 4", "Target", "left out"]),
    ("mtbf_below_total.csv", YEAR, "0.999256", ["Row 6", "MTBF (years)", "left out"]),
    ("mode_ratio.csv", YEAR, "0.974062", ["failure modes", "rows 3, 5"]),
    ("mode_ratio.csv", YEAR | {"rows": "series"}, "0.974062", ["failure modes"]),
    ("all_modes_row.csv", {}, "0.998004", ["failure modes", "rows 3 to 4"]),
    ("all_modes_row.csv", {"rows": "series"}, "0.998004", ["failure modes"]),
    ("rate_per_km.csv", {}, "0.999486523", []),
    ("negative_side_column.csv", {}, "0.881443", ["'Initial state (h)'", "-24", "initial_state=ignore"]),
    ("resistance_column.csv", {}, "0.997931", ["'R'", "only summed", "system.columns.r=reliability"]),
    ("repair_hours_r.csv", {}, "0.999971576", ["'r'", "repair time in hours"]),
    ("pfdavg_header.csv", {}, "0.9999", ["'PFDavg'", "no proof tests", "tested together"]),
    ("second_sheet.xlsx", YEAR, "0.851988", ["sheet 'Cooling'", "'MTBF at 40 C (h)'"]),
    ("second_sheet.xlsx", YEAR | {"sheet": "all"}, "0.851988", ["sheet 'Cooling'"]),
    ("second_sheet.xlsx", YEAR | {"sheet": "all", "columns__mtbf_at_40_c": "mtbf"}, "0.636238", None),
    ("link_chance.gml", between(0, 2), "0.005", ["'probability'", "chance of failure, not of success"]),
    ("link_chance.gml", between(0, 2) | {"columns__probability": "reliability"}, "0.855", None),
    ("link_afr.gml", between(0, 1) | YEAR, "0.223130", ["'AFR'", "failures a year", "%"]),
    ("link_afr.gml", between(0, 1) | YEAR | {"columns__afr": "failure_rate (%/year)"}, "0.985112", None),
    ("feeder_bare_rate.gml", between(0, 2), "0.196078", ["'failure_rate' has no unit", "failure_rate (<unit>)"]),
    ("feeder_bare_rate.gml", between(0, 2) | {"columns__failure_rate": "failure_rate (/year)"}, "0.999669", None),
    ("line_bare_rate.yaml", {}, "0.294118", ["Without a unit, the failure_rate of 'overhead_line'"]),
    ("line_bare_rate.yaml", {}, "0.294118", ["fails after 5 h", "a rate by the year"]),
    ("node_availability.gml", between(0, 2), "0.948101", []),
    ("link_reliability.gml", between(0, 2, 0.99), "0.693", ["takes the place of each_link"]),
    ("third_route.gml", between(0, 2, 0.99), "0.999801", ["'Harbour-Campus'", "without.linkstatus=planned"]),
    ("third_route.gml", between(0, 2, 0.99, without__linkstatus="planned"), "0.9801", None),
    ("mirrored_arcs.gml", between(0, 2, 0.9, directed=False), "0.81", None),
    ("mirrored_undirected.gml", between(0, 2, 0.9), "0.81", ["from both its ends", "counts once"]),
    ("yed_no_arrows.graphml", between("In", "Out", 0.9), "0.97848", ["arrowheads"]),
    ("is_direct.graphml", between("Pit", "Drain", 0.9), "0.9", ["no route", "'Pit-Sump'"]),
    ("mixed_directions.graphml", between("s", "t"), "0.72", None),
]


@pytest.mark.parametrize(("file", "settings", "figure", "words"), FIGURES, ids=[each[0] for each in FIGURES])
def test_the_figure_and_its_warning(file, settings, figure, words):
    assert f"{1 - top_event(CASES / file, **settings):.{len(figure) - 2}f}" == figure
    notes = notes_of(CASES / file, **settings)
    if words is None:
        assert not notes
    elif words:
        assert_noted(words, notes)


def test_a_priced_bill_is_no_catalogue_in_silence():
    assert_noted(["rows 2 to 3", "system.rows=series"], notes_of(CASES / "bill_by_assembly.csv", **YEAR))
    problem = rrap_runner.load(CASES / "bill_by_assembly.csv", overrides=YEAR | {"rows": "series"})
    assert rrap_runner.solve(problem, "exact").to_dataframe().reliability[0] == pytest.approx(0.987032, abs=5e-7)


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("barrels.csv", ["'bbl/d'", "'m3/d'", "159 l", "119 l"]),
        ("grams_as_gr.csv", ["'gr'", "'kg'", "grams or grains", "weight=ignore"]),
        ("normal_litres.csv", ["'Nl/min'", "'l/min'", "normal"]),
    ],
)
def test_a_unit_with_two_meanings_is_not_converted(file, words):
    assert_refused([file, *words], load, CASES / file)


@pytest.mark.parametrize("cells", [("5 kW", "200 Nl/min"), ("5 kW", "7 kVA"), ("2 tons", "50 kg")])
def test_a_column_of_unlike_ratings_does_not_stop_a_run(tmp_path, cells):
    text = "subsystem,part,reliability,price,rating\na,A,0.9,1,{}\nb,B,0.8,1,{}".format(*cells)
    assert_noted(["'rating' is left out", "cannot be converted"], load(save(tmp_path / "t.csv", text)).notes)


TABLES = [  # its lines, its figure over a year, and a word of a warning
    ("Component,Unavailability (h/yr)|Breaker,0.12|Cable,0.3", (1 - 0.12 / 8760) * (1 - 0.3 / 8760), ""),
    ("Component,PFD (x10-3)|Sensor,0.4|Valve,0.2", 0.9996 * 0.9998, "no proof tests"),
    ("Component,Reliability,Min (V),Max (\xb0C),k (W/mK)|Router,0.9,9,9,2|Modem,0.8,5,5,3", 0.72, "only summed"),
    ("Component,Reliability,K|Laser,0.9,2|Driver,0.8,1", 0.81 * 0.8, "units that have to work"),
    ("Component,Reliability,K|Laser,0.9,1.5|Driver,0.8,2", 0.72, "only summed"),
    ("Component,Reliability,Required|Pump,0.9,0.9|Valve,0.8,0.97", 0.72, "only summed"),
    ("Component,Reliability,Footprint|R1,0.9,0603|R2,1,0603|U1,0.8,QFN", 0.72, "'QFN'"),
    ("Component,Reliability,Include|MCU,0.9,Y|LED,0.8,N", 0.72, "'Include'"),
    ("Component,Reliability,Remarks|Pump,0.9,2 x 100% installed|Valve,0.8,", 0.72, "2 x 100%"),
    ("Component,Reliability|Pompa,0.9|Valvola,0.8|Totale,0.72", 0.72, ""),
    ("Service,Availability (%)|DNS,90|Store,80|End-to-end,72", 0.72, "left out as a summary"),
    ("Tag,PoF|PT,0.002|LS,0.001|XV,0.008|SIF-1,0.011", 0.998 * 0.999 * 0.992 * 0.989, "sums up others"),
    ("subsystem,part,reliability,price,count|pump,Fine,0.9,9,1|life,1,0.8,5,1", 0.72, ""),
    ("No.,Reliability,Component|1,0.9,Pump|2,0.8,Valve|3,0.95,Target", 0.72, "is left out"),
    ("Component,Reliability,Qty|Pump,0.9,1|Valve,0.8,n/a", 0.72, "is blank in row 3"),
    ("Component,Fault,PoF,Distribution|Relay,open,0.2,60%|Relay,short,0.2,40%", 0.8, "failure modes"),
    ("Section,km,Faults per 100 km per year|North,14,5", math.exp(-0.7), ""),
    ("Section,Length (m),Failure rate per km (/year)|Inlet,1400,0.5", math.exp(-0.7), ""),
]


@pytest.mark.parametrize(("lines", "figure", "word"), TABLES, ids=[each[0].partition("|")[0] for each in TABLES])
def test_more_tables_of_these_kinds(tmp_path, lines, figure, word):
    file = save(tmp_path / "t.csv", lines.replace("|", "\n"))
    assert top_event(file, **YEAR) == pytest.approx(1 - figure, rel=1e-9)
    assert word in " ".join(notes_of(file, **YEAR))


CHAIN = "edge [ source 0 target 1 ] edge [ source 1 target 2 ]"
GRAPHS = [  # the attributes of the links from 0 to 2 beside a chain, the settings, the figure and a word of a warning
    (["status -1", "status 1"], {"without__status": -1}, 0.981, ""),
    (["enabled 0.0"], {"without__enabled": 0}, 0.81, ""),
    (["isUp 0"], {}, 0.981, "without.isup=<value>"),
    (["circuits 2"], {}, 0.981, "'circuits'"),
    (["reliability NaN"], {}, 0.981, ""),
    (["reliability_pct 50"], {}, 0.905, ""),
    (['reliability 50 reliability_unit "%"'], {}, 0.905, ""),
    (['status "planned"', 'status "In progress"'], {}, 0.9981, "without.status=[planned,in_progress]"),
    (['status "planned"', 'status "retired"'], {"without__status": "planned"}, 0.981, "[planned,retired]"),
    (['status "planned"', 'status "cut"', 'status "up"'], {"without__status": "planned"}, 0.9981, "'cut'"),
]


@pytest.mark.parametrize(("links", "more", "figure", "word"), GRAPHS, ids=[str(each[:2]) for each in GRAPHS])
def test_more_graphs_of_these_kinds(tmp_path, links, more, figure, word):
    edges = " ".join(f"edge [ source 0 target 2 {each} ]" for each in links)
    file = save(tmp_path / "n.gml", f"graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ] {CHAIN} {edges} ]")
    assert 1 - top_event(file, **between(0, 2, 0.9, **more)) == pytest.approx(figure)
    assert word in " ".join(notes_of(file, **between(0, 2, 0.9, **more)))


@pytest.mark.parametrize("directed", [0, 1])
def test_opposite_links_that_differ_are_two(tmp_path, directed):
    links = 'edge [ source 0 target 1 label "east" ] edge [ source 1 target 0 label "west" ]'
    file = save(tmp_path / "n.gml", f"graph [ directed {directed} node [ id 0 ] node [ id 1 ] {links} ]")
    assert top_event(file, **between(0, 1, 0.9, directed=False)) == pytest.approx(0.01)
    assert_noted(["counts as two links"], notes_of(file, **between(0, 1, 0.9, directed=False)))


def test_the_columns_of_a_table_are_not_the_attributes_of_a_graph(tmp_path):
    links = 'edge [ source 0 target 1 label "a" ] edge [ source 1 target 2 reliability 0.5 node_reliability 0.1 ]'
    file = save(tmp_path / "n.gml", f"graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ] {links} ]")
    table = save(tmp_path / "t.csv", "label,reliability,PoF\na,0.3,0.2")
    settings = between(0, 2) | {"parts": str(table), "columns": {"label": "subsystem", "reliability": "ignore"}}
    assert top_event(file, **settings) == pytest.approx(1 - 0.8 * 0.5)
    assert_noted(["'node_reliability' is left out"], notes_of(file, **settings))
    assert_refused(["columns.label", "as count"], lambda: load(file, **between(0, 2, 0.9), columns__label="count"))


def test_leaving_a_link_out_renames_no_other(tmp_path):
    links = 'edge [ source 0 target 1 status "planned" ] edge [ source 0 target 1 ]'
    file = save(tmp_path / "n.gml", f"graph [ node [ id 0 ] node [ id 1 ] {links} ]")
    assert [each.name for each in load(file, **between(0, 1, 0.9, without__status="planned")).subsystems] == ["0-1 #2"]


def test_an_event_that_is_sure_to_occur_can_be_given_another_figure():
    found = top_event(CASES / "trees/event_sure_to_occur.xml", subsystems__sensor_drift__reliability=0.5)
    assert found == pytest.approx(0.5 * (1 - 0.991278), abs=5e-7)


def test_a_warning_reaches_the_terminal_the_summary_and_the_report(rrap, tmp_path):
    network = ["source=0", "sink=2", "each_link.reliability=0.99"]
    settings = [f"system={CASES / 'third_route.gml'}", *(f"system.structure.network.{each}" for each in network)]
    done = rrap(*settings, "tracking=none", "hydra.run.dir=run")
    (hint,) = set(re.findall(r"system\.structure\.network\.without\S+\w", done.stdout + done.stderr))
    for name in "summary.json", "report.html":
        assert hint in (tmp_path / "run" / name).read_text(encoding="utf-8")
    assert "0.9801" in rrap(*settings, hint, "tracking=none").stdout


@pytest.mark.parametrize(
    "rate", ["0.06 /km/year", "6 per 100 km per year", "0.06 f/(km*a)", "0.09656064 /mile-yr", "6849.315068 FIT/km"]
)
def test_a_rate_by_length_in_a_system_file(tmp_path, rate):
    file = save(
        tmp_path / "line.yaml", str({"subsystems": {"a": {"failure_rate": rate, "length": "12 km", "mttr": 5}}})
    )
    for length, load_ in ({}, 0.72 * 5 / 8760), ({"subsystems__a__length": "500 m"}, 0.03 * 5 / 8760):
        assert top_event(file, **length) == pytest.approx(load_ / (1 + load_), rel=1e-9)
    assert_refused(["failure_rate", "`length`"], lambda: load(file, subsystems__a__length=None))
    assert_refused(["length", "no known unit"], lambda: load(file, subsystems__a__length=12))


def test_each_link_has_a_rate_by_the_length_that_the_graph_gives(tmp_path):
    links = "edge [ source 0 target 1 length_km 12 ] edge [ source 1 target 2 length_km 3 ]"
    file = save(tmp_path / "net.gml", f"graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ] {links} ]")
    cable = between(0, 2, each_link={"failure_rate": "0.06 /km/yr", "mttr": "5 h"})
    assert 1 - top_event(file, **cable) == pytest.approx(0.999486523, abs=5e-10)
    assert not notes_of(file, **between(0, 2, 0.9))


def test_a_length_stays_a_resource_without_a_rate_by_length(tmp_path):
    system = load(save(tmp_path / "t.csv", "subsystem,part,reliability,price,length\na,A,0.9,1,3"))
    assert ([each.name for each in system.resources], system.notes) == (["length"], ())


@pytest.mark.parametrize("name", ["Mission computer", "Limit switch", "FIT-101", "Target 2", "Level", "Scale", "Timer"])
def test_a_last_part_with_a_word_of_a_setting_is_a_part(tmp_path, name):
    assert top_event(save(tmp_path / "t.csv", f"Component,Reliability\nPump,0.9\n{name},0.8")) == pytest.approx(0.28)


@pytest.mark.parametrize(
    "label", ["Required reliability", "Design life (years)", "R(t)", "Operating hours per year", "Budget:", "Zielwert"]
)
def test_a_setting_below_the_table_is_no_part(tmp_path, label):
    file = save(tmp_path / "t.csv", f"Component,Reliability\nPump,0.9\nValve,0.8\n{label},0.5\nSource: a datasheet,")
    assert top_event(file) == pytest.approx(0.28)
    assert_noted([label, "left out"], notes_of(file))


@pytest.mark.parametrize("shares", [("60%", "20%"), ("", "")], ids=["a mode is missing", "no shares"])
def test_failure_modes_that_give_no_whole_part_are_refused(tmp_path, shares):
    text = "Component,Failure mode,FIT,Mode ratio\nR7,open,1000,{}\nR7,short,1000,{}".format(*shares)
    assert_refused(["rows 2 to 3", "failure modes"], lambda: load(save(tmp_path / "t.csv", text), **YEAR))


def test_a_side_column_with_a_limit_is_still_refused_for_its_sign(tmp_path):
    file = save(tmp_path / "t.csv", "subsystem,part,reliability,price,weight\na,A,0.9,1,-4\na,B,0.8,1,2")
    assert_noted(["'weight'", "-4"], load(file).notes)
    file = save(tmp_path / "s.yaml", "parts: t.csv\nresources: {weight: 9}")
    assert_refused(["row 2, column 'weight'", "-4"], load, file)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Status", "planned,built"),
        ("Repair strategy", "swap,mend"),
        ("Notes", "MTBF 5 years,"),
        ("Duty factor", "0.5,1"),
        ("Colour code 2", "7,9"),
        ("Probability", "0.1,0.2"),
        ("Qty", "2,3"),
        ("Unit cost", "5,"),
        ("max_cuont", "2,3"),
        ("Weight", "5 kg,heavy"),
        ("MTTR (fortnights)", "1,2"),
        ("n", "1450,2900"),
    ],
)
def test_a_message_about_a_column_offers_to_ignore_it_and_that_works(tmp_path, header, cells):
    first, second = cells.split(",")
    file = save(tmp_path / "t.csv", f"Component,Reliability,{header}\nPump,0.9,{first}\nValve,0.8,{second}")
    try:
        said = " ".join(load(file).notes)
    except InputError as error:
        said = str(error)
    hint = re.search(r"system\.(columns\.\S+)=ignore", said)
    assert hint, said
    ignored = {shlex.split(hint[1])[0].replace("<header>", header): "ignore"}
    assert (top_event(file, **ignored), notes_of(file, **ignored)) == (pytest.approx(0.28), ())


@pytest.mark.parametrize(
    ("entries", "said", "unsaid"),
    [
        ({"maintenance_crews": {}}, ["life_cycle", "subsystems", "discount"], ["5 s"]),
        ({"measure": "maintainability"}, ["reliability, availability"], ["Did you mean", "<"]),
        ({"max_unavailability": 0.01}, ["min_availability"], ["Did you mean"]),
        ({"mission_time_years": 5}, ["`mission_time: 5 years`"], []),
        ({"subsystems": {"a": {"mttf": 9000}}}, ["write `mtbf`", "alpha", "failure_rate"], ["Did you mean"]),
        ({"subsystems": {"a": {"fit": 200}}}, ["`failure_rate: 5 FIT`"], []),
        ({"subsystems": {"a": {"failure_rate_years": 2}}}, ["`failure_rate: 5 /years`"], []),
        ({"subsystems": {"a": {"afr": 2}}}, ["/year", "percentage"], []),
        ({"subsystems": {"a": {"mtbf": 900, "repair_rate": 2}}}, ["inverse"], ["Did you mean"]),
        ({"subsystems": {"a": {"mtbf": 900, "price_total": 2}}}, ["price,"], ["Did you mean"]),
        ({"subsystems": {"a": {"mtbf": 900, "mtbf_high": 990}}}, ["{low:"], []),
        ({"subsystems": {"a": {"relability": 0.9}}}, ["Did you mean 'reliability'?", "mtbf"], []),
    ],
)
def test_an_unknown_key_lists_the_valid_ones_and_gets_no_misleading_hint(tmp_path, entries, said, unsaid):
    file = save(tmp_path / "s.yaml", str({"subsystems": {"a": {"reliability": 0.9}}} | entries))
    with pytest.raises(InputError) as refusal:
        load(file)
    assert [word in str(refusal.value) for word in said + unsaid] == [word in said for word in said + unsaid], refusal
