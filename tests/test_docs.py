"""Run the examples in the docs, and check what they show.

Each page gets an empty folder with `examples/` in it, and one namespace.

- `console`: a line `$ python -m rrap_runner ...` is run, and the lines below it must be in its output, in order.
- `pycon`: the same for each `>>>` statement. `python` is only run.
- `sh`, `bash`: the `python -m rrap_runner` lines are only run.
- `csv`: must be part of a file in `examples/`.

The page on one's own solver runs outside the checkout, with the package installed from a wheel.

`...` stands for any text, and a number has to agree to the digits shown.
`<!-- not run: why -->` on the line before a block leaves it out.
"""

import doctest
import io
import json
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import venv
from contextlib import redirect_stdout
from decimal import Decimal
from pathlib import Path

import pytest

from rrap_runner import evaluate, load
from scripts import harness

ROOT = Path(__file__).parents[1]
PAGES = (
    "tutorial plant spares sizing upgrade flow fuzzy sweeps tables trees-and-networks cut-sets results proof api "
    "own-cost-law safety maintenance"
)
BLOCK = re.compile(r"(<!-- not run:[^\n]*\n+)?^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
COMMAND = re.compile(r"(?:\S*/)?python3? -m rrap_runner\b(.*)")
TYPED = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?"


def agrees(shown, line):
    pieces = re.split(rf"(?<![\d.,])({NUMBER})(?![\d,.]*\.\.\.)", " ".join(shown.split()))
    texts = (".*?".join(map(re.escape, re.split(r" ?\.\.\. ?", text))) for text in pieces[::2])
    match = re.fullmatch(rf"(?<![\d.,])({NUMBER})(?!\d|[.,]\d)".join(texts), " ".join(line.split()))
    return bool(match) and all(map(rounds_to, match.groups(), pieces[1::2]))


def rounds_to(actual, shown):
    actual, shown = (Decimal(each.replace(",", "")) for each in (actual, shown))
    return abs(actual - shown) <= Decimal("0.5").scaleb(shown.as_tuple().exponent)


def assert_shown(expected, output):
    lines = iter(output.splitlines())
    for shown in expected.splitlines():
        if shown.strip() not in ("", "..."):
            assert any(agrees(shown, line) for line in lines), f"the docs show\n{shown}\nbut the output is\n{output}"


def run_shell(text, rrap):
    for line in text.splitlines():
        if command := COMMAND.match(line.strip()):
            rrap(*shlex.split(command[1], comments=True))


def run_console(text, rrap):
    for line, expected in TYPED.findall(text):
        if command := COMMAND.match(line):
            done = rrap(*shlex.split(command[1], comments=True))
            assert_shown(expected, done.stderr + done.stdout)


def run_session(text, namespace):
    for example in doctest.DocTestParser().get_examples(text):
        with redirect_stdout(io.StringIO()) as output:
            exec(compile(example.source, "<docs>", "single"), namespace)
        assert_shown(example.want, output.getvalue())


@pytest.mark.parametrize("page", ["README.md", *(f"docs/{name}.md" for name in PAGES.split())])
def test_the_examples_run_and_show_true_numbers(page, rrap, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    namespace = {"__name__": "__main__"}
    for left_out, language, text in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        match None if left_out else language:
            case "sh" | "bash":
                run_shell(text.replace("\\\n", " "), rrap)
            case "console":
                run_console(text.replace("\\\n", " "), rrap)
            case "pycon":
                run_session(text, namespace)
            case "python":
                exec(text, namespace)
            case "csv":
                assert any(text in each.read_text(encoding="utf-8") for each in tmp_path.glob("examples/*.csv"))
    assert len(namespace) > 1 or (tmp_path / "outputs").exists() or (tmp_path / "multirun").exists(), "nothing was run"


@pytest.fixture
def installed(tmp_path):
    """The Python of a new environment with our wheel in it. It borrows the dependencies from this one."""
    venv.create(home := tmp_path / "venv")
    python, libraries = home / "bin/python", sysconfig.get_path("purelib", vars={"base": home})
    Path(libraries, "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    pip = sys.executable, "-m", "pip", "--python", python, "--disable-pip-version-check"
    subprocess.run([*pip, "install", "--no-index", "--no-deps", "-I", *tmp_path.glob("*.whl")], check=True)
    return python


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_ones_own_solver_goes_from_a_file_to_the_table_of_a_paper(installed, tmp_path):
    (folder := tmp_path / "paper").mkdir()
    page = (ROOT / "docs/own-solver.md").read_text(encoding="utf-8")
    blocks = [(language, text) for left_out, language, text in BLOCK.findall(page) if not left_out]

    def output_of(program, *words):
        done = harness.rrap(folder, *words, command=[installed if program == "python" else program])
        return done.stderr + done.stdout

    assert str(tmp_path) in output_of("python", "-c", "import rrap_runner; print(rrap_runner.__file__)")
    for language, text in blocks:
        if language == "python":
            assert text == (ROOT / "examples/de.py").read_text()
            (folder / "de.py").write_text(text)
        elif language == "console":
            for line, expected in TYPED.findall(text.replace("\\\n", " ")):
                assert_shown(expected, output_of(*shlex.split(line)))
        else:
            *steps, last = doctest.DocTestParser().get_examples(text)
            script = "".join(each.source for each in steps) + f"print({last.source})"
            assert_shown(last.want, output_of("python", "-c", script))
    tests = [row for row in harness.rows(folder / "study/comparison/tests.csv") if row["measure"] == "hypervolume"]
    assert [row["better"] for row in tests if row["first"] == "de:search"] == ["mopso", "nsga2"] * 2
    assert len(harness.children(folder)) == 36 and (folder / "table.pdf").exists()


UNIT = {"reliability": 0.9}
PUMPS = {"mtbf": 1000, "mttr": 10, "crews": 1, "price": 5000, "running_cost": 300, "repair_cost": 200, "count": 2}
LIFE_CYCLE = {"life_cycle": {"years": 10, "interest": 0.07, "downtime_cost": 1000}}
DEMAND = {"demand": [{"level": 100, "share": 0.2}, {"level": 60, "share": 0.8}]}
HYBRID = UNIT | {"count": 3, "redundancy": "hybrid", "switch": 0.95}
PAIR, SPREAD = UNIT | {"count": 2}, {"I": 0.05}


@pytest.mark.parametrize(
    ("page", "block", "system", "design", "column", "shown"),
    [
        ("model", {"reliability": 0.97, "capacity": 40, "count": 3}, DEMAND, {}, "reliability", "0.9804"),
        ("model", PAIR, {"common_cause": 0.05}, {}, "unreliability", "0.0143"),
        ("model", PUMPS, LIFE_CYCLE, {}, "unavailability", "0.000196"),
        ("model", PUMPS, LIFE_CYCLE, {}, "life_cycle_cost", "52,047"),
        ("plant", HYBRID, {}, {"running_a": 1}, "unreliability", "0.00517"),
        ("plant", HYBRID, {}, {"running_a": 2}, "unreliability", "0.00083"),
        ("plant", HYBRID, {}, {"running_a": 3}, "unreliability", "0.00100"),
        ("fuzzy", PAIR, {"fuzzy": SPREAD}, {}, "unreliability", "0.01125"),
        ("fuzzy", PAIR, {"fuzzy": SPREAD | {"expectation": "integral"}}, {}, "unreliability", "0.01083"),
    ],
)
def test_the_examples_in_the_text_show_true_numbers(tmp_path, page, block, system, design, column, shown):
    (file := tmp_path / "system.yaml").write_text(json.dumps(system | {"subsystems": {"a": block}}))
    assert rounds_to(str(evaluate(load(file), design | {"n_a": block["count"]})[column][0]), shown)
    assert shown in (ROOT / f"docs/{page}.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("shown", "line", "verdict"),
    [
        ("Knee 12,460.00 0.9994", " Knee   12,460.00  0.99935918", True),
        ("Knee 12,460.00 0.9993", "Knee 12,460.00 0.99935918", False),
        ("Knee 0.9993...", "Knee 0.99935918", True),
        ("68 designs ... in ... s.", "68 designs by exact in 0.01 s.", True),
        ("... 60 designs", "all 160 designs", False),
        ("3, 3, 2", "3, 3, 1", False),
        ("3, 3", "3, 3, 1", False),
    ],
)
def test_the_comparison_itself(shown, line, verdict):
    assert agrees(shown, line) == verdict
