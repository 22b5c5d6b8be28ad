"""What a decision has to offer."""

from collections.abc import Callable, Iterable, Iterator
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.cost.protocol import CostLaw
from rrap_runner.model.designs import Allocation
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.parameters import Allowed
from rrap_runner.model.subsystem import LifeCycle, Subsystem


class Context(NamedTuple):
    """What the values on offer may depend on, beside the subsystem."""

    shape: Shape
    cost: CostLaw
    levels: tuple[float, ...]  # of the demand, rising


class Costing(NamedTuple):
    """Some options of a subsystem, with what their costs may depend on."""

    subsystem: Subsystem
    options: Allocation
    prices: Callable[[], Floats]  # gives the price of one catalogue unit before any discount, as [part, corner]
    life_cycle: LifeCycle | None


class Decision(Protocol):
    """A number that each option of a subsystem chooses. Its column is `<name>_<subsystem>`.

    A decision is a frozen dataclass. Its parameters are keys of a subsystem and columns of a parts table, and only a
    subsystem that states one of them makes the decision. It acts through the methods below. A model of the units can
    also read it, as `options.decided[name]`.
    """

    name: ClassVar[str]
    allowed: ClassVar[Allowed]  # the numbers that a cell of its column may hold
    arranges: ClassVar[bool] = False  # a count means little without it, so even the shortest list of units has it

    def offered(self, context: Context, subsystem: Subsystem, options: Allocation) -> Floats:
        """Return its values as [option, value]. An option with fewer repeats one.

        The options have their units, and the decisions that stand before this one in the registry.
        """

    def searched(self, context: Context, subsystem: Subsystem, options: Allocation) -> Floats:
        """Return those of the offered values that are worth a place on the menu. Raises InputError if none is."""
        return self.offered(context, subsystem, options)

    def applies_to(self, subsystem: Subsystem) -> bool:
        """Tell whether a subsystem makes it. This is for a decision that has no parameters to tell by."""
        return True

    @classmethod
    def suits(cls, subsystem: Subsystem) -> bool:
        """Tell whether a subsystem that states none of its keys takes those of the system."""
        return True

    def refusals(self, subsystem: Subsystem) -> Iterable[str]:
        """Yield a message for each feature of the subsystem with which it is not defined."""
        return ()

    def is_required(self, subsystem: Subsystem) -> bool:
        """Tell whether a given design has to state it. If not, one that does not gets the first value on offer."""
        return True

    def has_column(self, subsystem: Subsystem) -> bool:
        """Tell whether a design of this subsystem states the decision. If not, it takes the first value on offer."""
        return True

    def is_reported(self, shape: Shape) -> bool:
        """Tell whether front.csv has the decision's column, for the subsystems whose designs state it."""
        return True

    def price_factor(self, context: Context, subsystem: Subsystem, values: Floats) -> Floats | float:
        """Return the factor on the price of each option's units."""
        return 1.0

    def added_cost(self, costing: Costing) -> Floats | float:
        """Return what is bought beside the units, as [option, corner] or in one column."""
        return 0.0

    def yearly_cost(self, costing: Costing) -> Floats | float:
        """Return what it costs in each year of a life cycle, in the same form."""
        return 0.0

    def formula(self, values: Floats) -> Formula | None:
        """Return a `FAILURES` formula that gives the subsystem's failure from that of its units, its q.

        It must not fall as q rises. With one, the subsystem's outages are not known.
        """
        return None

    def violations(self, context: Context, subsystem: Subsystem, designs: Allocation) -> Iterator[tuple[int, str]]:
        """Yield each design whose value is not allowed, with the end of the sentence "<column> is <value>, ..."."""
        offered = self.offered(context, subsystem, designs)
        for row in np.flatnonzero((offered != designs.decided[self.name][:, None]).all(axis=1)).tolist():
            yield row, self.instead(" or ".join(f"{value:.10g}" for value in np.unique(offered[row])))

    def instead(self, offered: str) -> str:
        """Say which values are allowed, for `violations`."""
        return f"but only {offered} is on offer"

    def carried_over(self, context: Context, subsystem: Subsystem, values: Floats) -> Floats:
        """Return the values that designs get when a sweep tries them in another problem, that of `context`."""
        return values

    @classmethod
    def describe(cls, value: float, has_spares: bool) -> str:
        """Return the words that follow a subsystem's units in a diagram, if any."""
        return f", {cls.name.replace('_', ' ')} {cls.in_words(value)}"

    @classmethod
    def in_words(cls, value: float) -> str:
        return f"{value:g}"
