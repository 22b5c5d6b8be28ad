"""A small matrix game, which gives Lagrange multipliers.

Rows are constraints and columns are designs: an entry says by how much the design breaks the constraint. The best mix
of columns breaks the worst row by the game's value, and the best mix of rows is what every column breaks by as much.
Any mix of rows gives a true bound, so nothing here has to be exact.

It is played by the simplex method: minimise t, where row k has the slack t - sum of entries[k, j] x_j, and the shares
x_j add up to 1. A new row or column takes a few pivots from the last solution.
"""

from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import by_reference, inline, routine

ROWS, COLUMNS, PIVOTED = range(3)
"""Indices into `Game.size`: the rows and the columns in use, and the cells that pivots have changed."""

_LEAST_GAIN, _LEAST_PIVOT = 1e-13, 1e-9
_PIVOTS_PER_LINE = 4
_VALUE = _CONSTANT = 0  # the first line and the first place of the tableau


@by_reference
class Game(NamedTuple):
    entries: Floats  # [row, column]
    size: Ints
    row_mix: Floats
    column_mix: Floats
    row_age: Floats  # how many solutions ago the row was last in the mix
    column_age: Floats
    tableau: Floats  # each line gives a basic variable in terms of the free ones
    basic: Ints  # by line: a column, or -1 - row for a row's slack
    free: Ints  # by place


def new_game(rows: int, columns: int) -> Game:
    by_row, by_column = np.zeros((2, rows)), np.zeros((2, columns))
    size, basic, free = (np.zeros(length, dtype=np.int64) for length in (3, rows + 1, columns + 1))
    entries, tableau = np.zeros((rows, columns)), np.zeros((rows + 1, columns + 1))
    return Game(entries, size, by_row[0], by_column[0], by_row[1], by_column[1], tableau, basic, free)


@inline
def place_for(ages: Floats, used: int, kept: int) -> int:
    """Return an unused row or column or, if all are in use, the oldest one after the first `kept`."""
    place = used
    if used == len(ages):
        place = kept
        for other in range(kept, used):
            place = other if ages[other] > ages[place] else place
    ages[place] = 0.0
    return place


@routine
def start(game: Game, first: int) -> None:
    """Rebuild the tableau, with the column `first` as the whole mix."""
    rows, columns, entries, tableau = game.size[ROWS], game.size[COLUMNS], game.entries, game.tableau
    worst = 0
    for row in range(rows):
        worst = row if entries[row, first] > entries[worst, first] else worst
    value = entries[worst, first]
    for row in range(rows):
        slack = value - entries[row, first]
        for column in range(columns):
            tableau[1 + row, 1 + column] = entries[worst, column] - entries[row, column] - slack
        tableau[1 + row, 1 + first], tableau[1 + row, _CONSTANT], game.basic[1 + row] = 1.0, slack, -1 - row
    for column in range(columns):
        tableau[_VALUE, 1 + column], tableau[1 + worst, 1 + column] = entries[worst, column] - value, -1.0
        game.free[1 + column] = column
    tableau[_VALUE, 1 + first], tableau[_VALUE, _CONSTANT], game.free[1 + first] = 1.0, value, -1 - worst
    tableau[1 + worst, 1 + first], tableau[1 + worst, _CONSTANT], game.basic[1 + worst] = 0.0, 1.0, first


@routine
def enter_column(game: Game, column: int) -> None:
    """Bring a column, whose entries are set, into the tableau. It is either the next one or replaces another."""
    place = _place_of(game.free, game.size[COLUMNS], column, column == game.size[COLUMNS])
    rows, columns, tableau = game.size[ROWS], max(game.size[COLUMNS], column + 1), game.tableau
    game.size[COLUMNS] = columns
    if not place:
        start(game, column)
        return
    game.free[place] = column
    for line in range(1 + rows):
        own = game.entries[-1 - game.basic[line], column] if line and game.basic[line] < 0 else 0.0
        tableau[line, place] = -tableau[line, _CONSTANT] - own
    for other in range(1, 1 + columns):
        entry = game.entries[-1 - game.free[other], column] if game.free[other] < 0 else 0.0
        for line in range(1 + rows if entry else 0):
            tableau[line, place] += tableau[line, other] * entry


