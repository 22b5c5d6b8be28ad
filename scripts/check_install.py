"""Install from a built wheel and from a git URL of the last commit, and run both commands away from the checkout."""

import os
import signal
import subprocess
import tempfile
from pathlib import Path

from scripts.harness import TEN_SPREADS, isolate, require, require_tracked, started
from scripts.install import PINS, ROOT, Environment

JOBLIB = ("hydra/launcher=joblib", "hydra.launcher.n_jobs=2")


def main() -> None:
    isolate()
    for variable in "PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "PYTHONPYCACHEPREFIX":
        os.environ.pop(variable, None)
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        environment = Environment(home / "venv")
        module, rrap = [environment.python, "-m", "rrap_runner"], [str(environment.programs / "rrap")]
        require(environment.pip("wheel", "--no-deps", "--wheel-dir", name, "."), "a wheel can be built")
        environment.install(str(next(home.glob("*.whl"))))
        compiled = set(environment.folder.rglob("*.pyc"))
        check_sweep(module, home / "wheel")
        late = sorted(set(environment.folder.rglob("*.pyc")) - compiled)
        require(not late, f"all that the sweep imports had its bytecode {late[:5] or ''}")

        require(environment.pip("uninstall", "--yes", "rrap-runner"), "pip removes it")
        require(environment.pip("install", *PINS, f"git+{ROOT.as_uri()}"), "pip installs it from git")
        check_sweep(rrap, home / "git", *JOBLIB)
        helps = {subprocess.check_output([*command, "--help"], cwd=home) for command in (module, rrap)}
        require(len(helps) == 1, "both commands give the same help")
        check_early_ctrl_c(rrap, home)


def check_sweep(command: list[str], folder: Path, *launcher: str) -> None:
    folder.mkdir()
    status = subprocess.call([*command, *TEN_SPREADS, *launcher, "hydra.sweep.dir=sweep"], cwd=folder)
    require(status == 0, f"the sweep runs when installed from {folder.name}")
    require_tracked(folder / "sweep", folder, jobs=10)


def check_early_ctrl_c(command: list[str], folder: Path) -> None:
    with started(command, folder, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}) as process:
        assert process.stdout
        next(line for line in process.stdout if "rrap_runner.cli" in line)
        process.send_signal(signal.SIGINT)
        output = process.communicate()[0]
    require(process.returncode == 130 and "Traceback" not in output, "Ctrl-C during the imports ends it quietly")


if __name__ == "__main__":
    main()
