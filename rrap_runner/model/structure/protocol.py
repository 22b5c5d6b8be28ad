"""What a form of structure has to offer."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from rrap_runner.model.structure.diagram import Diagram
from rrap_runner.model.structure.modules import Module, diagram_of


class Structure(Protocol):
    """A frozen dataclass that says which working subsystems keep the system working."""

    def mentions(self) -> Iterator[str]:
        """The subsystems, each as often as it stands."""

    def decompose(self, names: Sequence[str]) -> Module:
        """With the modules that it knows of, if any. Subsystems are numbered as in `names`. Raises InputError."""

    def compile(self, names: Sequence[str]) -> Diagram:
        return diagram_of(self.decompose(names))

    def outline(self) -> dict[str, Any]:
        """For summary.json, as one of the forms that reports draw: `blocks`, `paths`, `network` or `fault_tree`."""
