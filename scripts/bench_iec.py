"""The tables of PFDavg in IEC 61508-6, annex B, beside our figures. Each cell is loaded and solved as a system.

python -m scripts.bench_iec <file>

The file is a CSV with a row for each cell. Its columns are table, vote, lambda_d, coverage, beta, beta_detected,
test_interval and mttr, with times in hours, and then three figures: printed, formula and time_average.
"""

import argparse
import csv
import sys
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import rrap_runner
from rrap_runner.analysis.safety import safety_of
from rrap_runner.report.safety import formula
from rrap_runner.text import TIMES
from scripts.bench.page import table

FIVE_DIGITS = 1e-4  # as many as the file has, with room for its rounding


class Agreement(NamedTuple):
    printed: bool
    formula: bool
    time_average: bool


class Figures(NamedTuple):
    pfd: float
    by_hand: float  # from the formula that the report writes out, which is not cut at 1
    time_average: float


def ours(cell: Mapping[str, str]) -> Figures:
    needed, count = cell["vote"].split("oo")
    subsystem = {
        "count": count,
        "needed": needed,
        "failure_rate": cell["lambda_d"],
        "diagnostic_coverage": cell["coverage"],
        "common_cause": {"beta": cell["beta"], "detected": cell["beta_detected"]},
        "test_interval": cell["test_interval"],
        "mttr": cell["mttr"],
    }
    with warnings.catch_warnings(action="ignore"):
        problem = rrap_runner.load({"measure": "pfd", "subsystems": {"channels": subsystem}})
    design = rrap_runner.solve(problem, "exact").designs
    safety = safety_of(design)
    assert safety
    return Figures(float(design.unreliability[0]), by_hand(formula(safety.subsystems[0])), safety.time_average)


def by_hand(text: str) -> float:
    """What a calculator makes of a formula in the report."""
    return float(eval(text.replace(TIMES, "*").replace("^", "**"), {"__builtins__": {}}))


def compared(cell: Mapping[str, str]) -> Agreement:
    """The print has two digits, or says only that a figure is above 0.1."""
    (pfd, uncut, average), printed = ours(cell), cell["printed"]
    figure = uncut if pfd == 1 else pfd
    return Agreement(
        printed=figure > float(printed[1:]) if printed.startswith(">") else float(f"{figure:.2g}") == float(printed),
        formula=all(abs(each / float(cell["formula"]) - 1) <= FIVE_DIGITS for each in (figure, uncut)),
        time_average=abs(average / float(cell["time_average"]) - 1) <= FIVE_DIGITS,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path)
    path = parser.parse_args().file
    if not path.is_file() or not (cells := list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))):
        parser.error(f"{path} is no file with cells")
    tables: dict[str, list[Agreement]] = {}
    for cell in cells:
        tables.setdefault(cell["table"], []).append(agreement := compared(cell))
        if not all(agreement):
            print(f"{dict(cell)} differs: we have {ours(cell)}.", file=sys.stderr)
    header = "Table", "Cells", "Agree with the print", "With the formula", "With the time average"
    table(header, ((name, len(each), *map(sum, zip(*each, strict=True))) for name, each in tables.items()))
    if not all(all(agreement) for each in tables.values() for agreement in each):
        sys.exit("Some cells differ.")


if __name__ == "__main__":
    main()
