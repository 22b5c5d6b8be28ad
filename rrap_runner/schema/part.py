"""A catalogue part, with the checks that its figures agree, and the way in which columns give it a life."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, ClassVar, Self

from pydantic import ValidationInfo, model_validator

from rrap_runner.model.field_data import chance_from, rate_from
from rrap_runner.model.lives import Life, Weibull
from rrap_runner.model.subsystem import Service
from rrap_runner.model.tolerance import agree
from rrap_runner.schema.fields import (
    DOWN_KEYS,
    FAILURE_KEYS,
    FIGURE_KEYS,
    LIFE_COLUMNS,
    LIFE_KEYS,
    SERVICE_KEYS,
    PartFields,
)
from rrap_runner.schema.headers import advice_on
from rrap_runner.schema.section import Section, units_in
from rrap_runner.text import counted, number
from rrap_runner.values.quantities import ENDS, Ranged, read_fuzzy
from rrap_runner.values.scalars import read_word
from rrap_runner.values.time_units import HOURS

_MIN_SHAPE = 0.01  # below this Weibull shape, the mean overflows


def service_of(unit: Section) -> Service:
    figures = {key: float(value) for key in SERVICE_KEYS if (value := getattr(unit, key)) is not None}
    if (hidden := getattr(unit, "lambda_du", None)) is not None and (coverage := figures.pop("diagnostic_coverage", 0)):
        figures.setdefault("lambda_dd", hidden * coverage / (1 - coverage) if coverage < 1 else 0.0)
    return Service.of(figures)


def rounding_of(number: float | str) -> float:
    """Return half a step in the number's last decimal."""
    return 10.0 ** min(0, int(Decimal(str(number)).normalize().as_tuple().exponent)) / 2


def require_sum_of_one(values: list[float], things: str, fix: str) -> None:
    if abs((total := math.fsum(values)) - 1) > 1e-6:
        raise ValueError(f"the {things} add up to {total:.10g}, not to 1. {fix}")


