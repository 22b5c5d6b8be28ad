"""Rules for the expected value of a fuzzy objective. Each gives the weights of cost's corners, and of failure's.

`integral` is the fuzzy expected value: half the integral, over the level h, of an objective at both ends of its cut.

Searches, proofs and reports all use one set of nodes, so that a bound holds for the very figures that are shown. Each
node slows them. So each side gets the fewest that serve on trial designs, among which are the steepest of the problem.

The rules are Gauss and Legendre's, in u from 0 to 1 with h = expm1(grading * u) / expm1(grading). A grading draws the
nodes towards h = 0. That is where a cost law has its pole, and where 1 / MTBF is steep.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import chain, product
from typing import TypeAlias

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.errors import InputError
from rrap_runner.model.designs import Allocation, Designs
from rrap_runner.model.draws import with_scenarios
from rrap_runner.model.evaluator import profile
from rrap_runner.model.fuzzy.figure import CORE, HIGH, LOW, MODE, position_of
from rrap_runner.model.listing import catalogue_pieces, like_options
from rrap_runner.model.menu import MenuBuilder
from rrap_runner.model.one_unit import listed_unit
from rrap_runner.model.pareto import FLOOR
from rrap_runner.model.scenarios import AT_MODE, Quadrature
from rrap_runner.model.structure.diagram import Diagram
from rrap_runner.model.subsystem import Part, Subsystem
from rrap_runner.model.system import System

_Curve: TypeAlias = Callable[[Floats], Floats]  # a figure along the levels of membership

MAX_KINKS = 30
_GRID = np.linspace(0, 1, 257)
_DRAWN = 30  # trial designs of each of two kinds
_STEPS = 9  # of a searched r, in equal ratios of its distance from the top
_AIM = 1e-6  # the relative error of one side on the trials, which leaves a margin for the other designs
_AIM_OF_ONE = 1e-11  # where there is only one design, and so no search to be slowed
_SIZES = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 32, 48)
_GRADINGS = (0, 2, 4, 7, 11, 16)
_REFERENCE = 96, 20  # the size and the grading of the rule that the others are checked against
_LEAST = 1e-280  # below this, a figure has lost digits to underflow
_AT_ONCE = 100  # positions
_legendre = cache(np.polynomial.legendre.leggauss)


def corners(builder: MenuBuilder, diagram: Diagram) -> tuple[Quadrature, Quadrature]:
    """Return the paper's rule: the mean over the four corners, which is (low + 2 * mode + high) / 4 for triangles."""
    parts = (part for each in builder.system.subsystems for part in each.parts)
    trapezoids = [np.array(figure.corners) for part in parts for figure in part.fuzzy if figure]
    has_core = any(b != c for _, b, c, _ in chain(trapezoids, _stated_offsets(builder)))
    core = {-CORE: 0.25, CORE: 0.25} if has_core else {MODE: 0.5}
    rule = {LOW: 0.25, **core, HIGH: 0.25}
    return rule, rule


def _stated_offsets(builder: MenuBuilder) -> Iterator[Floats]:
    shape = builder.shape
    return (each.offsets(shape, np.array([each.stated_spread(shape)]))[0] for each in builder.system.subsystems)


def kinks(builder: MenuBuilder) -> tuple[float, ...]:
    """Return the levels at which an objective is not smooth along its cuts, where an integral has to end a piece.

    In a mix, the shock across makes strikes them in the order of their exposures, and is charged the dearest of their
    repairs. A draw across subsystems has such an order too. Where two parts change places in any, there is a kink.
    """
    found: set[float] = set()
    for name, curves in _rankings(builder):
        for level in _crossings(curves):
            found.add(round(level, 10))
            if len(found) > MAX_KINKS:
                raise InputError(
                    f"fuzzy.expectation=integral takes at most {MAX_KINKS} levels at which parts that share a "
                    f"common cause change places, and {name} passes that. List fewer parts, or "
                    "use fuzzy.expectation=corners."
                )
    return tuple(sorted(found))


