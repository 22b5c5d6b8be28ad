"""Choose the prices to try next for a question: those that would bound it best if the known designs were all."""

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.jit import kernel
from rrap_runner.proof.branching.game import COLUMNS, ROWS, Game, new_game, play, start
from rrap_runner.proof.relaxed.items import COST

HAZARD = -1
"""The last figure of a design, after its needs."""

_FAR = 1e4  # a design that breaks a cap by so many spans would only blunt the game's sums
_LEAST_SPAN, _LEAST_WEIGHT = 1e-13, 1e-4  # shares of the cap on the hazard, and of the mix of caps
_PLAYS, _LEVEL = 5, 1e-9  # the most games, and a value that counts as 0


def best_prices(designs: Floats, caps: Floats, figure: int) -> tuple[Floats, float]:
    """Return a price for each figure, and the least of one `figure` that a mix of designs has within the other caps.

    `designs` is [design, figure], and has one that meets all caps. No prices can prove more than that least.

    >>> prices, least = best_prices(np.array([[10.0, 0.3], [20.0, 0.1], [18.0, 0.2]]), np.array([18.0, 0.2]), COST)
    >>> prices.round(6).tolist(), round(least, 6)
    ([1.0, 50.0], 15.0)
    """
    least, spans = float(caps[figure]), np.where(caps > 0, caps, 1.0)
    spans[HAZARD] = max(caps[HAZARD] - designs[:, HAZARD].min(), _LEAST_SPAN * caps[HAZARD])  # it may have levelled off
    entries = (designs - caps) / spans
    entries = entries[(entries < _FAR).all(axis=1)]
    game = new_game(len(caps), len(entries))
    game.entries[:], game.size[ROWS], game.size[COLUMNS] = entries.T, len(caps), len(entries)
    for _ in range(_PLAYS):
        value, weight = _play(game), game.row_mix[figure]
        if value > -_LEVEL or weight <= 0:
            break
        game.entries[figure] -= value / weight
        least += float(value / weight * spans[figure])
    weights = game.row_mix
    weights[[COST, HAZARD]] = weights[[COST, HAZARD]].clip(min=_LEAST_WEIGHT)
    return weights / spans / (weights[COST] / spans[COST]), least


@kernel
def _play(game: Game) -> float:
    start(game, 0)
    return play(game)
