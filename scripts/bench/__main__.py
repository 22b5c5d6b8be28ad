"""Run the benchmark, and print its tables as Markdown. A missed target is reported, and is no error."""

import argparse
import os
import time
from importlib import import_module
from importlib.util import find_spec

SECTIONS = {
    "fronts": "quality",
    "race": "speed",
    "throughput": "speed",
    "own_code": "own_code",
    "optima": "single_budget",
    "scale": "scale",
    "harder": "quality",
    "ablation": "ablation",
    "trains": "proofs",
    "proofs": "proofs",
    "hard_gaps": "hard_gaps",
    "highs": "proofs",
    "scip": "proofs",
    "life_cycle": "life_cycle",
    "rules": "rules",
    "flows": "flows",
    "maintenance": "maintenance",
}
"""Each section's function, and its module."""
_PEERS = "gen_adequacy", "pymoo", "pygmo", "pyscipopt", "repyability"


def main() -> None:
    parser = argparse.ArgumentParser("python -m scripts.bench", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="section", help=f"any of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--quick", action="store_true", help="a trial with few seeds and little patience")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]!r}. Use any of {', '.join(SECTIONS)}.")
    if missing := [name for name in _PEERS if not find_spec(name)]:
        parser.error(f"{missing[0]} is not installed. Run `make bench`, or pip install -e '.[bench]'.")
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"  # read when NumPy is imported

    from scripts.bench.agreement import check_evaluators
    from scripts.bench.page import FULL, QUICK, Verdict, machine, paragraph, table

    command = " ".join([parser.prog, *arguments.sections, *["--quick"] * arguments.quick])
    paragraph(f"`{command}` on {machine()}")
    check_evaluators()
    summary = []
    for name in arguments.sections or SECTIONS:
        section = getattr(import_module(f"scripts.bench.{SECTIONS[name]}"), name)
        paragraph(f"## {section.__doc__}")
        verdict, start = Verdict(), time.perf_counter()
        section(QUICK if arguments.quick else FULL, verdict)
        summary.append((name, verdict, f"{time.perf_counter() - start:.0f} s"))
    paragraph("## Summary")
    table(("section", "targets", "took"), summary)


if __name__ == "__main__":
    main()
