"""Tells the readers whether capacities add, as that decides what some columns and attributes mean."""

from rrap_runner.model.measures import MEASURES
from rrap_runner.values.dotted_keys import Tree
from rrap_runner.values.messages import tidy

FLOW_KEYS = ("flow", "measure")


def states_flow(data: Tree) -> bool:
    """Tell whether a system's data, which is not checked yet, says that its capacities add."""
    flow, measure = (tidy(str(data.get(key))).casefold() for key in FLOW_KEYS)
    return flow == "add" or (measure in MEASURES and MEASURES[measure].weighs_output)
