"""Each limit admits the value at it and refuses the next."""

import re
import zipfile
from importlib import import_module
from pathlib import Path

import pytest

from rrap_runner.formats.cells import Titles
from rrap_runner.formats.graph import read_graph
from rrap_runner.formats.table import read_tables
from rrap_runner.formats.xml_file import read_xml
from rrap_runner.formats.yaml_file import read_yaml
from rrap_runner.model.problem import compile_problem
from rrap_runner.readers.designs import designs_from_rows
from rrap_runner.schema.build import parse_system
from rrap_runner.settings.saved import read_saved
from rrap_runner.values import limits
from tests.user_files import assert_refused, catalogue, load, part, save, save_workbook, system


def yaml_file(folder, text):
    return read_yaml(save(folder / "f.yaml", text))


def table(folder, rows, columns):
    path = save(folder / "f.csv", "a" + "," * (columns - 1) + "\n1" * (rows - 1))
    return read_tables(path, Titles("a", "a".__eq__, len))


def graph_with(folder, keys):
    declared = "".join(f'<key id="k{n}"/>' for n in range(keys))
    return read_graph(save(folder / "f.graphml", f'<graphml>{declared}<graph><node id="a"/></graph></graphml>'))


def chain_of_gates(folder, gates):
    inner = "".join(f'<define-gate name="g{n}"><event name="g{n + 1}"/></define-gate>' for n in range(gates))
    last = f'<define-basic-event name="g{gates}"><float value="0.1"/></define-basic-event>'
    return load(save(folder / "f.xml", f"<opsa-mef>{inner}{last}</opsa-mef>"))


def aliases(folder, values):
    rows, rest = divmod(values - 1, 1000)
    return yaml_file(folder, f"[&a [{'0,' * 999}]{', *a' * (rows - 1)}{', 0' * rest}]")


