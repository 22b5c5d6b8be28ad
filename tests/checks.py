"""What must hold for every front."""

import numpy as np
import pytest

from tests.oracle import naive


def assert_matches_naive(problem, row):
    expected = naive.evaluate(problem, row)
    for key, value in expected.items():
        assert row[key] == pytest.approx(value, rel=1e-9, abs=1e-15 if key.startswith("reliability") else 1e-45), key
    return expected


def assert_sound(front):
    """Every row is feasible, has whole counts, is non-dominated, and matches the naive evaluator."""
    problem, designs = front.problem, front.designs
    assert len(designs) and not any(designs.reasons)
    assert (np.diff(designs.cost) > 0).all() and (np.diff(designs.unreliability) < 0).all()
    for index in range(len(designs)):
        row = designs.row(index)
        assert all(type(value) is int for key, value in row.items() if key.startswith("n_"))
        assert naive.fits(problem, assert_matches_naive(problem, row))
        for subsystem in problem.system.subsystems:
            assert subsystem.min_count <= sum(n for _, n in naive.kinds_in(subsystem, row)) <= subsystem.max_count
            if subsystem.component:
                assert subsystem.component.r_min <= row[f"r_{subsystem.name}"] <= subsystem.component.r_max
