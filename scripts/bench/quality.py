"""How good the fronts are: against the reference fronts, and against the peers."""

from collections.abc import Iterator

import numpy as np

from rrap_runner.analysis.statistics import holm, quartiles, rank_tests
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.mopso import Mopso
from scripts.bench.cases import CEILINGS, harder_problems, reference, scored_points, volume
from scripts.bench.contenders import OURS, PAPER, PEERS, POINTS
from scripts.bench.page import FULL, Effort, Verdict, paragraph, table

EVALUATIONS = 10_000


def fronts(effort: Effort, verdict: Verdict) -> None:
    """Distance from the reference fronts"""
    paragraph(
        f"Medians of {effort.seeds} seeds. Targets at {EVALUATIONS:,} evaluations and {POINTS} points: a hypervolume "
        "ratio within 0.002 of its ceiling, no seed more than 0.005 below it, and a mean excess cost of at most 0.1%. "
        "With default settings: at most 0.02%."
    )

    def rows() -> Iterator[tuple[object, ...]]:
        for (name, spread), ceiling in CEILINGS.items():
            case, scores = reference(name, spread), []
            for options in (Mopso(evaluations=EVALUATIONS, archive=POINTS), Mopso()):
                found = [solve(case.problem, options, seed) for seed in range(effort.seeds)]
                scores.append(np.array([case.score(each.designs.cost, each.designs.unreliability) for each in found]))
            (ratio, excess), (_, default_excess) = np.median(scores, axis=1)
            worst = scores[0][:, 0].min()
            met = ratio >= ceiling - 0.002 and worst >= ceiling - 0.005 and excess <= 1e-3 and default_excess <= 2e-4
            ratios = (f"{each:.4f}" for each in (ceiling, ratio, worst))
            default = f"{default_excess:.4%} at {found[0].evaluations:,}"
            yield name, spread, *ratios, f"{excess:.4%}", default, verdict(met)

    table(("system", "I", "ceiling", "ratio", "worst seed", "excess", "excess by default", "target"), rows())


def harder(effort: Effort, verdict: Verdict) -> None:
    """Harder systems at equal evaluations"""
    budget, seeds = (EVALUATIONS, effort.seeds) if effort is FULL else (1_000, 6)  # fewer could not be significant
    paragraph(
        f"Hypervolume of {seeds} seeds at {budget:,} evaluations. Target: that of `mopso` is significantly higher than "
        "every peer's (two-sided Mann-Whitney test at 5%, with Holm's correction for each system). A12 is the chance "
        "that a run of `mopso` beats a run of the other solver."
    )

    def rows() -> Iterator[tuple[object, ...]]:
        for name, problem in harder_problems().items():
            volumes = {}
            for contender in (OURS, *PEERS, PAPER):
                runs = (contender.run(problem, budget, seed) for seed in range(seeds))
                volumes[contender.name] = [volume(problem, scored_points(problem, *run[:2])) for run in runs]
            pairs = [rank_tests({each.name: volumes[each.name] for each in (OURS, peer)})[0] for peer in PEERS]
            adjusted = holm([test.p for test in pairs]).tolist()
            tests = {test.second: test._replace(p_holm=p) for test, p in zip(pairs, adjusted, strict=True)}
            for solver, values in volumes.items():
                spread, test = quartiles(values), tests.get(solver)
                cells = (f"{test.p_holm:.2g}", f"{test.effect:.2f}", verdict(test.higher == OURS.name)) if test else ()
                yield name, solver, f"{spread.median:.4f}", f"{spread.iqr:.4f}", *(cells or ("", "", ""))

    table(("system", "solver", "median", "IQR", "p", "A12", "target"), rows())
