"""What comes from the table of fields: the reference page, the JSON Schema, and all that a new field needs."""

import json
import shutil
from pathlib import Path

import jsonschema
import pytest
import yaml

from rrap_runner.schema.fields import COLUMNS
from rrap_runner.schema.headers import read_meaning, read_title
from rrap_runner.schema.json_schema import json_schema
from scripts import harness, write_reference
from tests.user_files import assert_refused, load, part, save

ROOT = Path(__file__).parents[2]
CHECKER = jsonschema.Draft7Validator(json.loads(json_schema()))
FILES = [*ROOT.glob("conf/system/*.yaml"), *ROOT.glob("examples/*.yaml"), *ROOT.glob("tests/readers/cases/*.yaml")]


def test_the_reference_page_and_the_schema_file_are_current():
    for path, text in write_reference.files().items():
        assert path.read_text(encoding="utf-8") == text, "Run `make reference`."


def test_the_command_prints_a_valid_schema(rrap):
    schema = json.loads(rrap("--schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    assert "mean time to repair" in schema["definitions"]["subsystem"]["properties"]["mttr"]["description"]


def test_each_word_has_one_meaning_and_is_read_as_that():
    words = [(word, key) for key, row in COLUMNS.items() for word in (*row.headers.split(), *row.other_words)]
    assert len({word for word, _ in words}) == len(words)
    for word, key in words:
        assert key in (read_title(word).key, read_title(f"{word} per year").key), word
    assert [read_meaning(key).key for key in COLUMNS] == list(COLUMNS)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_the_schema_takes_our_system_files(path):
    content = json.loads(json.dumps(yaml.safe_load(path.read_text(encoding="utf-8"))))
    assert [error.message for error in CHECKER.iter_errors(content)] == []


def test_the_schema_takes_the_keys_that_name_files():
    network = {"file": "a.gml", "source": 0, "sink": "b", "each_link": {"mtbf": "5 years"}, "without": {"a": ["b"]}}
    tables = {
        "parts": "a.xlsx",
        "sheet": ["a"],
        "columns": {"lam": "ignore"},
        "x-shared": {"any": 1},
        "cost": "classic",
    }
    CHECKER.validate(tables | {"structure": {"network": network}, "subsystems": {"a": {"parts": "a.csv"}, "b": None}})
    CHECKER.validate({"structure": {"fault_tree": {"file": ["a.xml", "b.xml"]}}, "discount": "paper"})


@pytest.mark.parametrize(
    "entries",
    [
        {"measure": "maintainability"},
        {"mision_time": 5},
        {"mission_time": "long"},
        {"life_cycle": {"interest": 0.05}},
        {"structure": {"blocks": {"series": ["a", {"paralel": ["a"]}]}}},
        {"structure": {"fault_tree": {"gates": {"top": {"or": ["a", {"xor": ["a"]}]}}}}},
        {"subsystems": {"a": {"reliability": 93}}},
        {"subsystems": {"a": {"reliability": {"low": 0.8, "hihg": 0.9}}}},
        {"subsystems": {"a": {"parts": [part(price=-1)]}}},
        {"subsystems": {"a": {"parts": [part(mttf=900)]}}},
        {"subsystems": {"a": {"parts": [part()], "count": {"max": 2.5}}}},
        {"subsystems": {"a": {"weibull": {"shape": 50, "scale": 1}}}},
    ],
    ids=str,
)
def test_the_schema_and_the_reader_refuse_the_same_slips(tmp_path, entries):
    content = {"subsystems": {"a": {"reliability": 0.9}}}
    assert CHECKER.is_valid(content) and not CHECKER.is_valid(content | entries)
    assert_refused(["s.yaml"], load, save(tmp_path / "s.yaml", json.dumps(content | entries)))


NEW_ROW = (
    'shelf_life: float | None = field(time(HOURS), "The time that a spare keeps.", group="service", synonyms="keeps")'
)
NEW_FILES = {
    "block.yaml": "subsystems: {a: {reliability: 0.9, shelf_life: 2 weeks}}",
    "searched.yaml": "subsystems: {a: {alpha: 1e-5, shelf_life: 336}}",
    "table.csv": "Component,Reliability,Keeps (days)\na,0.9,14",
    "graph.yaml": "structure: {network: {file: net.gml, source: 0, sink: 1}}",
}


def test_a_new_field_of_a_part_is_one_row(tmp_path):
    for name in "rrap_runner", "conf":
        shutil.copytree(ROOT / name, tmp_path / "copy" / name)
    table = tmp_path / "copy/rrap_runner/schema/fields.py"
    save(table, table.read_text(encoding="utf-8").replace("    running_cost: ", f"    {NEW_ROW}\n    running_cost: "))
    link = "edge [ source 0 target 1 reliability 0.9 shelf_life_weeks 2 ]"
    save(tmp_path / "net.gml", f"graph [ node [ id 0 ] node [ id 1 ] {link} ]")

    def run(*words):
        return harness.rrap(tmp_path, *words, env={"PYTHONPATH": str(tmp_path / "copy")}).stdout

    for name, text in NEW_FILES.items():
        save(tmp_path / name, text)
    shown = run(f"system={','.join(NEW_FILES)}", "-m", "--check")
    assert shown.count("Shelf life (h)") == shown.count("336") == len(NEW_FILES)
    run("system=block.yaml", "system.subsystems.a.shelf_life=777", "tracking=none", "hydra.run.dir=run")
    assert all(
        "777" in (tmp_path / "run" / name).read_text(encoding="utf-8") for name in ("report.html", "config.yaml")
    )
    assert "The time that a spare keeps." in run("--schema")
