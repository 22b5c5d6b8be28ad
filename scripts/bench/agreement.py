"""Before anything is compared: every contender must be solving the same problem."""

import numpy as np

from rrap_runner.model.evaluation import evaluate
from rrap_runner.solvers.pymoo.genes import decode, first_genes
from scripts.bench.cases import PAPER_SYSTEMS, harder_problems, reference
from scripts.bench.contenders import OURS, PAPER, PEERS, coding_of
from scripts.bench.lean_objective import LeanObjective
from scripts.bench.page import paragraph


def check_evaluators() -> None:
    """pygmo's call against pymoo's, and both against the figures of front.csv. This also warms every solver up."""
    problems = [*(reference(name).problem for name in PAPER_SYSTEMS), *harder_problems().values()]
    for problem in problems:
        coding, tables = coding_of(problem), problem.tables
        lean = LeanObjective(coding, np.ones(2))
        genes, points, figures = first_genes(coding, 200, np.random.default_rng(0)), [], []
        for row in genes:
            points.append(lean.call(row))
            figures.append((lean.batch.cost[0], lean.batch.unreliability[0]))
            row[: len(tables.searched)] = lean.batch.choice[:, 0] - tables.first[:-1]  # as repaired
        found, expected = decode(coding, genes)
        designs = evaluate(problem, problem.decode(found.choice, found.r))
        np.testing.assert_allclose(points, expected, rtol=1e-9, atol=1e-9)
        np.testing.assert_allclose(figures, np.column_stack([designs.cost, designs.unreliability]), rtol=1e-9)
        np.testing.assert_equal(set(designs.reasons), {""})
    for contender in (OURS, PAPER, *PEERS):
        contender.run(problems[0], 200, 0)
    paragraph(f"The evaluators agree within 1e-9 on 200 designs of each of {len(problems)} problems.")
