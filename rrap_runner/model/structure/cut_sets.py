"""The minimal cut sets of a structure, as a zero-suppressed decision diagram that is counted and searched unlisted.

Rauzy's recursion builds it from each module's decision diagram. The minimal cut sets of a node are those with its
subsystem up, and the subsystem joined to each of those with it down that is not among the former. A plain difference
does for that, as no failure ever mends a system.
"""

import heapq
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.errors import InputError
from rrap_runner.model.structure.diagram import Block, Module

MAX_STEPS = 1_000_000  # of building the diagram
MAX_SEARCH_STEPS = 300_000  # of one search for the likeliest sets
_SCENARIOS_PER_STEP = 1_000  # each so many make a step of the search count once more
_MEMBERS_PER_STEP = 16  # whose failures are multiplied again when the search goes back to a branch
_MOST_BOUNDS = 8_000_000  # nodes times scenarios. Past that, similar scenarios share a bound.
_TIE_DIGITS = 12  # chances that agree in so many digits differ only by rounding
_NO_SET, _EMPTY_SET = 0, 1  # the families of a system that cannot fail, and of one that has failed

_Node: TypeAlias = tuple[int, int, int]
"""A family of sets, as (member, rest, others): each set of `member` joined to each of `rest`, and those of `others`.

All three are nodes, but the member ~i is the subsystem i. So a module is held once, however often it is a member.
"""

_Chain: TypeAlias = "tuple[int, _Chain] | None"  # a list whose tail the branches of a search share


class CutSetLimitError(InputError):
    def __init__(self, steps: int) -> None:
        super().__init__(f"system.structure is too interwoven: its minimal cut sets take more than {steps:,} steps.")


class CutSet(NamedTuple):
    members: tuple[int, ...]  # rising
    chance: float


