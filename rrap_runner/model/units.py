"""How one unit fails at each corner, from its own fuzzy figures or else from a spread."""

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.fuzzy.figure import MODE, FuzzyFigure, at
from rrap_runner.model.measure import CERTAIN, Measure
from rrap_runner.model.scenarios import exact
from rrap_runner.model.subsystem_model import UnitFigures
from rrap_runner.model.system import Component, Part, System


def listed_unit(system: System, part: Part, offsets: Floats, positions: Floats, mttr_at: Floats) -> UnitFigures:
    """A spread's `offsets` move the chance that is stated, or else the reliability over the mission."""
    figure, time = part.fuzzy.failure, system.mission_time
    mttr = (
        at(part.fuzzy.mttr.corners, mttr_at) if part.fuzzy.mttr else np.full(len(positions), part.service.mttr or 0.0)
    )
    if figure and not figure.is_chance:
        hazard = _hazard(part, figure, positions, time).clip(max=CERTAIN)
        return _over_time(system, UnitFigures(part, -np.expm1(-hazard), hazard, mttr))
    if figure or offsets.any():
        chance = at(figure.corners if figure else _spread_corners(part, offsets), positions)
    else:
        chance = np.full(len(positions), part.unreliability)
    if not part.life:
        return UnitFigures(part, chance, system.measure.exposure(chance), mttr)
    hazard = Measure.RELIABILITY.exposure(chance)
    hazard[chance == part.unreliability] = part.life.hazard(np.array(time)).clip(max=CERTAIN)
    return _over_time(system, UnitFigures(part, chance, hazard, mttr))


def searched_unit(system: System, component: Component, chance: Floats) -> UnitFigures:
    part = Part("", 0.0, 0.0, capacity=component.capacity, service=component.service)
    chance = np.nan_to_num(chance).clip(0, 1)
    hazard = Measure.RELIABILITY.exposure(chance)
    return _over_time(
        system, UnitFigures(part, chance, hazard, np.full(chance.shape[-1], component.service.mttr or 0.0))
    )


def _spread_corners(part: Part, offsets: Floats) -> list[float]:
    """Cut at 0 and 1."""
    q = exact(part.unreliability)
    return [min(1.0, max(0.0, float(q - exact(offset)))) if offset else float(q) for offset in offsets.tolist()]


def _hazard(part: Part, figure: FuzzyFigure, positions: Floats, time: float) -> Floats:
    """An MTBF stretches the part's life, and keeps its shape."""
    if figure.key == "failure_rate":
        return time * at(figure.corners, positions)
    assert part.life
    return part.life.hazard(time * (at(figure.corners, [MODE]) / at(figure.corners, positions)))


def _over_time(system: System, unit: UnitFigures) -> UnitFigures:
    """Under repair, its hazard over the mission becomes its load."""
    if not system.measure.repairs:
        return unit
    load = np.minimum(unit.exposure * (unit.mttr / system.mission_time), CERTAIN)
    return unit._replace(chance=Measure.AVAILABILITY.chance(load), exposure=load)
