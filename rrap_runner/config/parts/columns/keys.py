"""What a column of a parts table can mean."""

from rrap_runner.config.parts.columns.plant import OF_PART, OF_SUBSYSTEM
from rrap_runner.config.schema.part import DOWN_KEYS, FAILURE_KEYS
from rrap_runner.model.parameters import Share, parameters_of
from rrap_runner.model.redundancy import MODELS

_OF_REDUNDANCY = parameters_of(*MODELS.values())

NAME_KEYS = ("subsystem", "device", "part")
PART_KEYS = (*FAILURE_KEYS, "price", "capacity", *OF_PART)
COUNT_KEYS = ("count", "min_count", "max_count", "needed")
SUBSYSTEM_KEYS = (*COUNT_KEYS, "redundancy", *_OF_REDUNDANCY, "mixing", "spread", *OF_SUBSYSTEM)
ONLY_IN_TABLES = ("voting", "quantity", "spares", "repair_rate")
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
