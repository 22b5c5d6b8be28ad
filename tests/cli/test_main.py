import json
import os
import re
import resource
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from rrap_runner.version import __version__
from scripts.harness import COMMAND, JOB_FILES, LOOSE_PROOF, client, rows, runs, started

LIGHT = ("tracking=none", "plots=false", LOOSE_PROOF)


def messages(done):
    """The lines of standard error, without the remarks on the compiler."""
    return [line for line in done.stderr.splitlines() if not line.startswith(("Compiling", "Numba"))]


def test_a_run_leaves_its_files_on_disk_and_in_mlflow(rrap, tmp_path):
    done = rrap("pick.budget=175", fresh=True)
    (folder,) = tmp_path.glob("outputs/*/*")
    summary = json.loads((folder / "summary.json").read_text())
    assert f"Files: {folder.relative_to(tmp_path)}" in done.stdout
    assert "--ui" in done.stdout

    (run,) = runs(tmp_path)
    assert (run.info.status, run.info.run_name) == ("FINISHED", "bridge mopso")
    expected = {"system": "bridge", "fuzzy.I": "0.05", "seed": "0", "pick.budget": "175.0", "version": __version__}
    assert expected.items() <= run.data.params.items()
    assert run.data.metrics["hypervolume"] == summary["hypervolume"]
    assert run.data.metrics["front_size"] == len(rows(folder / "front.csv"))
    mlflow = client(tmp_path)
    history = [(each.step, each.value) for each in mlflow.get_metric_history(run.info.run_id, "hypervolume")]
    along = {(int(row["evaluations"]), float(row["hypervolume"])) for row in rows(folder / "convergence.csv")}
    assert set(history) == along | {(summary["evaluations"], summary["hypervolume"])}  # as the proof left it
    assert {each.path for each in mlflow.list_artifacts(run.info.run_id)} >= JOB_FILES | {"report.html"}


def test_config_yaml_repeats_a_run(rrap, tmp_path):
    parts = tmp_path / "Teile (März).csv"
    parts.write_text("subsystem,part,reliability,price\npump,${oc.env:HOME},0.9,10\npump,B,0.99,30\nvalve,C,0.8,5\n")
    (tmp_path / "today.csv").write_text("n_pump,part_pump,n_valve\n1,B,2\n")
    rrap(f"system={parts.name}", "designs=today.csv", "fuzzy.I=0.01", "seed=5", "hydra.run.dir=größe 1", *LIGHT)
    parts.unlink()
    (tmp_path / "today.csv").unlink()
    rrap("--repeat", "größe 1/config.yaml", "hydra.run.dir=again", "tracking=none", fresh=True)  # another hash seed
    for name in "front.csv", "designs.csv", "config.yaml":
        assert (tmp_path / "again" / name).read_bytes() == (tmp_path / "größe 1" / name).read_bytes()
    assert "${oc.env:HOME}" in (tmp_path / "again/front.csv").read_text()


def test_a_folder_with_results_is_not_overwritten(rrap, tmp_path):
    rrap("hydra.run.dir=.", *LIGHT)
    front = (tmp_path / "front.csv").read_bytes()
    assert "already holds results" in rrap("hydra.run.dir=.", "seed=1", *LIGHT, status=2).stderr
    assert (tmp_path / "front.csv").read_bytes() == front


def test_a_folder_named_by_the_time_is_never_shared(rrap, tmp_path):
    for _ in range(2):
        rrap("hydra.run.dir=out/${now:run}", *LIGHT)
    assert sorted(path.parent.name for path in tmp_path.glob("out/*/front.csv")) == ["run", "run_2"]


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["fuzzy.I=0.1,0.2,...,0.6", "-m"], 2, "leaves no room"),
        (["solver=mopso,exact", "-m"], 2, "mopso"),
        (["system=\x1b[31m[red]"], 2, "[red]"),
        (["tracking=http://ann:hunter2@127.0.0.1"], 2, "'http://127.0.0.1'"),
        (["system.resources.weight.limit=10"], 3, "system.resources.weight.limit"),
    ],
)
def test_a_refusal_is_one_message_before_any_job(rrap, tmp_path, words, status, message):
    done = rrap(*words, status=status, fresh=True)
    (line,) = messages(done)
    assert message in line
    assert "\x1b" not in line
    assert not list(tmp_path.iterdir())


def test_cfg_shows_the_resolved_configuration(rrap):
    shown = yaml.safe_load(rrap("--cfg", "job", "system.max_cost=175").stdout)
    assert (shown["system"]["max_cost"], shown["fuzzy"]["I"]) == (175, 0.05)
    assert yaml.safe_load(rrap("--cfg", "all", "experiment=paper").stdout)["hydra"]["mode"] == "MULTIRUN"


@pytest.mark.parametrize("words", [["--help"], ["fuzzy.I=2"], LIGHT, [*LIGHT, "solver=mopso,mopso_paper", "-m"]])
def test_light_commands_import_neither_mlflow_nor_matplotlib(rrap, words):
    done = rrap(*words, status=None, env={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = set(re.findall(r"\| +(\w+)", done.stderr))
    assert done.returncode == (2 if words == ["fuzzy.I=2"] else 0)
    assert "rrap_runner" in imported
    assert not imported & {"mlflow", "matplotlib"}
    assert words != ["--help"] or "numba" not in imported


def test_a_folder_that_cannot_be_written(rrap, tmp_path):
    (tmp_path / "outputs").touch()
    (line,) = messages(rrap(*LIGHT, status=1))
    assert re.fullmatch(r"Error: Cannot write .*outputs.*hydra\.run\.dir.*", line)


@pytest.mark.parametrize("words", [[], ["seed=1,2", "-m"], ["seed=1,2", "-m", "hydra/launcher=joblib"]])
def test_no_room_on_the_disk_leaves_no_broken_file(rrap, tmp_path, words):
    rrap(*LIGHT, "hydra.run.dir=warm")
    done = subprocess.run(
        [*COMMAND, *LIGHT, *words],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)),
    )
    assert done.returncode == 1
    assert re.search(r"Error: Cannot write .*front\.csv.*Free some space", done.stderr)
    assert "Traceback" not in done.stderr
    assert [path.parent.name for path in tmp_path.rglob("front.csv")] == ["warm"]
    assert not list(tmp_path.rglob("*.tmp"))


def test_a_folder_of_format_1_is_still_repeated_and_uploaded(rrap, tmp_path, store):
    """Users keep such folders, so this one is never to be made again."""
    shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "old")
    rrap("--repeat", "old", "hydra.run.dir=new", "tracking=none")
    assert [float(row["cost"]) for row in rows(tmp_path / "new/front.csv")] == pytest.approx([10, 20, 27])
    rrap("--upload", "old")
    (run,) = runs(tmp_path)
    assert (run.info.status, run.data.params["version"], run.data.metrics["front_size"]) == ("FINISHED", "0.1.0", 3)
    assert not list(tmp_path.glob("mlflow.db.backup*"))  # the store is of this very MLflow


def test_only_the_first_run_says_that_it_compiles(rrap, tmp_path):
    with started([*COMMAND, *LIGHT], tmp_path, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cold")}) as first:
        assert any(line.startswith("Compiling the solver") for line in first.stdout)
        assert any(re.fullmatch(r"\d+ of \d+ functions compiled \.\.\. \d+ s\n", line) for line in first.stdout)
    rrap(*LIGHT)
    assert "Compiling" not in rrap(*LIGHT, fresh=True).stderr