def _rankings(builder: MenuBuilder) -> Iterator[tuple[str, list[_Curve]]]:
    """Yield each set of curves whose order matters, with the name of a subsystem that it concerns."""
    system, drawn = builder.system, dict[tuple[int, int], tuple[str, list[_Curve]]]()
    for subsystem in system.subsystems:
        spreads = subsystem.offsets(builder.shape, subsystem.spreads_on_offer(builder.shape))
        for (cause, _), side, part in product(subsystem.draws, (-1, 1), subsystem.parts):
            curves = drawn.setdefault((cause, side), (subsystem.name, []))[1]
            curves.append(partial(_exposure, system, subsystem, part, spreads[0], side))
        if subsystem.mixing and subsystem.beta and subsystem.common_cause and subsystem.common_cause.diverse:
            repairs_cost = builder.hours and any(part.service.cost_while_repaired for part in subsystem.parts)
            figures = (_exposure, _repair_cost) if repairs_cost else (_exposure,)
            for offsets, side, figure in product(spreads, (-1, 1), figures):
                yield subsystem.name, [partial(figure, system, subsystem, x, offsets, side) for x in subsystem.parts]
    yield from drawn.values()


def _crossings(curves: list[_Curve]) -> Iterator[float]:
    from scipy.optimize import brentq  # late, as it is slow to load and seldom needed

    def gap(level: float, one: _Curve, other: _Curve) -> float:
        return float((one(np.array([level])) - other(np.array([level])))[0])

    values = np.array([curve(_GRID) for curve in curves])
    for first, own in enumerate(values):
        above = values[:first] > own
        for second, at in np.argwhere(above[:, 1:] != above[:, :-1]).tolist():
            level = brentq(gap, *_GRID[at : at + 2], (curves[first], curves[second]))
            if 0 < level < 1:
                yield level


def _exposure(system: System, _: Subsystem, part: Part, offsets: Floats, side: int, levels: Floats) -> Floats:
    positions = side * position_of(levels)
    return listed_unit(system, part, offsets, positions, positions).exposure


def _repair_cost(system: System, subsystem: Subsystem, part: Part, offsets: Floats, side: int, h: Floats) -> Floats:
    """Return the cost of the shock across makes at the levels h. Repairs cost most with the MTTR on the other side."""
    assert subsystem.common_cause
    positions = side * position_of(h)
    unit = listed_unit(system, part, offsets, positions, -positions).share(subsystem.own_share, system.measure.chance)
    return system.measure.chance(subsystem.common_cause.diverse * unit.exposure) * unit.cost_while_repaired


def _trial_designs(builder: MenuBuilder) -> Designs:
    """Return the designs on which a rule is tried: those whose figures change fastest along a cut, and some others.

    One weak subsystem hides how steep the others are. So half of those drawn have all but a few at their best.
    """
    candidates = [_shortlist(builder, subsystem) for subsystem in builder.system.subsystems]
    if all(len(each.r) == 1 for each in candidates):
        return tuple(candidates)
    random, designs = np.random.default_rng(0), []
    for subsystem, options in zip(builder.system.subsystems, candidates, strict=True):
        ranked, drawn = _ranked(builder, subsystem, options), random.integers(len(options.r), size=(2, _DRAWN))
        few = random.random(_DRAWN) < min(0.5, 2 / len(candidates))
        designs.append(options.take(np.concatenate([ranked, drawn[0], np.where(few, drawn[1], ranked[0])])))
    return tuple(designs)


def _shortlist(builder: MenuBuilder, subsystem: Subsystem) -> Allocation:
    """Return the candidates for trials. Of a long catalogue, only the extremes of each piece are kept."""
    if len(pieces := list(catalogue_pieces(subsystem))) == 1:
        return _candidates(builder, subsystem)
    found = []
    for first, piece in pieces:
        options = _candidates(builder, piece)
        options = options.take(_ranked(builder, piece, options))
        margins = first, len(subsystem.parts) - first - len(piece.parts)
        found.append(options._replace(units=np.pad(options.units, [(0, 0), margins])))
    return Allocation.joined(found)


