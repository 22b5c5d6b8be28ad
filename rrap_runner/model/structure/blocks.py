"""Nested votes and path sets as decision diagrams."""

from collections.abc import Iterator, Sequence

from rrap_runner.model.structure.diagram import FAILS, MAX_STEPS, WORKS, Builder, Diagram, TooLargeError
from rrap_runner.model.system import Paths, Vote


def compile_paths(paths: Paths, names: Sequence[str]) -> Diagram:
    return compile_vote(Vote(1, tuple(Vote(len(path), path) for path in paths.paths)), names)


def compile_vote(vote: Vote, names: Sequence[str]) -> Diagram:
    """The order of subsystems decides a diagram's size: try that of the blocks, then that of the file."""
    diagrams = []
    max_steps = MAX_STEPS // 2
    for order in dict.fromkeys([tuple(dict.fromkeys(_leaves(vote))), tuple(names)]):
        builder = Builder(order, max_steps)
        try:
            diagrams.append(builder.finish(_build(builder, vote), names))
        except TooLargeError:
            continue
        max_steps = min(max_steps, 2 * builder.steps)
    if not diagrams:
        raise TooLargeError
    return min(diagrams, key=lambda diagram: len(diagram.subsystem))


def _leaves(block: Vote | str) -> Iterator[str]:
    if isinstance(block, str):
        yield block
    else:
        for member in block.of:
            yield from _leaves(member)


def _build(builder: Builder, block: Vote | str) -> int:
    if isinstance(block, str):
        return builder.node(builder.levels[block], FAILS, WORKS)
    # enough[k]: at least k of the members taken so far work. Last to first, each new one lands on top.
    enough = [WORKS] + [FAILS] * block.at_least
    members = sorted(block.of, key=lambda member: builder.levels[next(_leaves(member))], reverse=True)
    for taken, member in enumerate(members, start=1):
        works = _build(builder, member)
        fewest = max(1, block.at_least - (len(members) - taken))
        for k in range(min(taken, block.at_least), fewest - 1, -1):
            enough[k] = builder.choose(works, enough[k], enough[k - 1])
    return enough[-1]
