"""A mapping or a DataFrame means what a file with the same content means."""

import io
import json
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from rrap_runner import load, solve
from rrap_runner.schema.shipped import shipped_files
from tests.user_files import assert_refused, catalogue, part, save, system

EXAMPLES = Path(__file__).parents[2] / "examples"
TABLE = "subsystem,part,mtbf (h),price,max count\npump,7,9000,100,3\npump,8,20000,260.5,\nvalve,V,50000,30,2\n"
YEAR = {"mission_time": "1 year"}


def front_of(source, **overrides):
    return solve(load(source, overrides=overrides), evaluations=500, proof="none").to_dataframe()


def notes_of(source, **overrides):
    return [note.partition(": ")[2] or note for note in load(source, overrides=overrides).system.notes]


@pytest.mark.parametrize("file", [*shipped_files("system").values(), EXAMPLES / "satellite.yaml"], ids=lambda x: x.stem)
def test_a_mapping_gives_the_files_front(file):
    assert front_of(yaml.safe_load(file.read_text(encoding="utf-8"))).equals(front_of(file))


@pytest.mark.parametrize(("name", "overrides"), [("parts.csv", {}), ("ranges.csv", YEAR), ("data_hall.csv", {})])
def test_a_frame_gives_the_files_front_and_warnings(name, overrides):
    frame = pd.read_csv(EXAMPLES / name)
    assert front_of(frame, **overrides).equals(front_of(EXAMPLES / name, **overrides))
    assert notes_of(frame, **overrides) == notes_of(EXAMPLES / name, **overrides)


@pytest.mark.parametrize(
    "reshaped",
    [
        lambda frame: frame.set_index("subsystem"),
        lambda frame: frame.set_index(["subsystem", "part"]),
        lambda frame: frame.set_index("subsystem", drop=False),
        lambda frame: frame.set_axis([5, 3, 9]),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype({"subsystem": "category", "price": "float32"}),
        lambda frame: frame.assign(mtbf=pd.to_timedelta(frame.pop("mtbf (h)"), "h")),
        lambda frame: pd.read_csv(io.StringIO(f"Offers,,,,\n{TABLE}")),
        lambda frame: pd.read_csv(io.StringIO(TABLE), header=None),
    ],
)
def test_a_frame_of_any_make_gives_one_front(reshaped, tmp_path):
    frame = reshaped(pd.read_csv(io.StringIO(TABLE)))
    assert front_of(frame, **YEAR).equals(front_of(save(tmp_path / "parts.csv", TABLE), **YEAR))


def test_numpys_values_and_durations_are_taken_and_the_mapping_is_left_alone():
    plain = system(catalogue(parts=[{"name": "A", "mtbf": 4800, "price": 0.1}], count={"max": 3}), mission_time=48)
    parts = ({"name": np.str_("A"), "mtbf": timedelta(days=200), "price": np.float32(0.1)},)
    before = json.dumps(plain)
    assert front_of(system(catalogue(parts=parts, count={"max": np.int64(3)}), mission_time=48)).equals(front_of(plain))
    assert json.dumps(plain) == before


def test_a_mapping_may_hold_a_frame_of_parts(tmp_path):
    front = front_of({"parts": pd.read_csv(io.StringIO(TABLE)), **YEAR})
    assert front.equals(front_of(save(tmp_path / "parts.csv", TABLE), **YEAR))


def test_what_is_doubtful_is_a_warning():
    with pytest.warns(UserWarning, match="more likely to fail"):
        load(system(catalogue(parts=[part(reliability=0.05)])))


def holding_itself():
    data = system()
    data["subsystems"]["again"] = data
    return data


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (system(catalogue(parts=[part(reliability=1.5)])), ["reliability", "1.5"]),
        (system(catalogue(parts=[part(price=float("nan"))])), ["price", "nan"]),
        (system(catalogue(parts=[part(price=True)])), ["price", "true"]),
        (system(max_cots=3), ["max_cots", "max_cost"]),
        (system(cost=len), ["cost", "load(system, cost=law)"]),
        (system(cost="os:getcwd"), ["never makes us import"]),
        (system(max_cost={1, 2}), ["max_cost", "set"]),
        ({"subsystems": {1: catalogue(), "1": catalogue()}}, ["twice"]),
        (holding_itself(), ["holds itself"]),
        ({}, ["subsystems"]),
        (pd.DataFrame(), ["DataFrame"]),
        (pd.DataFrame({"subsystem": ["a"], "reliability": [0.9], "price": [np.inf]}), ["price", "inf"]),
        (pd.read_csv(io.StringIO(TABLE.replace(",", ";"))), ["only the column", "sep=';'"]),
        ([part()], ["mapping", "DataFrame"]),
    ],
)
def test_bad_input_is_refused_by_name(source, words):
    assert_refused(words, load, source)
