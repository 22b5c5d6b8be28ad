"""The real command line under locales that are not UTF-8, in a folder whose name is not ASCII."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from scripts.harness import COMMAND

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, the names of files are always Unicode")

TABLE = "Component,Reliability,Price (€),Größe (m³)\nKühler,0.9,1,2\n泵站,0.95,2,3\n"


class Locale:
    def __init__(self, printed, typed, variables, parent):
        self.printed, self.typed = printed, typed
        self.variables = os.environ | {"PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"} | variables
        self.variables.pop("PYTHONIOENCODING", None)
        self.folder = parent / self.name("Büro")
        self.folder.mkdir()
        (self.folder / self.name("Süd.csv")).write_text(TABLE, encoding="utf-8")
        (self.folder / "plant.yaml").write_text("name: 泵站\nparts: Süd.csv\n", encoding="utf-8")

    def name(self, text):
        return os.fsdecode(text.encode(self.typed))

    def run(self, *words, status=0):
        command = [*COMMAND, *map(self.name, words)]
        done = subprocess.run(command, cwd=self.folder, env=self.variables, capture_output=True, check=False)
        printed = (done.stdout + done.stderr).decode(self.printed)
        assert done.returncode == status and "Traceback" not in printed and "failed" not in printed, printed
        return printed


@pytest.fixture(params=["ascii", "cp1252"])
def locale(request, tmp_path):
    if request.param == "ascii":
        return Locale("ascii", "utf-8", {"LC_ALL": "C"}, tmp_path)
    build = ["localedef", "-f", "CP1252", "-i", "en_US", tmp_path / "en_US.CP1252"]
    if not shutil.which("localedef") or subprocess.run(build, capture_output=True, check=False).returncode:
        pytest.skip("no cp1252 locale can be built here")
    return Locale("cp1252", "cp1252", {"LC_ALL": "en_US.CP1252", "LOCPATH": str(tmp_path)}, tmp_path)


def test_a_plain_table(locale):
    (locale.folder / "plain.csv").write_text("Component,Reliability\nPump,0.9\nValve,0.95\n", encoding="ascii")
    assert "The reliability is 0.85500" in locale.run("system=plain.csv", "tracking=none", "plots=false")


def test_typed_names_match_those_in_the_file(locale):
    assert "only summed" in locale.run("system=Süd.csv", "--check")
    assert "only summed" not in locale.run("system=Süd.csv", "system.columns.größe=ignore", "--check")
    assert "no such file" in locale.run("system=Nörd.csv", status=2)


def test_a_tracked_sweep(locale, empty_store):
    shutil.copy(empty_store, locale.folder)
    folders = "hydra.sweep.dir=Läufe", "hydra.sweep.subdir=${system.name}_${seed}"
    locale.run("system=plant.yaml", "solver=exact", "seed=1,2", "-m", *folders, "tracking.experiment=Kühlung")
    for place in locale.name("Läufe"), "mlruns":
        summaries = [json.loads(each.read_bytes()) for each in (locale.folder / place).rglob("summary.json")]
        assert [each["system"]["name"] for each in summaries] == ["泵站"] * 2


def test_a_folder_that_the_locale_cannot_name(locale):
    (locale.folder / "own/experiment").mkdir(parents=True)
    (locale.folder / "own/experiment/e.yaml").write_bytes("# @package _global_\nhydra: {run: {dir: 泵}}".encode())
    is_refused = locale.typed == "cp1252"
    printed = locale.run("-cd", "own", "experiment=e", "--check", status=2 * is_refused)
    assert ("PYTHONUTF8=1" in printed) == is_refused
