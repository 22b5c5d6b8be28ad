"""Top events or minimal cut sets of Open-PSA fault trees, and the time to get them, beside SCRAM's.

python -m scripts.bench_trees <folder> [--cut-sets]
"""

import argparse
import math
import os
import re
import shutil
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

import rrap_runner
from rrap_runner.analysis.cut_sets import counts_by_order
from rrap_runner.errors import InputError
from rrap_runner.model.evaluator import objectives

ANALYSIS = "scram", "--bdd", "--ccf", "true"  # by default it ignores common-cause groups
SCRAM = *ANALYSIS, "--probability", "true", "-l", "1"  # cut sets of one event alone, as we list none
SCRAM_SECONDS = 120
SIX_DIGITS = 1e-5  # as many as SCRAM prints
HEADER = "Tree", "Events", "Top event", "SCRAM's", "Nodes", "Time", "SCRAM's", "Ratio"
LISTING = *ANALYSIS, "--limit-order", "100000"  # its default leaves out the sets of more than 20 events
CUT_SETS_HEADER = "Tree", "Cut sets", "By order", "Time", "Counting", "SCRAM counts", "SCRAM lists", "Ratio"
LONG_SECONDS = 5  # a listing that takes longer is timed only once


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


def our_counts(path: Path) -> tuple[tuple[int, ...] | None, float, float]:
    """The minimal cut sets by order, and the seconds to them from the file and from the decision diagram."""
    start = time.perf_counter()
    problem, loaded = rrap_runner.load(path), time.perf_counter()
    counts, end = counts_by_order(problem), time.perf_counter()
    return counts, end - start, end - loaded


def scrams_counts(path: Path, limit: float) -> tuple[tuple[int, ...] | None, float]:
    """Its counts and the seconds to them, from the head of its report, where it is stopped. None past the limit."""
    start = time.perf_counter()
    with subprocess.Popen([*LISTING, path], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as scram:
        (timer := threading.Timer(limit, scram.kill)).start()
        try:
            heads = (re.search(rb'<sum-of-products .*distribution="([\d ]+)"', line) for line in scram.stdout or ())
            head = next(filter(None, heads), None)
            return tuple(map(int, head[1].split())) if head else None, time.perf_counter() - start
        finally:
            timer.cancel()
            scram.kill()


def scrams_listing(path: Path, limit: float) -> float:
    """The seconds that it takes to list every set, with no disk to wait for. Infinite past the limit."""
    start = time.perf_counter()
    try:
        subprocess.run([*LISTING, "-o", os.devnull, path], capture_output=True, check=True, timeout=limit)
    except subprocess.TimeoutExpired:
        return math.inf
    return time.perf_counter() - start


def compare_cut_sets(paths: Sequence[Path], repeats: int, limit: float) -> None:
    def shown(seconds: float) -> str:
        return f"{1000 * seconds:,.0f} ms" if seconds < limit else f"over {limit:g} s"

    print("| " + " | ".join(CUT_SETS_HEADER) + " |\n" + "|---" * len(CUT_SETS_HEADER) + "|")
    notes, differing = [], []
    for path in paths:
        try:
            own = our_counts(path)[0]
        except InputError as error:
            notes.append(f"{path.name} is refused: {error}")
            continue
        peer, counting = scrams_counts(path, limit)
        if own is None or (peer is None and counting < limit):
            notes.append(f"{path.name} is {'past our limit' if own is None else 'refused by SCRAM'}.")
            continue
        listing, rounds = scrams_listing(path, limit) if peer else math.inf, []
        for _ in range(repeats):  # in turns, so that a busy machine slows both
            is_long = listing > LONG_SECONDS
            peers = (counting, listing) if is_long else (scrams_counts(path, limit)[1], scrams_listing(path, limit))
            rounds.append((*our_counts(path)[1:], *peers))
        own_time, *_, peer_time = times = [statistics.median(each) for each in zip(*rounds, strict=True)]
        verdict = "not compared" if peer is None else "equal" if peer == own else "differ"
        differing += [path.name] * (verdict == "differ")
        print(
            f"| {path.stem} | {sum(own):,} | {verdict} | {' | '.join(map(shown, times))} "
            f"| {'under ' * (peer_time > limit)}{own_time / min(peer_time, limit):.2g} |",
            flush=True,
        )
    print("", *notes, sep="\n")
    if differing:
        sys.exit(f"The cut sets of {', '.join(differing)} differ from SCRAM's.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of Open-PSA files, *.xml")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--cut-sets", action="store_true", help="count minimal cut sets in place of the top event")
    parser.add_argument("--seconds", type=float, default=SCRAM_SECONDS, help="that SCRAM gets for a tree's cut sets")
    arguments = parser.parse_args()
    if not (paths := sorted(arguments.folder.glob("*.xml"))):
        parser.error(f"{arguments.folder} has no .xml file")
    if not shutil.which(SCRAM[0]):
        parser.error("scram is not installed")
    if arguments.cut_sets:
        compare_cut_sets(paths, arguments.repeats, arguments.seconds)
        return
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
