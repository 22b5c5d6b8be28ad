"""Nested blocks: series, parallel, and votes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from rrap_runner.model.structure.diagram import FAILS, MAX_STEPS, WORKS, Builder, Diagram, TooLargeError
from rrap_runner.model.structure.protocol import Structure


@dataclass(frozen=True)
class Vote(Structure):
    """Works while `at_least` of its members do: all of them in series, one of them in parallel."""

    at_least: int
    of: tuple["Vote | str", ...]

    def mentions(self) -> Iterator[str]:
        for member in self.of:
            yield from (member,) if isinstance(member, str) else member.mentions()

    def compile(self, names: Sequence[str]) -> Diagram:
        return _compile(self, names)

    def outline(self) -> dict[str, Any]:
        members = [each if isinstance(each, str) else each.outline()["blocks"] for each in self.of]
        return {"blocks": {"at_least": self.at_least, "of": members}}


def _compile(vote: Vote, names: Sequence[str]) -> Diagram:
    """The order of subsystems decides a diagram's size: try that of the blocks, then that of the file."""
    diagrams = []
    max_steps = MAX_STEPS // 2
    for order in dict.fromkeys([tuple(dict.fromkeys(vote.mentions())), tuple(names)]):
        builder = Builder(order, max_steps)
        try:
            diagrams.append(builder.finish(_build(builder, vote), names))
        except TooLargeError:
            continue
        max_steps = min(max_steps, 2 * builder.steps)
    if not diagrams:
        raise TooLargeError
    return min(diagrams, key=lambda diagram: len(diagram.subsystem))


def _build(builder: Builder, block: Vote | str) -> int:
    if isinstance(block, str):
        return builder.node(builder.levels[block], FAILS, WORKS)
    # enough[k]: at least k of the members taken so far work. Last to first, each new one lands on top.
    enough = [WORKS] + [FAILS] * block.at_least
    members = sorted(block.of, key=lambda member: builder.levels[_first_in(member)], reverse=True)
    for taken, member in enumerate(members, start=1):
        works = _build(builder, member)
        fewest = max(1, block.at_least - (len(members) - taken))
        for k in range(min(taken, block.at_least), fewest - 1, -1):
            enough[k] = builder.choose(works, enough[k], enough[k - 1])
    return enough[-1]


def _first_in(block: Vote | str) -> str:
    return block if isinstance(block, str) else next(block.mentions())
