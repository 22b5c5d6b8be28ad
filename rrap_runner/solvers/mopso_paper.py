"""The swarm of Ebrahimipour, Haeri, Sheikhalishahi and Asadzadeh (2012), as docs/model.md reads it.

It works on cost and unreliability as they are, and knows nothing of the window.
"""

from collections.abc import Generator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import by_reference, inline, kernel, routine
from rrap_runner.model.evaluator import Batch, EncodedDesigns, Scratch, evaluate_batch, new_batch, new_scratch
from rrap_runner.model.parameters import parameter
from rrap_runner.model.problem import Problem, Task
from rrap_runner.model.tables import Tables
from rrap_runner.solvers.protocol import (
    ARCHIVE,
    EVALUATIONS,
    PARTICLES,
    PULL,
    Solver,
    Step,
    check_swarm_size,
    next_pause,
)
from rrap_runner.solvers.repair import State, below, new_state, repair, uniform

_END_DISTANCE = 1e5  # the appendix's crowding distance for the two ends, in each objective


@by_reference
class _Pool(NamedTuple):
    """The personal bests and the repository. A row is a design: option numbers, then r, then cost and unreliability."""

    best: Floats  # a row per particle
    kept: Floats  # the repository, and room for a swarm
    order: Ints  # the rows of `kept`: the repository's first, least crowded first
    size: Ints
    crowding: Floats
    velocity: Floats


@dataclass(frozen=True)
class PaperSwarm(Solver):
    """The paper's swarm, with its defaults: 20 particles for 50 iterations."""

    name: ClassVar = "mopso_paper"
    keeps_to_window: ClassVar = False

    evaluations: int = parameter(1000, EVALUATIONS)
    archive: int = parameter(50, ARCHIVE)
    particles: int = parameter(20, PARTICLES)
    inertia: float = parameter(0.4, PULL)
    c1: float = parameter(2.0, PULL)
    c2: float = parameter(2.0, PULL)

    def check(self, problem: Problem) -> None:
        check_swarm_size(problem.tables, self.particles)

    def search(self, task: Task, seed: int) -> Generator[Step, None, None]:
        tables, size = task.tables, len(task.anchor)
        particles = min(self.particles, self.evaluations)
        rows, width = self.archive + particles, 2 * size + 2
        pool = _Pool(
            best=np.zeros((particles, width)),
            kept=np.zeros((rows, width)),
            order=np.arange(rows),
            size=np.zeros(1, np.int64),
            crowding=np.zeros(rows),
            velocity=np.zeros((particles, 2 * size)),
        )
        batch, scratch = new_batch(tables, particles), new_scratch(tables, particles)
        random, used = new_state(seed), np.zeros(len(tables.limits))
        pulls = self.inertia, self.c1, self.c2

        def found() -> EncodedDesigns:
            kept = pool.kept[pool.order[: pool.size[0]]].T
            return EncodedDesigns(kept[:size].astype(np.int64), kept[size:-2], kept[-2], kept[-1])

        done, budget = 0, self.evaluations // particles * particles
        while done < budget:
            pause = next_pause(done, budget, tables, particles)
            done = _fly(tables, task.anchor, batch, scratch, pool, pulls, random, used, done, pause)
            yield Step(done, budget, found)


