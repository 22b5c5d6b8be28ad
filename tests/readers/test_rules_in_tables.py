"""Owned units, trains, duty cycles, choices of votes and tags, as columns of a parts table."""

import io
import json

import pandas as pd
import pytest
import yaml

import rrap_runner
from rrap_runner.settings.saved import config_bytes
from tests.user_files import assert_noted, assert_refused, load, save, save_workbook

UPGRADE = """\
subsystem,part,owned,mtbf,mttr,price,repair_cost,max_count,mixing
pump,old,2,2000,72,,4,4,yes
pump,new,,25000,48,180,10,,
compressor,old,1,7000,120,,30,3,yes
compressor,new,,15000,96,2500,60,,
"""
UPGRADE_KEYS = "{currency: kEUR, max_purchase: 2600, life_cycle: {years: 15, interest: 0.08, downtime_cost: 5}}"
UPGRADE_FILE = """
pump:
  count: {max: 4}
  mixing: true
  parts:
    - {name: old, owned: 2, mtbf: 2000, mttr: 72, repair_cost: 4}
    - {name: new, mtbf: 25000, mttr: 48, price: 180, repair_cost: 10}
compressor:
  count: {max: 3}
  mixing: true
  parts:
    - {name: old, owned: 1, mtbf: 7000, mttr: 120, repair_cost: 30}
    - {name: new, mtbf: 15000, mttr: 96, price: 2500, repair_cost: 60}
"""
SATELLITE = """\
Subsystem,Part,Vendor,Failure rate (FIT),Price,Max count,Duty cycle,Notes
computer,plain,A,6000,70,3,,off the shelf
computer,hardened,B,1500,260,3,,
radio,A,A,9000,140,3,10%,
radio,B,B,4000,230,3,10%,
power,A,,900,120,3,,
power,B,,700,300,3,,
"""
SAME_VENDOR = "{same: vendor, of: [computer, radio]}"
SATELLITE_KEYS = f"""
mission_time: 5 years
rules: [{{if: {{computer: hardened}}, then: {{power: B}}}}, {SAME_VENDOR}, {{tolerates: 1}}]
"""
SATELLITE_FILE = """
computer:
  count: {max: 3}
  parts:
    - {name: plain, failure_rate: 6000 FIT, price: 70, tags: {vendor: A}}
    - {name: hardened, failure_rate: 1500 FIT, price: 260, tags: {vendor: B}}
radio:
  count: {max: 3}
  duty_cycle: 0.1
  parts:
    - {name: A, failure_rate: 9000 FIT, price: 140, tags: {vendor: A}}
    - {name: B, failure_rate: 4000 FIT, price: 230, tags: {vendor: B}}
power:
  count: {max: 3}
  parts: [{name: A, failure_rate: 900 FIT, price: 120}, {name: B, failure_rate: 700 FIT, price: 300}]
"""


def ups(headers, cells):
    return f"subsystem,part,mtbf,mttr,price,{headers}\nups,U,120000,8,20000,{cells}\n"


def ups_file(keys):
    return f"ups: {{{keys}, parts: [{{name: U, mtbf: 120000, mttr: 8, price: 20000}}]}}"


TRAINS_FILE = ups_file("needed: 4, count: {max: 5}, trains: {min: 1, max: 2}")
PAIRS = {
    "owned": (UPGRADE, UPGRADE_KEYS, UPGRADE_FILE),
    "existing": (UPGRADE.replace("owned", "Existing"), UPGRADE_KEYS, UPGRADE_FILE),
    "tags": (SATELLITE, SATELLITE_KEYS, SATELLITE_FILE),
    "trains": (ups("needed,max_count,trains", "4,5,1-2"), "{}", TRAINS_FILE),
    "bounds": (ups("needed,max_count,Trains (min),Trains (max)", "4,5,1,2"), "{}", TRAINS_FILE),
    "choice": (
        ups("needed,voting", "4,N+1 or 2N or 2(N+1)"),
        "{}",
        ups_file("needed: 4, arrangements: [{count: 5}, {count: 4, trains: 2}, {count: 5, trains: 2}]"),
    ),
    "votes": (
        ups("voting", "1oo2 or 2oo3"),
        "{}",
        ups_file("arrangements: [{needed: 1, count: 2}, {needed: 2, count: 3}]"),
    ),
    "most of a part": (
        ups("Max per part,Max count", "3,5"),
        "{}",
        ups_file("count: {max: 5}").replace("name: U", "name: U, max_count: 3"),
    ),
}


