"""Path sets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from rrap_runner.model.structure.blocks import Vote
from rrap_runner.model.structure.modules import Module
from rrap_runner.model.structure.protocol import Structure


@dataclass(frozen=True)
class Paths(Structure):
    """Works while every subsystem of some path does."""

    paths: tuple[tuple[str, ...], ...]

    def mentions(self) -> Iterator[str]:
        return chain.from_iterable(self.paths)

    def decompose(self, names: Sequence[str]) -> Module:
        return Vote(1, tuple(Vote(len(path), path) for path in self._sets())).decompose(names)

    def outline(self) -> dict[str, Any]:
        return {"paths": self._sets()}

    def _sets(self) -> list[tuple[str, ...]]:
        return [tuple(dict.fromkeys(path)) for path in self.paths]
