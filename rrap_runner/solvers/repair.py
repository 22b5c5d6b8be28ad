"""What the compiled searches share: random numbers, and the repair of a design that breaks a limit."""

import hashlib
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline, kernel, routine
from rrap_runner.model.tables import COLUMN, SUBSYSTEM, Tables

State: TypeAlias = NDArray[np.uint64]

_STEP = np.uint64(0x9E3779B97F4A7C15)


def new_state(seed: int) -> State:
    digest = hashlib.blake2b(str(seed).encode(), digest_size=8).digest()  # so that near seeds start far apart
    return np.array([int.from_bytes(digest)], dtype=np.uint64)


@inline
def _scramble(z: np.uint64) -> float:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(z >> np.uint64(11))) * 2.0**-53


@inline
def uniform(state: State) -> float:
    """Draw a number from [0, 1)."""
    state[0] += _STEP
    return _scramble(state[0])


@inline
def below(state: State, count: int) -> int:
    return int(uniform(state) * count)


@inline
def fill_uniform(state: State, out: Floats) -> None:
    """Fill `out` with the numbers that repeated calls of `uniform` would give, using vector instructions."""
    start = state[0]
    for i in range(len(out)):
        out[i] = _scramble(start + np.uint64(i + 1) * _STEP)
    state[0] = start + np.uint64(len(out)) * _STEP


_STEPS_ACROSS = 11  # a catalogue's menu can be long
_STEPS_PER_RULE = 2
_HUGE = 1e3  # times the limit. The difference of two such uses has no digits for the total, which is added up again.


@kernel
def repair(tables: Tables, anchor: Ints, choice: Ints, random: State, used: Floats) -> None:
    """Make each design of `choice` [subsystem, design] fit. `used` is room for a figure per resource.

    In general a step goes towards `anchor`, a design that is known to fit, so the loop always ends. For a broken rule,
    the first few steps go to the nearest option that helps.
    """
    for lane in range(choice.shape[1]):
        patience = _STEPS_PER_RULE * (len(used) - tables.resources) + len(anchor)
        while not _fits(tables, choice, lane, used):
            away = 0
            for i in range(len(anchor)):
                away += choice[i, lane] != anchor[i]
            if not away:
                break
            while away and _over(tables, used):
                i, rule = below(random, len(anchor)), _broken_rule(tables, used)
                for _ in range(len(anchor) if rule >= 0 else 0):
                    if tables.uses[choice[i, lane], rule] <= tables.uses[anchor[i], rule]:
                        i = (i + 1) % len(anchor)
                before = choice[i, lane]
                gap = anchor[i] - before
                if gap == 0:
                    continue
                options = tables.first[i + 1] - tables.first[i]
                step = tables.variants[i] if tables.searched[i] else 1 + options // _STEPS_ACROSS
                after = before + min(step, max(-step, gap))
                if rule >= 0:
                    patience -= 1
                    after = _nearest_lower(tables, i, before, rule, anchor[i], random) if patience > 0 else anchor[i]
                choice[i, lane] = after
                away -= after == anchor[i]
                for term in range(len(tables.rule_terms)):
                    if tables.rule_terms[term, SUBSYSTEM] == i:
                        column = tables.rule_terms[term, COLUMN]
                        used[column] += tables.uses[after, column] - tables.uses[before, column]
                for j in range(tables.resources):
                    if tables.uses[before, j] > _HUGE * tables.limits[j]:
                        _fits(tables, choice, lane, used)
                        break
                    used[j] += tables.uses[after, j] - tables.uses[before, j]


@inline
def _broken_rule(tables: Tables, used: Floats) -> int:
    """Return the column of a rule that is broken, or -1."""
    rule = -1
    for j in range(tables.resources, len(used)):
        rule = j if used[j] > tables.limits[j] else rule
    return rule


@routine
def _nearest_lower(tables: Tables, i: int, option: int, rule: int, otherwise: int, random: State) -> int:
    side = 1 if uniform(random) < 0.5 else -1
    for distance in range(1, tables.first[i + 1] - tables.first[i]):
        for other in (option + side * distance, option - side * distance):
            if tables.first[i] <= other < tables.first[i + 1] and tables.uses[other, rule] < tables.uses[option, rule]:
                return other
    return otherwise


@inline
def _fits(tables: Tables, choice: Ints, lane: int, used: Floats) -> bool:
    used[tables.resources :] = 0.0
    for term in range(len(tables.rule_terms)):
        column, i = tables.rule_terms[term, COLUMN], tables.rule_terms[term, SUBSYSTEM]
        used[column] += tables.uses[np.uint64(choice[i, lane]), column]
    for j in range(tables.resources):
        total = 0.0
        for i in range(len(choice)):
            total += tables.uses[np.uint64(choice[i, lane]), j]
        used[j] = total
    return not _over(tables, used)


@inline
def _over(tables: Tables, used: Floats) -> bool:
    over = False
    for j in range(len(used)):
        over |= used[j] > tables.limits[j]
    return over
