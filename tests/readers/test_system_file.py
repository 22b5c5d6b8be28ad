import json
import math
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from rrap_runner.model.structure.blocks import Paths, Vote
from rrap_runner.model.subsystem import Component
from rrap_runner.model.system import Resource
from rrap_runner.readers.system_file import read_system
from rrap_runner.schema.build import parse_system
from rrap_runner.schema.shipped import shipped_files
from tests.user_files import assert_refused, load, save

ROOT = Path(__file__).parents[2]
BENCHMARKS = json.loads((ROOT / "tests/data/benchmarks.json").read_text())
GUIDES = ("own-system", "tables", "plant")
PUMP = "subsystems:\n  pump: {alpha: 1e-5}\n"
TABLE = "subsystem,part,reliability,price,Weight (kg),max_count\npump,A,0.9,5,3,4\nvalve,B,0.8,2,1,\n"


@pytest.mark.parametrize(("name", "published"), BENCHMARKS["continuous"]["systems"].items())
def test_continuous_benchmarks_hold_the_published_figures(name, published):
    system = load(name)
    assert [each.component for each in system.subsystems] == [
        Component(alpha, published["beta"], published["r_min"], published["r_max"], uses=(volume, weight))
        for alpha, volume, weight in zip(*(published[key] for key in ("alpha", "volume", "weight")), strict=True)
    ]
    assert system.resources == (
        Resource("volume", published["volume_limit"], "square"),
        Resource("weight", published["weight_limit"], "interconnect"),
    )
    names = tuple(f"s{index + 1}" for index in range(len(published["alpha"])))
    paths = tuple(tuple(f"s{index}" for index in path) for path in published.get("paths", ()))
    assert system.structure == (Paths(paths) if paths else Vote(len(names), names))
    assert (system.mission_time, system.max_cost, system.min_reliability) == (1000, 1000, 0.5)


def test_fyffe_holds_the_published_figures():
    system = load("fyffe")
    parts = [[[round(1 - p.unreliability, 9), p.price, *p.uses] for p in s.parts] for s in system.subsystems]
    assert parts == BENCHMARKS["fyffe"]["parts_reliability_price_weight"]
    assert {(each.mixing, each.min_count, each.max_count) for each in system.subsystems} == {(True, 1, 8)}
    assert (system.max_cost, system.resources) == (130, (Resource("weight", 191),))


@pytest.mark.parametrize(("name", "published"), BENCHMARKS["multi_state"]["systems"].items())
def test_multi_state_benchmarks_hold_the_recalled_figures(name, published):
    system = load(name)
    parts = [[[round(1 - p.unreliability, 9), p.price, p.capacity] for p in s.parts] for s in system.subsystems]
    assert parts == published["parts_reliability_price_capacity"]
    durations = published["demand_durations"]
    assert [each.level for each in system.demand] == published["demand_levels"]
    assert [each.share for each in system.demand] == [duration / sum(durations) for duration in durations]


def test_only_the_papers_examples_come_with_a_discount_and_a_spread():
    settings = {name: found for name in shipped_files("system") if (found := read_system(name).settings)}
    assert settings == {name: {"discount": "paper", "fuzzy": {"I": 0.05}} for name in ("bridge", "overspeed")}


@pytest.mark.parametrize(
    "name", [*shipped_files("system"), ROOT / "examples/parts.csv", ROOT / "examples/plant.yaml"], ids=str
)
def test_data_is_plain_and_reads_back(name, tmp_path):
    data = read_system(name).data
    assert json.loads(json.dumps(data, allow_nan=False)) == data
    assert read_system(save(tmp_path / "again.yaml", yaml.safe_dump(data, sort_keys=False))).data == data


def test_the_guides_files_are_valid(tmp_path):
    guide = "".join((ROOT / f"docs/{page}.md").read_text(encoding="utf-8") for page in GUIDES)
    files = dict(re.findall(r"`([\w.]+)`:\n\n(?:<!--[^\n]*\n)?```(?:yaml|csv)\n(.*?)```", guide, re.DOTALL))
    paths = [save(tmp_path / name, text) for name, text in files.items()]
    sizes = {path.name: len(load(path).subsystems) for path in paths if path.name != "today.csv"}
    assert sizes == {"pumps.csv": 2, "station.yaml": 3, "supply.yaml": 2, "skid.yaml": 2, "plant_room.yaml": 2}


def test_names_stay_as_typed(tmp_path):
    names = ["1", "no", "010", "1.10", "1e5", "null", "<b>", "$x$", "=A1", "${oc.env:HOME}", "[red]"]
    words = [name if name[0] not in "$[" else repr(name) for name in names]
    entries = "".join(f"  {word}:\n    parts: [{{name: {word}, reliability: 0.9, price: 1}}]\n" for word in words)
    text = f"subsystems:\n{entries}structure:\n  paths: [[{', '.join(words)}]]"
    system = load(save(tmp_path / "names.yaml", text))
    assert [(each.name, each.parts[0].name) for each in system.subsystems] == [(name, name) for name in names]
    assert system.structure == Paths((tuple(names),))