@dataclass(frozen=True, eq=False, repr=False)
class CutSets:
    """A structure's minimal cut sets. One that has failed already has just the empty set."""

    nodes: Sequence[_Node]  # children precede their parents, and the root is last

    def by_order(self) -> tuple[int, ...]:
        """Return how many sets have one member, two members, and so on up to the largest."""
        totals = [0, 1]
        for member, rest, others in self.nodes[2:]:
            totals.append((1 if member < 0 else totals[member]) * totals[rest] + totals[others])
        # A node's counts are the digits of one integer, from its lowest order up, so Python multiplies polynomials.
        width, lowest, counts = totals[-1].bit_length(), [0, 0], [0, 1]
        last_use = {child: node for node, children in enumerate(self.nodes) for child in children}
        for node, (member, rest, others) in enumerate(self.nodes[2:], start=2):
            order = lowest[rest] + (1 if member < 0 else lowest[member])
            own = counts[rest] if member < 0 else counts[rest] * counts[member]
            if others:
                least = min(order, lowest[others])
                own = (own << width * (order - least)) + (counts[others] << width * (lowest[others] - least))
                order = least
            lowest.append(order)
            counts.append(own)
            for child in rest, others:
                if child > _EMPTY_SET and last_use[child] == node:
                    counts[child] = 0  # they can be long
        bits = f"{counts[-1]:b}"
        digits = [int(bits[max(0, end - width) : end], 2) for end in range(len(bits), 0, -width)]
        return (*[0] * lowest[-1], *digits)[1:]

    def up_to(self, weights: Sequence[int] | Ints, most: int) -> Iterator[tuple[int, ...]]:
        """Yield each set whose members' weights add up to at most `most`. No branch is entered that yields none."""
        own, least = [int(each) for each in weights], [most + 1, 0]
        for member, rest, others in self.nodes[2:]:
            least.append(min((own[~member] if member < 0 else least[member]) + least[rest], least[others]))
        # A branch has the weight that it can spare, the nodes from which it has yet to take a set, and its members.
        branches: list[tuple[int, _Chain, _Chain]] = [(most - least[-1], _onto(len(self.nodes) - 1, None), None)]
        while branches:
            spare, waiting, taken = branches.pop()
            if spare < 0:
                continue
            if waiting is None:
                yield _members(taken)
                continue
            node, waiting = waiting
            member, rest, others = self.nodes[node]
            spare += least[node]
            if others:
                branches.append((spare - least[others], (others, waiting), taken))
            if member < 0:
                branches.append((spare - own[~member] - least[rest], _onto(rest, waiting), (~member, taken)))
            else:
                branches.append((spare - least[member] - least[rest], (member, _onto(rest, waiting)), taken))

    def likeliest(self, failures: Floats, weights: Floats, count: int) -> list[CutSet]:
        """Return the `count` likeliest sets, given `failures` [subsystem, scenario]. Raises CutSetLimitError.

        A set's chance is the weighted sum, over the scenarios, of the product of its members' failures. Sets that tie
        are taken in the diagram's order, and returned by their size and then by their members.
        """
        failures, weights = failures[:, weights > 0], weights[weights > 0]
        bounds, most = (
            _Bounds(self.nodes, failures, weights),
            MAX_SEARCH_STEPS / (1 + len(weights) / _SCENARIOS_PER_STEP),
        )
        # A branch has its negated bound and step, and the two chains that it has in `up_to`.
        branches: list[tuple[float, int, _Chain, _Chain]] = [(-np.inf, 0, _onto(len(self.nodes) - 1, None), None)]
        newest: dict[int, Floats] = {}  # by step: the weights times the failures taken. Those of all would fill memory.
        found, steps = list[CutSet](), 0
        while branches and len(found) < count:
            key, step, waiting, taken = heapq.heappop(branches)
            if waiting is None or (chances := newest.get(-step)) is None:
                members = _members(taken)
                chances, steps = (
                    weights * failures[list(members)].prod(axis=0),
                    steps + len(members) // _MEMBERS_PER_STEP,
                )
                if waiting is None:
                    found.append(CutSet(members, float(chances.sum())))
                    continue
            if steps > most:
                raise CutSetLimitError(MAX_SEARCH_STEPS)
            node, waiting = waiting
            member, rest, others = self.nodes[node]
            ways: list[tuple[Floats, _Chain, _Chain]] = [(chances, (others, waiting), taken)] if others else []
            if member < 0:
                ways.append((chances * failures[~member], _onto(rest, waiting), (~member, taken)))
            else:
                ways.append((chances, (member, _onto(rest, waiting)), taken))
            newest.clear()
            for chances, waiting, taken in ways:
                steps += 1
                newest[steps], own = chances, -bounds.of(chances, waiting)
                # Ties go depth first, and rounding must not part them, as like units can tie in billions of sets.
                heapq.heappush(branches, (key if own <= key * (1 - 0.1**_TIE_DIGITS) else own, -steps, waiting, taken))
        return sorted(found, key=lambda each: (-float(f"{each.chance:.{_TIE_DIGITS}g}"), len(each.members), each))