def padded_workbook(folder, size):
    path = save_workbook(folder / "f.xlsx", [["a"], [1]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(size - sum(member.file_size for member in archive.infolist())))
    return read_tables(path, Titles("a", "a".__eq__, len))


def padded_config(folder, size):
    path = save(folder / "config.yaml", "{format: 1, system: {}} #".ljust(size))
    try:
        return read_saved(path)
    finally:
        path.unlink()  # pytest keeps its folders


def parts(count, each):
    starts = range(0, count, each)
    groups = {f"s{at}": {"parts": [part(f"p{n}") for n in range(min(each, count - at))]} for at in starts}
    return parse_system({"subsystems": groups})


def graded(states):
    return {"parts": [part(reliability=None, states=[{"capacity": 1, "probability": 1 / states}] * states)]}


def tiers(count):
    return catalogue(discount={"up_to": list(range(1, count + 1)), "factors": [1] * (count + 1)})


def designs(rows, units=1):
    return designs_from_rows([{"n_pump": units}] * rows, parse_system(system()))


def pairs_that_tolerate(cut_sets):
    """Two series in parallel have a cut set for each pair. One more pair in series makes up the number."""
    sides = [[f"a{at}" for at in range(40)], [f"b{at}" for at in range(50)]]
    blocks = [{"parallel": [{"series": side} for side in sides]}]
    blocks += [{"parallel": pair} for pair in [["x", "y"]] * (cut_sets - 40 * 50)]
    names = [*sides[0], *sides[1], *"xy" * (len(blocks) - 1)]
    subsystems = {name: catalogue() for name in names}
    return parse_system(
        {"subsystems": subsystems, "structure": {"blocks": {"series": blocks}}, "rules": [{"tolerates": 2}]}
    )


def unlike_parts(cases):
    """A beta has one case more than there are different parts."""
    figures = [part(f"p{at}", reliability=0.5 + at / 10_000) for at in range(cases - 1)]
    subsystems = {f"s{at}": {"parts": figures[at::3]} for at in range(3)}
    return parse_system({"subsystems": subsystems, "common_causes": {"c": {"of": list(subsystems), "beta": 0.1}}})


FILES = {
    "MAX_FILE_BYTES": lambda folder, n: yaml_file(folder, "a: 1 #".ljust(n)),
    "MAX_SAVED_BYTES": padded_config,
    "MAX_UNPACKED_BYTES": padded_workbook,
    "MAX_NESTING": lambda folder, n: yaml_file(folder, "[" * n + "]" * n),
    "MAX_YAML_VALUES": aliases,
    "MAX_ELEMENTS": lambda folder, n: len(read_xml(save(folder / "f.xml", f"<a>{'<b/>' * (n - 1)}</a>"))),
    "MAX_GRAPH_KEYS": graph_with,
    "MAX_GATES": chain_of_gates,
    "MAX_ROWS": lambda folder, n: table(folder, n, 1),
    "MAX_COLUMNS": lambda folder, n: table(folder, 2, n),
    "MAX_CELLS": lambda folder, n: table(folder, -(-n // 1000), 1000),
}
DATA = {
    "MAX_NAME_LENGTH": lambda n: parse_system(system(name="x" * n)),
    "MAX_NUMBER": lambda n: parse_system(system(max_cost=n)),
    "MAX_BETA": lambda n: parse_system(system({"alpha": 1, "beta": n})),
    "MAX_SUBSYSTEMS": lambda n: parts(n, each=1),
    "MAX_UNITS": lambda n: parse_system(system(catalogue(count={"max": n}))),
    "MAX_PARTS": lambda n: parts(n, each=n),
    "MAX_TOTAL_PARTS": lambda n: parts(n, each=100),
    "MAX_RESOURCES": lambda n: parse_system(system(resources=dict.fromkeys(range(n)))),
    "MAX_TIERS": lambda n: parse_system(system(tiers(n))),
    "MAX_DEMAND_LEVELS": lambda n: parse_system(system(graded(1), demand=[{"level": 1, "duration": 1}] * n)),
    "MAX_LOADS": lambda n: parse_system(system(graded(1), demand={"loads": [1] * n})),
    "MAX_STATES": lambda n: parse_system(system(graded(n), demand=1)),
    "MAX_MENTIONS": lambda n: parse_system(system(structure={"paths": [["pump"] * n]})),
    "MAX_RULES": lambda n: parse_system(system(rules=[{"tolerates": 0}] * n)),
    "MAX_TOLERATED": lambda n: parse_system(system(rules=[{"tolerates": n}])),
    "MAX_RULE_LIMITS": pairs_that_tolerate,
    "MAX_TRAINS": lambda n: parse_system(system(catalogue(trains=n))),
    "MAX_ARRANGEMENTS": lambda n: parse_system(system(catalogue(arrangements=[{"count": 1}] * n))),
    "MAX_TAGS": lambda n: parse_system(system({"parts": [part(tags={f"t{at}": "x" for at in range(n)})]})),
    "MAX_CAUSES": lambda n: parse_system(
        system(common_causes={f"c{at}": {"of": ["pump"], "reliability": 0.9} for at in range(n)})
    ),
    "MAX_STRETCHES": unlike_parts,
    "MAX_CHOICES": lambda n: parse_system(system(catalogue(test_interval=list(range(1000, 1000 + n))))),
    "MAX_DESIGNS": designs,
    "MAX_YEARS": lambda n: parse_system(system(life_cycle={"years": n})),
}
LIMITS = {name: value for name, value in vars(limits).items() if name.startswith("MAX_")}


def worded(name):
    limit = LIMITS[name]
    return f"{limit // 10**6} MB" if "BYTES" in name else f"{limit:,}"


@pytest.mark.parametrize("name", LIMITS)
def test_limit(name, tmp_path):
    build = DATA.get(name) or (lambda size: FILES[name](tmp_path, size))
    limit = LIMITS[name]
    assert build(limit)
    assert_refused(["limit", worded(name)], build, limit + 1 if isinstance(limit, int) else limit * 1.01)


def test_the_manual_states_each_limit():
    manual = (Path(__file__).parents[2] / "docs/limits.md").read_text(encoding="utf-8")
    stated = re.findall(r"\| (\d[^|]*?) \|", manual)
    assert [name for name in LIMITS if worded(name) not in stated] == []
    modules = (
        "model.subsystem_model",
        "model.expectation",
        "model.lives",
        "model.redundancy.protocol",
        "model.listing",
        "model.structure.diagram",
        "solvers.protocol",
    )
    for module in modules:
        others = {
            name: value for name, value in vars(import_module(f"rrap_runner.{module}")).items() if name[:4] == "MAX_"
        }
        assert others and [name for name, value in others.items() if f" {value:,} " not in manual] == [], module


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(30)), "aliases"),
        (f"[&a {'x' * 10**6}{', *a' * 1000}]", "aliases"),
        ("a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(99)), "nesting"),
        ("[" * 10**6, "nesting"),
    ],
    ids=["laughs", "long text", "nested through aliases", "brackets"],
)
def test_small_files_that_would_grow(tmp_path, text, word):
    assert_refused([word, "limit"], yaml_file, tmp_path, text)


def test_limits_hold_on_the_other_ways_in(tmp_path):
    blocks = "pump"
    for _ in range(2000):
        blocks = {"series": [blocks]}
    assert_refused(["blocks nest", "limit"], parse_system, system(structure={"blocks": blocks}))
    assert_refused(["n_pump", "1,000"], designs, 1, limits.MAX_UNITS + 1)
    header = "subsystem,part,reliability,price"
    assert_refused(["20,000"], load, save(tmp_path / "f.csv", header + "\na,b,1,1" * 20_001))
    wide = header + "".join(f",use{n}" for n in range(101)) + "\na,b,1,1" + ",1" * 101
    assert_refused(["resource columns", "100"], load, save(tmp_path / "f.csv", wide))
    sparse = [["part"], *[{limits.MAX_COLUMNS: 1}] * 200]
    assert_refused(["2,000,000 cells"], load, save_workbook(tmp_path / "f.xlsx", sparse))


def test_files_within_the_limits_can_still_be_too_large_to_compile():
    def compiled(data):
        return compile_problem(parse_system(data))

    many = {"count": {"max": 1000}, "parts": [part(f"p{n}") for n in range(667)]}
    assert_refused(["2,000,000", "count.max"], compiled, {"subsystems": dict.fromkeys("abc", many)})
    unrelated = {"mixing": True, "parts": [part(f"p{n}", capacity=round(n**0.5, 6)) for n in range(2, 30)]}
    assert_refused(["20,000", "pump"], compiled, system(unrelated, demand=40))
