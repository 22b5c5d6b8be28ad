"""A structure's output as sums and minima: parallel blocks add, a series passes the least, a network its least cut.

A subsystem with no capacity passes everything or nothing. Among those a sum is an OR and a minimum an AND, so they may
stand in several places, and in votes.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import chain
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.structure.blocks import Paths, Vote
from rrap_runner.model.structure.network import Network
from rrap_runner.model.structure.struck import Struck
from rrap_runner.model.system import System
from rrap_runner.text import listed, shown

MAX_TERMS = 100_000
TOO_INTERWOVEN = (
    "it is too interwoven for its flow to be worked out exactly. Round the capacities to fewer different values, "
    "lower the counts, or leave out links and common causes that matter little."
)
_NOTHING = -1  # stands for a term that is always 0
_SOURCE_SIDE, _SINK_SIDE, _REMOVED = range(3)  # where a cut puts a node


class Term(NamedTuple):
    adds: bool  # or else it is the least of them
    of: tuple[int, ...]  # subsystems, and earlier terms, which are numbered after the subsystems


class Expression(NamedTuple):
    subsystems: int
    terms: tuple[Term, ...]
    root: int
    order: tuple[int, ...]  # of the subsystems in it, with neighbours together

    @property
    def is_series(self) -> bool:
        return not any(term.adds for term in self.terms)

    def output(self, outputs: Floats) -> Floats:
        """Return the system's output, given those of its subsystems along the first axis."""
        values = list(outputs)
        for adds, operands in self.terms:
            values.append(reduce(np.add if adds else np.minimum, (values[each] for each in operands)))
        return np.asarray(values[self.root])


def expression_of(system: System) -> Expression:
    """Return a system's expression. Raises ValueError, with the fix, for a structure in which flow has no meaning."""
    structure = system.structure
    plain, causes = (structure.plain, structure.causes) if isinstance(structure, Struck) else (structure, ())
    draft = _Draft([each.name for each in system.subsystems], causes)
    limited = {each.name for each in system.equipment if each.has_capacity}
    if isinstance(plain, Vote):
        _require_one_place(plain.mentions(), limited)
        return draft.finish(_of_blocks(draft, plain, limited))
    if isinstance(plain, Network):
        ways = {(name, frozenset(ends)) for name, *ends in plain.links}  # a link may be listed in both directions
        _require_one_place([*(name for name, _ in ways), *(name for _, name in plain.nodes)], limited)
        return draft.finish(_Cuts(draft, plain, limited).least())
    form = "path sets say" if isinstance(plain, Paths) else "a fault tree says"
    raise ValueError(
        f"{form} only whether the system works, so capacities cannot add up in it. Write it as `blocks` or a `network`."
    )


def _require_one_place(mentions: Iterable[str], limited: Collection[str]) -> None:
    if twice := sorted(name for name, times in Counter(mentions).items() if times > 1 and name in limited):
        raise ValueError(
            f"{listed(map(shown, twice), 4)} has a capacity and stands in several places, so it is not clear how much "
            "it passes in each. Name it once, as a `network` lets you, or give each place a subsystem of its own."
        )


class _Draft:
    """Collects terms. Equal ones are made once."""

    def __init__(self, names: Sequence[str], causes: Iterable[tuple[str, Sequence[str]]]) -> None:
        self._numbers, self._terms = {name: i for i, name in enumerate(names)}, dict[Term, int]()
        self._causes: dict[str, list[int]] = defaultdict(list)
        for cause, members in causes:
            for member in members:
                self._causes[member].append(self._numbers[cause])
        self._listed: list[Term] = []
        self._met: dict[int, None] = {}

    def subsystem(self, name: str) -> int:
        return self.least([*self._causes[name], self._numbers[name]])

    def least(self, operands: Iterable[int]) -> int:
        operands = list(dict.fromkeys(operands))
        return _NOTHING if _NOTHING in operands else self._term(Term(False, tuple(operands)))

    def total(self, operands: Iterable[int]) -> int:
        operands = [each for each in dict.fromkeys(operands) if each != _NOTHING]
        return self._term(Term(True, tuple(operands))) if operands else _NOTHING

    def _term(self, term: Term) -> int:
        if len(term.of) == 1:
            return term.of[0]
        key = term._replace(of=tuple(sorted(term.of)))
        if key not in self._terms:
            if len(self._terms) == MAX_TERMS:
                raise ValueError(TOO_INTERWOVEN)
            self._terms[key] = len(self._numbers) + len(self._listed)
            self._listed.append(term)
        return self._terms[key]

    def meet(self, operand: int) -> None:
        """Put the subsystems of this operand next in the order, unless they have a place already."""
        waiting = [operand]
        while waiting:
            if (each := waiting.pop()) not in self._met and each != _NOTHING:
                self._met[each] = None
                waiting += self._listed[each - len(self._numbers)].of[::-1] if each >= len(self._numbers) else ()

    def finish(self, root: int) -> Expression:
        self.meet(root)
        size = len(self._numbers)
        return Expression(size, tuple(self._listed), root, tuple(each for each in self._met if each < size))


def _of_blocks(draft: _Draft, block: Vote | str, limited: Collection[str]) -> int:
    if isinstance(block, str):
        draft.meet(operand := draft.subsystem(block))
        return operand
    operands = [_of_blocks(draft, each, limited) for each in block.of]
    if block.at_least in (1, len(operands)):
        return draft.total(operands) if block.at_least < len(operands) else draft.least(operands)
    if names := listed((shown(name) for name in block.mentions() if name in limited), 4):
        raise ValueError(
            f"a vote of {block.at_least} out of {len(operands)} has no meaning for the capacities of {names}. "
            "Put them in `parallel`, as the demand decides how many have to work."
        )
    working = [_NOTHING] * block.at_least  # the terms for "at least 1, 2, ... of those so far"
    for operand in operands:
        with_it = [operand, *(draft.least([each, operand]) for each in working[:-1])]
        working = [draft.total(pair) for pair in zip(working, with_it, strict=True)]
    return working[-1]


