import re
import shlex
from dataclasses import asdict
from pathlib import Path

import pytest

from rrap_runner.cli.arguments import parse_arguments
from rrap_runner.cli.planner import Planner
from rrap_runner.errors import InputError
from rrap_runner.schema.settings import DEFAULT_SEED
from rrap_runner.settings.saved import config_bytes
from rrap_runner.solvers import SOLVERS

DOCS = Path(__file__).parents[2] / "docs"
PLANT = """
name: plant
resources: {weight: {limit: 40}}
subsystems:
  Pümpe 1.a:
    count: {min: 1, max: 3}
    parts:
      - {name: "${oc.env:HOME}", reliability: 0.9, price: 10, uses: {weight: 2}}
      - {name: "1e5", reliability: 0.999999999999999999999, price: 25, uses: {weight: 3}}
  "no":
    mixing: true
    parts:
      - {name: "09", reliability: 0.8, price: 4, uses: {weight: 1}}
      - {name: "null", reliability: 0.7, price: 3, uses: {weight: 1}}
"""
OWN_SETTINGS = "cost: per_unit\ndiscount: {up_to: [3], factors: [1, 0.5]}\nfuzzy: {I: 0.02}\n"
PAPER = {"kind": "all_units", "up_to": [2, 4], "factors": [1, 0.9, 0.8]}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plant.yaml").write_text(PLANT)
    Path("own.yaml").write_text(PLANT + OWN_SETTINGS)


def plan(*words):
    return Planner(parse_arguments(words)).plan()


def config(*words):
    (job,) = plan(*words).jobs
    return job.config


@pytest.mark.parametrize(
    ("words", "cost", "discount", "spread"),
    [
        ("", "classic", PAPER, 0.05),
        ("system=overspeed", "classic", PAPER, 0.05),
        ("system=series", "classic", {"kind": "none"}, 0),
        ("system=plant.yaml", "classic", {"kind": "none"}, 0),
        ("fuzzy.I=0 discount=none", "classic", {"kind": "none"}, 0),
        ("system=series discount=incremental", "classic", PAPER | {"kind": "incremental"}, 0),
        ("system=series discount.factors=[1,0.8,0.7]", "classic", PAPER | {"factors": [1, 0.8, 0.7]}, 0),
        ("system=own.yaml", "per_unit", {"kind": "all_units", "up_to": [3], "factors": [1, 0.5]}, 0.02),
        ("system=own.yaml cost=classic discount=paper fuzzy.I=0.03", "classic", PAPER, 0.03),
        (
            "system=own.yaml discount=incremental fuzzy=priced",
            "per_unit",
            {"kind": "incremental", "up_to": [3], "factors": [1, 0.5]},
            0.02,
        ),
    ],
)
def test_the_command_line_wins_over_the_file_and_that_over_the_defaults(words, cost, discount, spread):
    found = config(*words.split())
    assert (found["cost"]["kind"], found["discount"], found["fuzzy"]["I"]) == (cost, discount, spread)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_configuration_states_the_solvers_own_defaults(solver):
    (job,) = plan(f"solver={solver}").jobs
    assert job.config["solver"] == {"name": solver, **asdict(SOLVERS[solver]())}
    assert job.settings().solver.build() == SOLVERS[solver]()
    assert job.config["seed"] == DEFAULT_SEED


def test_a_solvers_default_can_be_interpolated():
    assert config("seed=${solver.archive}")["seed"] == 100


@pytest.mark.parametrize("place", range(3))
def test_multirun_may_stand_anywhere(place):
    words = ["seed=1,2", "fuzzy.I=0.1,0.2"]
    words.insert(place, "-m")
    assert [tuple(job.swept.values()) for job in plan(*words).jobs] == [(1, 0.1), (1, 0.2), (2, 0.1), (2, 0.2)]


def test_fields_of_a_file_are_overridden_and_swept():
    jobs = plan(
        "system=plant.yaml",
        "system.resources.weight.limit=10,20",
        "system.subsystems.Pümpe 1.a.parts.1e5.price=7",
        "-m",
    ).jobs
    systems = [job.problem().system for job in jobs]
    assert [system.resources[0].limit for system in systems] == [10, 20]
    assert [system.subsystems[0].parts[1].price for system in systems] == [7, 7]
    assert [job.name for job in jobs] == [f"system.resources.weight.limit={each} plant mopso" for each in (10, 20)]
    assert jobs[0].problem_key != jobs[1].problem_key


