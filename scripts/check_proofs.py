"""Prove the fronts of a folder of system files, and hold them against what the folder knows.

`<name>.front.csv` is a system's true front, as `cost` and `unreliability`. `optima.csv` has the least known
`unreliability` of a `file`, within its `budget` or else its `max_cost`. A bound that passes either ends the check.
"""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from rrap_runner.api import Front, load, solve
from rrap_runner.errors import InputError
from rrap_runner.report.proof_words import gap_cell
from scripts.bench.page import duration, table
from scripts.bench.proofs import timed_pick, unproved
from scripts.bench.provers import with_highs

_ROUNDING = 1e-9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--proof", default="quick")
    parser.add_argument("--exact", action="store_true", help="also run solver=exact")
    parser.add_argument("--seeds", type=int, default=0, help="also run the search alone, against a true front")
    parser.add_argument("--highs", type=float, default=0, metavar="SECONDS", help="also give each budget to HiGHS")
    options = parser.parse_args()
    optima = pd.read_csv(known) if (known := options.folder / "optima.csv").exists() else pd.DataFrame({"file": []})
    solve(load("bridge"))

    def rows() -> Iterator[tuple[object, ...]]:
        for path in sorted(options.folder.glob("*.yaml")):
            front = solve(load(path), proof=options.proof)
            assert front.proof
            end = front.designs.unreliability[-1] / max(front.proof.unreliability_bound, 1e-300) - 1
            findings = [
                *_against_front(front, path.with_suffix(".front.csv"), options.seeds),
                *_against_optima(front, optima[optima["file"] == path.name], options.highs),
                *_exact(front, path.with_suffix(".front.csv"), options.exact),
            ]
            yield (
                path.stem,
                gap_cell(front.proof.gap),
                gap_cell(end),
                duration(front.proof.seconds),
                "; ".join(findings),
            )

    table(("system", "gap", "gap of the end", "proof", "findings"), rows())


def _against_front(front: Front, path: Path, seeds: int) -> Iterator[str]:
    if not path.exists():
        return
    truth, designs = pd.read_csv(path).to_numpy(), front.designs
    steps = truth[np.searchsorted(-truth[:, 1], -designs.unreliability * (1 + _ROUNDING))]
    assert front.proof and (front.proof.cost_bound <= steps[:, 0] * (1 + _ROUNDING)).all(), f"a false bound: {path}"
    on = np.isclose(steps, np.column_stack([designs.cost, designs.unreliability]), rtol=_ROUNDING, atol=0).all(axis=1)
    ends = "with" if on[-1] and (steps[-1] == truth[-1]).all() else "WITHOUT"
    yield f"{on.sum()} of {len(on)} rows on the true front, {ends} its end"
    if seeds:
        yield "alone {:.3%} too dear, and {:.2%} short at the end".format(*unproved(front.problem, truth, seeds))


def _against_optima(front: Front, optima: "pd.DataFrame", patience: float) -> Iterator[str]:
    if optima.empty:
        return
    best = optima["unreliability"].to_numpy()
    budgets = optima["budget"].tolist() if "budget" in optima else [front.problem.window.max_cost]
    found, bound, seconds = np.array([timed_pick(front, budget) for budget in budgets]).T
    assert (bound <= best * (1 + _ROUNDING)).all(), f"a false bound: {front.problem}"
    if "budget" not in optima:
        yield f"last row {'meets' if front.designs.unreliability[-1] <= best[0] * (1 + _ROUNDING) else 'MISSES'} it"
    met, better = ((found <= best * (1 + side * _ROUNDING)).sum() for side in (1, -1))
    yield f"of {len(best)} picks {met} meet it, {better} beat it, {(bound >= found).sum()} are proved"
    yield f"worst excess {(found / best - 1).max():.1e}; median {duration(float(np.median(seconds)))}"
    if patience:
        theirs = [with_highs(front.problem, budget, patience).seconds for budget in budgets]
        yield f"HiGHS {duration(float(np.median(theirs)))}"


def _exact(front: Front, path: Path, wanted: bool) -> Iterator[str]:
    if not wanted:
        return
    start = time.perf_counter()
    try:
        whole = solve(front.problem, "exact").designs
    except InputError:
        yield f"exact refuses in {duration(time.perf_counter() - start)}"
        return
    yield f"exact gives {len(whole):,} rows in {duration(time.perf_counter() - start)}"
    if path.exists():
        np.testing.assert_allclose(
            np.column_stack([whole.cost, whole.unreliability]), pd.read_csv(path), rtol=_ROUNDING
        )


if __name__ == "__main__":
    main()