class PartSchema(PartFields):
    hints: ClassVar = {"cost": "A unit's cost is its `price`."}

    @classmethod
    def advice(cls, key: str) -> str:
        return advice_on(key, cls.model_fields)

    @model_validator(mode="after")
    def _fails_one_way(self, info: ValidationInfo) -> Self:
        """Refuse figures of failure that disagree. A chance and a life are compared once the mission time is known."""
        coarser = self._coarser_rate() | self._coarser_chance(FAILURE_KEYS[:2]) | self._coarser_chance(DOWN_KEYS)
        coarser |= self._beside_hidden_rate()
        self._check_field_data()
        given = [key for key in FIGURE_KEYS if getattr(self, key) is not None and key not in coarser]
        self._require_fuzzy_alone(given)
        if self.mtbf and (law := self.weibull or self.gamma) and "mtbf" in given:
            given.remove("mtbf")
            if not agree(self.mtbf, mean := law.build().mean, 0):
                raise ValueError(f"its mtbf is {self.mtbf:g}, but its life has a mean of {mean:.6g}. Keep one of them.")
        if given and given[0] in FAILURE_KEYS[:2] and self.life():
            del given[0]
        if len(given) == 2 and given[1] in DOWN_KEYS and (mttr := self.mttr) and (life := self.life()):
            mttr *= float(units_in(info).ratio(HOURS))
            key, down = given.pop(), mttr / (life.mean + mttr)
            if not agree(self.chance(DOWN_KEYS) or 0.0, down, rounding_of(getattr(self, key))):
                raise ValueError(
                    f"its {key} is {getattr(self, key)}, but with its mttr it is down {down:.4g} of the time. "
                    "Keep one of them."
                )
        if not given:
            raise ValueError("the part has no reliability. Give its reliability, failure_rate or mtbf.")
        if len(given) > 1:
            raise ValueError(f"the part has both {given[0]} and {given[1]}. Keep one of them.")
        if self.states is not None:
            if self.capacity is not None:
                raise ValueError("the part has both capacity and states. Keep one of them.")
            probabilities = [state.probability for state in self.states]
            require_sum_of_one(probabilities, "states' probabilities", "List every state, capacity 0 too.")
        return self.model_copy(update=dict.fromkeys(coarser)) if coarser else self

    def _beside_hidden_rate(self) -> set[str]:
        """Check the rates of a safety function against each other. Return the keys that only sum them up."""
        figure = service_of(self).figure
        detected, safe = figure("lambda_dd"), figure("lambda_sd") + figure("lambda_su")
        if safe and self.lambda_s is not None and not agree(self.lambda_s, safe, 0):
            raise ValueError(
                f"its lambda_s is {self.lambda_s:g}, but lambda_sd and lambda_su add up to {safe:g}. Keep one."
            )
        if self.lambda_du is None:
            if self.lambda_dd is not None:
                raise ValueError("it has a lambda_dd, but no lambda_du. Give that, in place of any other rate.")
            return set()
        dangerous, coverage = self.lambda_du + detected, self.diagnostic_coverage
        if coverage is not None and dangerous and abs(detected / dangerous - coverage) > 0.01:
            raise ValueError(
                f"its diagnostic_coverage is {coverage:g}, but its lambda_du and lambda_dd make that "
                f"{detected / dangerous:.3g}. Keep the rates."
            )
        sums, total = (dangerous, dangerous + (self.lambda_s or safe)), self.failure_rate or 1 / (self.mtbf or math.inf)
        return {"failure_rate", "mtbf"} if total and any(agree(total, each, 0) for each in sums) else set()

    def _check_field_data(self) -> None:
        exposures = [key for key in ("operating_time", "demands") if getattr(self, key) is not None]
        if self.failures is None and exposures:
            raise ValueError(f"its {exposures[0]} has no failures beside it. Give their number, with 0 for none.")
        if self.failures is not None and len(exposures) != 1:
            fix = "Keep one of them" if exposures else "Give one of them or, for a rate, write failure_rate"
            raise ValueError(f"its {self.failures:,} failures go with either an operating_time or demands. {fix}.")
        if self.demands and (self.failures or 0) > self.demands:
            raise ValueError(
                f"it has {self.failures:,} failures in only {self.demands:,} demands. Correct one of them."
            )

    def estimated(self, confidence: float) -> Self:
        """Return the part with the fuzzy figure that its field data gives, if it has any."""
        if self.failures is None:
            return self
        if self.demands:
            key, ends = "unreliability", chance_from(self.failures, self.demands, confidence)
        else:
            key, ends = "failure_rate", rate_from(self.failures, float(self.operating_time or 0), confidence)
        low, mean, high = ends
        figure = dict(zip(ENDS, (min(low, mean), mean, max(mean, high)), strict=True))
        return self.model_copy(update={key: read_fuzzy(figure, lambda each: float(str(each)))})

    def evidence(self, time_unit: str) -> str:
        """Return its field data in words, if it has any."""
        if self.failures is None:
            return ""
        exposure = counted(self.demands, "demand") if self.demands else f"{number(self.operating_time, 9)} {time_unit}"
        return f"{counted(self.failures, 'failure')} in {exposure}".rstrip()

    def _require_fuzzy_alone(self, given: list[str]) -> None:
        """Refuse a second figure of failure beside a fuzzy one, as it could win. Only an MTBF may stretch a life."""
        fuzzy = [key for key in (*FAILURE_KEYS, *DOWN_KEYS) if isinstance(getattr(self, key), Ranged)]
        allowed = ["mtbf", *LIFE_KEYS] if fuzzy == ["mtbf"] else fuzzy[:1]
        others = [key for key in (*fuzzy, *given) if key not in allowed]
        if fuzzy and others:
            raise ValueError(f"the part has both a fuzzy {fuzzy[0]} and {others[0]}. Keep one of them.")
        if isinstance(self.mttr, Ranged) and not self.mttr.corners[0]:
            raise ValueError("its mttr has a low of 0. Write a time above 0.")

    def _coarser_rate(self) -> set[str]:
        """Return the key of the MTBF or the failure rate, whichever has fewer digits. They have to agree."""
        mtbf, rate = self.mtbf, self.failure_rate
        if mtbf is None or rate is None:
            return set()
        of_mtbf, of_rate = rounding_of(mtbf) / mtbf, rounding_of(rate) / rate if rate else 0.0
        if not agree(mtbf * rate, 1, min(of_mtbf + of_rate, 0.5)):
            raise ValueError(
                f"its mtbf of {mtbf:.6g} means a failure_rate of {1 / mtbf:.6g}, but that is {rate:.6g}. "
                "Check the units of both, or keep one of them."
            )
        return self._crisp_of("failure_rate", "mtbf") or {"mtbf" if of_mtbf > of_rate else "failure_rate"}

    def _coarser_chance(self, keys: tuple[str, ...]) -> set[str]:
        works, fails = (getattr(self, key) for key in keys)
        if works is None or fails is None:
            return set()
        coarse = max(rounding_of(works), rounding_of(fails))
        if not agree(self.chance(keys) or 0.0, fails, min(coarse, 0.005)):
            raise ValueError(f"its {keys[0]} {works} and {keys[1]} {fails} do not add up to 1. Keep one of them.")
        return self._crisp_of(*keys) or {keys[rounding_of(fails) == coarse]}

    def _crisp_of(self, *keys: str) -> set[str]:
        """Return the one of these keys that is crisp, if the other is fuzzy."""
        crisp = {key for key in keys if not isinstance(getattr(self, key), Ranged)}
        return crisp if len(crisp) == 1 else set()

    def life(self) -> Life | None:
        if law := self.weibull or self.gamma:
            return law.build()
        if self.mtbf:
            return Weibull(scale=float(self.mtbf))
        rate = self.lambda_du if self.failure_rate is None else self.failure_rate
        return None if rate is None else Weibull.of_rate(rate)

    def chance(self, keys: tuple[str, ...]) -> float | None:
        """Return its chance of failure, from the first of two keys or from the second, which is its complement."""
        works, fails = (getattr(self, key) for key in keys[:2])
        return fails if works is None else float(1 - Decimal(str(works)))


