"""A network in layers from its source to its sink, after Sugiyama. Wires join neighbouring layers only."""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean

from rrap_runner.report.outline import Json

_MAX_SPOTS = 20_000
_SWEEPS = 6


@dataclass(eq=False)
class Spot:
    """A place in a layer: for a node, for a subsystem's block, or else for a wire that passes."""

    node: str | None = None
    subsystem: str | None = None
    forward: bool = True  # whether the link's own direction is that of the layers
    before: list["Spot"] = field(default_factory=list)
    after: list["Spot"] = field(default_factory=list)
    across: float = 0.0

    def join(self, following: "Spot") -> None:
        self.after.append(following)
        following.before.append(self)


Layers = list[list[Spot]]


def layered(network: Json) -> Layers | None:
    """Nodes are in the even layers, and blocks in the odd ones. None if the network is too large for it."""
    depth = _depths(network)
    if sum(abs(depth[start] - depth[end]) for _, start, end in network["links"]) > _MAX_SPOTS:
        return None
    layers: Layers = [[] for _ in range(max(depth.values()) + 1)]
    spots = {node: Spot(node) for node in depth}
    for node, spot in spots.items():
        layers[depth[node]].append(spot)
    for subsystem, start, end in network["links"]:
        first, last = sorted((start, end), key=depth.__getitem__)
        passed = range(depth[first] + 1, depth[last])
        chain = [Spot(forward=first == start) for _ in passed]
        chain[len(chain) // 4 * 2].subsystem = subsystem
        for layer, spot in zip(passed, chain, strict=True):
            layers[layer].append(spot)
        for spot, following in pairwise([spots[first], *chain, spots[last]]):
            spot.join(following)
    _untangle(layers)
    return layers


def _depths(network: Json) -> dict[str, int]:
    source, sink = network["source"], network["sink"]
    neighbours: dict[str, list[str]] = {source: [], sink: []}
    for _, start, end in network["links"]:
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
    distance, queue = {origin: 0}, deque([origin])
    while queue:
        node = queue.popleft()
        for each in neighbours[node]:
            if each not in distance:
                distance[each] = distance[node] + 1
                queue.append(each)
    return distance


def _untangle(layers: Layers) -> None:
    """Sort each layer by where its wires come from, back and forth, so that few of them cross."""
    for sweep in range(2 * _SWEEPS + 1):
        for layer in layers[:: -1 if sweep % 2 else 1]:
            layer.sort(key=lambda spot: centre(spot.after if sweep % 2 else spot.before, spot))
            for index, spot in enumerate(layer):
                spot.across = (index + 0.5) / len(layer)


def centre(spots: Sequence[Spot], otherwise: Spot) -> float:
    return fmean([spot.across for spot in spots]) if spots else otherwise.across


def staggered(layers: Layers, most: Iterable[int]) -> Layers:
    """Share out each layer's blocks over as many layers as it takes to have at most `most` in each."""
    spread: Layers = []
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


def _inserted_after(spot: Spot) -> Spot:
    following, new = spot.after.pop(), Spot(forward=spot.forward)
    following.before.remove(spot)
    spot.join(new)
    new.join(following)
    return new
