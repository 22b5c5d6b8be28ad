"""Draws a network: in layers across the page if it fits, or else down the page, or else link by link."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean

import numpy as np

from rrap_runner.model.structure.network import Network
from rrap_runner.report.diagram.drawing import FONT, NODE_HEIGHT, WIDTH, Block, Drawing, Node, Point, Size, node_width
from rrap_runner.text import shortened

_MAX_SPOTS = 20_000
_SWEEPS = 6
_WIDEST = 1.2 * WIDTH  # the text is still readable when this is shrunk to the page
_GAP = 10
_PASSES = 24


@dataclass(eq=False)
class _Spot:
    """Holds a place in a layer: for a node, for a subsystem's block, or else for a wire that passes."""

    node: str | None = None
    subsystem: str | None = None
    forward: bool = True  # whether the link's own direction is that of the layers
    before: list["_Spot"] = field(default_factory=list)
    after: list["_Spot"] = field(default_factory=list)
    across: float = 0.0

    def join(self, following: "_Spot") -> None:
        self.after.append(following)
        following.before.append(self)


_Layers = list[list[_Spot]]


def _layered(network: Network) -> _Layers | None:
    """Put nodes in the even layers and blocks in the odd ones. Return None if the network is too large for that."""
    depth = _depths(network)
    if sum(abs(depth[start] - depth[end]) for _, start, end in network.links) > _MAX_SPOTS:
        return None
    layers: _Layers = [[] for _ in range(max(depth.values()) + 1)]
    spots = {node: _Spot(node) for node in depth}
    for node, spot in spots.items():
        layers[depth[node]].append(spot)
    for subsystem, start, end in network.links:
        first, last = sorted((start, end), key=depth.__getitem__)
        passed = range(depth[first] + 1, depth[last])
        chain = [_Spot(forward=first == start) for _ in passed]
        chain[len(chain) // 4 * 2].subsystem = subsystem
        for layer, spot in zip(passed, chain, strict=True):
            layers[layer].append(spot)
        for spot, following in pairwise([spots[first], *chain, spots[last]]):
            spot.join(following)
    _untangle(layers)
    return layers


def _depths(network: Network) -> dict[str, int]:
    source, sink = network.source, network.sink
    neighbours: dict[str, list[str]] = {source: [], sink: []}
    for _, start, end in network.links:
        neighbours.setdefault(start, []).append(end)
        neighbours.setdefault(end, []).append(start)
    out, back = _distances(neighbours, source), _distances(neighbours, sink)

    def progress(node: str) -> tuple[float, int]:
        gone, left = out.get(node, len(neighbours)), back.get(node, len(neighbours))
        return gone / (gone + left), gone

    depth: dict[str, int] = {}
    for node in sorted(neighbours, key=progress):
        depth[node] = max((depth[each] + 2 for each in neighbours[node] if each in depth), default=0)
    return depth


def _distances(neighbours: dict[str, list[str]], origin: str) -> dict[str, int]:
    distance, queue = {origin: 0}, [origin]
    for node in queue:
        for each in neighbours[node]:
            if each not in distance:
                distance[each] = distance[node] + 1
                queue.append(each)
    return distance


def _untangle(layers: _Layers) -> None:
    """Sort each layer by where its wires come from, back and forth, so that few of them cross."""
    for sweep in range(2 * _SWEEPS + 1):
        for layer in reversed(layers) if sweep % 2 else layers:
            layer.sort(key=lambda spot: _centre(spot.after if sweep % 2 else spot.before, spot))
            for index, spot in enumerate(layer):
                spot.across = (index + 0.5) / len(layer)


def _centre(spots: Sequence[_Spot], otherwise: _Spot) -> float:
    return fmean([spot.across for spot in spots]) if spots else otherwise.across


def _staggered(layers: _Layers, most: Iterable[int]) -> _Layers:
    """Share out each layer's blocks over as many layers as it takes to have at most `most` in each."""
    spread: _Layers = []
    for layer, limit in zip(layers, most, strict=True):
        blocks = [(index, spot.subsystem) for index, spot in enumerate(layer) if spot.subsystem is not None]
        rows = [layer]
        while len(rows) * limit < len(blocks):
            rows.append([_inserted_after(spot) for spot in rows[-1]])
        for turn, (index, subsystem) in enumerate(blocks):
            layer[index].subsystem = None
            rows[turn % len(rows)][index].subsystem = subsystem
        spread += rows
    return spread


def _inserted_after(spot: _Spot) -> _Spot:
    following, new = spot.after.pop(), _Spot(forward=spot.forward)
    following.before.remove(spot)
    spot.join(new)
    new.join(following)
    return new


def draw_network(network: Network, size: Size) -> Drawing | None:
    """Draw a network, or return None for one that is too dense to be followed by eye."""
    layers = _layered(network)
    if layers is None:
        return None
    if len(layers) // 2 * size.width < WIDTH:
        drawing = _drawn(network, layers, size, down=False)
        if drawing.width <= WIDTH:
            return drawing
    most = [int((WIDTH - _GAP * len(layer)) // size.width) for layer in layers]
    drawing = _drawn(network, _staggered(layers, [max(2, each) for each in most]), size, down=True)
    return drawing if drawing.width <= _WIDEST else None


def draw_links(network: Network, size: Size) -> Drawing:
    """Draw each link on its own, between its two nodes."""
    links = sorted(network.links, key=lambda link: link[1] != network.source)
    end = max(node_width(_label(node)) for link in links for node in link[1:])
    cell = size.width + 2 * (end + 2 * _GAP)
    columns = max(1, min(len(links), int((WIDTH + 3 * _GAP) // (cell + 3 * _GAP))))
    drawing = Drawing(columns * (cell + 3 * _GAP) - 3 * _GAP)
    failing_nodes = [(subsystem,) for _, subsystem in network.nodes]  # each is a block with no ends
    for index, (subsystem, *nodes) in enumerate([*links, *failing_nodes]):
        row, column = divmod(index, columns)
        x, y = column * (cell + 3 * _GAP) + cell / 2, row * (size.height + _GAP) + size.height / 2
        drawing.blocks.append(Block(x, y, subsystem))
        drawing.height = y + size.height / 2
        if nodes:
            ends = [(x + side * (cell - end) / 2, y) for side in (-1, 1)]
            drawing.nodes += [_node(network, at, node) for at, node in zip(ends, nodes, strict=True)]
            drawing.wire(*ends)
            if network.directed:
                drawing.arrow((x - size.width / 2, y), 0)
    return drawing


def _label(node: str) -> str:
    return shortened(node, 110, FONT - 1)


def _node(network: Network, at: Point, node: str) -> Node:
    return Node(*at, _label(node), node in (network.source, network.sink))


def _drawn(network: Network, layers: _Layers, size: Size, *, down: bool) -> Drawing:
    def turned(along: float, across: float) -> Point:
        return (across, along) if down else (along, across)

    half = turned(*size)[0] / 2
    lead = _GAP if network.directed else 0  # an arrow needs a straight piece of wire
    failing = dict(network.nodes)

    def extent(spot: _Spot) -> Point:
        """Return the size of a spot along and across the layers."""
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
                if network.directed:
                    tip = turned(middle - half if spot.forward else middle + half, spot.across)
                    drawing.arrow(tip, (90 if down else 0) + (0 if spot.forward else 180))
        start = following
    drawing.width, drawing.height = turned(end, breadth)
    return drawing


def _spread_out(layers: _Layers, room: Callable[[_Spot], float]) -> float:
    """Move each spot towards its neighbours, in its order and with its room. Return the breadth of it all."""
    rooms = [np.array([room(spot) for spot in layer]) for layer in layers]
    breadth = max(float(each.sum()) for each in rooms)
    packed = [each.cumsum() - each / 2 for each in rooms]
    forwards = list(zip(layers, rooms, packed, strict=True))
    for turn in range(_PASSES + 1):
        for layer, each, tight in reversed(forwards) if turn % 2 else forwards:
            spare = breadth - each.sum()
            wanted = np.array([_centre(spot.before + spot.after, spot) for spot in layer]) - tight
            # Shifts that never fall keep the order and the room.
            shift = (np.maximum.accumulate(wanted) + np.minimum.accumulate(wanted[::-1])[::-1]) / 2
            for spot, across in zip(layer, tight + (shift.clip(0, spare) if turn else spare / 2), strict=True):
                spot.across = float(across)
    return breadth
