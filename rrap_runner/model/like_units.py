"""Banks of one kind of unit: over a mission, and under repair."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.ageing import exhausted, succession
from rrap_runner.model.common_cause import set_failures_by_hazard
from rrap_runner.model.formulas import FAILURES, failure_formula, mission_parameters, repair_parameters
from rrap_runner.model.redundancy.protocol import MAX_SPARES
from rrap_runner.model.repair import set_steady_states
from rrap_runner.model.subsystem_model import SubsystemModel, UnitFigures
from rrap_runner.model.system import Subsystem

_BLURRED = 0.999  # above this, a chance has too few digits left to give a hazard


@dataclass(frozen=True)
class _Like:
    subsystem: Subsystem
    unit: UnitFigures
    counts: Ints
    running: Ints
    needed: Sequence[int]  # by level

    def _lanes(self, figure: Floats, running: Ints) -> tuple[Floats, Ints, Ints]:
        """A lane for each option and corner."""
        lanes = np.empty((len(self.counts), figure.shape[-1]))
        lanes[:] = figure
        return lanes.ravel(), self.counts.repeat(lanes.shape[1]), running.repeat(lanes.shape[1])

    def _by_level(self, at_level: Callable[[int], Floats]) -> Floats:
        """From [..., lane] for each number that is needed."""
        found = {k: at_level(k) for k in set(self.needed)}
        figures = np.stack([found[k] for k in self.needed], axis=-1)
        return figures.reshape(*figures.shape[:-2], len(self.counts), -1, len(self.needed))


class Unrepaired(_Like, SubsystemModel):
    def failure(self) -> Floats:
        life = self.unit.part.life
        return self._by_level(self._ageing if life and life.shape != 1 else self._memoryless)

    def outages(self) -> Floats:
        return np.full_like(self.failure(), np.nan)

    def repair_costs(self) -> Floats:
        return np.zeros((len(self.counts), self.unit.chance.shape[-1], len(self.needed)))

    def _memoryless(self, k: int) -> Floats:
        subsystem, running = self.subsystem, self.running
        failures = np.empty(len(self.counts) * self.unit.chance.shape[-1])
        if self.unit.chance.max() > _BLURRED and not subsystem.redundancy.independent and subsystem.redundancy.spares():
            set_failures_by_hazard(
                *self._lanes(self.unit.exposure, running), k, np.array(mission_parameters(subsystem)), failures
            )
        else:
            number, parameters = FAILURES.encode(failure_formula(subsystem, k, int(self.counts.max())))
            FAILURES.loops[number](parameters, *self._lanes(self.unit.chance, running), k, failures)
        return failures

    def _ageing(self, k: int) -> Floats:
        """While all units run, the law of their lives does not matter."""
        if self.subsystem.redundancy.independent:
            return self._memoryless(k)
        (dormancy, switch, beta), life, hazard = (
            mission_parameters(self.subsystem),
            self.unit.part.life,
            self.unit.exposure,
        )
        assert life
        age = life.age_at(hazard) if self.unit.age is None else self.unit.age
        shock, running = -np.expm1(-beta * hazard), np.minimum(self.counts, np.maximum(self.running, k))
        failures, unaided = np.empty((2, len(self.counts) * len(hazard)))
        as_active = np.array([0.0, 1.0, beta])
        set_failures_by_hazard(*self._lanes(hazard, self.counts), k, as_active, failures)
        own, _, only_running = self._lanes((1 - beta) * hazard, running)
        set_failures_by_hazard(own, only_running, only_running, k, 0 * as_active, unaided)
        failures, unaided = failures.reshape(len(self.counts), -1), unaided.reshape(len(self.counts), -1)
        for row in np.flatnonzero((running < self.counts) & (k > 0)).tolist():
            n, most = int(self.counts[row]), min(self.subsystem.max_count - 1, MAX_SPARES)
            lives = succession(type(life), life.shape, beta, dormancy, most if n - k <= most else MAX_SPARES)
            spent = exhausted(lives, age, n, k, int(running[row])) if n - k <= MAX_SPARES else np.nan
            failures[row] = shock + (1 - shock) * (switch * spent + (1 - switch) * unaided[row])
        return failures.ravel()


class Repaired(_Like, SubsystemModel):
    def failure(self) -> Floats:
        down: Floats = self._steady_states[0]
        return down

    def outages(self) -> Floats:
        outages = self._steady_states[1]
        return np.where(outages > 0, outages * self.unit.repair_rate[:, None], 0.0)

    def repair_costs(self) -> Floats:
        under_way: Floats = self._steady_states[2]
        return under_way * self.unit.cost_while_repaired[:, None]

    @cached_property
    def _steady_states(self) -> Floats:
        lanes, parameters = self._lanes(self.unit.exposure, self.running), np.array(repair_parameters(self.subsystem))

        def at_level(k: int) -> Floats:
            figures = np.empty((3, len(lanes[0])))
            set_steady_states(*lanes, k, parameters, figures)
            return figures

        return self._by_level(at_level)
