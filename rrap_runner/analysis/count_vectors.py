"""Which count vectors stay on the front while something else changes."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

MAX_FOLLOWED = 2_000


class Stay(NamedTuple):
    """The fronts that hold one count vector, and the costs at which they do."""

    fronts: int
    lowest_cost: float
    highest_cost: float


@dataclass
class CountVectors:
    """Takes fronts one at a time.

    Every vector of the first front is followed, so none is missed that stays throughout. Later ones are
    followed while there is room, so that a long sweep stays small in memory.
    """

    fronts: int = 0
    stays: dict[tuple[str, ...], Stay] = field(default_factory=dict)

    def add(self, designs: Iterable[tuple[tuple[str, ...], float]]) -> None:
        """`designs` gives each row's vector and cost."""
        seen = set()
        for vector, cost in designs:
            if vector in self.stays or not self.fronts or len(self.stays) < MAX_FOLLOWED:
                fronts, low, high = self.stays.get(vector, (0, cost, cost))
                self.stays[vector] = Stay(fronts + (vector not in seen), min(low, cost), max(high, cost))
                seen.add(vector)
        self.fronts += 1

    def ranked(self) -> list[tuple[tuple[str, ...], Stay]]:
        """Those on the most fronts first, and of these the cheapest."""
        return sorted(self.stays.items(), key=lambda item: (-item[1].fronts, item[1].lowest_cost))
