"""Up and down a decision diagram, with the weights `node.down` and `node.up` on its edges, in all scenarios."""

from rrap_runner.jit import routine
from rrap_runner.model.structure.diagram import WORKS, Diagram
from rrap_runner.proof.branching.state import Node


@routine
def ascend(diagram: Diagram, node: Node) -> None:
    """`fails`: the summed weight of the paths from each node to failure."""
    fails = node.fails
    for at in range(WORKS + 1, len(diagram.subsystem)):
        i, down, up = diagram.subsystem[at], diagram.if_down[at], diagram.if_up[at]
        for s in range(fails.shape[1]):
            fails[at, s] = node.down[i, s] * fails[down, s] + node.up[i, s] * fails[up, s]


@routine
def descend(diagram: Diagram, node: Node) -> None:
    """`reached`: the summed weight of the paths to each node, from what the roots were given."""
    reached = node.reached
    for at in range(len(diagram.subsystem) - 1, WORKS, -1):
        i, down, up = diagram.subsystem[at], diagram.if_down[at], diagram.if_up[at]
        for s in range(reached.shape[1]):
            reached[down, s] += reached[at, s] * node.down[i, s]
            reached[up, s] += reached[at, s] * node.up[i, s]
