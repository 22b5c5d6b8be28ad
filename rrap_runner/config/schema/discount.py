"""A discount schedule, for the whole problem or for one subsystem."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from rrap_runner.config.schema.options import shipped_options
from rrap_runner.config.values.fields import Section, at_most, one_of, read_fraction, read_whole
from rrap_runner.config.values.limits import MAX_TIERS
from rrap_runner.config.values.messages import unknown
from rrap_runner.model.discount import Discount

_Bound = Annotated[int, BeforeValidator(lambda value: read_whole(value, most=10**9))]
_Factor = Annotated[float, BeforeValidator(lambda value: float(read_fraction(value, zero=False)))]


class DiscountSchema(Section):
    kind: Annotated[str, one_of("none", "all_units", "incremental")] = "all_units"
    up_to: Annotated[list[_Bound], at_most(MAX_TIERS, "tiers")] = []  # noqa: RUF012
    factors: Annotated[list[_Factor], at_most(MAX_TIERS + 1, "factors")] = [1.0]  # noqa: RUF012

    @classmethod
    def expand(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        complete = {name: each for name, each in shipped_options("discount").items() if None not in each.values()}
        if value not in complete:
            raise ValueError(
                f"{unknown('discount', value, complete)} Tiers of your own are written "
                "{kind: all_units, up_to: [5, 10], factors: [1, 0.95, 0.85]}."
            )
        return complete[value]

    @model_validator(mode="after")
    def _tiers_fit(self) -> Self:
        if any(low >= high for low, high in pairwise(self.up_to)):
            raise ValueError(f"the tiers up_to={self.up_to} are out of order. Write rising counts, as in [2, 4].")
        if len(self.factors) != len(self.up_to) + 1:
            raise ValueError(
                f"up_to={self.up_to} makes {len(self.up_to) + 1} tier(s), but factors={self.factors} has "
                f"{len(self.factors)}. Give a factor for each bound, and one for the counts above the last."
            )
        if self.kind == "none" and set(self.factors) != {1}:
            raise ValueError(
                f"factors={self.factors} has no effect on a discount of kind none. Choose all_units or incremental."
            )
        return self

    def build(self) -> Discount:
        if self.kind == "none":
            return Discount()
        return Discount(tuple(self.up_to), tuple(self.factors), incremental=self.kind == "incremental")
