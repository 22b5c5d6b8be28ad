"""Defines what a block diagram is made of, in pixels from its top left corner."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from rrap_runner.text import text_width

WIDTH = 880
FONT = 12
NODE_HEIGHT = 22
_STRIP = 240

Point = tuple[float, float]


class Size(NamedTuple):
    width: float
    height: float


class Block(NamedTuple):
    """Stands for a subsystem. Like a node, it is placed by its centre."""

    x: float
    y: float
    subsystem: str


class Node(NamedTuple):
    x: float
    y: float
    label: str
    terminal: bool = False
    style: Literal["", "event", "elsewhere"] = ""  # in a fault tree: the name of a gate, and a mention of one
    title: str = ""  # what the label shortens

    @property
    def width(self) -> float:
        return node_width(self.label)


class Arrow(NamedTuple):
    x: float  # of its tip
    y: float
    degrees: int  # clockwise from pointing right


def node_width(label: str) -> float:
    return max(NODE_HEIGHT, round(text_width(label, FONT - 1)) + 12)


@dataclass
class Drawing:
    width: float = 0.0
    height: float = 0.0
    blocks: list[Block] = field(default_factory=list)
    nodes: list[Node] = field(default_factory=list)
    wires: list[tuple[Point, Point]] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)

    def wire(self, *points: Point) -> None:
        self.wires += [(start, end) for start, end in pairwise(points) if start != end]

    def arrow(self, tip: Point, degrees: int) -> None:
        self.arrows.append(Arrow(*tip, degrees))

    def paste(self, other: "Drawing", x: float, y: float) -> None:
        self.blocks += [each._replace(x=each.x + x, y=each.y + y) for each in other.blocks]
        self.nodes += [each._replace(x=each.x + x, y=each.y + y) for each in other.nodes]
        self.arrows += [each._replace(x=each.x + x, y=each.y + y) for each in other.arrows]
        self.wires += [((a + x, b + y), (c + x, d + y)) for (a, b), (c, d) in other.wires]
        self.width, self.height = max(self.width, x + other.width), max(self.height, y + other.height)

    def strips(self, block: Size) -> list[tuple[float, "Drawing"]]:
        """Cut the drawing between blocks, where a printed page can end. Return each strip with its top."""
        taken = [(each.y, block.height / 2 + 2) for each in self.blocks]
        taken += [(each.y, NODE_HEIGHT / 2 + 2) for each in self.nodes] + [(each.y, 8) for each in self.arrows]
        tops = _seams((y - half, y + half) for y, half in taken)
        strips = [Drawing(self.width, bottom - top) for top, bottom in pairwise([*tops, self.height])]
        for kind in ("blocks", "nodes", "arrows"):
            for each in getattr(self, kind):
                getattr(strips[bisect_right(tops, each.y) - 1], kind).append(each)
        for wire in self.wires:
            top, bottom = sorted(y for _, y in wire)
            for strip in strips[max(0, bisect_left(tops, top - 1) - 1) : bisect_right(tops, bottom + 1)]:
                strip.wires.append(wire)
        return list(zip(tops, strips, strict=True))


def _seams(spans: Iterable[tuple[float, float]]) -> list[float]:
    seams, reached = [0.0], 0.0
    for top, bottom in sorted(spans):
        if top >= reached > seams[-1] + _STRIP:
            seams.append(reached)
        reached = max(reached, bottom)
    return seams
