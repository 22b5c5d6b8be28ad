import numpy as np
import pytest

from rrap_runner.model.evaluator import evaluate_subsystems, new_batch, new_scratch
from rrap_runner.proof.relaxed.build import lists_every_design
from rrap_runner.proof.relaxed.curves import curves_of
from rrap_runner.proof.relaxed.items import hazard_of
from tests.plants import small_plant
from tests.proof.truth import small_problem, value_of

CELL, POINTS = 2e-3, 2000


def searched_problem(seed):
    problems = (small_problem(seed + 1000 * turn) for turn in range(100))
    return next(each for each in problems if lists_every_design(each) and each.tables.searched.any())


@pytest.mark.parametrize("by_hazard", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_every_design_of_a_subsystem_is_beaten_by_its_polyline_but_only_just(seed, by_hazard):
    problem = searched_problem(seed)
    tables, i, rng = problem.tables, int(problem.tables.searched.argmax()), np.random.default_rng(seed)
    least, most = 0.01, problem.window.max_cost
    item = value_of(curves_of(problem, tables, i, CELL, (least, most), by_hazard=by_hazard))

    def height(failure):
        return hazard_of(failure) if by_hazard else np.log(np.maximum(failure, 1e-300))

    for option in np.unique(item.origin.option):
        corners, batch = item.origin.option == option, new_batch(tables, POINTS)
        r = item.origin.r[corners]
        batch.r[:] = tables.r_low[tables.first[:-1], None]
        batch.choice[i], batch.r[i] = option, np.interp(rng.uniform(0, len(r) - 1, POINTS), np.arange(len(r)), r)
        batch.r[i] = batch.r[i].clip(tables.r_low[option], tables.r_high[option])
        evaluate_subsystems(tables, batch, new_scratch(tables, POINTS))

        # The first place along the polyline at which no scenario fails more often than in the design.
        lines, own = height(item.failure[corners]).T, height(batch.failures[i])
        after = (lines[:, :, None] <= own[:, None]).all(axis=0).argmax(axis=0)
        before = np.maximum(after - 1, 0)
        drops = lines[:, before] - lines[:, after]
        share = np.divide(lines[:, before] - own, drops, out=np.zeros_like(own), where=drops > 0).max(axis=0).clip(0, 1)
        cost = np.interp(before + share, np.arange(len(r)), item.needs[corners, 0])
        assert (lines[:, -1, None] <= own).all() and (cost <= batch.costs[i]).all()
        own_line = np.interp(batch.r[i], r, item.needs[corners, 0])
        assert np.median(batch.costs[i] - own_line - 20 * CELL * (batch.costs[i] + least)) < 0


@pytest.mark.parametrize("seed", [20453, *range(10)])
def test_each_polyline_starts_no_dearer_than_its_option_where_repairs_make_a_low_r_costly(seed):
    problem = small_plant(seed, searched=True, repairs=True).problem
    tables = problem.task.tables  # here each option's r starts at its cheapest
    for i in np.flatnonzero(tables.searched):
        item = value_of(curves_of(problem, tables, i, CELL / 20, (0.01, 1e9), by_hazard=True))
        for option in np.unique(item.origin.option):
            assert item.needs[item.origin.option == option, 0].min() <= problem.task.needs[-1, option] * (1 + 1e-12)
