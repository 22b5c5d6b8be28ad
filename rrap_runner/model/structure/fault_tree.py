"""A fault tree with named gates, which several others may share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from rrap_runner.model.structure.gates import decomposed
from rrap_runner.model.structure.gates.circuit import Draft
from rrap_runner.model.structure.modules import Module
from rrap_runner.model.structure.protocol import Structure


class Gate(NamedTuple):
    """Occurs when `at_least` of its inputs do: 1 for OR, and all for AND."""

    name: str
    at_least: int
    of: tuple[str, ...]  # other gates, and subsystems, which occur when they fail


@dataclass(frozen=True)
class FaultTree(Structure):
    """The system fails when the last gate occurs. A gate comes after its inputs, and leads to the last."""

    gates: tuple[Gate, ...]

    def mentions(self) -> Iterator[str]:
        gates = {gate.name for gate in self.gates}
        return (name for gate in self.gates for name in gate.of if name not in gates)

    def decompose(self, names: Sequence[str]) -> Module:
        draft, numbers = Draft(), {name: ~i for i, name in enumerate(names)}
        for name, at_least, inputs in self.gates:
            numbers[name] = draft.add(len(inputs) - at_least + 1, [numbers[each] for each in inputs])
        return decomposed(draft.finish(numbers[self.gates[-1].name]))

    def outline(self) -> dict[str, Any]:
        gates = [{"name": name, "at_least": at_least, "of": list(inputs)} for name, at_least, inputs in self.gates]
        return {"fault_tree": {"top": self.gates[-1].name, "gates": gates}}