@pytest.fixture
def read(tmp_path):
    return lambda text, **settings: load(save(tmp_path / "t.csv", text), **settings)


def front(system):
    return rrap_runner.solve(rrap_runner.load(system), solver="exact").to_dataframe()


def in_form(form, text, folder):
    if form == "csv":
        return save(folder / "t.csv", text)
    frame = pd.read_csv(io.StringIO(text))
    rows = [list(frame), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]
    return frame if form == "frame" else save_workbook(folder / "t.xlsx", rows)


@pytest.mark.parametrize("form", ["csv", "xlsx", "frame"])
@pytest.mark.parametrize(("table", "keys", "subsystems"), PAIRS.values(), ids=PAIRS)
def test_a_table_gives_the_front_of_the_equal_system_file(tmp_path, form, table, keys, subsystems):
    keys = yaml.safe_load(keys)
    expected = front(keys | {"subsystems": yaml.safe_load(subsystems)})
    pd.testing.assert_frame_equal(front(keys | {"parts": in_form(form, table, tmp_path)}), expected)


def test_the_figures_of_the_tables(tmp_path):
    def solved(table, keys="{}"):
        return front(yaml.safe_load(keys) | {"parts": save(tmp_path / "t.csv", table)})

    assert solved(UPGRADE, UPGRADE_KEYS).life_cycle_cost.min() == pytest.approx(3951.41, abs=0.005)
    rows = solved(SATELLITE, SATELLITE_KEYS)
    enough = rows[rows.reliability >= 0.99].iloc[0]
    assert (rows.cost.min(), enough.cost, enough.reliability) == pytest.approx((660, 1580, 0.994748), abs=5e-7)
    for vote, figures in {
        "N+1 or 2N or 2(N+1)": [4.44326e-8, 1.97426e-15],
        "N+1 or 2N": [4.44326e-8],  # 2N is worse, and 2(N+1) is not on offer
        "2N trains": [7.10874e-8],
    }.items():
        assert list(solved(ups("needed,voting", f"4,{vote}")).unavailability) == pytest.approx(figures, 1e-5, 0)


@pytest.mark.parametrize(
    ("headers", "cells", "needed", "count", "trains"),
    [
        ("count,trains", "1,2", 1, 1, (2,)),
        ("count,Number of trains", "1,1 or 2", 1, 1, (1, 2)),
        ("count,trains", '1,"1, 2 or 3"', 1, 1, (1, 2, 3)),
        ("count,trains", "1,2\N{EN DASH}3 trains", 1, 1, (2, 3)),
        ("count,max_trains", "1,2", 1, 1, (1, 2)),
        ("count,Min trains,Max trains", "1,2,3", 1, 1, (2, 3)),
        ("needed,voting", "4,2N trains", 4, 4, (2,)),
        ("needed,voting", "4,2 trains", 4, 4, (2,)),
        ("needed,Redundancy", "4,2(N+1) trains", 4, 5, (2,)),
        ("needed,voting", "4,2 trains of N+1", 4, 5, (2,)),
        ("voting", "3 trains of 2oo3", 2, 3, (3,)),
        ("count,voting", "8,2N trains", 4, 4, (2,)),
        ("needed,voting,trains", "4,N+1,2", 4, 5, (2,)),
        ("needed,voting,trains", "4,2N,2", 4, 4, (2,)),
        ("needed,voting,trains", "4,2(N+1),2", 4, 5, (2,)),
        ("needed,voting,trains", "4,2N,1", 4, 8, (1,)),
    ],
)
def test_ways_to_write_trains(read, headers, cells, needed, count, trains):
    system = read(ups(headers, cells), common_cause=0)
    (found,) = system.subsystems
    assert (found.needed, found.min_count, found.max_count, found.trains) == (needed, count, count, trains)
    assert not system.notes