def test_numbers_as_people_type_them(tmp_path):
    text = """
    mission_time: 1e3
    fuzzy: {I: 0,05}
    discount: {up_to: [02], factors: [1, 90%]}
    subsystems:
      pump:
        count: 010
        mixing: yes
        parts:
          - {name: A, reliability: 0,93, price: 1.200}
          - {name: B, reliability: 93%, price: "1.200,50 €"}
          - {name: C, reliability: 0.999999999999999999, price: 0}
          - {name: D, failure_rate: 1e-21, price: EUR 5}
    """
    file = read_system(save(tmp_path / "typed.yaml", text))
    (pump,) = parse_system(json.loads(json.dumps(file.data))).subsystems
    assert file.settings == {"fuzzy": {"I": 0.05}, "discount": {"up_to": [2], "factors": [1, 0.9]}}
    assert (pump.min_count, pump.max_count, pump.mixing) == (10, 10, True)
    assert [part.price for part in pump.parts] == [1.2, 1200.5, 0, 5]
    assert [part.unreliability for part in pump.parts] == pytest.approx([0.07, 0.07, 1e-18, 1e-18], 1e-15, 0)


def test_a_file_takes_its_parts_from_a_table_beside_it(tmp_path):
    (tmp_path / "data").mkdir()
    save(tmp_path / "data/parts.csv", TABLE)
    text = "parts: data\\parts.csv\nresources: {Weight: 20}\nsubsystems: {pump: {count: {min: 2}}, fan: {alpha: 1}}"
    system = load(save(tmp_path / "plant.yaml", text))
    assert [(each.name, each.min_count, each.max_count) for each in system.subsystems] == (
        [("pump", 2, 4), ("valve", 1, 10), ("fan", 1, 10)]
    )
    assert system.resources == (Resource("Weight", 20, unit="kg"),)
    assert system.subsystems[0].parts[0].uses == (3,)


def test_a_subsystem_takes_its_parts_from_a_table(tmp_path):
    save(tmp_path / "all.csv", TABLE)
    save(tmp_path / "fans.csv", "part,reliability,price\nF1,0.7,1\nF2,0.8,2\n")
    text = "subsystems: {valve: {parts: all.csv}, a: {parts: fans.csv}, b: {parts: fans.csv, needed: 2}}"
    system = load(save(tmp_path / "plant.yaml", text))
    assert [[part.name for part in each.parts] for each in system.subsystems] == [["B"], *[["F1", "F2"]] * 2]
    assert [each.needed for each in system.subsystems] == [1, 1, 2]
    assert system.resources == (Resource("weight", math.inf, unit="kg"),)


def test_anchors_can_live_under_x_keys(tmp_path):
    text = "x-usual: &usual {alpha: 2, count: 3}\nsubsystems: {a: *usual, b: {<<: *usual, count: 1}}"
    assert [each.max_count for each in load(save(tmp_path / "f.yml", text)).subsystems] == [3, 1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", ["plant.yaml", "subsystems:"]),
        ("name: x", ["plant.yaml", "subsystems", "missing"]),
        (PUMP + "fuzy: {I: 0.1}", ["plant.yaml", "Did you mean 'fuzzy'"]),
        (PUMP + "paths: [[pump]]", ["under `structure:`"]),
        (PUMP + "max_cost: 1,200", ["max_cost", "could mean 1200"]),
        (PUMP + "max_cost: 1.200 €", ["max_cost", "could mean 1200"]),
        (PUMP + "max_cost: .nan", ["max_cost", "not a number"]),
        ("subsystems:\n  - pump: {alpha: 1}", ["subsystems", "without dashes"]),
        ("subsystems: {pump: {alpha:1}}", ["subsystems.pump", "space after the colon"]),
        ("subsystems: {pump: {alpha: 1}, ' pump': {alpha: 1}}", ["'pump' appears twice"]),
        ("parts: prats.csv", ["no such file", "parts.csv?"]),
        ("parts: plant.yaml", ["plant.yaml: parts", ".csv, .tsv, .xlsx"]),
        ("parts: parts.csv\nsubsystems: {pmup: {count: 2}}", ["subsystems.pmup", "Did you mean 'pump'"]),
        ("parts: parts.csv\nsubsystems: {pump: {alpha: 2}}", ["subsystems.pump", "only settings"]),
        ("parts: parts.csv\nresources: {wieght: 5}", ["parts.csv", "Weight (kg)", "'wieght'"]),
        ("subsystems: {valv: {parts: parts.csv}}", ["subsystems.valv.parts", "Did you mean 'valve'"]),
    ],
)
def test_refusals(tmp_path, text, words):
    save(tmp_path / "parts.csv", TABLE)
    assert_refused(words, load, save(tmp_path / "plant.yaml", text))


def test_a_users_file_is_never_replaced_by_a_shipped_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_refused(["bridge.yaml", "no such file"], load, "bridge.yaml")
    assert_refused(["no such file"], load, "./bridge")
    save(tmp_path / "bridge.yaml", PUMP)
    assert [each.name for each in load("bridge.yaml").subsystems] == ["pump"]
    assert_refused(["system=bridge.yaml", str(shipped_files("system")["bridge"])], load, "bridge")
    monkeypatch.chdir(shipped_files("system")["bridge"].parent)
    assert len(load("bridge").subsystems) == 5


def test_what_names_no_system(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "plant.yaml", PUMP)
    save(tmp_path / "parts.ods", "")
    (tmp_path / "folder.yaml").mkdir()
    assert_refused(["Did you mean 'bridge'"], load, "brigde")
    assert_refused(["Did you mean 'plant.yaml'"], load, "plant")
    assert_refused(["parts.ods", ".xlsx"], load, "parts.ods")
    assert_refused(["folder.yaml", "a folder"], load, "folder.yaml")
    assert_refused(["cannot be read"], load, "x" * 300 + ".csv")


def test_reading_needs_no_heavy_library():
    code = (
        "import sys; from rrap_runner.readers import designs, system_file;"
        "system_file.read_system('fyffe'); system_file.read_system('examples/data_hall.csv');"
        "print({'hydra', 'mlflow', 'matplotlib', 'openpyxl', 'pandas', 'pint', 'networkx'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"
