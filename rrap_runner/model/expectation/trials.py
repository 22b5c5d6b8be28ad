"""Designs on which a rule of integration is tried: those whose figures change fastest along a cut, and some others."""

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.compiled.menu import Terms
from rrap_runner.model.compiled.options import arrangements, shelves
from rrap_runner.model.designs import Allocation, Designs
from rrap_runner.model.system import Subsystem

_DRAWN = 30  # of each of two kinds
_STEPS = 9  # of a searched r, in equal ratios of its distance from the top
_TINY = 1e-300


def trial_designs(terms: Terms) -> Designs:
    """One weak subsystem hides how steep the others are. So half of those drawn have all but a few at their best."""
    candidates = [_shortlist(terms, subsystem) for subsystem in terms.system.subsystems]
    if all(len(each.r) == 1 for each in candidates):
        return tuple(candidates)
    random, designs = np.random.default_rng(0), []
    for subsystem, options in zip(terms.system.subsystems, candidates, strict=True):
        ranked, drawn = _ranked(terms, subsystem, options), random.integers(len(options.r), size=(2, _DRAWN))
        few = random.random(_DRAWN) < min(0.5, 2 / len(candidates))
        designs.append(options.take(np.concatenate([ranked, drawn[0], np.where(few, drawn[1], ranked[0])])))
    return tuple(designs)


def _shortlist(terms: Terms, subsystem: Subsystem) -> Allocation:
    """Of a long catalogue, only those that stand out on their shelf."""
    if len(pieces := list(shelves(subsystem))) == 1:
        return _candidates(terms, subsystem)
    found = []
    for first, shelf in pieces:
        options = _candidates(terms, shelf)
        options = options.take(_ranked(terms, shelf, options))
        margins = first, len(subsystem.parts) - first - len(shelf.parts)
        found.append(options._replace(units=np.pad(options.units, [(0, 0), margins])))
    return Allocation._make(map(np.concatenate, zip(*found, strict=True)))


def _candidates(terms: Terms, subsystem: Subsystem) -> Allocation:
    """With the widest spread that fits."""
    (units, running), spreads = arrangements(subsystem, terms), subsystem.spreads_on_offer(terms.shape)
    spread, r = spreads[0], np.array([np.nan])
    if component := subsystem.component:
        low, high = terms.reliability_range(subsystem, spreads)
        at = int((low <= high).argmax())
        top = terms.cost.for_component(component).pole(component) - subsystem.offsets(terms.shape, spreads)[at, -1]
        spread, r = spreads[at], np.unique(top - np.geomspace(top - low[at], top - high[at], _STEPS))
    if subsystem.mixing:  # also each with half of its units of the next part
        units, running = np.vstack([units, units - units // 2 + np.roll(units // 2, 1, axis=1)]), np.tile(running, 2)
    rows = np.arange(len(units)).repeat(len(r))
    return Allocation(units[rows], np.tile(r, len(units)), np.full(len(rows), spread), running[rows])


def _ranked(terms: Terms, subsystem: Subsystem, options: Allocation) -> Ints:
    """The most reliable, the least, and the steepest on either side."""
    failure: Floats = terms.figure(subsystem, options, lambda bank: bank.failure()) @ terms.scenarios.shares
    worst, mode, best = np.log(failure + _TINY).T
    return np.array([mode.argmin(), mode.argmax(), (worst - mode).argmax(), (mode - best).argmax()])
