"""The settings of a job, apart from its system: their types and ranges."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import BeforeValidator, PlainValidator, ValidationError, model_validator

from rrap_runner.model.cost import LAWS
from rrap_runner.model.expectation import EXPECTATIONS
from rrap_runner.model.fuzzy import SHAPES
from rrap_runner.model.fuzzy.figure import CORE
from rrap_runner.model.measures.scales import BANDS
from rrap_runner.model.parameters import default_of, values_of
from rrap_runner.proof.question import DEFAULT_GAP, Effort
from rrap_runner.schema.dimensions import money, word
from rrap_runner.schema.own import OWN_KINDS
from rrap_runner.schema.section import Field, Section, field
from rrap_runner.schema.sections import DiscountSchema
from rrap_runner.schema.shipped import DEFAULTS
from rrap_runner.schema.variants import Registry, built, misfit, with_parameters
from rrap_runner.solvers import SOLVERS, is_a_subject
from rrap_runner.solvers.protocol import Solver
from rrap_runner.text import listed, shown
from rrap_runner.values.messages import explain, unknown_key
from rrap_runner.values.quantities import Units
from rrap_runner.values.scalars import Flag, one_of, read_flag, read_fraction, read_whole, read_word

Schema = TypeVar("Schema", bound=Section)

DEFAULT_SEED = 0
MAX_SEED = 2**32 - 1
PLOT_FORMATS = ("png", "svg", "pdf")


def _read_target(value: object) -> float | str:
    """Read a fraction, or a band of PFDavg. The system's measure says what either means."""
    band = re.sub("[ _-]", "", str(value)).upper()
    if band.startswith("SIL") and band not in BANDS:
        raise ValueError(f"{shown(value)} is no band of PFDavg. Write one of {listed(BANDS)}.")
    return band if band in BANDS else float(read_fraction(value, zero=False))


_Target = Annotated[float | str, PlainValidator(_read_target)]


class _Choice(Section):
    """One variant of a registry, by its `kind`, with its parameters."""

    group: ClassVar[str]
    variants: ClassVar[Registry]
    kind: str

    @model_validator(mode="after")
    def _fits_kind(self) -> Self:
        if stray := misfit(self, self.variants, self.kind):
            fix = f"Add {self.group}={' or '.join(stray.owners)}, or remove it."
            raise ValueError(f"{stray.key}={stray.value} has no effect on {self.kind}. {fix}")
        self.build()
        return self

    def build(self) -> Any:
        return built(self, self.variants, self.kind)

    def plain(self) -> dict[str, Any]:
        return {"kind": self.kind, **values_of(self.build())}


@with_parameters(LAWS)
class CostSchema(_Choice):
    group: ClassVar = "cost"
    variants: ClassVar = LAWS
    kind: str = field(word(*LAWS), "The cost law of searched components.", default_of(LAWS))


@with_parameters(SHAPES)
class FuzzySchema(_Choice):
    group: ClassVar = "fuzzy"
    variants: ClassVar = SHAPES
    kind: str = field(word(*SHAPES), "The shape of the spread.", default_of(SHAPES))
    expectation: str = field(word(*EXPECTATIONS), "The rule for expected values.", default_of(EXPECTATIONS))

    def plain(self) -> dict[str, Any]:
        return super().plain() | {"expectation": self.expectation}


@with_parameters(SOLVERS)
class SolverSchema(Section):
    name: Annotated[str, one_of(*SOLVERS)]

    def build(self) -> Solver:
        solver: Solver = built(self, SOLVERS, self.name)
        return solver

    def plain(self) -> dict[str, Any]:
        return {"name": self.name, **values_of(self.build())}


class ProofSchema(Section):
    kind: Annotated[str, one_of("quick", "full", "none")] = DEFAULTS["proof"]
    gap: Annotated[float, BeforeValidator(lambda value: float(read_fraction(value, one=False)))] = DEFAULT_GAP
    improve: Flag | None = None

    @model_validator(mode="after")
    def _has_effect(self) -> Self:
        if self.kind == "none" and (stray := sorted(self.model_fields_set - {"kind"})):
            raise ValueError(f"{stray[0]} has no effect under proof=none. Remove one of the two.")
        return self


