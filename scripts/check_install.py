"""Install from a built wheel and from a git URL of the last commit, and run the command away from the checkout."""

import subprocess
import sys
import tempfile
from pathlib import Path

from scripts.harness import TEN_SPREADS, isolate, require, require_tracked

CHECKOUT = Path(__file__).resolve().parents[1]


def main() -> None:
    isolate()
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        python = str(home / "venv/bin/python")
        pip = [python, "-m", "pip", "--quiet", "--disable-pip-version-check"]
        subprocess.run([sys.executable, "-m", "venv", home / "venv"], check=True)
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", home, CHECKOUT], check=True)
        sources = {"wheel": str(next(home.glob("*.whl"))), "git": f"git+{CHECKOUT.as_uri()}"}
        for kind, source in sources.items():
            folder = home / kind
            folder.mkdir()
            subprocess.run([*pip, "install", "--constraint", CHECKOUT / "constraints.txt", source], check=True)
            sweep = [python, "-m", "rrap_runner", *TEN_SPREADS, "hydra.sweep.dir=sweep"]
            require(subprocess.call(sweep, cwd=folder) == 0, f"the command runs when installed from {kind}")
            require_tracked(folder / "sweep", folder, jobs=10)
            subprocess.run([*pip, "uninstall", "--yes", "rrap-runner"], check=True)


if __name__ == "__main__":
    main()