def _candidates(builder: MenuBuilder, subsystem: Subsystem) -> Allocation:
    """Return a subsystem's options at the widest spread that fits, each with a few r."""
    spreads = subsystem.spreads_on_offer(builder.shape)
    spread, r = spreads[0], np.array([np.nan])
    if component := subsystem.component:
        low, high = builder.reliability_range(subsystem, spreads)
        at = int((low <= high).argmax())
        top = builder.cost.for_component(component).pole(component) - subsystem.offsets(builder.shape, spreads)[at, -1]
        spread, r = spreads[at], np.unique(top - np.geomspace(top - low[at], top - high[at], _STEPS))
    units, _, decided = like_options(subsystem, builder, spread)
    if subsystem.mixing:  # also each with half of its units of the next part
        units, decided = np.vstack([units, units - units // 2 + np.roll(units // 2, 1, axis=1)]), np.tile(decided, 2)
    rows = np.arange(len(units)).repeat(len(r))
    return Allocation(units[rows], np.tile(r, len(units)), decided[rows])


def _ranked(builder: MenuBuilder, subsystem: Subsystem, options: Allocation) -> Ints:
    """Return the most reliable option, the least, and the steepest on either side."""
    failure = builder.after_decisions(subsystem, options, builder.figure(subsystem, options))
    worst, mode, best = np.log(builder.scenarios.by_corner(failure) + FLOOR).T
    return np.array([mode.argmin(), mode.argmax(), (worst - mode).argmax(), (mode - best).argmax()])


def integral(builder: MenuBuilder, diagram: Diagram) -> tuple[Quadrature, Quadrature]:
    designs, breaks = _trial_designs(builder), kinks(builder)

    @cache
    def halves(size: int, gradings: tuple[int, ...]) -> Floats:
        """Return each side's part of the expected objectives, as [grading, objective, side, design]."""
        upper, weights = np.stack([_nodes(size, each, breaks) for each in gradings], axis=1)
        positions = np.concatenate([-upper.ravel(), upper.ravel()]).tolist()
        pieces = [positions[start : start + _AT_ONCE] for start in range(0, len(positions), _AT_ONCE)]
        figures = np.dstack([profile(builder, diagram, designs, each)[:2] for each in pieces])
        sums: Floats = np.einsum("odsgn,gn->gosd", figures.reshape(2, -1, 2, *upper.shape), weights)
        return sums

    (truth,) = halves(_REFERENCE[0], _REFERENCE[1:])
    allowed = (_AIM if len(designs[0].r) > 1 else _AIM_OF_ONE) * truth.sum(axis=1, keepdims=True) + _LEAST

    def fewest(objective: int, name: str, sides: Callable[[Floats], Floats]) -> Floats:
        for size in _SIZES:
            errors = np.nan_to_num(np.abs(halves(size, _GRADINGS) - truth) / allowed)
            worst = [sides(each[objective]).max() for each in errors]
            if min(worst) <= 1:
                return _nodes(size, _GRADINGS[next(at for at, each in enumerate(worst) if each <= 1)], breaks)
        kink = "" if builder.cost.is_smooth or objective else ", or its law has a kink"
        raise InputError(
            f"fuzzy.expectation=integral cannot be held to five digits here, as {name} is too steep in the fuzzy "
            f"figures{kink}. Narrow the widest one, lower count.max, or use fuzzy.expectation=corners."
        )

    cost = fewest(0, "cost", np.asarray)
    worse, better = fewest(1, "failure", lambda both: both[0]), fewest(1, "failure", lambda both: both[1])
    return dict(chain(_side(-1, cost), _side(1, cost))), dict(chain(_side(-1, worse), _side(1, better)))


def _side(sign: int, nodes: Floats) -> Iterator[tuple[float, float]]:
    return zip((sign * nodes[0]).tolist(), nodes[1].tolist(), strict=True)


def _nodes(size: int, grading: int, breaks: tuple[float, ...]) -> Floats:
    """Return the upper side's positions, `size` between any two breaks, and their weights, which add up to 1/2."""
    ends = np.array([0, *breaks, 1])
    ends = np.log1p(ends * np.expm1(grading)) / grading if grading else ends
    (x, weights), halves = _legendre(size), np.diff(ends)[:, None] / 2
    u, weights = (ends[:-1, None] + halves * (x + 1)).ravel(), (halves * weights).ravel()
    level = np.expm1(grading * u) / np.expm1(grading) if grading else u
    weights = weights * np.exp(grading * u)
    return np.stack([position_of(level), weights / (2 * weights.sum())])


EXPECTATIONS = {"corners": corners, "integral": integral}


def with_expectation(builder: MenuBuilder, diagram: Diagram, name: str) -> MenuBuilder:
    """Give a crisp builder the corners that the rule of this name needs. It stays crisp where nothing is fuzzy."""
    figures = [part.fuzzy for each in builder.system.subsystems for part in each.parts]
    fails = any(each.failure or each.mttr for each in figures) or any(map(np.any, _stated_offsets(builder)))
    if not (fails or any(each.price for each in figures)):
        return builder
    cost_rule, failure_rule = EXPECTATIONS[name](with_scenarios(builder, builder.scenarios.under()), diagram)
    return with_scenarios(builder, builder.scenarios.under(cost_rule, failure_rule if fails else AT_MODE))
