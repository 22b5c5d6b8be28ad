"""What must hold for every front."""

import numpy as np
import pytest

from tests import oracle


def assert_matches(model, row):
    expected = model.figures(row)
    for key, value in expected.items():
        assert row[key] == pytest.approx(value, rel=1e-9, abs=1e-15 if key.startswith("reliability") else 1e-45), key
    return expected


def assert_sound(front):
    """Every row is feasible, has whole counts, is non-dominated, and matches the oracle."""
    problem, designs, model = front.problem, front.designs, oracle.of(front.problem)
    assert len(designs) and not any(designs.reasons)
    assert (np.diff(designs.cost) > 0).all() and (np.diff(designs.unreliability) < 0).all()
    for index in range(len(designs)):
        row = designs.row(index)
        assert all(type(value) is int for key, value in row.items() if key.startswith("n_"))
        assert model.fits(assert_matches(model, row))
        for subsystem, built in zip(problem.system.subsystems, model.built(row), strict=True):
            assert subsystem.min_count <= built.count <= subsystem.max_count
            if subsystem.component:
                assert subsystem.component.r_min <= row[f"r_{subsystem.name}"] <= subsystem.component.r_max
