"""Orders of a circuit's leaves from which to start. Each suits some circuits, and is hopeless for others."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from rrap_runner.model.structure.gates.circuit import Circuit, Rank, bottom_up, leaves_below, uses

_PULLS = 40


def first_orders(circuit: Circuit) -> Iterator[tuple[int, ...]]:
    """The likeliest comes first. The last two are the user's: that of the gates, and that of the leaves."""
    flow = _flow(circuit)
    yield _depth_first(circuit, lambda each: -flow[each])
    leaves, used = leaves_below(circuit), uses(circuit)
    yield _pulled_together(circuit, _depth_first(circuit, lambda each: (-leaves[each].bit_count(), -used[each])))
    yield (order := _depth_first(circuit, None))
    yield tuple(sorted(order))


def _depth_first(circuit: Circuit, rank: Rank | None) -> tuple[int, ...]:
    return tuple(~each for each in bottom_up(circuit, len(circuit) - 1, rank) if each < 0)


def _flow(circuit: Circuit) -> dict[int, float]:
    """What reaches each gate and leaf from the top, if each gate shares out evenly what it gets."""
    flow = defaultdict(float, {len(circuit) - 1: 1.0})
    for number, (_, inputs) in reversed(list(enumerate(circuit))):
        for each in inputs:
            flow[each] += flow[number] / len(inputs)
    return flow


def _pulled_together(circuit: Circuit, order: tuple[int, ...]) -> tuple[int, ...]:
    """A gate and its inputs are a group. Again and again, each moves to the mean of the centres of its groups."""
    leaves = len(order)
    pairs = [(number, each) for number, gate in enumerate(circuit) for each in (number, *gate.of)]
    group, member = np.array([(number, ~each if each < 0 else leaves + each) for number, each in pairs]).T
    places = np.argsort(order).tolist()
    for _, inputs in circuit:
        places.append(sum(places[~each if each < 0 else leaves + each] for each in inputs) / len(inputs))
    place, sizes, groups = np.array(places), np.bincount(group), np.bincount(member)
    for _ in range(_PULLS):
        centre = np.bincount(group, place[member]) / sizes
        place[np.argsort(np.bincount(member, centre[group]) / groups, kind="stable")] = np.arange(len(place))
    return tuple(np.argsort(place[:leaves]).tolist())