def _read_credibility(value: object) -> float:
    if (credibility := float(read_fraction(value))) < CORE:
        raise ValueError(f"{credibility:g} would be more likely to fail than to hold. Write a number from 0.5 to 1.")
    return credibility


class PickSchema(Section):
    budget: Annotated[float | None, Field(money(), "")] = None
    target: _Target | None = None
    pessimistic: Flag = False
    credibility: Annotated[float, BeforeValidator(_read_credibility)] | None = None
    from_front: Flag | None = None

    @model_validator(mode="after")
    def _one_standard(self) -> Self:
        if self.pessimistic and self.credibility not in (None, 1):
            raise ValueError(f"pessimistic=true is a credibility of 1, but that is {self.credibility:g}. Remove one.")
        return self


class TrackingSchema(Section):
    kind: Annotated[str, one_of("mlflow", "none")] = "mlflow"
    uri: Annotated[str, BeforeValidator(str)] | None = None
    experiment: Annotated[str, BeforeValidator(str)] | None = None


class ModelSettings(Section):
    cost: Annotated[CostSchema, OWN_KINDS["cost"].validator()]
    discount: DiscountSchema
    fuzzy: FuzzySchema

    def plain(self) -> dict[str, Any]:
        """Return the settings with every default written out, so that a later release reads them the same way."""
        discount = {"kind": "none"} if self.discount.kind == "none" else self.discount.model_dump()
        return {"cost": self.cost.plain(), "discount": discount, "fuzzy": self.fuzzy.plain()}


MODEL_GROUPS = tuple(ModelSettings.model_fields)


def read_plots(value: object) -> str | None:
    """Read `plots` as the format of the figures, or as None if there are to be none."""
    if isinstance(value, Mapping):
        if stray := [key for key in value if key != "format"]:
            raise ValueError(unknown_key(stray[0], ["format"]))
        return read_word(value.get("format") or PLOT_FORMATS[0], PLOT_FORMATS)
    with suppress(ValueError):
        return PLOT_FORMATS[0] if read_flag(value) else None
    with suppress(ValueError):
        return read_word(value, PLOT_FORMATS)
    raise ValueError(f"{shown(value)} is neither true nor false, nor a format. Those are {listed(PLOT_FORMATS)}.")


class SearchSettings(Section):
    solver: Annotated[SolverSchema, OWN_KINDS["solver"].validator()]
    seed: Annotated[int, BeforeValidator(lambda value: read_whole(value, least=0, most=MAX_SEED))] = DEFAULT_SEED
    proof: ProofSchema = ProofSchema()
    pick: PickSchema = PickSchema()
    plots: Annotated[str | None, PlainValidator(read_plots)] = PLOT_FORMATS[0]

    def effort(self) -> Effort | None:
        """Return the proof's effort. Unless told to, it improves only the default search: others are under study."""
        proof = self.proof
        usual = self.solver.name == DEFAULTS["solver"] and self.solver.plain()["evaluations"] is None
        improves = usual if proof.improve is None else proof.improve
        return None if proof.kind == "none" else Effort(proof.kind == "full", proof.gap, improves)

    def plain(self) -> dict[str, Any]:
        effort = self.effort()
        proof = self.proof.model_dump() | {"improve": effort.improves} if effort else {"kind": "none"}
        own = is_a_subject(self.solver.name) if self.pick.from_front is None else self.pick.from_front
        pick = self.pick.model_dump() | {"from_front": own}
        plots = bool(self.plots) if self.plots in (None, PLOT_FORMATS[0]) else {"format": self.plots}
        return {"solver": self.solver.plain(), "seed": self.seed, "proof": proof, "pick": pick, "plots": plots}


def validate(
    schema: type[Schema], data: object, source: str = "", prefix: str = "", units: Units | None = None
) -> Schema:
    try:
        return schema.model_validate(data, context=units)
    except ValidationError as error:
        raise explain(error, source, prefix=prefix) from None


def settings_in(config: Mapping[str, Any], schema: type[Schema], units: Units | None = None) -> Schema:
    """Check one part of a job's whole configuration. What an earlier release did not have takes its default."""
    return validate(schema, {key: config[key] for key in schema.model_fields if key in config}, units=units)
