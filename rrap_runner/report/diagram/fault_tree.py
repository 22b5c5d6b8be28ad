"""Draws a fault tree from its top event down. A gate's inputs stand side by side below it, and wrap like text."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from rrap_runner.model.structure.blocks import FaultTree, Gate
from rrap_runner.report.diagram.drawing import FONT, NODE_HEIGHT, WIDTH, Block, Drawing, Node, Size
from rrap_runner.text import shortened

_GAP, _DROP, _INDENT = 10, 11, 18  # between inputs, from a bar to what hangs on it, and beside the rail to later rows
_WIDEST_NAME = 170
_DEEPEST = 12  # gates below each other. The next starts a tree of its own.
_MOST_INPUTS, _TOP_INPUTS = 600, 80  # of a tree that is drawn whole, and of the part that is drawn of a larger one


class _Place(NamedTuple):
    """Tells where a gate is drawn."""

    under: tuple[str, int] | None  # a gate, and which of its inputs
    shown: int  # of its own inputs


class _Piece(NamedTuple):
    drawing: Drawing
    entry: float  # on its top edge


def draw_tree(tree: FaultTree, size: Size) -> tuple[Drawing, str]:
    """Draw a fault tree, and return the drawing with its caption."""
    gates, top = {gate.name: gate for gate in tree.gates}, tree.gates[-1].name
    inputs = sum(len(gate.of) for gate in gates.values())
    places = _places(gates, top, inputs if inputs <= _MOST_INPUTS else _TOP_INPUTS)

    def branch(name: str, room: float) -> _Piece:
        gate, shown = gates[name], places[name].shown
        pieces = [piece(each, (name, at), room - _INDENT) for at, each in enumerate(gate.of[:shown])]
        if hidden := len(gate.of) - shown:
            pieces.append(_alone(Node(0, 0, f"{hidden:,} more", style="elsewhere")))
        event = Node(0, 0, _short(name), name == top, "event", name)
        return _draw_gate(event, Node(0, 0, _rule(gate)), pieces, room)

    def piece(name: str, under: tuple[str, int], room: float) -> _Piece:
        if name not in gates:
            return _Piece(Drawing(*size, blocks=[Block(size.width / 2, size.height / 2, name)]), size.width / 2)
        if name in places and places[name].under == under:
            return branch(name, room)
        label = f"see {_short(name)}" if name in places else _short(name)
        return _alone(Node(0, 0, label, style="elsewhere", title=name))

    whole = Drawing()
    for name in (name for name, place in places.items() if place.under is None):
        whole.paste(branch(name, WIDTH).drawing, 0, whole.height and whole.height + 3 * _GAP)
    caption = f"The system fails when {top} occurs. A block stands for the failure of its subsystem."
    if len(whole.blocks) > len({block.subsystem for block in whole.blocks}):
        caption += " Blocks with the same name are one subsystem."
    if inputs > _MOST_INPUTS:
        caption += f" The tree's gates have {inputs:,} inputs, too many to draw."
        return whole, f"{caption} This is its top, with a dashed box for what is drawn elsewhere or left out."
    dashed = any(node.style == "elsewhere" for node in whole.nodes)
    return whole, f"{caption} A dashed box names a gate that is drawn elsewhere." if dashed else caption


def _places(gates: dict[str, Gate], top: str, inputs: int) -> dict[str, _Place]:
    """Place gates breadth first, so that a shared one is drawn where it stands highest, up to so many inputs."""
    places: dict[str, _Place] = {}
    waiting: list[tuple[str, tuple[str, int] | None, int]] = [(top, None, 0)]
    for name, under, depth in waiting:
        if inputs and name in gates and name not in places:
            shown = gates[name].of[:inputs]
            places[name] = _Place(under if depth % _DEEPEST else None, len(shown))
            waiting += [(each, (name, at), depth + 1) for at, each in enumerate(shown)]
            inputs -= len(shown)
    return places


def _short(name: str) -> str:
    return shortened(name, _WIDEST_NAME, FONT - 1)


def _rule(gate: Gate) -> str:
    at_least, inputs = gate.at_least, len(gate.of)
    return "OR" if at_least == 1 else "AND" if at_least == inputs else f"{at_least} of {inputs}"


def _alone(node: Node) -> _Piece:
    middle = node.width / 2
    return _Piece(Drawing(node.width, NODE_HEIGHT, nodes=[node._replace(x=middle, y=NODE_HEIGHT / 2)]), middle)


def _draw_gate(event: Node, rule: Node, pieces: Sequence[_Piece], room: float) -> _Piece:
    """Draw an event over its rule, over a bar for each row of inputs. A rail on the left joins several bars."""
    rows, half = list(_rows(pieces, room - _INDENT)), max(event.width, rule.width) / 2
    starts = [_starts(row) for row in rows]
    middle = (rows[0][0].entry + starts[0][-1] + rows[0][-1].entry) / 2
    left = _INDENT if len(rows) > 1 else max(0, min(half - middle, room - starts[0][-1] - rows[0][-1].drawing.width))
    x, y = min(max(left + middle, half), room - half), 2 * NODE_HEIGHT + _DROP / 2
    whole = Drawing(x + half, y)
    whole.nodes += [event._replace(x=x, y=NODE_HEIGHT / 2), rule._replace(x=x, y=y - NODE_HEIGHT / 2)]
    whole.wire((x, NODE_HEIGHT), (x, y - NODE_HEIGHT))
    whole.wire((x, y), (x, y + _DROP))
    rail = [_INDENT / 4] if len(rows) > 1 else []
    bars: list[float] = []
    for row, lefts in zip(rows, starts, strict=True):
        bar = whole.height + _DROP + (_GAP / 2 if bars else 0)
        ends = [*rail] if bars else [*rail, x]
        for (drawing, entry), start in zip(row, lefts, strict=True):
            whole.paste(drawing, left + start, bar + _DROP)
            ends.append(left + start + entry)
            whole.wire((ends[-1], bar), (ends[-1], bar + _DROP))
        whole.wire((min(ends), bar), (max(ends), bar))
        bars.append(bar)
    whole.wire(*((at, bar) for at in rail for bar in (bars[0], bars[-1])))
    return _Piece(whole, x)


def _rows(pieces: Sequence[_Piece], room: float) -> Iterator[list[_Piece]]:
    row, left = list[_Piece](), room
    for piece in pieces:
        if row and piece.drawing.width > left:
            yield row
            row, left = [], room
        row.append(piece)
        left -= piece.drawing.width + _GAP
    yield row


def _starts(row: Sequence[_Piece]) -> list[float]:
    return list(accumulate((piece.drawing.width + _GAP for piece in row[:-1]), initial=0.0))
