"""Record what this version computes and stores, for the tests of later ones.

    python -m scripts.pin_release tests/releases/<commit>

The folder holds `systems/` already. Only the released interface is used, so the script also runs on a release.
"""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import rrap_runner
from scripts.harness import isolate, rrap

SHIPPED = (
    *("bridge", "overspeed", "series", "series_parallel", "pharmaceutical", "twenty_unit"),
    *("fyffe", "lev4", "lev5", "coit"),
)
OWN = (
    *("plant.yaml", "parts.csv", "network.yaml", "supply.yaml", "voting.yaml"),
    *("data_hall.csv", "plant_room.yaml", "satellite.yaml", "ranges.yaml", "tree.yaml", "ring.yaml"),
)
CATALOGUES = (
    *("lev4", "lev5", "systems/parts.csv", "systems/supply.yaml", "systems/voting.yaml", "systems/data_hall.csv"),
    *("systems/satellite.yaml", "systems/ranges.yaml", "systems/tree.yaml", "systems/ring.yaml"),
)
VARIATIONS: tuple[dict[str, Any], ...] = (
    {},
    {"cost": "per_unit", "discount": "incremental", "fuzzy": {"kind": "triangular", "I": 0.03}},
    {"cost": "feasibility", "discount": "paper", "fuzzy": "priced"},
)
COMMANDS = (
    "system=systems/plant.yaml pick.budget=12000 pick.target=0.98 hydra.run.dir=outputs/plant",
    "system=systems/parts.csv solver=exact fuzzy.I=0.02 designs=systems/today.csv plots=false "
    "hydra.run.dir=outputs/skid",
    "system=systems/network.yaml solver=mopso_paper seed=7 plots=false tracking=none hydra.run.dir=outputs/untracked",
    "system=bridge fuzzy.I=0.01,0.02,0.03 -m plots=false hydra.sweep.dir=multirun/bridge",
    "system=systems/data_hall.csv system.life_cycle.years=15 system.life_cycle.downtime_cost=4000 pick.target=0.9999 "
    "plots=false hydra.run.dir=outputs/repair",
    "system=systems/ranges.yaml fuzzy.expectation=integral pick.target=0.98 pick.credibility=0.9 plots=false "
    "hydra.run.dir=outputs/fuzzy",
    "system=systems/tree.yaml solver=exact pick.target=0.999 plots=false hydra.run.dir=outputs/tree",
    "system=systems/satellite.yaml pick.budget=2000 plots=false hydra.run.dir=outputs/satellite",
    # Each of these has a wrong result in 6619543, which `resume` must not hand on.
    *(
        f"{words} plots=false tracking=none hydra.run.dir=wrong/{name}"
        for name, words in {
            "mix": "system=systems/mix_false_proof.yaml solver=exact pick.target=0.7863",
            "placeholder": "system=systems/price_placeholder.yaml solver=exact pick.target=0.8",
            "nearest": "system=systems/nearest_budget.yaml pick.budget=20 pick.pessimistic=true",
            "common_cause": "system=systems/common_cause_in_parallel.yaml",
            "capacities": "system=systems/capacities_in_parallel.yaml",
            "credited": "system=series solver=nsga2 solver.evaluations=5000 pick.budget=175",
        }.items()
    ),
)


def evaluations() -> list[dict[str, Any]]:
    """A few designs along a front of each system, with every figure."""
    cases = []
    for system in (*SHIPPED, *(f"systems/{name}" for name in OWN)):
        for settings in VARIATIONS:
            problem = rrap_runner.load(system, **settings, overrides={"max_cost": None, "min_reliability": None})
            designs = rrap_runner.solve(problem, evaluations=3000, archive=4).to_dataframe()
            table = rrap_runner.evaluate(problem, designs).to_dict("list")
            cases.append({"system": system, "settings": settings, "table": table})
    return cases


def exact_fronts() -> list[dict[str, Any]]:
    cases = []
    for system in CATALOGUES:
        front = rrap_runner.solve(rrap_runner.load(system), "exact").to_dataframe()
        objectives = front.filter(["cost", "unreliability", "unavailability"])
        cases.append({"system": system, "table": objectives.to_dict("list")})
    return cases


def pack_study(target: Path) -> None:
    """Run folders, a sweep and their MLflow store."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree("systems", folder / "systems")
        for command in COMMANDS:
            rrap(folder, *command.split())
        shutil.rmtree(folder / "systems")
        shutil.make_archive(str(target), "xztar", folder)


def main() -> None:
    isolate()
    os.chdir(sys.argv[1])
    if Path("study.tar.xz").exists():
        sys.exit(f"{sys.argv[1]} is pinned already. What users have stored does not change, so neither may this.")
    for name, cases in (("evaluations", evaluations()), ("exact_fronts", exact_fronts())):
        Path(f"{name}.jsonl").write_text("".join(f"{json.dumps(case, allow_nan=False)}\n" for case in cases))
    pack_study(Path("study").absolute())


if __name__ == "__main__":
    main()
