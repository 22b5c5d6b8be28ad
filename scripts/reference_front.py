"""Compute the reference front of one of the paper's problems, with no code of rrap_runner.

For every feasible count vector, SLSQP finds the cheapest r that reaches each of a few levels of unreliability.
Between two levels, the optima that were near the best at either are then followed in fine steps. SLSQP is a local
method, started from an even design and from one for each path, so the front is not proved optimal.
"""

import argparse
import json
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count, pairwise, product
from pathlib import Path
from typing import NamedTuple, TypeAlias

import moocore
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

Floats: TypeAlias = NDArray[np.float64]

DATA = Path(__file__).parents[1] / "tests" / "data"
MAX_COST, MAX_UNRELIABILITY = 1000.0, 0.5
CORNERS, WEIGHTS = np.array([[-1.0], [0.0], [1.0]]), np.array([0.25, 0.5, 0.25])
NEAR = 1.06  # in cost
COARSE_STEP = 0.8  # in ln unreliability, at most


class Optimum(NamedTuple):
    cost: float
    unreliability: float
    counts: tuple[int, ...]
    x: Floats  # -ln(1 - spread - r)


class Model:
    """The paper's model, with its discount. The system's unreliability is a sum over its failed states."""

    def __init__(self, name: str, spread: float) -> None:
        self.data = data = json.loads((DATA / "benchmarks.json").read_text())["continuous"]["systems"][name]
        self.spread, self.alpha = spread, np.array(data["alpha"])
        numbers = np.arange(1, len(self.alpha) + 1)
        self.paths = np.array([np.isin(numbers, path) for path in data.get("paths", [numbers])])
        states = np.array(list(product([False, True], repeat=len(numbers))))
        self.failed_states = states[[not (up >= self.paths).all(axis=1).any() for up in states]]
        low, high = max(data["r_min"], spread + 1e-6), min(data["r_max"], 1 - spread - 1e-6)
        self.bounds = -np.log(1 - spread - low), -np.log(1 - spread - high)

    def count_vectors(self) -> list[tuple[int, ...]]:
        n = np.array(list(product(range(1, 11), repeat=len(self.alpha))))
        fits = n**2 @ self.data["volume"] <= self.data["volume_limit"]
        fits &= n * np.exp(n / 4) @ self.data["weight"] <= self.data["weight_limit"]
        return list(map(tuple, n[fits].tolist()))

    def log_cost(self, x: Floats, prices: Floats) -> tuple[float, Floats]:
        """With its gradient, as has the next."""
        gap = np.exp(-x)
        r = 1 - self.spread - gap + CORNERS * self.spread
        hazard = -np.log(r)
        costs = prices * (self.data["T"] / hazard) ** self.data["beta"]
        total = (WEIGHTS @ costs).sum()
        return np.log(total), WEIGHTS @ (costs / (r * hazard)) * (self.data["beta"] / total) * gap

    def log_unreliability(self, x: Floats, n: Floats) -> tuple[float, Floats]:
        gap = np.exp(-x)
        unit = gap + self.spread - CORNERS * self.spread
        q = (unit**n)[:, None]
        chances = np.where(self.failed_states, 1 - q, q).prod(axis=2) * WEIGHTS[:, None]
        total = chances.sum()
        by_log_q = (chances[:, :, None] * np.where(self.failed_states, -q / (1 - q), 1.0)).sum(axis=1)
        return np.log(total), -(by_log_q / unit).sum(axis=0) * n * gap / total

    def prices(self, n: Floats) -> Floats:
        prices: Floats = np.where(n <= 2, 1.0, np.where(n <= 4, 0.9, 0.8)) * self.alpha * (n + np.exp(n / 4))
        return prices

    def cheapest(self, counts: tuple[int, ...], level: float, start: Floats) -> Optimum | None:
        """A local optimum whose ln unreliability is at most `level`."""
        n = np.array(counts, dtype=float)
        reach = {
            "type": "ineq",
            "fun": lambda x: level - self.log_unreliability(x, n)[0],
            "jac": lambda x: -self.log_unreliability(x, n)[1],
        }
        options = {"ftol": 1e-9, "maxiter": 60}
        bounds = [self.bounds] * len(n)
        best = minimize(
            self.log_cost, start, (self.prices(n),), "SLSQP", True, None, None, bounds, reach, options=options
        )
        reached = self.log_unreliability(best.x, n)[0]
        return Optimum(np.exp(best.fun), np.exp(reached), counts, best.x) if reached <= level + 1e-7 else None

    def optima(self, level: float, dearest: float, counts: tuple[int, ...]) -> list[Optimum]:
        """The distinct local optima. None are sought where even a lavish design does not reach `level`."""
        n, (low, high) = np.array(counts, dtype=float), self.bounds
        # No subsystem's modal cost, which has half the weight, can be over twice `dearest`.
        r = np.exp(-self.data["T"] * (self.prices(n) / (2 * dearest)) ** (1 / self.data["beta"]))
        lavish = np.clip(-np.log(np.maximum(1 - self.spread - r, 1e-9)), low, high)
        cheapest = self.log_cost(np.full(len(n), low), self.prices(n))[0]
        if cheapest > np.log(dearest) or self.log_unreliability(lavish, n)[0] > level:
            return []
        even = np.clip(lavish / 2, low, 2.0)
        starts = [even, *(np.where(path, even, low) for path in self.paths if not path.all())]
        found = filter(None, (self.cheapest(counts, level, start) for start in starts))
        return list({round(np.log(each.cost), 5): each for each in found}.values())


