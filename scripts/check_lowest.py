"""Run the main sweep, and tests of all that reads and reports, on the lowest versions that pyproject.toml allows.

Run it with Python 3.11, as the oldest releases have no wheels for later ones. Arguments take the place of TESTS.
The lowest Numba is not one that jit/ is tuned for, so this also runs the stock compiler in earnest.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from scripts.harness import require
from scripts.install import PINS, ROOT, Environment

TESTS = (
    *(f"tests/{layer}" for layer in ("values", "formats", "schema", "readers", "cli", "analysis", "report")),
    *("tests/test_api.py", "tests/test_docs.py", "tests/jit/test_vector_math.py", "tests/solvers/test_pymoo.py"),
    "--ignore=tests/report/test_browser.py",
)


def main() -> None:
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as name:
        environment = Environment(Path(name))
        lowest = "--resolution", "lowest-direct", "--editable", ".[pymoo,slurm]"
        require(environment.uv("install", *lowest), "the lowest versions go together")
        require(environment.uv("install", "--quiet", *PINS, "pytest", "hypothesis"), "pytest is installed")
        environment.compile()
        python = environment.python
        require(subprocess.call([python, "-m", "scripts.smoke"], cwd=ROOT) == 0, "the main sweep passes")
        require(subprocess.call([python, "-m", "pytest", "-q", *(sys.argv[1:] or TESTS)], cwd=ROOT) == 0, "tests pass")


if __name__ == "__main__":
    main()
