"""Compiles an expression into joins.

A term is a **module** if nothing below it is used elsewhere. One whose operands are all modules is joined operand by
operand. Any other is a **mesh**: its modules are taken in turn, and a state is what the terms that are still open hold.
States that lead to the same outputs, whatever follows, are then made one.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from rrap_runner.arrays import Ints, distinct_rows
from rrap_runner.model.flow.expression import TOO_INTERWOVEN, Expression, Term
from rrap_runner.model.flow.joins import Joins

MAX_STATES, MAX_PAIRS = 1_000_000, 10_000_000  # of all joins together
_MOST_CELLS = 40_000_000  # of one step through a mesh: its pairs of states, times its open terms
_DIGITS = 17  # that outputs keep below the peak demand's first, so that sums of two fit 64 bits
_TOO_MANY = (
    f"its capacities add up to too many different totals: the limits are {MAX_STATES:,} totals in all blocks together, "
    f"and {MAX_PAIRS:,} ways to reach them. Round the capacities to fewer digits, or lower the counts."
)


def whole_numbers(amounts: Sequence[Fraction], peak: Fraction) -> Ints:
    """Return amounts up to the peak as whole numbers of one tiny unit, so that their sums and their ties are exact."""
    scale = Fraction(10) ** (_DIGITS - math.floor(math.log10(peak)))
    times, over = scale.numerator, scale.denominator
    return np.array([each.numerator * times // (each.denominator * over) for each in amounts], dtype=np.int64)


def joined(
    expression: Expression, steps: Sequence[Sequence[Fraction]], peak: Fraction, choices: Sequence[int]
) -> tuple[Joins, Ints]:
    """Return the joins, without a demand, and the root's outputs as `whole_numbers`. Raises ValueError past a limit.

    `choices` says about how many options each subsystem has. Those with the fewest are joined last, as proofs like.
    """
    joiner = _Joiner([whole_numbers([Fraction(0), *each], peak) for each in steps], whole_numbers([peak], peak)[0])
    terms, modules = _flattened(expression)
    blocks = {i: i for i in expression.order}
    rank, freedom = {i: at for at, i in enumerate(expression.order)}, {i: math.log(choices[i]) for i in blocks}
    for number in sorted(modules & terms.keys()):
        inner = _within(terms, number, modules)
        parts = sorted({each for term in inner.values() for each in term.of} - inner.keys(), key=rank.__getitem__)
        rank[number], freedom[number] = rank[parts[0]], sum(freedom[each] for each in parts)
        if len(inner) == 1:
            parts.sort(key=lambda each: -freedom[each])
            blocks[number] = joiner.chain(terms[number].adds, [blocks[each] for each in parts])
        else:
            blocks[number] = joiner.mesh(inner, number, {each: blocks[each] for each in parts})
    root = blocks[expression.root]
    for i in sorted(set(range(len(steps))) - modules):
        root = joiner.ignoring(root, i)
    return joiner.finish(root, float(peak)), joiner.outputs[root]


def _flattened(expression: Expression) -> tuple[dict[int, Term], set[int]]:
    """Return the terms in use and the modules. A term takes in those of its kind that only it uses.

    Within a mesh, the modules that only one term uses then get a term of their own.
    """
    size, users = expression.subsystems, defaultdict[int, int](int, {expression.root: 1})
    for number in range(expression.root, size - 1, -1):
        for each in expression.terms[number - size].of if users[number] else ():
            users[each] += 1
    terms: dict[int, Term] = {}
    for number in (each for each in range(size, expression.root + 1) if users[each]):
        adds, operands = expression.terms[number - size]
        is_own = [each >= size and users[each] == 1 and terms[each].adds == adds for each in operands]
        groups = (terms.pop(each).of if own else (each,) for each, own in zip(operands, is_own, strict=True))
        terms[number] = Term(adds, tuple(dict.fromkeys(each for group in groups for each in group)))
    return terms, _modules(terms, expression.root)


def _modules(terms: dict[int, Term], root: int) -> set[int]:
    """Return the operands through which every way from the root to anything below them leads."""
    gate, open_ = {root: root}, set[int]()  # by operand, the nearest term on every way to it
    for number in sorted(terms, reverse=True):
        for each in terms[number].of:
            one, other = gate.get(each, number), number
            while one != other:
                one, other = min(one, other), max(one, other)
                open_.add(one)
                one = gate[one]
            gate[each] = one
    return gate.keys() - open_


def _within(terms: dict[int, Term], module: int, modules: set[int]) -> dict[int, Term]:
    """Return a module's own terms: itself, and those below it that are no modules."""
    found, waiting = {module: terms[module]}, [module]
    while waiting:
        for each in terms[waiting.pop()].of:
            if each not in modules and each not in found:
                found[each] = terms[each]
                waiting.append(each)
    return found


