"""A problem in plain values. The command line and the API both state theirs this way."""

from dataclasses import dataclass

from rrap_runner.config.schema.settings import ModelSettings
from rrap_runner.config.system.combinations import check_combination
from rrap_runner.model.cost.protocol import CostLaw
from rrap_runner.model.discount import Discount
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.problem import Problem, compile_problem
from rrap_runner.model.system import System


@dataclass(frozen=True)
class Statement:
    """A problem in plain values, checked but not yet compiled."""

    system: System
    cost: CostLaw
    discount: Discount
    shape: Shape
    expectation: str

    @classmethod
    def of(cls, system: System, settings: ModelSettings, source: str) -> "Statement":
        cost, shape = settings.cost.build(), settings.fuzzy.build()
        check_combination(system, cost, shape, source)
        return cls(system, cost, settings.discount.build(), shape, settings.fuzzy.expectation)

    def compile(self) -> Problem:
        return compile_problem(self.system, self.cost, self.discount, self.shape, self.expectation)