@kernel
def _fly(
    tables: Tables,
    anchor: Ints,
    batch: Batch,
    scratch: Scratch,
    pool: _Pool,
    pulls: tuple[float, float, float],
    random: State,
    used: Floats,
    done: int,
    pause: int,
) -> int:
    particles = len(pool.best)
    capacity = len(pool.kept) - particles
    while done < pause:
        if done == 0:
            _initialise(tables, batch, random)
        else:
            tenth = min(pool.size[0], (capacity + 9) // 10)
            _move(tables, batch, pool, pool.kept[pool.order[below(random, tenth)]], pulls, random)
        repair(tables, anchor, batch.choice, random, used)
        evaluate_batch(tables, batch, scratch)
        for lane in range(particles):
            cost, failure, best = batch.cost[lane], batch.unreliability[lane], pool.best[lane]
            better, worse = cost < best[-2] or failure < best[-1], cost > best[-2] or failure > best[-1]
            if done == 0 or (better and (not worse or uniform(random) < 0.5)):
                _store(batch, lane, best)
            _store(batch, lane, pool.kept[pool.order[pool.size[0] + lane]])
        pool.size[0] = min(capacity, _rank(pool.kept, pool.order[: pool.size[0] + particles], pool.crowding))
        done += particles
    return done


@inline
def _store(batch: Batch, lane: int, row: Floats) -> None:
    size = len(batch.choice)
    for i in range(size):
        row[i], row[size + i] = batch.choice[i, lane], batch.r[i, lane]
    row[-2], row[-1] = batch.cost[lane], batch.unreliability[lane]


@inline
def _initialise(tables: Tables, batch: Batch, random: State) -> None:
    for lane in range(len(batch.cost)):
        for i in range(len(batch.choice)):
            option = tables.first[i] + below(random, tables.first[i + 1] - tables.first[i])
            batch.choice[i, lane] = option
            batch.r[i, lane] = _in_range(tables, option, 0.5 + uniform(random) / 2, random)


@inline
def _move(
    tables: Tables,
    batch: Batch,
    pool: _Pool,
    leader: Floats,
    pulls: tuple[float, float, float],
    random: State,
) -> None:
    size = len(batch.choice)
    for lane in range(len(batch.cost)):
        inertia, own, social = pulls[0], pulls[1] * uniform(random), pulls[2] * uniform(random)
        velocity, best = pool.velocity[lane], pool.best[lane]
        for j in range(2 * size):
            x = batch.choice[j, lane] if j < size else batch.r[j - size, lane]
            velocity[j] = inertia * velocity[j] + own * (best[j] - x) + social * (leader[j] - x)
            velocity[j] = min(max(velocity[j], -1e100), 1e100)  # an inertia above 1 would overflow
        for i in range(size):
            rounded = np.floor(batch.choice[i, lane] + velocity[i] + 0.5)
            option = batch.choice[i, lane] = int(min(max(rounded, tables.first[i]), tables.first[i + 1] - 1))
            batch.r[i, lane] = _in_range(tables, option, batch.r[i, lane] + velocity[size + i], random)


@inline
def _in_range(tables: Tables, option: int, r: float, random: State) -> float:
    """Bring r into its option's range: draw it again below the top if it is too high, and raise it if too low."""
    if r > tables.r_high[option]:
        r = uniform(random) * tables.r_high[option]
    return float(max(r, tables.r_low[option]))


@routine
def _rank(kept: Floats, order: Ints, crowding: Floats) -> int:
    """Put the non-dominated rows first in `order`, by falling crowding distance, and count them."""
    cost, failure = kept[:, -2], kept[:, -1]
    _sort(order, cost, failure)
    count = 1
    for at in range(1, len(order)):
        if failure[order[at]] < failure[order[count - 1]]:
            order[count], order[at] = order[at], order[count]
            count += 1
    first, last = order[0], order[count - 1]
    crowding[first] = crowding[last] = -2 * _END_DISTANCE
    for at in range(1, count - 1):
        before, after = order[at - 1], order[at + 1]
        crowding[order[at]] = -(
            (cost[after] - cost[before]) / (cost[last] - cost[first])
            + (failure[before] - failure[after]) / (failure[first] - failure[last])
        )
    _sort(order[:count], crowding, cost)
    return count


@inline
def _sort(order: Ints, key: Floats, tie: Floats) -> None:
    """Sort `order` in place by `key` and then `tie`. It is a Shell sort, as Numba's own sorts allocate."""
    gap = len(order)
    while gap > 1:
        gap = (gap + 1) // 3
        for at in range(gap, len(order)):
            row = order[at]
            while at >= gap and (key[order[at - gap]], tie[order[at - gap]]) > (key[row], tie[row]):
                order[at] = order[at - gap]
                at -= gap
            order[at] = row
