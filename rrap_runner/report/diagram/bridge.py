"""A bridge: two branches of two blocks each, and a fifth block between their middles."""

from collections.abc import Sequence
from typing import NamedTuple

from rrap_runner.report.diagram.drawing import Block, Drawing, Node, Size, node_width

_GAP = 18


class Bridge(NamedTuple):
    upper: Sequence[str]
    lower: Sequence[str]
    middle: str


def as_bridge(paths: Sequence[Sequence[str]]) -> Bridge | None:
    """The one with these very paths."""
    if sorted(map(len, paths)) != [2, 2, 3, 3] or len({name for path in paths for name in path}) != 5:
        return None
    upper, lower, *crossing = sorted(paths, key=len)
    if len(others := set(crossing[0]) - {*upper, *lower}) != 1:
        return None
    (middle,), (a, b) = others, upper
    for c, d in lower, lower[::-1]:
        if set(map(frozenset, crossing)) == {frozenset((a, middle, d)), frozenset((c, middle, b))}:
            return Bridge(upper, (c, d), middle)
    return None


def draw_bridge(bridge: Bridge, size: Size) -> Drawing:
    end, step = node_width("out") / 2, size.width * 3 / 4 + _GAP
    left = 2 * end + _GAP
    centre, level = left + _GAP + size.width / 2 + step, 3 * size.height / 2 + _GAP / 2
    right, drawing = 2 * centre - left, Drawing(2 * centre, 2 * level)
    top, bottom = size.height / 2, 2 * level - size.height / 2
    for y, (first, second) in (top, bridge.upper), (bottom, bridge.lower):
        drawing.blocks += [Block(centre - step, y, first), Block(centre + step, y, second)]
        drawing.wire((left, level), (left, y), (centre, y), (right, y), (right, level))
    drawing.blocks.append(Block(centre, level, bridge.middle))
    drawing.wire((centre, top), (centre, bottom))
    for name, x, joint in ("in", end, left), ("out", drawing.width - end, right):
        drawing.nodes.append(Node(x, level, name, terminal=True))
        drawing.wire((x, level), (joint, level))
    return drawing
