"""Redundancy models: how the units of a subsystem stand in for each other."""

from rrap_runner.model.parameters import registry
from rrap_runner.model.redundancy.active import Active
from rrap_runner.model.redundancy.cold import Cold
from rrap_runner.model.redundancy.hybrid import Hybrid
from rrap_runner.model.redundancy.protocol import Redundancy
from rrap_runner.model.redundancy.warm import Warm

MODELS: dict[str, type[Redundancy]] = registry(Active, Cold, Warm, Hybrid)
