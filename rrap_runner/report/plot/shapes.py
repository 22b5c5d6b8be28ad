"""What a picture is made of, in pixels from its top left corner."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.report.plot.style import INK

_TURN = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_ARM = [(-0.28, -0.28), (-0.28, -1.15), (0.28, -1.15)]
_PLUS = np.array([complex(x, y) * 1j**quarter for quarter in range(4) for x, y in _ARM])

MARKERS: dict[str, Floats] = {
    "dot": np.column_stack([np.cos(_TURN), np.sin(_TURN)]),
    "diamond": np.array([(0, -1.25), (1.25, 0), (0, 1.25), (-1.25, 0)]),
    "square": np.array([(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)]),
    "triangle": np.array([(0, -1.25), (1.15, 0.8), (-1.15, 0.8)]),
    "plus": np.column_stack([_PLUS.real, _PLUS.imag]),
    "cross": np.column_stack([(_PLUS * 1j**0.5).real, (_PLUS * 1j**0.5).imag]),
}
"""Outlines of about unit radius."""


class Line(NamedTuple):
    points: Floats  # [point, 2]
    colour: str
    width: float = 1.0
    dashes: tuple[float, ...] = ()


class Area(NamedTuple):
    points: Floats
    colour: str


class Marks(NamedTuple):
    points: Floats
    marker: str
    radius: float
    colour: str
    edge: str | None = None


class Text(NamedTuple):
    x: float
    y: float  # of the baseline
    text: str
    size: float = 12
    colour: str = INK
    anchor: Literal["start", "middle", "end"] = "start"
    upright: bool = False  # turned to read from below; centred only


Shape: TypeAlias = Line | Area | Marks | Text


@dataclass(frozen=True)
class Picture:
    width: int
    height: int
    shapes: list[Shape]
