"""Cost laws: what a subsystem costs whose reliability is searched."""

from rrap_runner.model.cost.classic import Classic, PerUnit
from rrap_runner.model.cost.feasibility import Feasibility
from rrap_runner.model.cost.protocol import CostLaw
from rrap_runner.model.parameters import registry

LAWS: dict[str, type[CostLaw]] = registry(Classic, PerUnit, Feasibility)
