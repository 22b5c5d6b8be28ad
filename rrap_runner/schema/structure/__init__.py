"""The forms in which a structure can be written, and the building of a structure from any of them."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Self

from pydantic import model_validator

from rrap_runner.model.parameters import registry
from rrap_runner.model.structure.blocks import Vote
from rrap_runner.schema.section import Section, with_keys
from rrap_runner.schema.structure.blocks import BLOCKS
from rrap_runner.schema.structure.fault_tree import FAULT_TREE
from rrap_runner.schema.structure.form import Form, Reviewed
from rrap_runner.schema.structure.network import NETWORK
from rrap_runner.schema.structure.paths import PATHS
from rrap_runner.text import listed, shown
from rrap_runner.values.limits import MAX_MENTIONS
from rrap_runner.values.messages import nearest, refusal, too_many, unknown

FORMS: dict[str, Form] = registry(PATHS, BLOCKS, NETWORK, FAULT_TREE)


@with_keys({name: (Annotated[form.entry | None, form.row], None) for name, form in FORMS.items()})
class StructureSchema(Section):
    @classmethod
    def expand(cls, value: object) -> object:
        if isinstance(value, Mapping) and {"series", "parallel", "at_least"} & set(value):
            raise ValueError(f"{shown(next(iter(value)))} belongs one level down. Put it under `blocks:`.")
        if isinstance(value, str | list) and value != "series":
            *others, last = (f"`{name}:`" for name in FORMS)
            raise ValueError(f"{shown(value)} is not a structure. Give {', '.join(others)} or {last}.")
        return None if value == "series" else value

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if len(forms := sorted(self.model_fields_set)) > 1:
            raise ValueError(f"it has both {forms[0]} and {forms[1]}. Keep one of them.")
        return self


def build_structure(schema: StructureSchema | None, subsystems: Sequence[str], source: str) -> Reviewed:
    """Return the structure (by default a series) and warnings. Raise InputError unless it uses exactly `subsystems`."""
    if not (schema and schema.model_fields_set):
        return Vote(len(subsystems), tuple(subsystems)), []
    (form,) = (FORMS[name] for name in schema.model_fields_set)
    structure = form.build(getattr(schema, form.name))
    mentions, known = list(structure.mentions()), set(subsystems)
    unknown_name = next((name for name in mentions if name not in known), None)
    key = f"structure.{form.name}" + (f".{form.key_of(structure, unknown_name)}" if form.key_of else "")
    if len(mentions) > MAX_MENTIONS:
        problem = too_many(len(mentions), "mentions of subsystems", MAX_MENTIONS)
        raise refusal(source, key, f"{problem} Blocks or a network say the same in fewer.")
    if unknown_name is not None:
        raise refusal(source, key, unknown("subsystem", unknown_name, subsystems))
    reviewed = form.review(structure, known, source) if form.review else (structure, [])
    used = set(mentions)
    if unused := [shown(name) for name in subsystems if name not in used]:
        problem = f"the structure does not use {listed(unused)}. Add each to {form.place}, or remove the subsystem."
        match = nearest(next(name for name in subsystems if name not in used), used, 0.8)
        raise refusal(source, key, problem + (f" Did you mean {shown(match)}?" if match else ""))
    return reviewed
