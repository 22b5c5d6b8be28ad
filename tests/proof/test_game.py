import numba
import numpy as np
import pytest
from scipy.optimize import linprog

from rrap_runner.proof.branching.game import COLUMNS, ROWS, enter_column, enter_row, new_game, play, start


@numba.njit
def grow(game, entries):
    """A row and a column at a time, with the entries negated. Then each column is replaced by the right one."""
    rows, columns = entries.shape
    game.entries[:], game.size[ROWS], game.size[COLUMNS] = -entries, 1, 1
    start(game, 0)
    value = play(game)
    for turn in range(2):
        for k in range(1 - turn, max(rows, columns)):
            if k < columns:
                game.entries[:, k] = entries[:, k] if turn else game.entries[:, k]
                enter_column(game, k)
                value = play(game)
            if k < rows and not turn:
                enter_row(game, k)
                value = play(game)
    return value


@pytest.mark.parametrize("seed", range(20))
def test_the_value_and_both_mixes_are_those_of_a_linear_programme(seed):
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, 12, 2)
    entries, game = rng.normal(size=(rows, columns)).round(seed % 3), new_game(rows, columns)
    value = grow(game, entries)
    bounds = [(0, None)] * columns + [(None, None)]
    each_row, whole = np.column_stack([entries, -np.ones(rows)]), [[1] * columns + [0]]
    expected = linprog([0] * columns + [1], each_row, np.zeros(rows), whole, [1], bounds).fun
    found = value, (entries @ game.column_mix).max(), (game.row_mix @ entries).min()
    assert found == pytest.approx([expected] * 3, abs=1e-9)
