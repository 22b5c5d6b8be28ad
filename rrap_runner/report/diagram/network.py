"""A network: across the page if it fits, or else down the page, or else link by link."""

from collections.abc import Callable
from itertools import accumulate

import numpy as np

from rrap_runner.report.diagram.drawing import (
    FONT,
    NODE_HEIGHT,
    WIDTH,
    Arrow,
    Block,
    Drawing,
    Node,
    Point,
    Size,
    node_width,
)
from rrap_runner.report.diagram.layers import Layers, Spot, centre, layered, staggered
from rrap_runner.report.outline import Json
from rrap_runner.report.words import shortened

_WIDEST = 1.2 * WIDTH  # the text is still readable when this is shrunk to the page
_GAP = 10
_PASSES = 24


def draw_network(network: Json, size: Size) -> Drawing | None:
    """None for a network that is too dense to be followed by eye."""
    layers = layered(network)
    if layers is None:
        return None
    if len(layers) // 2 * size.width < WIDTH:
        drawing = _drawn(network, layers, size, down=False)
        if drawing.width <= WIDTH:
            return drawing
    most = [int((WIDTH - _GAP * len(layer)) // size.width) for layer in layers]
    drawing = _drawn(network, staggered(layers, [max(2, each) for each in most]), size, down=True)
    return drawing if drawing.width <= _WIDEST else None


def draw_links(network: Json, size: Size) -> Drawing:
    """Each link on its own, between its two nodes."""
    links = sorted(network["links"], key=lambda link: link[1] != network["source"])
    end = max(node_width(_label(node)) for link in links for node in link[1:])
    cell = size.width + 2 * (end + 2 * _GAP)
    columns = max(1, min(len(links), int((WIDTH + 3 * _GAP) // (cell + 3 * _GAP))))
    drawing = Drawing(columns * (cell + 3 * _GAP) - 3 * _GAP)
    for index, (subsystem, *nodes) in enumerate(links):
        row, column = divmod(index, columns)
        x, y = column * (cell + 3 * _GAP) + cell / 2, row * (size.height + _GAP) + size.height / 2
        ends = [(x + side * (cell - end) / 2, y) for side in (-1, 1)]
        drawing.blocks.append(Block(x, y, subsystem))
        drawing.nodes += [_node(network, at, node) for at, node in zip(ends, nodes, strict=True)]
        drawing.wire(*ends)
        if network["directed"]:
            drawing.arrows.append(Arrow(x - size.width / 2, y, 0))
        drawing.height = y + size.height / 2
    for index, (_, subsystem) in enumerate(network.get("nodes", ()), len(links)):
        row, column = divmod(index, columns)
        drawing.blocks.append(
            Block(column * (cell + 3 * _GAP) + cell / 2, row * (size.height + _GAP) + size.height / 2, subsystem)
        )
        drawing.height = (row + 1) * (size.height + _GAP) - _GAP
    return drawing


def _label(node: str) -> str:
    return shortened(node, 110, FONT - 1)


def _node(network: Json, at: Point, node: str) -> Node:
    return Node(*at, _label(node), node in (network["source"], network["sink"]))


def _drawn(network: Json, layers: Layers, size: Size, *, down: bool) -> Drawing:
    def turned(along: float, across: float) -> Point:
        return (across, along) if down else (along, across)

    half, lead = turned(*size)[0] / 2, _GAP * network["directed"]  # an arrow needs a straight piece of wire

    failing = dict(network.get("nodes", ()))

    def extent(spot: Spot) -> Point:
        """Along and across the layers."""
        if spot.node in failing:
            return turned(*size)
        if spot.node is not None:
            return turned(node_width(_label(spot.node)), NODE_HEIGHT)
        return (0, 0) if spot.subsystem is None else (2 * half + 2 * lead, turned(*size)[1])

    breadth = _spread_out(layers, lambda spot: extent(spot)[1] + (_GAP if down else 2 * _GAP))
    drawing, start = Drawing(), 0.0
    for layer in layers:
        end = start + max(extent(spot)[0] for spot in layer)
        slant = max((abs(spot.across - each.across) for spot in layer for each in spot.after), default=0)
        middle, following = (start + end) / 2, end + min(90, 16 + slant / 6)
        for spot in layer:
            first, last = start if spot.before else middle, end if spot.after else middle
            drawing.wire(turned(first, spot.across), turned(last, spot.across))
            for each in spot.after:
                drawing.wire(turned(end, spot.across), turned(following, each.across))
            if spot.node in failing:
                drawing.blocks.append(Block(*turned(middle, spot.across), failing[spot.node]))
            elif spot.node is not None:
                drawing.nodes.append(_node(network, turned(middle, spot.across), spot.node))
            elif spot.subsystem is not None:
                drawing.blocks.append(Block(*turned(middle, spot.across), spot.subsystem))
                if network["directed"]:
                    tip = turned(middle - half if spot.forward else middle + half, spot.across)
                    drawing.arrows.append(Arrow(*tip, 90 * down + 180 * (not spot.forward)))
        start = following
    drawing.width, drawing.height = turned(end, breadth)
    return drawing


def _spread_out(layers: Layers, room: Callable[[Spot], float]) -> float:
    """Move each spot towards its neighbours, in its order and with its room. Gives the breadth of it all."""
    rooms = [np.array([room(spot) for spot in layer]) for layer in layers]
    breadth = max(float(each.sum()) for each in rooms)
    packed = [np.array(list(accumulate(each))) - each / 2 for each in rooms]
    for turn in range(_PASSES + 1):
        for layer, each, tight in list(zip(layers, rooms, packed, strict=True))[:: -1 if turn % 2 else 1]:
            spare = breadth - each.sum()
            wanted = np.array([centre(spot.before + spot.after, spot) for spot in layer]) - tight
            # Shifts that never fall keep the order and the room.
            shift = (np.maximum.accumulate(wanted) + np.minimum.accumulate(wanted[::-1])[::-1]) / 2
            for spot, across in zip(layer, tight + (shift.clip(0, spare) if turn else spare / 2), strict=True):
                spot.across = float(across)
    return breadth
