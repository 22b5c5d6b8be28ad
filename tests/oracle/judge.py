"""The figures and the verdict of any design, from the plain data of a system file with fuzzy figures and rules."""

import math

from tests.oracle.fuzzy import crisp, cut
from tests.oracle.model import YEAR, expected
from tests.oracle.reading import of_data

NOT_ON_OFFER = "not on offer"  # a subsystem is built in a way that it does not allow

# (membership level, whether it is the better end, the side of a spread)
_CORNERS = (0, False, -1), (1, False, 0), (1, True, 0), (0, True, 1)
_LASTING = "reliability", "availability", "mtbf"


class Judge:
    read = staticmethod(of_data)

    def __init__(self, data, spread=0):
        known = []

        def model(level, upper_keys):
            settled = crisp(data, lambda _, __, key, figure: cut(figure, level)[key in upper_keys])
            if not any(settled == each for each, _ in known):
                known.append((settled, self.read(settled, spread=spread)))
            return next(model for each, model in known if each == settled)

        self.data, self.failing, self.costing = data, [], []
        for level, is_better, side in _CORNERS:
            side *= bool(spread)
            self.failing.append((model(level, _LASTING if is_better else ("failure_rate", "mttr")), side))
            # Repairs cost most when units fail most often and are back soonest.
            self.costing.append((model(level, (*_LASTING, "mttr") if is_better else ("failure_rate", "price")), side))
        self.model = self.failing[0][0]  # its choices, resources and rules are those of every corner

    def purchase(self, row):
        """A searched unit is dearest where it is best."""
        return float(expected(*(model.purchase(model.built(row), -side) for model, side in self.costing)))

    def figures(self, row):
        """Give the figures of front.csv. The unavailability is called `failure`, as the unreliability is."""
        known = {}
        for model, side in self.failing:
            if (id(model), side) not in known:
                known[id(model), side] = model.at(model.built(row), side)
        down, outages = zip(*(known[id(model), side] for model, side in self.failing), strict=True)
        later = expected(*(model.later_cost(model.built(row), side) for model, side in self.costing))
        purchase = self.purchase(row)
        figures = {"failure": float(expected(*down)), "cost": purchase + float(later)} | self.model.uses(row)
        if self.model.repairs:
            figures["outages_per_year"] = float(YEAR * expected(*outages))
        if self.model.life:
            downtime = float(self.model.downtime_worth()) * figures["failure"]
            figures |= {"purchase": purchase, "life_cycle_cost": figures["cost"] + downtime}
        return figures

    def broken(self, row):
        """Give the keys of the rules and limits that a design breaks."""
        model, uses = self.model, self.model.uses(row)
        keys = {f"system.rules.{at}" for at in model.broken_rules(row)}
        keys |= {f"system.resources.{x.name}.limit" for x in model.resources if uses[x.name] > x.limit + 1e-9}
        if "max_purchase" in self.data and self.purchase(row) > self.data["max_purchase"] * (1 + 1e-12):
            keys.add("system.max_purchase")
        return keys if all(each.is_allowed for each in model.built(row)) else keys | {NOT_ON_OFFER}

    def size(self):
        return math.prod(map(len, self.model.choices()))