@pytest.mark.parametrize(("vote", "count"), [("2N", 8), ("2(N+1)", 10), ("2N+1", 9)])
def test_2n_alone_is_any_n_of_its_units(read, vote, count):
    system = read(ups("needed,voting", f"4,{vote}"))
    assert [(each.needed, each.max_count, each.trains) for each in system.subsystems] == [(4, count, ())]
    assert_noted(["row 2", "any N will do", "`2N trains`", "column `trains`"], system.notes)


@pytest.mark.parametrize(
    ("headers", "cells", "settings", "ways"),
    [
        ("needed,Redundancy", "3,N+1 OR 2N", {}, {(3, 4, 1), (3, 3, 2)}),
        ("needed,Options", '3,"N+1, 2N or 2(N+1)"', {}, {(3, 4, 1), (3, 3, 2), (3, 4, 2)}),
        ("Qty,voting", "3,N or 3N", {"quantity": "needed"}, {(3, 3, 1), (3, 3, 3)}),
        ("Qty,voting", "1,1oo2 or 2oo3", {}, {(1, 2, 1), (2, 3, 1)}),
        ("needed,voting", "3,N+1 or 2 trains of 2oo3", {}, {(3, 4, 1), (2, 3, 2)}),
        ("needed,min_count,voting", "12,2,N or N+1", {}, {(12, 12, 1), (12, 13, 1)}),
        ("voting,redundancy", "1oo2 or 1oo3,active or cold", {}, {(1, 2, 1), (1, 3, 1)}),
    ],
)
def test_ways_to_write_a_choice(read, headers, cells, settings, ways):
    assert set(read(ups(headers, cells), **settings).subsystems[0].arrangements) == ways


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("owned", "1.5", ["'owned'", "1.5", "whole number"]),
        ("owned", "-1", ["'owned'", "-1", "0 or more"]),
        ("max_per_part", "2.5", ["'max_per_part'", "2.5", "whole number"]),
        ("duty_cycle", "10", ["'duty_cycle'", "10", "10%"]),
        ("duty_cycle", "0", ["'duty_cycle'", "above 0"]),
        ("Duty cycle (%)", "0.5", ["'Duty cycle (%)'", "0.5% or 50%"]),
        ("trains", "0", ["'trains'", "'0'", "1 to 20"]),
        ("trains", "2-1", ["'trains'", "'2-1'", "fewest first"]),
        ("trains", "1 or 3", ["'trains'", "'1 or 3'", "1-3"]),
        ("trains", "02-Jan", ["'trains'", "'02-Jan'", "date"]),
        ("trains", "1.5", ["'trains'", "'1.5'", "Write 2"]),
        ("min_trains", "2", ["'min_trains'", "'2'", "Add `max_trains`"]),
        ("min_trains,max_trains", "3,2", ["'min_trains'", "'3'", "above"]),
        ("trains,max_trains", "2,2", ["'max_trains'", "Keep one"]),
        ("voting,trains", "2N,3", ["'trains'", "'3'", "'2N'", "vote of one train"]),
        ("voting,trains", "2N,1-2", ["'trains'", "'1-2'", "'2N'"]),
        ("voting,trains", "2N trains,1", ["'trains'", "'2N trains'"]),
        ("voting,trains", "N+1 or 2N,2", ["'trains'", "'N+1 or 2N'", "Leave this cell empty"]),
        ("voting,count", "1oo2 or 2oo3,3", ["'count'", "'3'", "'1oo2 or 2oo3'"]),
        ("voting,max_count", "1oo2 or 2oo3,2", ["'max_count'", "raise it to 3"]),
        ("voting,min_count", "1oo2 or 2oo3,3", ["'min_count'", "lower it to 2"]),
        ("voting,needed", "1oo2 or 2oo3,2", ["'needed'", "Leave this cell empty"]),
        ("voting,Qty", "N+1 or 2N,4", ["'Qty'", "under `needed`"]),
        ("voting", "N+1 or 2N+1", ["'voting'", "'2N+1'", "2(N+1)"]),
        ("voting", "N+1 or more", ["'voting'", "'more'", "2oo3"]),
        ("voting", "2oo3 or 1oo2 (cold)", ["'voting'", "column `redundancy`"]),
        ("voting", "N+1 trains", ["'voting'", "2 trains of N+1"]),
        ("voting", "0 trains", ["'voting'", "1 to 20"]),
        ("voting", "N or 21N", ["'voting'", "'21N'", "1 to 20"]),
    ],
)
def test_a_bad_cell_is_refused_by_its_place(read, headers, cells, words):
    assert_refused(["t.csv: row 2, column", *words], read, ups(headers, cells))


