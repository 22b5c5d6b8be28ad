import pandas as pd
import pytest

from rrap_runner.report.paper import PUBLISHED
from scripts import harness
from tests.systems import DATA


@pytest.fixture(scope="module")
def study(tmp_path_factory, python):
    folder = tmp_path_factory.mktemp("paper")
    words = "experiment=paper", "proof=none", "tracking=none", "hydra.sweep.dir=out"
    harness.rrap(folder, *words, command=(python, *harness.COMMAND[1:]))
    return folder / "out"


def read(path):
    return pd.read_csv(path)


@pytest.mark.parametrize(("system", "number"), [("bridge", 1), ("overspeed", 2)])
def test_the_published_designs_are_those_of_the_test_data(study, system, number):
    table = read(study / f"paper/table{number}.csv").query("source == 'published'")
    printed = pd.read_csv(DATA / "paper_designs.csv").query("system == @system")
    assert table[["I", "cost", "reliability", "feasible"]].values.tolist() == (
        printed[["I", "printed_cost", "printed_reliability", "valid"]].values.tolist()
    )
    for kind in "nr":
        assert table.filter(regex=f"^{kind}_").values.tolist() == [list(map(float, x.split())) for x in printed[kind]]


@pytest.mark.parametrize(("system", "number"), [("bridge", 1), ("overspeed", 2)])
def test_our_rows_follow_from_the_fronts(study, system, number):
    table = read(study / f"paper/table{number}.csv").set_index(["source", "I"])
    assert len(table) == 30 and table.loc["mopso_paper", "left_out"].sum() > 0 == table.loc["mopso", "left_out"].sum()
    for _, job in read(study / "sweep.csv").query("system == @system").iterrows():
        front, row = read(study / str(job.folder) / "front.csv"), table.loc[job.solver, job["fuzzy.I"]]
        kept = front[front.cost < 1000.001]
        assert (row.designs, row.left_out) == (len(kept), len(front) - len(kept))
        assert (row.mean_cost, row.mean_reliability) == pytest.approx((kept.cost.mean(), kept.reliability.mean()))
        typical = front.loc[front[front.cost <= PUBLISHED[system][job["fuzzy.I"]].cost].reliability.idxmax()]
        assert all(row[key] == typical[key] for key in ("cost", "reliability", "n_s1", "r_s4"))


def test_the_latex_has_the_papers_layout_and_the_figures_are_drawn(study):
    latex = (study / "paper/table1.tex").read_text()
    assert r"Designs & 40 & 45 & 50 & 36 & 42 & 47 & 36 & 31 & 40 & 38 \\" in latex
    assert r"157.52 & 169.4$^\dagger$ & 174.14$^\dagger$ \\" in latex and r"\textit{mopso\_paper}" in latex
    assert {path.stem for path in study.glob("paper/*.png")} == {"figure5", "figure6", "table1", "table2"}


def test_a_changed_study_keeps_its_variants_apart(rrap, tmp_path):
    changes = "system=overspeed", "fuzzy.I=0.055", "solver=mopso_paper", "seed=1,2"
    rrap("experiment=paper", *changes, "tracking=none", "hydra.sweep.dir=out")
    table = read(tmp_path / "out/paper/table2.csv")
    assert table[["I", "source"]].values.tolist() == [[0.055, "mopso_paper seed=1"], [0.055, "mopso_paper seed=2"]]
    assert not (tmp_path / "out/paper/table1.csv").exists()
