"""Turn a circuit of gates into its modules, each with a decision diagram of its own.

`circuit` rewrites the gates to bring modules out. A small module goes to `Builder`. A large one goes to `race`, which
tries several orders of its leaves on the compiled builder of `sifting`.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from rrap_runner.model.structure import diagram as bdd
from rrap_runner.model.structure.diagram import DEEPEST, FAILS, MAX_STEPS, WORKS, Block, Diagram, Module
from rrap_runner.model.structure.gates.circuit import Circuit, CircuitGate, first_orders, modules_of, simplified, uses
from rrap_runner.model.structure.gates.race import length_of, program_of, raced

_FEW_LEAVES, _FEW_STEPS = 50, 20_000  # within both, a module is not worth loading kernels for


class _Built(NamedTuple):
    block: Block
    nodes: int  # of its diagram, with those of its modules written out
    height: int


def decomposed(circuit: Circuit) -> Module:
    """Return the tree of modules of a circuit whose leaves are the subsystems. Raise TooLargeError past the limits."""
    circuit, steps = simplified(circuit), MAX_STEPS
    modules, built = modules_of(circuit), {each: _Built(~each, 1, 0) for each in uses(circuit) if each < 0}
    for top in sorted(modules):
        own, leaves = _cut_out(circuit, top, modules)
        children = [built[each] for each in leaves]
        if (diagram := _if_small(own, len(leaves))) is None:
            diagram, steps = raced(own, [child.nodes for child in children], steps)
        built[top] = _joined(children, diagram)
    whole = built[len(circuit) - 1].block
    return whole if isinstance(whole, Module) else bdd.series([whole])


def _joined(children: Sequence[_Built], diagram: Diagram) -> _Built:
    if len(asked := diagram.subsystem[WORKS + 1 :]) == 1:  # the others are absorbed
        return children[int(asked[0])]
    blocks, nodes, heights = zip(*children, strict=True)
    module, height = bdd.module_of(blocks, diagram), 1 + max(heights)
    if height > DEEPEST:
        module, height = bdd.module_of(range(1 + max(bdd.members(module))), bdd.diagram_of(module)), 1
    return _Built(module, min(int(np.take(nodes, asked).sum()), bdd.MAX_NODES), height)


def _cut_out(circuit: Circuit, top: int, modules: set[int]) -> tuple[Circuit, Sequence[int]]:
    """Return a module as a circuit of its own, and what its leaves stand for: other modules, and then subsystems."""
    gates, leaves, waiting = {top}, set[int](), [top]
    while waiting:
        for each in circuit[waiting.pop()].of:
            if each < 0 or each in modules:
                leaves.add(each)
            elif each not in gates:
                gates.add(each)
                waiting.append(each)
    inner, outer = sorted(gates), sorted(leaves, reverse=True)
    numbers = {each: at for at, each in enumerate(inner)} | {each: ~at for at, each in enumerate(outer)}
    own = [CircuitGate(circuit[gate].at_least, tuple(numbers[each] for each in circuit[gate].of)) for gate in inner]
    return own, outer


def _if_small(circuit: Circuit, leaves: int) -> Diagram | None:
    if (leaves <= _FEW_LEAVES or len(circuit) == 1) and length_of(circuit) <= _FEW_STEPS:
        order, names = next(first_orders(circuit)), [str(leaf) for leaf in range(leaves)]
        builder = bdd.Builder([names[leaf] for leaf in order], _FEW_STEPS)
        with suppress(bdd.TooLargeError):
            values = [FAILS, WORKS, *(builder.node(builder.levels[name], FAILS, WORKS) for name in names)]
            for condition, otherwise, then in program_of(circuit, order):
                values.append(builder.choose(values[condition], values[otherwise], values[then]))
            return builder.finish(values[-1], names)
    return None
