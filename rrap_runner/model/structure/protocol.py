"""What a form of structure has to offer."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from rrap_runner.model.structure.diagram import Diagram


class Structure(Protocol):
    """A frozen dataclass that says which working subsystems keep the system working."""

    def mentions(self) -> Iterator[str]:
        """The subsystems, each as often as it stands."""

    def compile(self, names: Sequence[str]) -> Diagram:
        """`names` are the subsystems, in the order that the diagram numbers them. Raises InputError."""

    def outline(self) -> dict[str, Any]:
        """For summary.json, as one of the forms that reports draw: `blocks`, `paths`, `network` or `fault_tree`."""
