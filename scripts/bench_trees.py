"""Top events of Open-PSA fault trees, and the time to get them, beside SCRAM's.

python -m scripts.bench_trees <folder>
"""

import argparse
import math
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

import rrap_runner
from rrap_runner.errors import InputError
from rrap_runner.model.evaluator import objectives

SCRAM = "scram", "--bdd", "--probability", "true", "-l", "1"  # cut sets of one event alone, as we list none
SCRAM_SECONDS = 120
SIX_DIGITS = 1e-5  # as many as SCRAM prints
HEADER = "Tree", "Events", "Top event", "SCRAM's", "Nodes", "Time", "SCRAM's", "Ratio"


class Answer(NamedTuple):
    probability: float
    events: int = 0
    nodes: int = 0


def ours(path: Path) -> Answer:
    tables = rrap_runner.load(path).tables
    only_design = tables.first[:-1, None]
    failure = objectives(tables, only_design, np.zeros(only_design.shape)).unreliability[0]
    return Answer(float(failure), len(only_design), len(tables.diagram.subsystem))


def scrams(path: Path) -> Answer:
    """NaN if it has none."""
    try:
        report = subprocess.run([*SCRAM, path], capture_output=True, check=True, timeout=SCRAM_SECONDS).stdout
    except subprocess.SubprocessError:
        return Answer(math.nan)
    top = ElementTree.fromstring(report).find(".//sum-of-products")
    return Answer(math.nan if top is None else float(top.attrib["probability"]))


def timed(solver: Callable[[Path], Answer], path: Path, repeats: int) -> tuple[Answer, float]:
    """The median time, after one run that loads kernels and files."""
    answer, seconds = solver(path), []
    for _ in range(0 if math.isnan(answer.probability) else repeats):
        start = time.perf_counter()
        solver(path)
        seconds.append(time.perf_counter() - start)
    return answer, statistics.median(seconds or [math.nan])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of Open-PSA files, *.xml")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    if not (paths := sorted(arguments.folder.glob("*.xml"))):
        parser.error(f"{arguments.folder} has no .xml file")
    if not shutil.which(SCRAM[0]):
        parser.error("scram is not installed")
    print("| " + " | ".join(HEADER) + " |\n" + "|---" * len(HEADER) + "|")
    notes, ratios, differing = [], [], []
    for path in paths:
        try:
            own, seconds = timed(ours, path, arguments.repeats)
        except InputError as error:
            notes.append(f"{path.name} is refused: {error}")
            continue
        peer, peer_seconds = timed(scrams, path, arguments.repeats)
        print(
            f"| {path.stem} | {own.events} | {own.probability:.6g} | {peer.probability:.6g} | {own.nodes:,} "
            f"| {1000 * seconds:,.0f} ms | {1000 * peer_seconds:,.0f} ms | {seconds / peer_seconds:.2f} |",
            flush=True,
        )
        if not math.isnan(peer.probability):
            ratios.append(seconds / peer_seconds)
            differing += [path.name] * (not math.isclose(own.probability, peer.probability, rel_tol=SIX_DIGITS))
    if ratios:
        notes.append(f"The geometric mean of the ratios is {statistics.geometric_mean(ratios):.2f}.")
    print("", *notes, sep="\n")
    if differing:
        sys.exit(f"The top events of {', '.join(differing)} differ from SCRAM's.")


if __name__ == "__main__":
    main()