class _Joiner:
    """Collects joins. Those within a mesh have -1 for each output."""

    def __init__(self, outputs: list[Ints], peak: int) -> None:
        self.outputs, self._peak = outputs, peak
        self._joins: list[tuple[int, int, bool, Ints]] = []
        self._states = self._pairs = 0

    def chain(self, adds: bool, blocks: Sequence[int]) -> int:
        block = blocks[0]
        for other in blocks[1:]:
            left, right = self.outputs[block], self.outputs[other]
            self._count(0, len(left) * len(right) if adds else len(left) + len(right))
            if adds:
                reached = np.minimum(np.add.outer(left, right).ravel(), self._peak)
            else:
                reached = np.minimum(np.append(left, right), min(left[-1], right[-1]))
            block = self._join(block, other, *np.unique(reached, return_inverse=True), in_series=not adds)
        return block

    def ignoring(self, block: int, idle: int) -> int:
        """Join a subsystem that no flow passes through, as it still has to be paid for."""
        outputs = self.outputs[block]
        return self._join(block, idle, outputs, np.arange(len(outputs)).repeat(len(self.outputs[idle])))

    def mesh(self, terms: dict[int, Term], root: int, blocks: dict[int, int]) -> int:
        """Join the modules of a mesh, whose `blocks` are given by their operands' numbers."""
        terms, blocks = self._with_own_joined(terms, blocks)
        *tables, last = self._walk(terms, root, blocks)
        outputs, numbers = np.unique(last, return_inverse=True)
        tables.append(numbers.reshape(last.shape))
        for at in range(len(tables) - 1, 0, -1):
            rows, among = distinct_rows(tables[at])
            tables[at], tables[at - 1] = tables[at][rows], among[tables[at - 1]]
        block, *others = blocks.values()
        if not others:
            return block
        tables[1] = tables[1][tables[0][0]]
        for other, table, following in zip(others, tables[1:], [*tables[2:], None], strict=True):
            self._count(0, table.size)
            block = self._join(block, other, outputs if following is None else np.full(len(following), -1), table)
        return block

    def _with_own_joined(
        self, terms: dict[int, Term], blocks: dict[int, int]
    ) -> tuple[dict[int, Term], dict[int, int]]:
        """Join first the modules that only one term uses, as they then are a single step through the mesh."""
        users = _users(terms)
        for number, (adds, operands) in terms.items():
            if len(own := [each for each in operands if each in blocks and len(users[each]) == 1]) > 1:
                blocks[own[0]] = self.chain(adds, [blocks[own[0]], *map(blocks.pop, own[1:])])
                terms[number] = Term(adds, tuple(each for each in operands if each not in own[1:]))
        return terms, blocks

    def _walk(self, terms: dict[int, Term], root: int, blocks: dict[int, int]) -> Iterator[Ints]:
        """Yield for each module the next state as [state, its output]. For the last, that is the root's output."""
        users, missing = _users(terms), {number: len(term.of) for number, term in terms.items()}
        held, size, pairs = dict[int, Ints](), 1, 0  # what each open term holds so far, by state
        for operand, block in blocks.items():
            outputs = self.outputs[block]
            pairs += size * len(outputs)
            if size * len(outputs) * (len(held) + len(users[operand])) > _MOST_CELLS or pairs > MAX_PAIRS:
                raise ValueError(TOO_INTERWOVEN)
            held = {number: each.repeat(len(outputs)) for number, each in held.items()}
            known = [(operand, np.tile(outputs, size))]
            while known and known[-1][0] != root:
                number, value = known.pop()
                for user in users[number]:
                    if user not in held:
                        held[user] = value
                    else:
                        most = self._peak if terms[user].adds else held[user]
                        held[user] = np.minimum(held[user] + value if terms[user].adds else value, most)
                    missing[user] -= 1
                    known += [] if missing[user] else [(user, held.pop(user))]
            if known:
                yield known[-1][1].reshape(size, -1)
                return
            rows, among = distinct_rows(np.column_stack(list(held.values())))
            yield among.reshape(size, -1)
            held, size = {number: each[rows] for number, each in held.items()}, len(rows)

    def _count(self, states: int, pairs: int) -> None:
        self._states, self._pairs = self._states + states, self._pairs + pairs
        if self._states > MAX_STATES or self._pairs > MAX_PAIRS:
            raise ValueError(_TOO_MANY)

    def _join(self, left: int, right: int, outputs: Ints, leads_to: Ints, *, in_series: bool = False) -> int:
        self._count(len(outputs), 0)
        self._joins.append((left, right, in_series, leads_to.ravel()))
        self.outputs.append(outputs)
        return len(self.outputs) - 1

    def finish(self, root: int, peak: float) -> Joins:
        outputs, tables = np.concatenate(self.outputs), [each[-1] for each in self._joins]
        return Joins.none()._replace(
            first=np.cumsum([0, *map(len, self.outputs)]),
            output=np.where(outputs < 0, np.nan, outputs / self._peak * peak),
            root=root,
            sides=np.array([each[:2] for each in self._joins], dtype=np.int64).reshape(-1, 2),
            in_series=np.array([each[2] for each in self._joins], dtype=bool),
            start=np.cumsum([0, *map(len, tables)]),
            leads_to=np.concatenate([np.zeros(0, dtype=np.int64), *tables]),
        )


def _users(terms: dict[int, Term]) -> dict[int, list[int]]:
    users: dict[int, list[int]] = defaultdict(list)
    for number, term in terms.items():
        for each in term.of:
            users[each].append(number)
    return users
