"""How a part fails, from whichever figures it states. Each function raises ValueError."""

import math

import numpy as np

from rrap_runner.config.schema.part import DOWN_KEYS, FAILURE_KEYS, FUZZY_KEYS, PartSchema, agree, rounding_of
from rrap_runner.config.schema.plant import service_of
from rrap_runner.config.system.times import times_of
from rrap_runner.config.values.quantities import Stated
from rrap_runner.config.values.ranges import Ranged
from rrap_runner.model.fuzzy.figure import WORKING, Figure, Figures
from rrap_runner.model.life.protocol import Life
from rrap_runner.model.life.weibull import Weibull
from rrap_runner.model.plant.life_cycle import Service
from rrap_runner.model.system import System


def over_mission(part: PartSchema, time: float | None, *, has_unit: bool) -> tuple[float, Life | None]:
    """Its unreliability, and its life if it states one. `has_unit` says whether the system's times have one."""
    chance, life = part.chance(FAILURE_KEYS), part.life()
    if chance is not None and not (life and time):
        return chance, None
    if not life:
        raise ValueError("an availability gives no reliability. Give its mtbf, or set measure: availability.")
    if time is None:
        has_unit |= any(isinstance(figure, Stated) for _, figure in times_of(part))
        otherwise = "" if has_unit else f" That takes {_stated(part)} to be in hours: if not, set system.time_unit too."
        raise ValueError(
            f"{_stated(part)} needs a mission time. Set mission_time in the system file, or add "
            f"system.mission_time=1year (say) to the command.{otherwise} If the part is repaired, give its mttr."
        )
    hazard = time * part.failure_rate if part.failure_rate else float(life.hazard(np.array(time)))
    failure = -math.expm1(-hazard)
    key = "unreliability" if part.reliability is None else "reliability"
    if chance is not None and not agree(chance, failure, min(rounding_of(getattr(part, key)), 0.005)):
        raise ValueError(
            f"its {key} is {getattr(part, key)}, but with {_stated(part)} it survives a mission_time of {time:g} with "
            f"{1 - failure:.6g}. Keep one of them. For a table, system.columns.{key}=ignore does that."
        )
    return failure, life


def require_survival(part: PartSchema, failure: float, time: float | None, *, in_standby: bool) -> None:
    """A unit that is sure to fail points to two units of time, unless it wears out and a spare follows it."""
    if failure == 1 and (life := part.life()) and time and not (in_standby and life.shape > 1):
        raise ValueError(f"with {_stated(part)}, it never survives a mission_time of {time:g}. Give each its unit.")


def under_repair(part: PartSchema, time: float | None) -> tuple[float, Life | None]:
    """An exponential life of the same mean, and its unreliability. Or else its unavailability, and no life."""
    life, chance = part.life(), part.chance(FAILURE_KEYS)
    if time and chance is not None and not life and service_of(part).mttr:
        return chance, Weibull.of_rate(-math.log1p(-chance) / time)
    if not life:
        return (part.chance(DOWN_KEYS) if chance is None else chance) or 0.0, None
    require_mttr(service_of(part), _stated(part))
    return -math.expm1(-(time or System.mission_time) / life.mean), Weibull(scale=life.mean)


def fuzzy_figures(part: PartSchema, *, repaired: bool) -> Figures:
    stated = {key: _figure(key, value) for key in FUZZY_KEYS if isinstance(value := getattr(part, key), Ranged)}
    mttr, price = stated.pop("mttr", None), stated.pop("price", None)
    return Figures(next(iter(stated.values()), None), mttr if repaired else None, price)


def _figure(key: str, stated: Ranged) -> Figure:
    works = key in WORKING
    a, b, c, d = (float(1 - each if works else each) for each in stated.corners)
    return Figure(key, (a, b, c, d) if works or key == "mtbf" else (d, c, b, a))


def require_mttr(service: Service, reason: str) -> None:
    if not service.mttr:
        raise ValueError(
            f"{reason} needs an mttr above 0, as the measure is availability. Give its mean time to repair, in hours."
        )


def _stated(part: PartSchema) -> str:
    if part.weibull or part.gamma:
        return f"a {'weibull' if part.weibull else 'gamma'} life"
    figure = part.failure_rate if part.mtbf is None else part.mtbf
    if isinstance(figure, Ranged):
        return f"a fuzzy {'mtbf' if part.mtbf else 'failure_rate'}"
    return f"{'an mtbf' if part.mtbf else 'a failure_rate'} of {getattr(figure, 'text', f'{figure:g}')}"
