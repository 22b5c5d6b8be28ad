"""Draws nested blocks and bridges. A series runs to the right and wraps like text, and alternatives stand in rows."""

from collections.abc import Sequence
from typing import NamedTuple

from rrap_runner.model.structure.blocks import Vote
from rrap_runner.report.diagram.drawing import WIDTH, Block, Drawing, Node, Size, node_width

_GAP = 14
_BRIDGE_GAP = 18


class _Piece(NamedTuple):
    """Holds a drawing that is entered on its left edge and left on its right one, at these heights."""

    drawing: Drawing
    entry: float
    exit: float


def draw_blocks(block: Vote | str, size: Size) -> Drawing:
    lead = node_width("out") + _GAP
    inner, entry, leave = _piece(block, size, WIDTH - 2 * lead)
    whole = Drawing(inner.width + 2 * lead)
    whole.paste(inner, lead, 0)
    start, end = (lead - _GAP) / 2, whole.width - (lead - _GAP) / 2
    whole.nodes += [Node(start, entry, "in", terminal=True), Node(end, leave, "out", terminal=True)]
    whole.wire((start, entry), (lead, entry))
    whole.wire((lead + inner.width, leave), (end, leave))
    return whole


def _piece(block: Vote | str, size: Size, room: float) -> _Piece:
    if isinstance(block, str):
        middle = size.height / 2
        return _Piece(Drawing(*size, blocks=[Block(size.width / 2, middle, block)]), middle, middle)
    members, needed = block.of, block.at_least
    if len(members) == 1:
        return _piece(members[0], size, room)
    if needed == len(members):
        return _series([_piece(each, size, room - 2 * _GAP) for each in members], room)
    vote = f"{needed} of {len(members)}" if needed > 1 else ""
    rails = 2 * _GAP + (node_width(vote) + _GAP if vote else 0)
    return _stack([_piece(each, size, room - rails) for each in members], vote)


def _series(pieces: Sequence[_Piece], room: float) -> _Piece:
    if sum(each.drawing.width + _GAP for each in pieces) - _GAP <= room:
        return _row(pieces)
    rows: list[list[_Piece]] = []
    left = 0.0
    for piece in pieces:
        if piece.drawing.width > left:
            rows.append([])
            left = room - 2 * _GAP
        rows[-1].append(piece)
        left -= piece.drawing.width + _GAP
    return _wrapped(list(map(_row, rows)))


def _row(pieces: Sequence[_Piece]) -> _Piece:
    tops, level = [], 0.0
    for piece in pieces:
        tops.append(level - piece.entry)
        level = tops[-1] + piece.exit
    row, entry, x = Drawing(), -min(tops), 0.0
    for piece, top in zip(pieces, tops, strict=True):
        row.wire((row.width, entry + top + piece.entry), (x, entry + top + piece.entry))
        row.paste(piece.drawing, x, entry + top)
        x = row.width + _GAP
    return _Piece(row, entry, entry + level)


def _wrapped(rows: Sequence[_Piece]) -> _Piece:
    whole = Drawing(max(row.drawing.width for row in rows) + 2 * _GAP)
    whole.wire((0, rows[0].entry), (_GAP, rows[0].entry))
    top = 0.0
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        whole.paste(row.drawing, _GAP, top)
        end, leave = _GAP + row.drawing.width, top + row.exit
        if following is None:
            whole.wire((end, leave), (whole.width, leave))
            break
        back, top = whole.height + _GAP, whole.height + 2 * _GAP
        turn, entry = end + 0.6 * _GAP, top + following.entry
        whole.wire((end, leave), (turn, leave), (turn, back), (0.4 * _GAP, back), (0.4 * _GAP, entry), (_GAP, entry))
        whole.arrow((end / 2, back), 180)
    return _Piece(whole, rows[0].entry, leave)


def _stack(pieces: Sequence[_Piece], vote: str) -> _Piece:
    rail = max(each.drawing.width for each in pieces) + 2 * _GAP
    stack, top = Drawing(rail), 0.0
    entries, exits = [], []
    for piece in pieces:
        left = (rail - piece.drawing.width) / 2
        stack.paste(piece.drawing, left, top)
        entries.append(top + piece.entry)
        exits.append(top + piece.exit)
        stack.wire((0, entries[-1]), (left, entries[-1]))
        stack.wire((rail - left, exits[-1]), (rail, exits[-1]))
        top = stack.height + 10
    stack.wire((0, entries[0]), (0, entries[-1]))
    stack.wire((rail, exits[0]), (rail, exits[-1]))
    entry, leave = (entries[0] + entries[-1]) / 2, (exits[0] + exits[-1]) / 2
    if vote:
        stack.width += _GAP + node_width(vote)
        stack.nodes.append(Node(stack.width - node_width(vote) / 2, leave, vote))
        stack.wire((rail, leave), (stack.width, leave))
    return _Piece(stack, entry, leave)


class Bridge(NamedTuple):
    upper: Sequence[str]
    lower: Sequence[str]
    middle: str


def as_bridge(paths: Sequence[Sequence[str]]) -> Bridge | None:
    """Return the bridge that has exactly these paths, or None."""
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
    end, step = node_width("out") / 2, size.width * 3 / 4 + _BRIDGE_GAP
    left = 2 * end + _BRIDGE_GAP
    centre, level = left + _BRIDGE_GAP + size.width / 2 + step, 3 * size.height / 2 + _BRIDGE_GAP / 2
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