@routine
def enter_row(game: Game, row: int) -> None:
    line = _place_of(game.basic, game.size[ROWS], -1 - row, row == game.size[ROWS])
    rows, columns, tableau = max(game.size[ROWS], row + 1), game.size[COLUMNS], game.tableau
    game.size[ROWS] = rows
    if not line:
        start(game, columns - 1)
        return
    game.basic[line] = -1 - row
    for place in range(1 + columns):
        own = game.entries[row, game.free[place]] if place and game.free[place] >= 0 else 0.0
        tableau[line, place] = tableau[_VALUE, place] - own
    for other in range(1, 1 + rows):
        if game.basic[other] >= 0:
            _add_line(tableau[line], tableau[other], -game.entries[row, game.basic[other]], 1 + columns)


@inline
def _place_of(variables: Ints, used: int, variable: int, new: bool) -> int:
    """Return the variable's index in the tableau. If it has none, return the next index if it is `new`, or else 0."""
    for place in range(1, 1 + used):
        if variables[place] == variable:
            return place
    return 1 + used if new else 0


@routine
def play(game: Game) -> float:
    """Solve the game: set the mix of rows and the mix of columns, and return the value."""
    rows, columns, tableau, basic, free = game.size[ROWS], game.size[COLUMNS], game.tableau, game.basic, game.free
    for _ in range(_PIVOTS_PER_LINE * (rows + columns)):
        line, place = _dual_pivot(tableau, rows, columns)
        if not place:
            line, place = _primal_pivot(tableau, rows, columns)
        if not line:
            break
        _pivot(tableau, 1 + rows, 1 + columns, line, place)
        basic[line], free[place] = free[place], basic[line]
        game.size[PIVOTED] += (1 + rows) * (1 + columns)
    game.row_mix[:], game.column_mix[:] = 0.0, 0.0
    for line in range(1, 1 + rows):
        if basic[line] >= 0:
            game.column_mix[basic[line]] = max(tableau[line, _CONSTANT], 0.0)
    for place in range(1, 1 + columns):
        if free[place] < 0:
            game.row_mix[-1 - free[place]] = max(tableau[_VALUE, place], 0.0)
    _normalise(game.row_mix[:rows], game.row_age)
    _normalise(game.column_mix[:columns], game.column_age)
    return float(tableau[_VALUE, _CONSTANT])


@inline
def _dual_pivot(tableau: Floats, rows: int, columns: int) -> tuple[int, int]:
    """Choose the pivot that raises the most negative basic variable to 0. The place is 0 if there is none."""
    line, place, step = 1, 0, np.inf
    for other in range(1, 1 + rows):
        line = other if tableau[other, _CONSTANT] < tableau[line, _CONSTANT] else line
    for other in range(1, 1 + columns if tableau[line, _CONSTANT] < -_LEAST_GAIN else 0):
        rate, gain = tableau[line, other], max(tableau[_VALUE, other], 0.0)
        if rate > _LEAST_PIVOT and gain < step * rate:
            place, step = other, gain / rate
    return line, place


@inline
def _primal_pivot(tableau: Floats, rows: int, columns: int) -> tuple[int, int]:
    """Choose the pivot that lowers the value fastest. The line is 0 if there is none."""
    line, place, step = 0, 1, np.inf
    for other in range(1, 1 + columns):
        place = other if tableau[_VALUE, other] < tableau[_VALUE, place] else place
    for other in range(1, 1 + rows if tableau[_VALUE, place] < -_LEAST_GAIN else 0):
        rate, room = -tableau[other, place], max(tableau[other, _CONSTANT], 0.0)
        if rate > _LEAST_PIVOT and room < step * rate:
            line, step = other, room / rate
    return line, place


@inline
def _pivot(tableau: Floats, lines: int, width: int, line: int, place: int) -> None:
    pivot = tableau[line]
    scale, pivot[place] = -1 / pivot[place], -1.0
    for other in range(width):
        pivot[other] *= scale
    for other in range(lines):
        if other != line:
            factor, tableau[other, place] = tableau[other, place], 0.0
            _add_line(tableau[other], pivot, factor, width)


@inline
def _add_line(total: Floats, line: Floats, factor: float, width: int) -> None:
    for place in range(width):
        total[place] += factor * line[place]


@inline
def _normalise(mix: Floats, ages: Floats) -> None:
    """Scale a mix so that it adds up to 1, and age the entries that have no share in it."""
    total = 0.0
    for share in mix:
        total += share
    for k in range(len(mix)):
        mix[k] = mix[k] / total if 0 < total < np.inf else 1 / len(mix)
        ages[k] = 0.0 if mix[k] > 0 else ages[k] + 1
