"""The settings of a job, apart from its system: their types and ranges."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, ValidationError, model_validator

from rrap_runner.config.schema.discount import DiscountSchema
from rrap_runner.config.schema.variants import built, with_parameters
from rrap_runner.config.values.fields import (
    BelowOne,
    Flag,
    Section,
    one_of,
    read_amount,
    read_fraction,
    read_whole,
)
from rrap_runner.config.values.messages import explain
from rrap_runner.model.parameters import values_of
from rrap_runner.model.system import CostLaw, Fuzziness
from rrap_runner.solvers import SOLVERS
from rrap_runner.solvers.protocol import Solver

Schema = TypeVar("Schema", bound=Section)

DEFAULT_SEED = 0
MAX_SEED = 2**32 - 1


def _whole(most: int, least: int = 1) -> BeforeValidator:
    return BeforeValidator(lambda value: read_whole(value, least=least, most=most))


_Weight = Annotated[float, BeforeValidator(lambda value: read_amount(value, most=10))]
_Budget = Annotated[float, BeforeValidator(lambda value: read_amount(value, money=True))]
_Target = Annotated[float, BeforeValidator(lambda value: float(read_fraction(value, zero=False)))]


class CostSchema(Section):
    kind: Annotated[Literal["classic", "per_unit", "feasibility"], one_of("classic", "per_unit", "feasibility")] = (
        "classic"
    )
    feasibility: BelowOne | None = None

    @model_validator(mode="after")
    def _fits_kind(self) -> Self:
        if self.feasibility is not None and self.kind != "feasibility":
            raise ValueError(f"feasibility={self.feasibility} has no effect on {self.kind}. Add cost=feasibility.")
        return self

    def build(self) -> CostLaw:
        return CostLaw(self.kind) if self.feasibility is None else CostLaw(self.kind, self.feasibility)

    def plain(self) -> dict[str, Any]:
        stated = {"feasibility": self.build().feasibility} if self.kind == "feasibility" else {}
        return {"kind": self.kind, **stated}


class FuzzySchema(Section):
    kind: Annotated[str, one_of("triangular", "priced")] = "triangular"
    I: BelowOne | None = None  # noqa: E741 (the paper's name)
    I_min: BelowOne | None = None
    gamma: _Weight | None = None

    @model_validator(mode="after")
    def _fits_kind(self) -> Self:
        if self.kind == "triangular" and (self.I_min, self.gamma) != (None, None):
            raise ValueError("I_min and gamma have no effect on triangular. Add fuzzy=priced, or remove them.")
        built = self.build()
        if built.min_spread is not None and not 0 < built.min_spread <= built.spread:
            raise ValueError(
                f"priced needs 0 < I_min <= I, but I_min={built.min_spread:g} and I={built.spread:g}. "
                "Change fuzzy.I_min or fuzzy.I."
            )
        return self

    def build(self) -> Fuzziness:
        if self.kind == "triangular":
            return Fuzziness(self.I or 0.0)
        spread = 0.05 if self.I is None else self.I
        narrowest = float(Decimal(str(spread)) / 5) if self.I_min is None else self.I_min
        return Fuzziness(spread, narrowest, 0.5 if self.gamma is None else self.gamma)

    def plain(self) -> dict[str, Any]:
        built = self.build()
        priced = {"I_min": built.min_spread, "gamma": built.gamma} if self.kind == "priced" else {}
        return {"kind": self.kind, "I": built.spread, **priced}


@with_parameters(SOLVERS)
class SolverSchema(Section):
    name: Annotated[str, one_of(*SOLVERS)]

    def build(self) -> Solver:
        solver: Solver = built(self, SOLVERS, self.name)
        return solver

    def plain(self) -> dict[str, Any]:
        return {"name": self.name, **values_of(self.build())}


class PickSchema(Section):
    budget: _Budget | None = None
    target: _Target | None = None
    pessimistic: Flag = False


class TrackingSchema(Section):
    kind: Annotated[str, one_of("mlflow", "none")] = "mlflow"
    uri: Annotated[str, BeforeValidator(str)] | None = None
    experiment: Annotated[str, BeforeValidator(str)] | None = None


class ModelSettings(Section):
    cost: CostSchema
    discount: DiscountSchema
    fuzzy: FuzzySchema

    def plain(self) -> dict[str, Any]:
        """With every default written out, so that a later release reads it the same way."""
        discount = {"kind": "none"} if self.discount.kind == "none" else self.discount.model_dump()
        return {"cost": self.cost.plain(), "discount": discount, "fuzzy": self.fuzzy.plain()}


class SearchSettings(Section):
    solver: SolverSchema
    seed: Annotated[int, _whole(MAX_SEED, least=0)] = DEFAULT_SEED
    pick: PickSchema = PickSchema()
    plots: Flag = True

    def plain(self) -> dict[str, Any]:
        return self.model_dump() | {"solver": self.solver.plain()}


def validate(schema: type[Schema], data: object, source: str = "", prefix: str = "") -> Schema:
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        raise explain(error, source, prefix=prefix) from None


def settings_in(config: Mapping[str, Any], schema: type[Schema]) -> Schema:
    """One part of a job's whole configuration."""
    return validate(schema, {key: config[key] for key in schema.model_fields})
