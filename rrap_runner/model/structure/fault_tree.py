"""A fault tree with named gates, which several others may share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from rrap_runner.model.structure.blocks import Vote
from rrap_runner.model.structure.diagram import Diagram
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

    def compile(self, names: Sequence[str]) -> Diagram:
        votes: dict[str, Vote] = {}
        for name, at_least, inputs in self.gates:
            votes[name] = Vote(len(inputs) - at_least + 1, tuple(votes.get(each, each) for each in inputs))
        return votes[self.gates[-1].name].compile(names)

    def outline(self) -> dict[str, Any]:
        gates = [{"name": name, "at_least": at_least, "of": list(inputs)} for name, at_least, inputs in self.gates]
        return {"fault_tree": {"top": self.gates[-1].name, "gates": gates}}