def test_rows_of_one_subsystem_have_to_agree(read):
    for header, first, second in ("trains", "2", "1-2"), ("voting", "N+1", "N+1 or 2N"), ("duty_cycle", "1", "10%"):
        text = f"{ups(header, first)}ups,V,9000,8,500,{second}"
        assert_refused(["row 3", f"'{header}'", "differs from row 2"], read, text)


@pytest.mark.parametrize("owned", ["", "0", "0.0"])
def test_only_an_owned_part_may_lack_a_price(read, owned):
    assert_refused(["row 2, column 'price'", "`owned`"], read, UPGRADE.replace("old,2", f"old,{owned}"))


def test_an_owned_row_is_an_alternative_to_the_offers(read):
    text = "System,Equipment,In place,Reliability,Cost\nfeed,old pump,2,0.8,\nfeed,new pump,,0.9,180"
    system = read(text)
    assert [(each.owned, each.max_count) for each in system.subsystems[0].parts] == [(2, 2), (0, None)]
    assert not [note for note in system.notes if "alternatives" in note]
    assert_refused(["system.rows=series"], read, text.replace("0.8,", "0.8,90"))  # as in a bill with its stock


@pytest.mark.parametrize(
    ("headers", "cells", "resources", "words"),
    [
        ("On hand", "2", [], ["'On hand'", "cost nothing", "head it `owned`"]),
        ("Existing (kW)", "2", ["existing"], ["only summed"]),
        ("Existing", "0.93", ["existing"], ["only summed"]),
        ("Trains (per day)", "12", ["trains"], ["only summed"]),
        ("Trians", "2", ["trians"], ["only summed", "system.columns.trians=trains"]),
        ("Duty", "0.5", ["duty"], ["only summed", "system.columns.duty=duty_cycle"]),
        ("Duty cycle (s)", "0.5", ["duty_cycle"], ["only summed"]),
        ("Duty cycle", "S1", [], ["only a tag", "'S1'"]),
        ("Owned", "yes", [], ["only a tag", "'yes'"]),
        ("Trains", "A and B", [], ["only a tag", "'A and B'"]),
        ("voting,trains", "2 x 100%,2", [], ["row 2", "those of each train"]),
        ("voting", "N+1 or 2N", [], ["row 2", "taken to be 1"]),
    ],
)
def test_a_doubtful_column_gets_a_warning(read, headers, cells, resources, words):
    system = read(ups(headers, cells))
    assert [each.name for each in system.resources] == resources
    assert_noted(words, system.notes)


def test_a_column_that_is_named_as_a_resource_stays_one(read, tmp_path):
    limited = read(ups("trains", "2"), resources__trains__limit=6)
    declared = load(save(tmp_path / "s.yaml", "parts: t.csv\nresources: {trains: 6}"))
    for system in limited, declared:
        assert ([each.name for each in system.resources], system.subsystems[0].trains) == (["trains"], ())


def test_duty_beside_standby_still_counts_units(read):
    (pumps,) = read("Tag,Reliability,Duty,Standby,Duty cycle (%)\nP,0.9,2,1,25").subsystems
    assert (pumps.needed, pumps.max_count, pumps.parts[0].duty_cycle) == (2, 3, 0.25)


