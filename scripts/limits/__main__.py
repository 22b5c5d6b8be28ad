"""Run an input at each limit, and at a tenth of it, under a cap of 4 GB. Prints the table of docs/limits.md."""

import argparse
import sys
import tempfile
from pathlib import Path

from scripts.harness import isolate
from scripts.limits.cases import CASES, Case
from scripts.limits.measure import Measured, measure

_SECONDS, _ORDERED_SECONDS = 120, 30
_LONGEST_SILENCE = 8.0  # a log gets a line every five seconds
# Of what a job takes beyond an empty one. A linear job gives 10, give or take a third, and a quadratic one 100.
_MOST_GROWTH = 15
_NOISE = {"seconds": 2.0, "megabytes": 30.0}
_INTERRUPTED = 130


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.limits", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="case", help=f"by default all: {'; '.join(CASES)}")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the inputs, results and logs here")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"there is no case {unknown.pop()!r}")
    isolate()
    with tempfile.TemporaryDirectory() as scratch:
        home, failed = arguments.keep or Path(scratch), False
        empty = _empty_job(Path(scratch))
        print(f"Every job takes {empty.seconds:.1f} s, and holds {empty.megabytes:.0f} MB from its start.\n")
        print("| Case | Limit | At a tenth | At the limit | Faults |\n|---|---|---|---|---|")
        for name in arguments.cases or CASES:
            case, faults = CASES[name], list[str]()
            sizes = case.limit // 10, case.limit
            tenth, whole = (_run(case, size, home / name / str(size), faults) for size in sizes)
            faults += [f"{figure} grow too fast" for figure in _NOISE if _outgrows(figure, empty, tenth, whole)]
            cells = [f"{each.seconds:.0f} s, {each.megabytes:,.0f} MB" for each in (tenth, whole)]
            print(f"| {name} | {case.limit:,} | {' | '.join(cells)} | {'; '.join(faults)} |", flush=True)
            failed |= bool(faults)
    sys.exit(failed)


def _empty_job(folder: Path) -> Measured:
    """Times add up, but peaks do not: a reader's is over before the solver is loaded, which hides a small one."""
    for _ in range(2):  # the first may compile
        whole = measure(folder, ["proof.gap=0.03"], 600)
    return whole._replace(megabytes=measure(folder, ["--cfg", "job"], _SECONDS).megabytes)


def _run(case: Case, size: int, folder: Path, faults: list[str]) -> Measured:
    folder.mkdir(parents=True)
    words = [*case.make(folder, size), "hydra.run.dir=run"]
    done = measure(folder, words, _ORDERED_SECONDS if case.orders_work else _SECONDS)
    (folder / "log").write_text(f"{' '.join(words)}\n{done.said}", encoding="utf-8")
    run = next(iter(sorted((folder / "run").rglob("front.csv"))), folder / "none").parent
    if done.status != _INTERRUPTED * case.orders_work or run == folder:
        faults.append(f"at {size:,}, exit {done.status}: {done.said.strip().rpartition(chr(10))[2][:200]}")
    elif size == case.limit:
        again = measure(folder, ["--repeat", str(run), "--cfg", "job", "-p", "seed"], _SECONDS)
        faults += [f"it cannot be repeated: {again.said.strip()[-200:]}"] * bool(again.status)
    if done.silence > _LONGEST_SILENCE:
        faults.append(f"at {size:,}, {done.silence:.0f} s of silence")
    return done


def _outgrows(figure: str, *runs: Measured) -> bool:
    empty, tenth, whole = (float(getattr(each, figure)) for each in runs)
    return whole - empty > _MOST_GROWTH * max(tenth - empty, _NOISE[figure])


if __name__ == "__main__":
    main()
