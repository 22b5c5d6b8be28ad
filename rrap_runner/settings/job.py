"""A checked problem, and one job as it goes to a worker."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeAlias

from rrap_runner.model.cost.protocol import CostLaw
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.problem import Problem, compile_problem
from rrap_runner.model.subsystem import Discount
from rrap_runner.model.system import System
from rrap_runner.readers.designs import DesignsFile
from rrap_runner.schema.checks import check_combination
from rrap_runner.schema.settings import ModelSettings, SearchSettings, settings_in
from rrap_runner.values.dotted_keys import Tree
from rrap_runner.values.messages import Log


@dataclass(frozen=True)
class ProblemSpec:
    """A problem in plain values, checked but not yet compiled."""

    system: System
    cost: CostLaw
    discount: Discount
    shape: Shape
    expectation: str

    @classmethod
    def of(cls, system: System, settings: ModelSettings, source: str) -> "ProblemSpec":
        cost, shape = settings.cost.build(), settings.fuzzy.build()
        check_combination(system, cost, shape, source)
        return cls(system, cost, settings.discount.build(), shape, settings.fuzzy.expectation)

    def compile(self) -> Problem:
        return compile_problem(self.system, self.cost, self.discount, self.shape, self.expectation)


Scalar: TypeAlias = str | int | float | bool | None


@dataclass(frozen=True)
class JobSpec:
    """One job. It goes to workers, and on a cluster through files, so it holds no credentials."""

    config: Tree  # what config.yaml holds
    system: System  # as read from that
    source: str  # of the system, for messages
    key: str  # equal for jobs that give the same results
    problem_key: str
    number: int = 0
    name: str = ""
    folder: str = "."  # within that of the command
    swept: Mapping[str, Scalar] = field(default_factory=dict)
    stated: Mapping[str, Scalar] = field(default_factory=dict)
    given: DesignsFile | None = None  # the designs to evaluate
    logs: Sequence[Log] = ()  # of the files that it was read from

    def settings(self) -> SearchSettings:
        return settings_in(self.config, SearchSettings)

    def problem(self) -> Problem:
        return _compile(ProblemSpec.of(self.system, settings_in(self.config, ModelSettings), self.source))


_compile = lru_cache(maxsize=4)(ProblemSpec.compile)
