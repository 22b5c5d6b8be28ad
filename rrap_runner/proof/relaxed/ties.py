"""Items that rules tie together, gathered into modules of their own.

Once such a module is merged, its rules hold for every point that is left, and the search need not know of them.
"""

from collections.abc import Iterator, Sequence

from rrap_runner.model.structure.diagram import Block, Module, chain, members

_WIDEST = 12  # items of one tie. A wider one, such as a capital budget, is better left to the cuts.


def tied_children(module: Module, ties: Sequence[set[int]]) -> Iterator[list[Block]]:
    """Yield the sets of children of a series or a parallel module that ties join, each with its neighbours close.

    A **tie** is the set of items in which one limit of a rule has amounts.
    """
    if not (module.in_series() or module.in_parallel()):
        return
    child_of = {item: at for at, child in enumerate(module.children) for item in members(child)}
    neighbours: dict[int, dict[int, None]] = {}
    for tie in ties:
        if len(tie) <= _WIDEST and tie <= child_of.keys():
            joined = dict.fromkeys(child_of[item] for item in sorted(tie))
            for at in joined if len(joined) > 1 else ():
                neighbours[at] = neighbours.get(at, {}) | joined
    while neighbours:
        order, waiting = [], [min(neighbours, key=lambda at: len(neighbours[at]))]
        while waiting:  # depth first, so that few ties are open at a time
            if (at := waiting.pop()) in neighbours:
                order.append(at)
                waiting += sorted(neighbours.pop(at), key=lambda each: -len(neighbours.get(each, ())))
        yield [module.children[at] for at in order]


def like(module: Module, children: Sequence[Block]) -> Module:
    """Return these children in series or in parallel, as those of the module are."""
    return Module(tuple(children), chain(len(children), in_series=module.in_series()))
