"""Common causes across subsystems: their keys, and how each rewrites the system.

A cause with a figure of its own is one more block. So is a beta factor over units that all fail alike, with that share
of their exposure. A beta factor over unlike parts is a draw, as `model/draws.py` describes.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import ClassVar, Self

from pydantic import ValidationInfo, model_validator

from rrap_runner.model.structure.struck import Struck
from rrap_runner.model.subsystem import Part, Service, Subsystem
from rrap_runner.model.system import SharedCause, System
from rrap_runner.schema.dimensions import fraction, nested
from rrap_runner.schema.fields import DOWN_KEYS, FAILURE_KEYS, LIFE_KEYS
from rrap_runner.schema.section import Section, field, with_keys
from rrap_runner.schema.subsystem import BlockSchema
from rrap_runner.text import listed, shown
from rrap_runner.values.limits import MAX_DEMAND_LEVELS, MAX_STRETCHES
from rrap_runner.values.messages import refusal, unknown
from rrap_runner.values.scalars import Name

_FIGURES = tuple(key for key in (*FAILURE_KEYS, *DOWN_KEYS, *LIFE_KEYS) if key != "lambda_du")
_BLOCK_KEYS = (*_FIGURES, "mttr", "repair_cost", "spread")


class _Members(Section):
    of: list[Name] = field(nested("A list of subsystems"), "The subsystems that it strikes.", ...)
    beta: float | None = field(fraction(one=False), "The share of their units' failures that it accounts for.")


@with_keys(
    {key: (BlockSchema.model_fields[key].annotation, copy(BlockSchema.model_fields[key])) for key in _BLOCK_KEYS}
)
class _CauseFields(_Members):
    pass


class CauseSchema(_CauseFields):
    hints: ClassVar = {
        **dict.fromkeys(("members", "subsystems"), "The subsystems that it strikes are listed under `of`."),
        "lambda_du": "A cause that stays hidden is a subsystem of its own, in series, with its test_interval.",
    }

    @model_validator(mode="after")
    def _has_a_beta_or_a_figure(self, info: ValidationInfo) -> Self:
        stated = [key for key in _BLOCK_KEYS if getattr(self, key) is not None]
        if self.beta is not None and stated:
            raise ValueError(f"it has both beta and {stated[0]}. Keep one of them.")
        if self.beta is None and not set(stated) & set(_FIGURES):
            raise ValueError("it has no figure. Give its beta, or its reliability, failure_rate or mtbf.")
        if len(set(self.of)) < len(self.of) or len(self.of) < (1 if self.beta is None else 2):
            raise ValueError(f"`of` is {shown(self.of)}. List each subsystem once, and for a beta at least two.")
        if self.beta is not None:
            return self
        block = BlockSchema.model_validate(self.model_dump(include=set(stated)), context=info.context)
        return self.model_copy(update={key: getattr(block, key) for key in stated})

    def block(self) -> BlockSchema:
        return BlockSchema.model_construct(**{key: getattr(self, key) for key in _BLOCK_KEYS})


def in_use(
    causes: Mapping[str, CauseSchema], stated: Sequence[str], used: set[str], source: str
) -> dict[str, CauseSchema]:
    """Check the causes' names, and leave out the members that the structure has no use for."""
    known = set(stated)
    for name, cause in causes.items():
        if name in known:
            raise refusal(source, f"common_causes.{name}", "a subsystem has this name too. Rename one of them.")
        for member in (each for each in cause.of if each not in known):
            raise refusal(source, f"common_causes.{name}.of", unknown("subsystem", member, stated))
    kept = {name: [each for each in cause.of if each in used] for name, cause in causes.items()}
    return {name: causes[name].model_copy(update={"of": members}) for name, members in kept.items() if members}


def with_causes(system: System, causes: Mapping[str, CauseSchema], source: str) -> System:
    """Return the system with these causes. The blocks of those with a figure are among its subsystems already."""
    subsystems, blocks, stretches = {each.name: each for each in system.subsystems}, [], list[int]()
    for name, cause in causes.items():
        members = [subsystems[each] for each in cause.of]
        if cause.beta is None:
            subsystems[name] = _as_cause(subsystems[name], system)
            blocks.append((name, tuple(cause.of)))
        elif cause.beta:
            for problem in _clashes(members, cause.beta):
                raise refusal(source, f"common_causes.{name}", problem)
            kinds = {(each.spread, _how_it_fails(part)) for each in members for part in each.parts}
            draw = ((len(stretches), cause.beta),) if len(kinds) > 1 else ()
            for each in members:
                betas = (*each.shared_betas, cause.beta)
                subsystems[each.name] = replace(
                    each, own_share=1 - sum(betas), shared_betas=betas, draws=each.draws + draw
                )
            if draw:
                stretches.append(len(kinds) + 1)
            else:
                ((spread, part),) = kinds
                subsystems[name] = _as_cause(
                    Subsystem(name, parts=(part,), spread=spread, own_share=cause.beta), system
                )
                blocks.append((name, tuple(cause.of)))
    # Many loads are gathered into few levels later on, where there is a limit on all scenarios.
    levels = len(system.demand) if len(system.demand) <= MAX_DEMAND_LEVELS and not system.adds_capacities else 1
    if (total := math.prod(stretches) * max(1, levels)) > MAX_STRETCHES:
        problem = f"the beta factors over unlike parts make {total:,} cases, and the limit is {MAX_STRETCHES:,}."
        raise refusal(
            source, "common_causes", f"{problem} List fewer parts, or give some causes a figure of their own."
        )
    return replace(
        system,
        subsystems=tuple(subsystems.values()),
        structure=Struck(system.structure, tuple(blocks)) if blocks else system.structure,
        shared_causes=tuple(SharedCause(name, tuple(each.of), each.beta) for name, each in causes.items()),
    )


def _how_it_fails(part: Part) -> Part:
    """Return a nameless and free part that fails like this one."""
    service, fuzzy = Service(part.service.mttr), part.fuzzy._replace(price=None)
    return Part("", part.unreliability, 0.0, life=part.life, service=service, fuzzy=fuzzy, duty_cycle=part.duty_cycle)


def _as_cause(block: Subsystem, system: System) -> Subsystem:
    """While it does not strike, a cause meets any demand."""
    capacity = (system.peak_demand or 1.0) if system.demand else None
    part = replace(block.parts[0], capacity=capacity, uses=(0.0,) * len(system.resources))
    return replace(block, parts=(part,), max_count=1, common_cause=None, is_cause=True)


def _clashes(members: Sequence[Subsystem], beta: float) -> Iterator[str]:
    instead = "Give the cause a figure of its own, such as an mtbf."
    if names := listed(shown(each.name) for each in members if each.component):
        yield f"a beta across subsystems takes catalogue parts, but {names} is searched. {instead}"
    if names := listed(shown(each.name) for each in members if any(part.states for part in each.parts)):
        yield f"a beta is not defined for the parts with states of {names}. {instead}"
    if names := listed(shown(each.name) for each in members if each.waits_with_gamma_life):
        yield f"a beta across subsystems is not defined for the standby of a gamma life in {names}. {instead}"
    if names := listed(shown(each.name) for each in members if each.own_share - beta < 1e-9):
        yield f"with its beta of {beta:g}, those of {names} add up to 1 or more. Lower them."
