import csv
import io
import json
import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image
from rich.console import Console

from rrap_runner.analysis.picks import choose
from rrap_runner.api import Front
from rrap_runner.report import run_files as run
from rrap_runner.report.plot import style
from rrap_runner.report.run_charts import front_chart
from rrap_runner.report.run_files import answers, show_run
from rrap_runner.results.csv_files import csv_bytes, read_columns
from rrap_runner.results.jobs import read_front
from rrap_runner.results.run import explain
from rrap_runner.results.summary import Summary
from scripts import harness
from tests.report.results import CASES, LIFE_CYCLE, NAMES, ROOT, example, write


def printed(result, encoding="utf-8", **options):
    file = io.TextIOWrapper(io.BytesIO(), encoding)
    show_run(Console(file=file, **options), result)
    file.seek(0)
    return file.read()


@pytest.mark.parametrize("name", CASES)
def test_every_kind_of_result_leaves_sound_files(case, name, tmp_path):
    result = case(name)
    files = run.front_files(result.front) | run.data_files(result) | run.plot_files(result, "png")
    summary = json.loads(files["summary.json"], parse_constant=pytest.fail)
    columns = result.front.columns()
    stored = Summary.from_json(files["summary.json"])
    assert stored.to_json() == files["summary.json"] and stored.picks == result.summary.picks
    np.testing.assert_equal(read_front(write(tmp_path, files), stored.system).columns, columns)
    assert read_columns(tmp_path / "convergence.csv")["evaluations"][-1] == summary["evaluations"]
    assert summary["front_size"] == len(columns["cost"])
    assert list(summary["picks"]) == ["knee", "budget", "target", *["life_cycle"] * (name == "repaired")]
    assert all(pick is None or list(pick) == list(columns) for pick in summary["picks"].values())
    assert all(map(math.isfinite, run.metrics(result.summary).values()))
    for picture in {"front.png", "convergence.png", *(file for file in files if file.endswith(".png"))}:
        pixels = np.asarray(Image.open(io.BytesIO(files[picture])))
        assert pixels.std() > 5
        assert (pixels[[0, -1]] == 255).all() and (pixels[:, [0, -1]] == 255).all(), "something is cut off"
    assert f"{summary['front_size']:,} design" in printed(result)


def test_the_summary_holds_the_figures_of_the_front(case):
    result = case("bridge")
    summary, front = result.summary, pd.read_csv(io.BytesIO(run.front_files(result.front)["front.csv"]))
    assert summary.format == 1
    assert (summary.mean_cost, summary.mean_reliability) == pytest.approx(front[["cost", "reliability"]].mean())
    assert summary.picks["budget"] == dict(result.picks.budget)
    assert run.metrics(summary)["picks.target.nines"] == pytest.approx(3, abs=1e-4)


def test_given_designs_keep_their_order_and_get_a_verdict(case):
    result = case("bridge")
    rows = pd.read_csv(io.BytesIO(run.data_files(result)["designs.csv"]))
    assert rows["n_s1"].tolist() == [2, 4, 2]
    assert rows["feasible"].tolist() == [True, False, False]
    assert "volume" in rows["reason"][1] and "r_s1" in rows["reason"][2]
    assert rows["cost"].isna().tolist() == rows["saving_at_equal_reliability"].isna().tolist() == [False, False, True]
    today, picks = rows.iloc[0], choose(result.front, budget=rows["cost"][0], target=rows["reliability"][0])
    assert today["saving_at_equal_reliability"] == pytest.approx(today["cost"] - picks.target["cost"], rel=1e-3)
    assert today["gain_at_equal_cost"] == pytest.approx(picks.budget["reliability"] - today["reliability"], rel=1e-3)


def test_the_png_has_each_pick_where_its_figures_put_it(case):
    result = case("bridge")
    chart, image = front_chart(result), Image.open(io.BytesIO(run.plot_files(result, "png")["front.png"]))
    for name in ("budget", "target"):
        pick = result.summary.picks[name]
        (place,) = chart.place(np.array([pick["cost"]]), -np.log10([pick["unreliability"]])) * image.width / chart.width
        colour = np.divide(image.getpixel(tuple(place.astype(int))), 255)
        assert colour == pytest.approx(to_rgb(style.PICK_MARKS[name][1]), abs=0.01)


def test_no_cell_of_a_csv_file_is_a_formula(case, tmp_path):
    texts = ["=A1", "+1", "-x", "@SUM(A1)", " =1", "\t=1", "'=quoted", "'plain", 'a,"b"\n=c', "007"]
    written = csv_bytes({"=name": texts, "part_a": ["1"] * 10, "number": [-1.5] * 10})
    assert read_columns(
        write(tmp_path, {"a.csv": written}) / "a.csv", lambda name: float if name == "number" else str
    ) == {
        "=name": texts,
        "part_a": ["1"] * 10,
        "number": [-1.5] * 10,
    }
    files = run.front_files(case("odd_names").front) | run.data_files(case("odd_names"))
    for content in (written, files["front.csv"], files["designs.csv"]):
        cells = {cell for row in csv.reader(io.StringIO(content.decode())) for cell in row}
        assert {cell for cell in cells if cell.strip().startswith(tuple("=+-@"))} <= {"-1.5"}
    assert b"'=<b>[red]" in files["front.csv"] and b"'=A1" in files["designs.csv"]


