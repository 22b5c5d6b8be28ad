"""Items that rules tie together, gathered into modules of their own.

Once such a module is merged, its rules hold for every point that is left, and the search need not know of them.
"""

from collections.abc import Iterator, Mapping, Sequence

from rrap_runner.model.structure.diagram import Block, Module, chain, members

_WIDEST = 12  # items of one tie. A wider one, such as a capital budget, is better left to the cuts.
_PLACINGS = 1_000  # of children, over all orders that are tried for one set
_PER_OPEN_TIE = 1.4  # about so many times as many partial designs are kept while one more tie is open


def tied_children(module: Module, ties: Sequence[set[int]]) -> Iterator[list[Block]]:
    """Yield the sets of children of a series or a parallel module that ties join, each in an order to merge.

    A **tie** is the set of items in which one limit of a rule has amounts.
    """
    if not (module.in_series() or module.in_parallel()):
        return
    child_of = {item: at for at, child in enumerate(module.children) for item in members(child)}
    ties_of: dict[int, list[frozenset[int]]] = {}
    for tie in (each for each in ties if len(each) <= _WIDEST and each <= child_of.keys()):
        span = frozenset(child_of[item] for item in tie)
        for at in span if len(span) > 1 else ():
            ties_of.setdefault(at, []).append(span)
    left = set(ties_of)
    while left:
        _, joined = _greedy_order(min(left), ties_of)
        starts = sorted(joined, key=lambda at: len(ties_of[at]))[: max(1, _PLACINGS // len(joined))]
        _, order = min(_greedy_order(start, ties_of) for start in starts)
        left -= set(order)
        yield [module.children[at] for at in order]


def _greedy_order(start: int, ties_of: Mapping[int, Sequence[frozenset[int]]]) -> tuple[float, list[int]]:
    """Return a forecast of a merge's work, and its order: each next child is the one that leaves the fewest ties open.

    A tie is **open** while some of its children are merged and others are not.
    """
    order, placed, open_ties, work = list[int](), set[int](), 0, 0.0
    opens = {start: len(ties_of[start])}  # for each child that could come next: ties opened, less ties closed
    while opens:
        at = min(reversed(opens), key=opens.__getitem__)  # of equals the newest, to finish one branch before another
        open_ties += opens.pop(at)
        order.append(at)
        placed.add(at)
        for other in sorted(set().union(*ties_of[at]) - placed):
            opens.pop(other, None)
            opens[other] = sum(tie.isdisjoint(placed) - (len(tie - placed) == 1) for tie in ties_of[other])
        work += len(order) * _PER_OPEN_TIE ** min(open_ties, 100)  # capped, so that the power cannot overflow
    return work, order


def like(module: Module, children: Sequence[Block]) -> Module:
    """Return these children in series or in parallel, as those of the module are."""
    return Module(tuple(children), chain(len(children), in_series=module.in_series()))
