"""How one unit fails under a system's measure, at each corner of its fuzzy figures."""

import math

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.formulas import CERTAIN, hazards_of
from rrap_runner.model.fuzzy.figure import MODE, FuzzyFigure, at
from rrap_runner.model.subsystem import Component, Part, exact
from rrap_runner.model.subsystem_model import UnitFigures
from rrap_runner.model.system import System


def listed_unit(system: System, part: Part, offsets: Floats, positions: Floats, mttr_at: Floats) -> UnitFigures:
    """Return how a part fails at each corner. A spread's `offsets` move its chance, unless it has a range itself."""
    figure, measure, time = part.fuzzy.failure, system.measure, system.mission_time
    mttr = np.full(len(positions), part.service.mttr or 0.0)
    if part.fuzzy.mttr:
        mttr = at(part.fuzzy.mttr.corners, mttr_at)
    if figure and not figure.is_chance:
        hazard = _hazard(part, figure, positions, time * part.duty_cycle).clip(max=CERTAIN)
        return measure.unit(UnitFigures(part, -np.expm1(-hazard), hazard, mttr), time)
    if figure or offsets.any():
        chance = at(figure.corners if figure else _spread_corners(part, offsets), positions)
    else:
        chance = np.full(len(positions), part.unreliability)
    duty = part.duty_cycle if figure else 1.0
    if not part.life:
        return UnitFigures(part, chance, measure.exposure(chance), mttr).share(duty, measure.chance)
    hazard = hazards_of(chance)
    if not figure or part.duty_cycle == 1:
        hazard[chance == part.unreliability] = part.life.hazard(np.array(time * part.duty_cycle)).clip(max=CERTAIN)
    return measure.unit(UnitFigures(part, chance, hazard, mttr).share(duty, _in_a_mission), time)


def _in_a_mission(hazard: Floats) -> Floats:
    return -np.expm1(-hazard)


def searched_unit(system: System, component: Component, chance: Floats) -> UnitFigures:
    part = Part("", 0.0, 0.0, capacity=component.capacity, service=component.service)
    chance = np.nan_to_num(chance).clip(0, 1)
    mttr = np.full(chance.shape[-1], component.service.mttr or 0.0)
    unit = UnitFigures(part, chance, hazards_of(chance), mttr).share(component.duty_cycle, _in_a_mission)
    return system.measure.unit(unit, system.mission_time)


def _spread_corners(part: Part, offsets: Floats) -> list[float]:
    """Return the part's unreliability at each offset, cut at 0 and 1."""
    q = exact(part.unreliability)
    return [min(1.0, max(0.0, float(q - exact(offset)))) if offset else float(q) for offset in offsets.tolist()]


def _hazard(part: Part, figure: FuzzyFigure, positions: Floats, time: float) -> Floats:
    """Return the hazard at each position of a fuzzy rate or MTBF. An MTBF stretches the life, and keeps its shape."""
    if figure.key != "mtbf":
        return time * at(figure.corners, positions)
    assert part.life
    return part.life.hazard(time * (at(figure.corners, [MODE]) / at(figure.corners, positions)))


def likeliest_unit(system: System, kind: Component | Part, r: float = math.nan) -> UnitFigures:
    """Return one unit's figures with no spread, and each fuzzy one at its mode. `r` is that of a searched unit."""
    if isinstance(kind, Component):
        return searched_unit(system, kind, np.array([1 - r]))
    return listed_unit(system, kind, np.zeros(4), np.array([MODE]), np.array([MODE]))


def likeliest_failure(system: System, kind: Component | Part, r: float = math.nan) -> float:
    """Return the unreliability of that unit on its own, under the system's measure."""
    return float(system.measure.unit_failure(likeliest_unit(system, kind, r))[0])