def from_columns(values: Mapping[str, Any]) -> dict[str, Any]:
    """Turn a row's repair rate into an `mttr`, and its lifetime columns into a life, or raise ValueError."""
    life = {key: values[key] for key in LIFE_COLUMNS if key in values}
    rest = {key: value for key, value in values.items() if key not in life}
    if "repair_rate" in rest:
        rest.setdefault("mttr", _inverse(rest.pop("repair_rate")))
    default = "gamma" if "rate" in life else "weibull"
    law = read_word(life.pop("distribution", default), (*LIFE_KEYS, "exponential"))
    if not life or (law == "exponential" and life == {"shape": 1}):
        return rest
    if law == "weibull" and set(life) == {"shape"} and "mtbf" in rest and life["shape"] > _MIN_SHAPE:
        mean, unit = _mode(rest["mtbf"])
        life["scale"] = f"{mean / math.gamma(1 + 1 / float(life['shape']))!r} {unit}".strip()
    if law == "exponential" or set(life) not in ({"shape", "scale"}, {"shape", "rate"}):
        raise ValueError(
            "a Weibull life has a shape and a scale or an mtbf, and a gamma life a shape and a rate. Give such a pair."
        )
    stated, wanted = "scale" if "scale" in life else "rate", "scale" if law == "weibull" else "rate"
    value = life[stated] if stated == wanted else _inverse(life[stated])
    return rest | {law: {"shape": life["shape"], wanted: value}}


def _mode(time: Any) -> tuple[float, str]:
    """Return the most likely value of a crisp or fuzzy time, and its unit."""
    middle = time.get("likely", [time["low"], time["high"]]) if isinstance(time, dict) else time
    pairs = [str(each).partition(" ") for each in (middle if isinstance(middle, list) else [middle])]
    return sum(float(number) for number, _, _ in pairs) / len(pairs), pairs[0][2]


def _inverse(figure: Decimal | str) -> Decimal | str:
    """Turn a time into a rate, or a rate into a time. The figure may be text with a unit.

    >>> _inverse("4 /years"), _inverse("2 h")
    ('0.25 years', '0.5 /h')
    """
    number, _, unit = str(figure).partition(" ")
    if not Decimal(number):
        raise ValueError("a time or rate is 0. Write a number above 0.")
    inverse_unit = unit[1:] if unit.startswith("/") else f"/{unit}"
    return f"{1 / Decimal(number)} {inverse_unit}" if unit else 1 / Decimal(number)
