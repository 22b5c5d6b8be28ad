"""What a column of a parts table can mean."""

from rrap_runner.config.parts.plant_columns import OF_PART, OF_SUBSYSTEM
from rrap_runner.config.schema.part import DOWN_KEYS, FAILURE_KEYS
from rrap_runner.model.parameters import Share, parameters_of
from rrap_runner.model.redundancy import MODELS

_OF_REDUNDANCY = parameters_of(*MODELS.values())

NAME_KEYS = ("subsystem", "device", "part")
PART_KEYS = (*FAILURE_KEYS, "price", "capacity", *OF_PART)
COUNT_KEYS = ("count", "min_count", "max_count", "needed")
SUBSYSTEM_KEYS = (*COUNT_KEYS, "redundancy", *_OF_REDUNDANCY, "mixing", "spread", *OF_SUBSYSTEM)
ONLY_IN_TABLES = ("voting", "quantity", "repair_rate")
TEXT_KEYS = (*NAME_KEYS, "redundancy", "mixing", "distribution", "voting")
FIGURES = (*FAILURE_KEYS, *DOWN_KEYS, "shape")
"""A table needs one of these."""

SELDOM_SMALL = (
    "reliability",
    "availability",
    *(key for key, allowed in _OF_REDUNDANCY.items() if isinstance(allowed, Share)),
)
"""Fractions for which 0.9, under a header in %, is as likely to mean 90% as 0.9%."""
FRACTION_KEYS = (*SELDOM_SMALL, "unreliability", "unavailability", "spread", "common_cause", "diverse")
MONEY_KEYS = ("price", "repair_cost", "running_cost")
TIME_KEYS, RATE_KEYS = ("mtbf", "scale", "mttr"), ("failure_rate", "rate", "repair_rate")
OF_REPAIR = ("mttr", "repair_rate")

RESOURCE, IGNORED = "resource", "ignore"

IN_WORDS = {
    "subsystem": "subsystem",
    "device": "name of the unit",
    "part": "part",
    "reliability": "reliability of one unit over the mission",
    "unreliability": "chance that one unit fails within the mission",
    "failure_rate": "failure rate of one unit",
    "mtbf": "mean time between failures of one unit",
    "mttr": "mean time to repair",
    "repair_rate": "inverse of the mean time to repair",
    "price": "price of one unit",
    "running_cost": "running cost of one unit",
    "count": "units installed, of which one is needed unless stated",
    "min_count": "fewest units",
    "max_count": "most units",
    "needed": "units that have to work",
    "voting": "units needed, and units installed",
    "common_cause": "beta factor of common cause",
}
