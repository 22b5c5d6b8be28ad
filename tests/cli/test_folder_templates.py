import json
import re
from pathlib import Path, PureWindowsPath

import pytest

from rrap_runner.cli.arguments import parse_arguments
from rrap_runner.cli.planner import Planner
from rrap_runner.errors import InputError

PUMP = {"pump": {"parts": [{"name": "A", "reliability": 0.9, "price": 1}]}}
AWKWARD = [
    *("../..", "..", ".", "/etc", "a/b", "a\\b", "a:b", "a?b", "C:", "~", "~root", ".git", "a.", "a*", "a<b>", 'a"b'),
    *("CON", "con", "nul.txt", "LPT1", "run.json", "earlier", "泵" * 200, "泵" * 199 + "阀"),
]
LONG = "x" * 256
LIGHT = ("tracking=none", "plots=false", "proof=none")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plan(*words):
    return Planner(parse_arguments(words)).plan()


def system(name, file="own.yaml", **fields):
    Path(file).write_text(json.dumps({"name": name, "subsystems": PUMP, **fields}))
    return file


def is_portable(name):
    return (
        re.fullmatch(r'(?![.~])[^\x00-\x1f/\\:*?"<>|]+(?<![. ])', name)
        and not PureWindowsPath(name).is_reserved()
        and len(name.encode()) <= 255
    )


@pytest.mark.parametrize("template", ["${system.name}", "${oc.select:system.name}.${system.name}"])
def test_each_name_gives_one_portable_folder_of_its_own(template):
    files = [system(name, f"{number}.yaml") for number, name in enumerate([*AWKWARD, "a_b", "z" * 200])]
    jobs = plan(f"system={','.join(files)}", "-m", f"hydra.sweep.subdir={template}").jobs
    assert [job.config["system"]["name"] for job in jobs][:-2] == AWKWARD
    assert [job.folder for job in jobs if not is_portable(job.folder)] == []
    assert len({job.folder.lower() for job in jobs}) == len(jobs)
    assert not {job.folder for job in jobs} & {"run.json", "earlier"}


@pytest.mark.parametrize("name", ["../..", "/etc", "~"])
@pytest.mark.parametrize("words", [["hydra.run.dir=${system.name}"], ["hydra.sweep.dir=${system.name}", "-m"]])
def test_a_name_does_not_lead_out_of_the_working_folder(name, words):
    folder = plan(f"system={system(name)}", *words).folder
    assert folder.parent == Path.cwd() and is_portable(folder.name)


def test_nor_does_a_key_of_a_file():
    file = system("own", subsystems={"/../../../x": PUMP["pump"]})
    assert plan(f"system={file}", "hydra.run.dir=${system.subsystems}").folder.parent == Path.cwd()


@pytest.mark.parametrize("name", ["Anlage Süd (alt)", "50% load, v1.2", "console", "泵站", "a=[1]", "z" * 100])
def test_an_ordinary_name_is_kept(name):
    assert plan(f"system={system(name)}", "hydra.run.dir=out/${system.name}").folder == Path.cwd() / "out" / name


def test_the_overrides_are_one_name():
    Path("in").mkdir()
    words = "seed=1,2", "-m", "hydra.sweep.subdir=${hydra.job.override_dirname}"
    assert plan("fuzzy.I=0.01", *words).jobs[0].folder == "fuzzy.I=0.01,seed=1"
    assert re.fullmatch(
        r"seed=1,system=in_a\.yaml-\w+", plan(f"system={system('a', 'in/a.yaml')}", *words).jobs[0].folder
    )
    assert is_portable(
        plan("tracking=none", "system.subsystems.s1.count.max=4", "system.name=a|b", *words).jobs[0].folder
    )


def test_what_is_meant_as_a_path_stays_one(monkeypatch):
    monkeypatch.setenv("OUT_mopso", "aux/b.")
    template = "${hydra.runtime.cwd}/${oc.env:OUT_${solver.name}}/${now:x/y}/${system.name}"
    assert plan(f"hydra.run.dir={template}").folder == Path.cwd() / "aux/b./x/y/bridge"
    assert plan("hydra.run.dir=~no such user/a").folder == Path.cwd() / "~no such user/a"


@pytest.mark.parametrize("start", ["out[1]", "~/out", "${oc.env:HOME}/out", "${hydra.runtime.cwd}/out"])
def test_resume_looks_wherever_the_template_can_lead(start, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    template = f"hydra.run.dir={start}/${{system.name}}-${{system.name}}.run/${{seed}}"
    earlier = [plan(f"system={system(name)}", template).folder for name in (".a", "a/b", "z" * 200)]
    for folder in earlier:
        folder.mkdir(parents=True)
    assert set(plan(template, "resume=true").earlier_folders()) == set(earlier)


def test_a_sweep_of_awkward_names_runs_and_resumes(rrap, tmp_path):
    files = [system(name, f"{number}.yaml") for number, name in enumerate(["../..", "泵" * 200])]
    words = f"system={','.join(files)}", "-m", *LIGHT, "hydra.sweep.subdir=${system.name}"
    rrap(*words, "hydra.sweep.dir=out/${system.name}/seed=0,first")
    assert len(list(tmp_path.glob("out/*/*/*/front.csv"))) == 2
    assert "2 of 2 jobs" in rrap(*words, "hydra.sweep.dir=out/${system.name}/${now:%s}", "resume=true").stderr
    (first,) = tmp_path.glob("out/*/*first")
    assert plan(f"resume={first}").resume == first


def test_names_that_differ_in_case_alone_are_refused_where_the_disk_confuses_them(monkeypatch):
    words = "system.name=pump,Pump", "-m", "hydra.sweep.subdir=${system.name}"
    assert [job.folder for job in plan(*words).jobs] == ["pump", "Pump"]
    monkeypatch.setattr("sys.platform", "darwin")
    with pytest.raises(InputError, match="a folder of its own"):
        plan(*words)


@pytest.mark.parametrize("path", [LONG, f"a/{LONG}${{seed}}/b", "abc/" * 1100], ids=["name", "template", "path"])
@pytest.mark.parametrize(
    "start",
    ["hydra.run.dir=", "-m hydra.sweep.dir=", "-m hydra.sweep.subdir=", "--repeat ", "--upload ", "--config-dir "],
)
def test_a_path_that_is_too_long_is_refused(start, path):
    key = start.split()[-1].rstrip("=")
    with pytest.raises(InputError, match=rf"^{key}: .{{,200}} Shorten it\.$"):
        plan(*f"{start}{path}".split())


def test_so_is_one_to_resume_from(rrap):
    assert re.fullmatch(r"Error: resume: .* 256 bytes .* Shorten it\.\n", rrap(f"resume={LONG}", status=2).stderr)