def test_a_system_file_changes_one_bound_of_the_trains(tmp_path):
    save(tmp_path / "t.csv", ups("trains", "2-3"))
    system = load(save(tmp_path / "s.yaml", "parts: t.csv\nsubsystems: {ups: {trains: {max: 4}}}"))
    assert system.subsystems[0].trains == (2, 3, 4)


def fates(system):
    (readout,) = system.readouts
    return {each.found: each.read_as for each in readout.meanings} | {x.found: x.why for x in readout.left_out}


def test_any_column_can_be_named_a_tag(tmp_path):
    frame = pd.DataFrame({"Subsystem": ["a", "b"], "Make": "X", "Model": "M", "Voltage (V)": [24.0, 48.0], "R": 0.9})
    system = load(frame, columns={"voltage": "tag", "make": "tag"})
    assert [dict(each.parts[0].tags) for each in system.subsystems] == [
        {"make": "X", "voltage": volts} for volts in ("24", "48")
    ]
    assert not system.resources and fates(system)["column 'Voltage (V)'"].startswith("tag voltage")


def test_text_that_can_be_no_tag_stops_no_run(read):
    many = [f"text {at}" for at in range(101)]
    headers = ["Story", "Bell", "Notes", "Vendor", "vendor", "x" * 300, *many]
    system = read(ups(",".join(headers), ",".join(["a" * 300, "a\x07b", *["word"] * (len(headers) - 2)])))
    found = fates(system)
    assert len(system.subsystems[0].parts[0].tags) == 100
    assert [found[f"column '{name}'"][:6] for name in ("Story", "Bell", "Notes", "Vendor", "vendor", "text 100")] == [
        *("no tag", "no tag", "a note", "tag ve", "no tag", "no tag")
    ]
    assert_refused(
        ["row 2, column 'Story'", "Shorten"], lambda: read(ups("Story", "a" * 300), columns={"story": "tag"})
    )


def test_only_tags_that_a_rule_uses_are_hashed_and_saved(tmp_path):
    def read(text, **overrides):
        return rrap_runner.load(save(tmp_path / "t.csv", text), overrides={"mission_time": "5 years"} | overrides).read

    other, rules = SATELLITE.replace("plain,A", "plain,B"), [yaml.safe_load(SAME_VENDOR.replace("vendor", "Vendor"))]
    ignored = read(SATELLITE, columns={"vendor": "ignore"})
    assert read(SATELLITE).key == read(other).key == ignored.key
    assert read(SATELLITE, rules=rules).key != read(other, rules=rules).key
    assert config_bytes({"system": read(SATELLITE).data}) == config_bytes({"system": ignored.data})


def test_a_rule_on_the_command_line_uses_a_tag_and_its_run_repeats(rrap, tmp_path):
    save(tmp_path / "t.csv", SATELLITE)
    system = "system=t.csv", "system.mission_time=5years", f"system.rules=[{SAME_VENDOR}]"
    rrap(*system, "solver=exact", "plots=false", "tracking=none", "hydra.run.dir=run")
    rrap("--repeat", "run/config.yaml", "tracking=none", "hydra.run.dir=again")
    rows = pd.read_csv(tmp_path / "run/front.csv")
    assert set(zip(rows.part_computer, rows.part_radio, strict=True)) == {("plain", "A"), ("hardened", "B")}
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "again/front.csv"), rows)


@pytest.mark.parametrize("name", ["owned", "existing", "trains", "max_trains", "link_duty_cycle", "max_per_part"])
def test_a_graph_leaves_these_out_with_a_warning(tmp_path, name):
    link = f"edge [ source 0 target 1 reliability 0.9 {name} 1 ]"
    save(tmp_path / "net.gml", f"graph [ node [ id 0 ] node [ id 1 ] {link} ]")
    network = {"structure": {"network": {"file": "net.gml", "source": 0, "sink": 1}}}
    file = save(tmp_path / "s.yaml", json.dumps(network))
    assert_noted([f"'{name}' is left out", f"{name}=ignore"], load(file).notes)
    for meaning in "tag", "trains":
        assert_refused([f"cannot be read as {meaning}"], lambda each: load(file, columns={name: each}), meaning)
