"""A circuit as a list of if-then-else operations on diagrams, for either builder to carry out."""

from collections.abc import Callable, Iterable, Sequence

from rrap_runner.model.structure.diagram import FAILS, MAX_NODES, WORKS, TooLargeError
from rrap_runner.model.structure.gates.circuit import Circuit

Operation = tuple[int, int, int]
"""The condition, and what holds without and with it. Values are numbered: both ends, the leaves, and then results."""


def vote(choose: Callable[[int, int, int], int], at_least: int, members: Iterable[int], size: int) -> int:
    """It takes least work if the `size` members come from the bottom up, as each new one then lands on top."""
    enough = [WORKS] + [FAILS] * at_least  # enough[k]: at least k of the members taken so far work
    for taken, member in enumerate(members, start=1):
        fewest = max(1, at_least - (size - taken))
        for k in range(min(taken, at_least), fewest - 1, -1):
            enough[k] = choose(member, enough[k], enough[k - 1])
    return enough[-1]


def length_of(circuit: Circuit) -> int:
    return sum(at_least * (len(inputs) - at_least + 1) for at_least, inputs in circuit)


def program_of(circuit: Circuit, order: Sequence[int]) -> list[Operation]:
    """The last result is the circuit's. Raises TooLargeError."""
    if length_of(circuit) > 2 * MAX_NODES:
        raise TooLargeError
    program: list[Operation] = []

    def choose(condition: int, otherwise: int, then: int) -> int:
        program.append((condition, otherwise, then))
        return WORKS + len(order) + len(program)

    values = {~leaf: WORKS + 1 + leaf for leaf in order}
    highest = {~leaf: level for level, leaf in enumerate(order)}
    for number, (at_least, inputs) in enumerate(circuit):
        members = sorted(inputs, key=highest.__getitem__, reverse=True)
        values[number] = vote(choose, at_least, map(values.__getitem__, members), len(members))
        highest[number] = highest[members[-1]]
    return program
