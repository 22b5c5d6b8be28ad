"""Bound the least total of a relaxation at given prices, by passes that keep ever more states."""

from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.model.evaluator import failures_through
from rrap_runner.model.structure.diagram import Diagram
from rrap_runner.proof.question import Working
from rrap_runner.proof.relaxed.curves import around_lines
from rrap_runner.proof.relaxed.items import Relaxation, hazard_of
from rrap_runner.proof.stepwise.levels import FAILED, Levels
from rrap_runner.proof.stepwise.passes import TOTAL, Endings, Programme, States, backward, forward, new_scratch, on_hull
from rrap_runner.proof.stepwise.prices import HAZARD

_FEWEST_STATES, _MOST_STATES, _MOST_ENDINGS = 8, 2048, 256  # of a level
_MOST_FLOATS = 4_000_000  # of any one array
_PASS_WORK, _POINT_WORK, _DESIGN_WORK, _EDGE_WORK = 60_000, 120, 200_000, 1


class LeastTotal(NamedTuple):
    bound: float  # no design has a lower total, but for rounding
    design: Ints  # by level: the point of the design with the least total that was found
    work: int
    missed: float  # the share of the total by which more work could raise the bound, or 0 if it was accurate enough


class LevelledSystem:
    """A relaxation's points, numbered through the levels. The weights of its scenarios are scaled to add up to 1."""

    def __init__(self, relaxation: Relaxation, diagram: Diagram, levels: Levels) -> None:
        self._order = np.array(levels.order)
        points = [around_lines(relaxation.items[item]) for item in levels.order]
        self._position, self._needs, failure = (np.concatenate(each) for each in zip(*points, strict=True))
        sizes = [len(each[0]) for each in points]
        self._first, self._level = np.cumsum([0, *sizes]), np.arange(len(sizes)).repeat(sizes)
        self.every_point = np.ones(len(self._level), dtype=bool)
        self._pieces = [relaxation.items[item].piece for item in levels.order]
        self._diagram = diagram._replace(subsystem=np.argsort(self._order)[diagram.subsystem])
        self._failure, self._weights = _best_first(failure, relaxation.weights / relaxation.weights.sum())
        self._hazard = hazard_of(self._failure)
        self._figures, self._if_up, self._if_down = _steps(levels, len(self._weights))
        widest = int(self._figures.max())
        self._most_states = min(_MOST_STATES, _MOST_FLOATS // (widest * max(len(sizes), *sizes)))
        self._most_endings = min(_MOST_ENDINGS, _MOST_FLOATS // (widest * len(sizes)))

    def position_of(self, design: Ints) -> Floats:
        """Return a design's position in each item of the relaxation."""
        position: Floats = self._position[design][np.argsort(self._order)]
        return position

    def figures_of(self, designs: Ints) -> Working[Floats]:
        """Return the needs and then the hazard of each design, as [design, figure]."""
        failure = failures_through(self._diagram, self._first, self._failure, self._weights, designs)
        edges = len(self._diagram.subsystem) * len(self._weights)
        yield _DESIGN_WORK + designs.shape[1] * _EDGE_WORK * edges + 10 * designs.size * self._needs.shape[1]
        return np.column_stack([self._needs[designs].sum(axis=0), hazard_of(failure)])

    def parted(self, one: Ints, other: Ints, prices: Floats) -> list[Mask]:
        """Return two sets of points such that each design keeps to one, and these two to different ones, or none.

        They differ in the item where the priced needs of these designs differ most.
        """
        level = int(np.abs(((self._needs[one] - self._needs[other]) * prices[:HAZARD]).sum(axis=1)).argmax())
        low, high = sorted(self._position[[one[level], other[level]]].tolist())
        middle, pieces = int((low + high) / 2), self._pieces[level]
        if not low <= middle < high:
            return []
        first_above = middle if pieces[middle] == pieces[middle + 1] else middle + 1  # a line keeps both its ends
        elsewhere = self._level != level
        halves = [elsewhere | (self._position <= middle), elsewhere | (self._position >= first_above)]
        return halves if low < first_above else []

    def least_total(
        self, allowed: Mask, prices: Floats, known: float, enough: float, work: float
    ) -> Working[LeastTotal]:
        """Bound the designs that keep to the `allowed` points. `prices` are those of the needs and of the hazard.

        It goes on until the bound is within `enough` of a design, or the next pass would exceed the work.
        A design below the `known` least total shows that these prices are not the last, so its gain is enough too.
        """
        programme, points = self._programme(allowed, prices)
        yield _POINT_WORK * len(self._level)
        levels, widest = len(self._figures), int(self._figures.max())
        figures, links = np.empty((levels, widest, self._most_endings)), (levels, self._most_endings)
        endings = Endings(figures, np.zeros(levels, dtype=np.int64), *np.empty((2, *links), dtype=np.int64))
        endings.sizes[-1], endings.figures[-1, :, 0] = 1, 0.0
        bound, spent, size, gain = -np.inf, 0, _FEWEST_STATES, enough / levels / 4
        states = self._new_states(1)
        yield backward(programme, endings, states, new_scratch(programme, 1, self._most_endings), gain)
        while True:
            states, scratch = self._new_states(size), new_scratch(programme, size, self._most_endings)
            done = _PASS_WORK + forward(programme, endings, states, scratch)
            bound = max(bound, float(states.figures[-1, : states.sizes[-1], TOTAL].min()))
            done += backward(programme, endings, states, scratch, gain)
            yield done
            designs = points[_traced(endings)]
            own = yield from self.figures_of(designs)
            totals = (own * prices).sum(axis=1)
            least, spent, size = float(totals.min()), spent + done, 2 * size
            missed = 1 - bound / least if least > 0 and least - bound > max(enough, known - least) else 0.0
            if not missed or spent + 2 * done > work or size > self._most_states:
                return LeastTotal(bound, designs[:, totals.argmin()], spent, missed)

    def _programme(self, allowed: Mask, prices: Floats) -> tuple[Programme, Ints]:
        """Return the programme at these prices, and the numbers of its points."""
        price = (self._needs * prices[:HAZARD]).sum(axis=1)
        order, kept = np.lexsort((price, self._level)), np.empty(len(price), dtype=np.int64)
        order = order[allowed[order]]
        points = order[kept[: on_hull(self._level[order], price[order], self._hazard[order], kept)]]
        first = np.searchsorted(self._level[points], np.arange(len(self._first)))
        failure, steps = np.ascontiguousarray(self._failure[points].T), (self._figures, self._if_up, self._if_down)
        return Programme(*steps, first, price[points], failure, float(prices[HAZARD])), points

    def _new_states(self, size: int) -> States:
        """Return room for so many states a level. Each level starts with one, in which all items so far are up."""
        figures = np.empty((len(self._figures), size, self._figures.max()))
        figures[:, 0] = 0.0
        figures[:, 0, 1 : len(self._weights)] = self._weights[1:]
        return States(figures, np.ones(len(figures), dtype=np.int64))


def _best_first(failure: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Put first the scenario in which every point fails least. If there is none, add one that has no weight."""
    least = failure.min(axis=1, keepdims=True)
    is_best = (failure == least).all(axis=0)
    return np.hstack([least, failure[:, ~is_best]]), np.append(weights[is_best].sum(), weights[~is_best])


def _steps(levels: Levels, scenarios: int) -> tuple[Ints, Ints, Ints]:
    """Return the number of figures of each level, and the figure to which each one leads if up and if down."""
    widths = np.array([*map(len, levels.levels), 1])
    nodes = np.zeros((2, len(widths), widths.max(), 1), dtype=np.int64)
    for at, level in enumerate(levels.levels):
        nodes[:, at, : len(level), 0] = np.where(np.equal(level, FAILED), widths[at + 1], level).T
    if_up, if_down = (scenarios * nodes + np.arange(scenarios)).reshape(2, len(widths), -1)
    return scenarios * widths, if_up, if_down


def _traced(endings: Endings) -> Ints:
    """Return the points of the endings of the first level, which are whole designs, as [level, design]."""
    at, points = np.arange(endings.sizes[0]), []
    for level in range(len(endings.sizes) - 1):
        points.append(endings.point[level, at])
        at = endings.onward[level, at]
    return np.array(points)