class _Cuts:
    """Finds a network's least cut, which is its maximum flow.

    Links in series and in parallel are joined first. The other nodes are then put on either side of the cut, one by
    one. All that matters of those before is the least cut for each placing of the ones that have links yet to come.
    """

    def __init__(self, draft: _Draft, network: Network, limited: Collection[str]) -> None:
        self._draft, self._source, self._sink = draft, network.source, network.sink
        self._nodes = {node: draft.subsystem(name) for node, name in network.nodes}
        self._limiting = {node for node, name in network.nodes if name in limited}
        self._arcs: dict[str, dict[str, int]] = defaultdict(dict)  # by both ends, with _NOTHING against the direction
        arcs = [(name, start, end) for name, start, end in network.links]
        arcs += [] if network.directed else [(name, end, start) for name, start, end in arcs]
        for name, start, end in dict.fromkeys(arcs):
            self._lay(start, end, draft.subsystem(name))

    def least(self) -> int:
        in_series = [self._nodes.pop(end) for end in (self._source, self._sink) if end in self._nodes]
        self._join_links()
        while len(self._arcs) > 2 and (stem := self._cut_off_stem()):
            in_series += stem
            self._join_links()
        self._move_nodes_to_links()
        return self._draft.least([*in_series, self._by_placings()])

    def _move_nodes_to_links(self) -> None:
        """Let each node with no capacity stop its links instead, which leaves a cut two places for it and not three."""
        stops = {node: self._nodes.pop(node) for node in list(self._nodes) if node not in self._limiting}
        for start, arcs in self._arcs.items():
            for end, operand in arcs.items():
                arcs[end] = self._draft.least([*(stops[each] for each in (start, end) if each in stops), operand])

    def _lay(self, start: str, end: str, operand: int) -> None:
        self._arcs[start][end] = self._draft.total([self._arcs[start].get(end, _NOTHING), operand])
        self._arcs[end].setdefault(start, _NOTHING)

    def _join_links(self) -> None:
        """Remove each node that has at most two neighbours, and link those directly."""
        waiting = list(self._arcs)
        while waiting:
            node = waiting.pop()
            if node in (self._source, self._sink) or node not in self._arcs or len(self._arcs[node]) > 2:
                continue
            outward, own = self._arcs.pop(node), [self._nodes.pop(node)] if node in self._nodes else []
            inward = {other: self._arcs[other].pop(node) for other in outward}
            for start, end in ((a, b) for a in outward for b in outward if a != b):
                self._lay(start, end, self._draft.least([inward[start], *own, outward[end]]))
            waiting += outward

    def _cut_off_stem(self) -> list[int]:
        """Move the source or the sink along its only link. Return what it has passed, which stands in series."""
        for end in self._source, self._sink:
            if len(self._arcs[end]) == 1:
                ((other, outward),) = self._arcs.pop(end).items()
                inward, own = self._arcs[other].pop(end), [self._nodes.pop(other)] if other in self._nodes else []
                if end == self._source:
                    self._source = other
                    return [outward, *own]
                self._sink = other
                return [inward, *own]
        return []

    def _by_placings(self) -> int:
        draft, arcs, ends = self._draft, self._arcs, {self._source: _SOURCE_SIDE, self._sink: _SINK_SIDE}
        placed, frontier, cuts = set(ends), list[str](), dict[tuple[int, ...], int]({(): _NOTHING})
        for node in self._in_turn():
            placed.add(node)
            for other in (each for each in arcs[node] if each in placed):
                draft.meet(arcs[other][node])
                draft.meet(arcs[node][other])
            draft.meet(self._nodes.get(node, _NOTHING))
            kept = [each for each in (*frontier, node) if not placed.issuperset(arcs[each])]
            candidates: dict[tuple[int, ...], list[int]] = defaultdict(list)
            for placing, cut in cuts.items():
                for side in range(3 if node in self._nodes else 2):
                    sides = ends | dict(zip(frontier, placing, strict=True)) | {node: side}
                    candidates[tuple(sides[x] for x in kept)].append(draft.total([cut, *self._severed(node, sides)]))
            if len(candidates) > MAX_TERMS:
                raise ValueError(TOO_INTERWOVEN)
            frontier, cuts = kept, {placing: draft.least(each) for placing, each in candidates.items()}
        return draft.total([cuts[()], arcs[self._source].get(self._sink, _NOTHING)])

    def _severed(self, node: str, sides: Mapping[str, int]) -> Iterator[int]:
        """Yield what the cut takes of this node, and of its links to those that have a side."""
        if sides[node] == _REMOVED:
            yield self._nodes[node]
        for other in (each for each in self._arcs[node] if each in sides):
            for start, end in (node, other), (other, node):
                if (sides[start], sides[end]) == (_SOURCE_SIDE, _SINK_SIDE):
                    yield self._arcs[start][end]

    def _in_turn(self) -> Iterator[str]:
        """Yield the inner nodes from the source on. Each is the one that adds the fewest links to those left open."""
        placed, waiting = {self._source, self._sink}, dict.fromkeys(self._arcs[self._source])
        while nodes := [each for each in waiting if each not in placed]:
            node = min(nodes, key=lambda at: sum(-1 if each in placed else 1 for each in self._arcs[at]))
            placed.add(node)
            waiting = dict.fromkeys(chain(nodes, self._arcs[node]))
            yield node