def test_one_form_of_structure_replaces_another():
    (job,) = plan("system.structure.blocks={parallel:[s1,s2,s3,s4,s5]}").jobs
    assert job.problem().system.structure.at_least == 1


def test_experiments_sweep_by_themselves_and_yield_to_the_command_line():
    paper = plan("experiment=paper")
    assert {tuple(job.swept.values()) for job in paper.jobs} == {
        (system, solver, step / 100)
        for system in ("bridge", "overspeed")
        for solver in ("mopso_paper", "mopso")
        for step in range(1, 11)
    }
    compare = plan("experiment=compare", "solver=mopso,mopso_paper", "seed=range(3)", "solver.archive=20")
    assert [(job.config["solver"]["evaluations"], job.config["solver"]["archive"]) for job in compare.jobs] == [
        (10_000, 20)
    ] * 6


def test_an_experiment_of_ones_own():
    Path("conf/experiment").mkdir(parents=True)
    Path("conf/experiment/mine.yaml").write_text(
        "# @package _global_\ndefaults:\n  - override /discount: none\nsystem: overspeed\nfuzzy: {I: 0.01}\n"
    )
    found = config("--config-dir", "conf", "experiment=mine")
    assert (found["system"]["name"], found["discount"]["kind"], found["fuzzy"]["I"]) == ("overspeed", "none", 0.01)
    Path("conf/experiment/paper.yaml").touch()
    with pytest.raises(InputError, match="name of a shipped option"):
        plan("--config-dir", "conf")


def test_the_command_line_is_interpolated_and_a_users_file_is_not(monkeypatch):
    monkeypatch.setenv("BUDGET", "70")
    Path("plant.yaml").write_text(PLANT.replace("name: plant", r"name: a\${oc.env:HOME}${seed}"))
    found = plan("system=plant.yaml", "pick.budget=${oc.env:BUDGET}", "tracking.experiment=${system.name}")
    assert found.jobs[0].config["pick"]["budget"] == 70
    assert found.destination.experiment == r"a\${oc.env:HOME}${seed}"
    assert found.jobs[0].problem().system.subsystems[0].parts[0].name == "${oc.env:HOME}"


def test_folders_may_be_named_by_settings():
    found = plan("seed=1,2", "-m", "hydra.sweep.dir=out/${system.name} ${fuzzy.I}", "hydra.sweep.subdir=seed${seed}")
    assert found.folder == Path("out/bridge 0.05").absolute()
    assert [job.folder for job in found.jobs] == ["seed1", "seed2"]


def test_a_saved_config_gives_the_same_job_without_its_input_files():
    Path("given.csv").write_text("name,n_Pümpe 1.a,part_Pümpe 1.a,n_no.09,n_no.null\ntrue,2,1e5,1,0\n")
    (job,) = plan("system=own.yaml", "designs=given.csv", "seed=4", "solver=mopso_paper", "pick.target=0.9").jobs
    Path("config.yaml").write_bytes(config_bytes(job.config))
    for name in "own.yaml", "given.csv":
        Path(name).unlink()
    for words in ["--repeat", "config.yaml"], ["--repeat", "."], ["--config-path", ".", "--config-name", "config"]:
        (again,) = plan(*words).jobs
        assert (again.config, again.key) == (job.config, job.key)
    changed = config("--repeat", ".", "solver=exact", "discount=none", "system.max_cost=50")
    assert (changed["solver"], changed["discount"], changed["seed"]) == ({"name": "exact"}, {"kind": "none"}, 4)