@pytest.mark.parametrize("name", CASES)
def test_the_terminal_leads_with_the_answer_and_fits_on_a_screen(case, name):
    result = case(name)
    lines = printed(result, force_terminal=True, color_system=None, width=120).splitlines()
    assert sum(max(1, math.ceil(len(line) / 120)) for line in lines) <= (50 if name == "odd_names" else 36)
    assert lines[: len(first := answers(result.summary))] == first or result.front.partial
    text = " ".join(lines)
    assert "Birnbaum" not in text and ("knee" not in text.lower() or "knee: beyond it, money buys less" in text)


def test_a_knee_that_marks_no_bend_is_not_named_and_the_row_that_a_warning_speaks_of_is_shown():
    result = example("examples/ranges.csv", {"mission_time": "1 year"})
    said, page = printed(result), run.report_files(result, "")["report.html"].decode()
    assert result.picks.cost_of_a_nine and "knee" not in (said + page).lower()
    cost = f"{result.picks.knee['cost']:,.2f}"
    assert f"the row of the front that costs {cost}" in said and f"\n{cost} " in said


def test_a_part_that_alone_fails_the_system_is_told_apart_from_those_that_are_backed_up():
    parts = {"parts": str(ROOT / "examples/cooling_parts.csv")}
    result = example("examples/cooling.xml", parts, target=0.999)
    share = 0.0002 * (1 - result.picks.target["unreliability"]) / 0.9998 / result.picks.target["unreliability"]
    assert f"that each causes by itself: tank ({share:.0%})." in printed(result) and f"{share:.0%}" == "27%"


def test_a_proof_is_not_read_as_that_of_the_pick_that_has_no_design():
    said = printed(example("examples/satellite.yaml", budget=1500, target=0.9999))
    assert "The obstacle is common cause" in said and "Another obstacle is the switch" in said
    assert said.index("is out of reach") < said.index("Budget 1,500:") < said.index("This is proved optimal")


def test_a_pick_is_called_the_best_only_where_that_is_proved(case):
    assert answers(case("bridge").summary)[0].startswith("The most reliable design found within 175")
    assert answers(case("lifetimes").summary)[0].startswith("The most reliable design within 1,000")


def test_a_least_life_cycle_cost_names_the_limit_beyond_which_there_is_a_lower_one(case):
    result = example("examples/data_hall.csv", LIFE_CYCLE | {"max_cost": 450_000})
    assert result.picks.life_cycle["life_cycle_cost"] > case("repaired").picks.life_cycle["life_cycle_cost"]
    assert printed(result).startswith("The least life-cycle cost within system.max_cost=450000 is")
    assert "no design within system.max_cost=450000 costs less in all" in printed(result)


def test_names_stay_text_in_the_terminal(case):
    text = printed(case("odd_names"))
    assert all(name in text for name in NAMES[:7])


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "utf-8"])
def test_a_narrow_terminal_of_any_encoding_keeps_the_figures_whole(case, encoding):
    result = case("bridge")
    result = explain(result.front, choose(result.front, budget=175))
    text = printed(result, encoding, force_terminal=True, color_system=None, width=80)
    assert all(f"{line.reliability:.4f}"[:-1] in text for line in result.picks.budget.bill)
    assert all(word in text for word in ("Subsystem", "Total", "175.00"))


def test_a_front_plots_itself_on_given_axes(case):
    front = case("odd_names").front
    axes = Front(**vars(front)).plot(Figure().subplots(), picks=choose(front, budget=150))
    axes.figure.savefig(io.BytesIO())
    drawn = {line.get_label(): line.get_xydata() for line in axes.lines}
    points = np.column_stack([front.designs.cost, -np.log10(front.designs.unreliability)])
    assert drawn[f"Front: {len(front)} designs"] == pytest.approx(points)
    assert drawn["Budget 150"][0, 0] <= 150
    assert axes.get_title("left").startswith("<b> $x$")


def test_what_is_not_used_is_not_imported():
    script = (
        "import sys, rrap_runner.report.run_files, rrap_runner.report.sweep.files, rrap_runner as rrap\n"
        "assert not {'matplotlib', 'jinja2'} & set(sys.modules)\n"
        "front = rrap.solve(rrap.load('bridge'), evaluations=200)\n"
        "front.picks(budget=175), front.to_dataframe(), front.plot()\n"
        "assert not {'mlflow', 'hydra'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_picks_reach_the_terminal_the_summary_and_mlflow(rrap, tmp_path):
    crisp = "system=bridge", "fuzzy.I=0", "discount=none", "plots=false"
    done = rrap(*crisp, "pick.budget=175", "pick.target=0.99988963", "hydra.run.dir=picked")
    assert "within 175 has a reliability of 0.99988964, and costs 175.00." in done.stdout.splitlines()[0]
    assert "It has 3 x s1, 3 x s2, 2 x s3, 4 x s4, 1 x s5." in done.stdout
    picks = json.loads((tmp_path / "picked" / "summary.json").read_text())["picks"]
    assert picks["target"]["cost"] <= 175.01
    (logged,) = harness.runs(tmp_path)
    for name, pick in picks.items():
        assert logged.data.metrics[f"picks.{name}.cost"] == pick["cost"]

    rrap(*crisp, "tracking=none", "hydra.run.dir=plain")
    assert (tmp_path / "plain" / "front.csv").read_bytes() == (tmp_path / "picked" / "front.csv").read_bytes()
