"""A structure written as a fault tree: `fault_tree: {top: dark, gates: {dark: {or: [fuse, {and: [grid, ups]}]}}}`."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import count
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from rrap_runner.model.structure.blocks import FaultTree, Gate
from rrap_runner.schema.dimensions import TEXT, nested
from rrap_runner.schema.section import Field, Section, field
from rrap_runner.schema.structure import form
from rrap_runner.schema.structure.form import Form, GroupSyntax, Reviewed
from rrap_runner.text import listed, shown
from rrap_runner.values.limits import MAX_GATES
from rrap_runner.values.messages import refusal, unknown
from rrap_runner.values.scalars import BY_NAME, at_most

NOT_COHERENT = "has no meaning here: a failure must never make the system work. Use a program such as SCRAM for it."
_OTHER_GATES = {kind: f"the gate {kind.upper()} {NOT_COHERENT}" for kind in ("not", "xor", "nand", "nor")}
GATES = GroupSyntax("gate", all="and", any="or", refused=_OTHER_GATES)


def _read_gate(gate: object) -> Any:
    """Read a gate. A bare name becomes an OR gate with that one input."""
    read = form.read_group(gate, GATES)
    return {"or": [read]} if isinstance(read, str) else read


_GATE = Field(GATES.dimension("fault_tree/properties/gates/additionalProperties"), "")


class FaultTreeSchema(Section):
    top: str | None = field(TEXT, "The top event. It is needed if several gates are no input of another.")
    gates: dict[str, Annotated[Any, BeforeValidator(_read_gate), _GATE]] = field(
        nested(f"By name, {_GATE.dimension.words}"),
        "The gates, unless a `file` gives them.",
        ...,
        BY_NAME,
        at_most(MAX_GATES, "gates"),
    )

    @model_validator(mode="after")
    def _is_a_tree(self) -> Self:
        self.build()
        return self

    def build(self) -> FaultTree:
        gates = _flattened(self.gates)
        inputs = {name: gate.of for name, gate in gates.items()}
        order, top = in_order(inputs), top_of(self.top, inputs)
        return FaultTree((*(gates[name] for name in order if name != top), gates[top]))


def in_order(inputs: Mapping[str, Any]) -> list[str]:
    """Return the gates, each after its inputs. Raise ValueError if they form a cycle."""
    try:
        return [name for name in TopologicalSorter(inputs).static_order() if name in inputs]
    except CycleError as error:
        circle = listed(map(shown, error.args[1][:0:-1]), 6)
        raise ValueError(f"these gates are inputs of each other, in a circle: {circle}. Remove one input.") from None


def top_of(stated: str | None, inputs: Mapping[str, Any]) -> str:
    """Return the top gate: the stated one, or else the only one that is no gate's input. Raise ValueError if none."""
    if not inputs:
        raise ValueError("there are no gates. Give at least one.")
    if stated is not None and stated not in inputs:
        raise ValueError(f"top: {unknown('gate', stated, inputs)}")
    used = {name for each in inputs.values() for name in each}
    top, *others = [stated] if stated else [name for name in inputs if name not in used]
    if others:
        raise ValueError(
            f"the top event could be any of {listed(map(shown, (top, *others)), 6)}. "
            "Choose one with system.structure.fault_tree.top=<gate>."
        )
    return top


def _flattened(written: Mapping[str, Any]) -> dict[str, Gate]:
    """Flatten nested gates. A gate written inside another is named after it, as in `dark.1`."""
    gates: dict[str, Gate] = {}
    taken = set(written)
    for group in written.values():
        taken.update(GATES.names_in(group))

    def add(name: str, group: Any) -> str:
        fresh = (each for number in count(1) if (each := f"{name}.{number}") not in taken)
        at_least, members = GATES.vote(group)
        taken.add(name)
        inputs = tuple(each if isinstance(each, str) else add(next(fresh), each) for each in members)
        gates[name] = Gate(name, at_least, inputs)
        return name

    for name, group in written.items():
        add(name, group)
    return gates


def _review(tree: FaultTree, subsystems: set[str], source: str) -> Reviewed:
    inputs = {gate.name: gate.of for gate in tree.gates}
    if both := [name for name in inputs if name in subsystems]:
        raise refusal(source, "structure.fault_tree.gates", f"{shown(both[0])} is a subsystem too. Rename one.")
    top = tree.gates[-1].name
    reached = form.reachable(top, inputs)
    kept = FaultTree(tuple(gate for gate in tree.gates if gate.name in reached))
    notes = form.repeat_warnings(name for gate in kept.gates for name in form.repeated(gate.of))
    if unreached := [shown(name) for name in dict.fromkeys([*inputs, *tree.mentions()]) if name not in reached]:
        notes.append(f"Left out, as they do not lead to the top event {shown(top)}: {listed(unreached, 8)}.")
    return kept, notes


_ROW = Field(nested("The keys of a fault tree"), "The system fails when the top event occurs.")
FAULT_TREE = Form(
    "fault_tree", FaultTreeSchema, FaultTreeSchema.build, _review, lambda *_: "gates", place="a gate", row=_ROW
)
