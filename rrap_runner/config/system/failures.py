"""How a part fails, from whichever figures it states. Each function raises ValueError."""

import math

import numpy as np

from rrap_runner.config.schema.part import DOWN_KEYS, FAILURE_KEYS, PartSchema
from rrap_runner.config.schema.plant import service_of
from rrap_runner.model.life.protocol import Life
from rrap_runner.model.life.weibull import Weibull
from rrap_runner.model.plant.life_cycle import Service
from rrap_runner.model.system import System


def over_mission(part: PartSchema, time: float | None) -> tuple[float, Life | None]:
    """Its unreliability, and its life if it states one."""
    if (chance := part.chance(FAILURE_KEYS)) is not None:
        return chance, None
    if not (life := part.life()):
        raise ValueError("an availability gives no reliability. Give its mtbf, or set measure: availability.")
    if time is None:
        raise ValueError(
            f"{_stated(part)} needs a mission time, in the same unit of time. Set mission_time in the system "
            "file, or add system.mission_time=8760 (say) to the command. If the part is repaired, give its mttr."
        )
    hazard = time * part.failure_rate if part.failure_rate else float(life.hazard(np.array(time)))
    return -math.expm1(-hazard), life


def require_survival(part: PartSchema, time: float | None, *, in_standby: bool) -> None:
    """A unit that is sure to fail points to two units of time, unless it wears out and a spare follows it."""
    chance, life = over_mission(part, time)
    if chance == 1 and life and not (in_standby and life.shape > 1):
        raise ValueError(f"with {_stated(part)}, it never survives a mission_time of {time:g}. Use one unit for both.")


def under_repair(part: PartSchema, time: float | None) -> tuple[float, Life | None]:
    """An exponential life of the same mean, and its unreliability. Or else its unavailability, and no life."""
    life, chance = part.life(), part.chance(FAILURE_KEYS)
    if time and chance is not None and service_of(part).mttr:
        return chance, Weibull.of_rate(-math.log1p(-chance) / time)
    if not life:
        return (part.chance(DOWN_KEYS) if chance is None else chance) or 0.0, None
    require_mttr(service_of(part), _stated(part))
    return -math.expm1(-(time or System.mission_time) / life.mean), Weibull(scale=life.mean)


def require_mttr(service: Service, reason: str) -> None:
    if not service.mttr:
        raise ValueError(
            f"{reason} needs an mttr above 0, as the measure is availability. Give its mean time to repair, in hours."
        )


def _stated(part: PartSchema) -> str:
    if part.weibull or part.gamma:
        return f"a {'weibull' if part.weibull else 'gamma'} life"
    return f"an mtbf of {part.mtbf:g}" if part.mtbf else f"a failure_rate of {part.failure_rate:g}"
