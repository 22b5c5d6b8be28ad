"""A structure of any form, compiled to one reduced, ordered binary decision diagram."""

from collections.abc import Sequence

from rrap_runner.model.structure.blocks import compile_paths, compile_vote
from rrap_runner.model.structure.diagram import Diagram
from rrap_runner.model.structure.network import compile_network
from rrap_runner.model.system import Network, Paths, Structure

__all__ = ["Diagram", "compile_structure"]


def compile_structure(structure: Structure, names: Sequence[str]) -> Diagram:
    """`names` are the subsystems, in the order that the diagram numbers them."""
    if isinstance(structure, Network):
        return compile_network(structure, names)
    if isinstance(structure, Paths):
        return compile_paths(structure, names)
    return compile_vote(structure, names)