def test_the_key_follows_what_decides_the_results():
    def key(*words):
        return plan("system=plant.yaml", *words).jobs[0].key

    first = key()
    assert first == key("tracking=none", "plots=false", "fuzzy.I=0.0", "system.resources.weight.limit=40.0")
    others = [
        key(word) for word in ("seed=1", "pick.budget=9", "solver.c1=0.9", "discount=paper", "system.max_cost=99")
    ]
    Path("plant.yaml").write_text(PLANT.replace("price: 4", "price: 5"))
    others.append(key())
    assert len({first, *others, key("pick.budget=9", "pick.from_front=true"), key("pick.budget=9")}) == 9
    assert key("pick.from_front=true") == others[-1]  # no pick is asked for


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("sed=1", "Did you mean seed?"),
        ("I=0.1", "Did you mean fuzzy.I?"),
        ("solver.partcles=3", "Did you mean 'particles'?"),
        ("solver=mopos", "Did you mean 'mopso'?"),
        ("solver=exact solver.archive=3", "does not apply to solver=exact"),
        ("system=brige", "Did you mean 'bridge'?"),
        ("system=missing.yaml", "missing.yaml"),
        ("system.resources.wieght.limit=3", "Did you mean system.resources.weight?"),
        ("system.resources.weight.limit=-3", "resources.weight.limit: -3"),
        ("system.structure.paths=[[s1,s9]]", "s9"),
        ("fuzzy.I=0.1,0.6 -m", "fuzzy.I=0.6 leaves no room"),
        ("fuzzy.I=nan", "fuzzy.I: nan"),
        ("fuzzy.I=0.1,0.2", "Add -m"),
        ("fuzzy=0.05", "fuzzy.I=0.05"),
        ("fuzzy.gamma=1", "Add fuzzy=priced"),
        ("fuzzy=priced fuzzy.I_min=0.1", "I_min <= I"),
        ("cost.feasibility=0.3", "Add cost=feasibility"),
        ("discount.up_to=[4,2]", "out of order"),
        ("seed=-1", "seed: -1"),
        ("seed=true", "seed"),
        ("solver.evaluations=0", "solver.evaluations: 0"),
        ("pick.target=99", "99%"),
        ("seed=range(1000) fuzzy.I=range(0,0.1,0.001) -m", "100,000 jobs"),
        ("tracking=mlflow,none -m", "cannot be swept"),
        ("tracking.uri=./mlruns", "neither a tracking server nor a database"),
        ("resume=somewhere", "resume=somewhere"),
        ("seed=1,2 -m hydra.sweep.subdir=same", "a folder of its own"),
        ("seed=1,2 -m hydra.sweep.subdir=../${seed}", "a folder of its own"),
        ("-m hydra/launcher=joblib hydra.launcher.n_jobs=0", "n_jobs is 0"),
        ("-m hydra/launcher=jobib", "joblib"),
        ("--repeat plant.yaml", "not the config.yaml of a run"),
        ("--multi", "--help"),
    ],
)
def test_refusals(words, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan(*words.split())


@pytest.mark.parametrize("setting", ["discount: papr", "fuzzy: 0.05", "fuzzy: {I: 7}", "cost: [1]"])
def test_a_fault_in_the_files_own_settings_names_the_file(setting):
    Path("own.yaml").write_text(PLANT + setting)
    with pytest.raises(InputError, match=r"^own\.yaml: "):
        plan("system=own.yaml")


@pytest.mark.parametrize("page", ["configuration.md", "sweeps.md"])
def test_the_commands_in_the_docs_are_valid(page):
    text = (DOCS / page).read_text()
    commands = [shlex.split(line, comments=True) for line in re.findall(r"^python -m rrap_runner (.*)", text, re.M)]
    checked = [words for words in commands if not re.search("--repeat|--upload|slurm|postgresql", " ".join(words))]
    assert len(checked) >= 2
    assert all(plan(*words).jobs for words in checked)


def test_the_experiment_in_the_docs():
    Path("conf/experiment").mkdir(parents=True)
    (example,) = re.findall(r"```yaml\n(.*?)```", (DOCS / "configuration.md").read_text(), re.S)
    Path("conf/experiment/limits.yaml").write_text(example)
    jobs = plan("--config-dir", "conf", "experiment=limits").jobs
    assert [job.config["system"]["resources"]["weight"]["limit"] for job in jobs] == [300, 350, 400, 450, 500]


@pytest.mark.parametrize("solver", ["exact", "{name: [mopso]}", "{name: mopos}", "{}"])
def test_a_saved_solver_that_is_damaged_is_refused(solver):
    text = config_bytes(plan("solver=exact").jobs[0].config).decode()
    Path("config.yaml").write_text(text.replace("solver:\n  name: exact", f"solver: {solver}"))
    with pytest.raises(InputError, match=r"^solver"):
        plan("--repeat", ".")