class _Bounds:
    """Bounds the chance of any set that a branch can end in, by the likeliest way to end it in each scenario."""

    def __init__(self, nodes: Sequence[_Node], failures: Floats, weights: Floats) -> None:
        self._order = np.argsort(failures.sum(axis=0), kind="stable")
        self._starts = np.arange(0, len(weights), -(-len(weights) // max(1, _MOST_BOUNDS // len(nodes))))
        worst = np.maximum.reduceat(failures[:, self._order], self._starts, axis=1)
        self._best = best = np.zeros((len(nodes), len(self._starts)))
        best[_EMPTY_SET] = 1
        for node, (member, rest, others) in enumerate(nodes[2:], start=2):
            np.maximum((worst[~member] if member < 0 else best[member]) * best[rest], best[others], out=best[node])

    def of(self, chances: Floats, waiting: _Chain) -> float:
        bound = chances[self._order]
        if len(self._starts) < len(bound):
            bound = np.add.reduceat(bound, self._starts)
        while waiting:
            node, waiting = waiting
            bound *= self._best[node]
        return float(bound.sum())


def _onto(node: int, waiting: _Chain) -> _Chain:
    return waiting if node == _EMPTY_SET else (node, waiting)


def _members(taken: _Chain) -> tuple[int, ...]:
    found = []
    while taken:
        member, taken = taken
        found.append(member)
    return tuple(sorted(found))


def cut_sets_of(tree: Module, down: Collection[int] = ()) -> CutSets:
    """Return a structure's minimal cut sets, once the subsystems `down` have failed. Raises CutSetLimitError.

    >>> from rrap_runner.model.structure.blocks import Paths
    >>> bridge = Paths((("a", "b"), ("c", "d"), ("a", "e", "d"), ("c", "e", "b"))).decompose("abcde")
    >>> cut_sets_of(bridge).by_order(), sorted(cut_sets_of(bridge, down=[0]).up_to([1] * 5, 2))
    ((0, 2, 2), [(1, 3), (2,), (3, 4)])
    """
    builder = _Builder(frozenset(down))
    return builder.finish(builder.family(tree))


class _Builder:
    def __init__(self, down: frozenset[int]) -> None:
        self._down, self._steps = down, 0
        self._nodes: list[_Node] = [(_NO_SET, _NO_SET, _NO_SET)] * 2
        self._levels = [0, 0]  # of each node's member, within its module
        self._numbers: dict[_Node, int] = {}
        self._differences: dict[tuple[int, int], int] = {}
        self._passed: dict[tuple[int, int], int] = {}  # by level and node: its sets with no member above that level

    def family(self, block: Block) -> int:
        """Return a block's minimal cut sets, in the form of a node's member."""
        if isinstance(block, int):
            return _EMPTY_SET if block in self._down else ~block
        children = [self.family(child) for child in block.children]
        levels = {child: level for level, child in enumerate(block.diagram.order())}
        families = [_EMPTY_SET, _NO_SET]  # of FAILS and WORKS
        for child, if_down, if_up in zip(*(column[2:].tolist() for column in block.diagram), strict=True):
            if children[child] == _EMPTY_SET:
                families.append(families[if_down])
            else:
                rest = self._difference(families[if_down], families[if_up])
                families.append(self._node(levels[child], children[child], rest, families[if_up]))
        return families[-1]

    def _node(self, level: int, member: int, rest: int, others: int) -> int:
        if rest == _NO_SET:
            return others
        number = self._numbers.setdefault(node := (member, rest, others), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append(node)
            self._levels.append(level)
        return number

    def _difference(self, kept: int, dropped: int) -> int:
        """Return the sets of one family that are not in another. It keeps its own stack, as diagrams can be deep."""
        nodes, levels, known, passed, steps = self._nodes, self._levels, self._differences, self._passed, self._steps
        tasks, results = [(kept, dropped)], list[int]()
        while tasks:
            kept, dropped = tasks.pop()
            if kept < 0:  # both its branches are done
                others, rest = results.pop(), results.pop()
                known[~kept, dropped] = node = self._node(levels[~kept], nodes[~kept][0], rest, others)
                results.append(node)
                continue
            if kept > _EMPTY_SET:  # no set of `kept` has a member above its own, so those of `dropped` are passed over
                level, start = levels[kept], dropped
                while dropped > _EMPTY_SET and levels[dropped] < level:
                    dropped, steps = passed.get((level, dropped), nodes[dropped][2]), steps + 1
                if dropped != start:
                    passed[level, start] = dropped
            if kept == dropped:
                results.append(_NO_SET)
            elif kept <= _EMPTY_SET or dropped <= _EMPTY_SET:  # among minimal sets, the empty one stands alone
                results.append(kept)
            elif (kept, dropped) in known:
                results.append(known[kept, dropped])
            elif levels[kept] < levels[dropped]:
                steps += 1
                results.append(nodes[kept][1])
                tasks += (~kept, dropped), (nodes[kept][2], dropped)
            else:
                steps += 1
                tasks += (~kept, dropped), (nodes[kept][2], nodes[dropped][2]), (nodes[kept][1], nodes[dropped][1])
            if steps > MAX_STEPS:
                raise CutSetLimitError(MAX_STEPS)
        self._steps = steps
        return results[0]

    def finish(self, root: int) -> CutSets:
        used = {_NO_SET, _EMPTY_SET, root}
        for node in range(root, _EMPTY_SET, -1):
            if node in used:
                used.update(self._nodes[node])
        numbers = {old: new for new, old in enumerate(sorted(each for each in used if each >= 0))}
        kept = (self._nodes[old] for old in numbers)
        return CutSets([(numbers.get(member, member), numbers[rest], numbers[others]) for member, rest, others in kept])
