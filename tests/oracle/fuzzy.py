"""Fuzzy figures of a system file, from the crisp model, one cut at a time."""

import math
from typing import NamedTuple

from scipy import integrate

from tests.oracle.model import expected
from tests.oracle.reading import of_data

WORSE, BETTER = 0, 1
FAILURE_KEYS = ("reliability", "availability", "mtbf", "failure_rate")
KEYS = (*FAILURE_KEYS, "mttr", "price")


def cut(figure, level):
    if not isinstance(figure, dict):
        return figure, figure
    likely = figure.get("likely", [figure["low"], figure["high"]])
    b, c = likely if isinstance(likely, list) else [likely] * 2
    return figure["low"] + level * (b - figure["low"]), figure["high"] - level * (figure["high"] - c)


def crisp(data, value_of):
    """`value_of(subsystem, part, key, figure)` settles each fuzzy figure."""

    def settled(name, part):
        fuzzy = [key for key in KEYS if isinstance(part.get(key), dict)]
        part = part | {key: value_of(name, part.get("name"), key, part[key]) for key in fuzzy}
        part["was_fuzzy"] = any(key in FAILURE_KEYS for key in fuzzy)
        if "weibull" in part and "mtbf" in part:
            shape = part["weibull"]["shape"]
            part["weibull"] = {"shape": shape, "scale": part["mtbf"] / math.gamma(1 + 1 / shape)}
        return part | ({"mtbf": 1 / part["failure_rate"]} if "failure_rate" in part else {})

    entries = data["subsystems"].items()
    parts = {
        name: {"parts": [settled(name, part) for part in entry["parts"]]} for name, entry in entries if "parts" in entry
    }
    causes = {name: settled(name, cause) for name, cause in data.get("common_causes", {}).items()}
    return data | {
        "subsystems": {name: entry | parts.get(name, {}) for name, entry in entries},
        "common_causes": causes,
    }


class FuzzyModel(NamedTuple):
    data: dict
    structure: object
    sides: tuple  # of a searched reliability

    def settled(self, value_of=lambda *each: each[-1]["low"]):
        """Give a crisp model. Its choices and its resources are the same whatever the values."""
        return of_data(crisp(self.data, value_of), self.structure)

    def _shifted(self, row, level, upper, pinned):
        shift = (1 - level) * (self.sides[1] if upper else -self.sides[0])
        return row | {
            key: r + shift for key, r in row.items() if key.startswith("r_") and (key[2:], None, "spread") != pinned
        }

    def _at(self, level, upper_keys, pinned):
        def value_of(*named_figure):
            *named, figure = named_figure
            return sum(cut(figure, 1)) / 2 if tuple(named) == pinned else cut(figure, level)[named[2] in upper_keys]

        return self.settled(value_of)

    def unreliability(self, row, level, side, pinned=None):
        model = self._at(level, ("reliability", "mtbf") if side == BETTER else ("failure_rate", "mttr"), pinned)
        return model.figures(self._shifted(row, level, side == BETTER, pinned))["unreliability"]

    def cost(self, row, level, side, pinned=None):
        """A searched unit is dearest to buy where it is best, and dearest to repair where it is worst."""
        dear = side == WORSE
        model = self._at(level, ("price", "failure_rate") if dear else ("reliability", "mtbf", "mttr"), pinned)
        bought, repaired = (self._shifted(row, level, upper, pinned) for upper in (dear, not dear))
        premium = model.purchase(model.built(bought), 0) - model.purchase(model.built(repaired), 0)
        return model.figures(repaired)["cost"] + float(premium)


def by_corners(figure, row):
    return expected(*(figure(row, *corner) for corner in ((0, WORSE), (1, WORSE), (1, BETTER), (0, BETTER))))


def by_integral(figure, row):
    def both(level):
        return figure(row, level, WORSE) + figure(row, level, BETTER)

    return integrate.quad(both, 0, 1, epsrel=1e-7, epsabs=0, limit=200)[0] / 2