def coarse_front(model: Model) -> Iterator[tuple[float, list[Optimum]]]:
    """Levels of ln unreliability, each with the optima near its best, until the best is too dear."""
    vectors, level = model.count_vectors(), float(np.log(MAX_UNRELIABILITY))
    near: list[Optimum] = []
    with ProcessPoolExecutor() as pool:
        for step in count():
            # What the last level's optima cost here rules most count vectors out.
            known = filter(None, (model.cheapest(each.counts, level, each.x) for each in near))
            dearest = NEAR * min((each.cost for each in known), default=2 * MAX_COST)
            groups = pool.map(partial(model.optima, level, dearest), vectors, chunksize=25)
            optima = [each for group in groups for each in group]
            least = min((each.cost for each in optima), default=np.inf)
            near = [each for each in optima if each.cost <= NEAR * least]
            print(f"unreliability {np.exp(level):.3g}: cost {least:.6g}, {len(near)} near it", file=sys.stderr)
            yield level, near
            if least > MAX_COST:
                return
            level -= min(COARSE_STEP, 0.15 * (step + 1))  # the best counts change fastest at the cheap end


def follow(model: Model, optimum: Optimum, levels: Floats) -> Iterator[Optimum]:
    """Each step starts from the last, and so stays on the same branch. A level out of reach costs infinitely much."""
    for level in levels:
        found = model.cheapest(optimum.counts, level, optimum.x)
        optimum = found or optimum
        yield found or optimum._replace(cost=np.inf)


def fine_front(model: Model, levels: Floats, first: list[Optimum], last: list[Optimum]) -> list[Optimum]:
    """The best at each level, of the branches that lead on from the first level and back from the last."""
    branches = [list(follow(model, each, levels)) for each in first]
    branches += [list(follow(model, each, levels[::-1]))[::-1] for each in last]
    return [min(found, key=lambda each: each.cost) for found in zip(*branches, strict=True)]


def reference_front(model: Model, steps: int) -> Floats:
    """Rows of cost and unreliability, cheapest first."""
    points = np.array(
        [
            best[:2]
            for (start, before), (end, after) in pairwise(coarse_front(model))
            for best in fine_front(model, np.linspace(start, end, steps, endpoint=False), before, after)
            if best.cost <= MAX_COST
        ]
    )
    front: Floats = moocore.filter_dominated(points)
    return front


def excess(front: Floats, stored: Floats) -> Floats:
    """The cost of each point over that of the stored front at equal unreliability, minus one."""
    front, stored = np.log(front), np.log(stored[::-1])
    over: Floats = np.expm1(front[:, 0] - np.interp(front[:, 1], stored[:, 1], stored[:, 0]))
    return over


def main() -> None:
    parser = argparse.ArgumentParser("python -m scripts.reference_front", description=__doc__)
    parser.add_argument("system", choices=("bridge", "overspeed"))
    parser.add_argument("spread", type=float, help="I, from 0 to 0.2")
    parser.add_argument("--steps", type=int, default=100, help="points between two coarse levels (default: 100)")
    arguments = parser.parse_args()
    if not 0 <= arguments.spread <= 0.2 or arguments.steps < 1:
        parser.error("the spread must be from 0 to 0.2, and --steps at least 1")
    front = reference_front(Model(arguments.system, arguments.spread), arguments.steps)
    np.savetxt(sys.stdout, front, "%.9g", ",", header="cost,unreliability", comments="")
    if (path := DATA / "fronts" / f"{arguments.system}_I{arguments.spread}.csv").exists():
        over = excess(front, np.loadtxt(path, delimiter=",", skiprows=1))
        span = f"mean {over.mean():+.4%}, from {over.min():+.4%} to {over.max():+.4%}"
        print(f"{len(front)} points. Their cost against {path.name}: {span}", file=sys.stderr)


if __name__ == "__main__":
    main()
