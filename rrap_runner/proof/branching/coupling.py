"""In a series, the hazard of one scenario bounds that of the next.

With many scenarios, splitting each one's range of hazards in turn would never end. But a design that is bad in one is
bad in its neighbour. For any slope p > 0, the sum over the items gives

    least <= H_(s+1) - p H_s <= most

where `least` and `most` add up each item's extremes of h_(s+1) - p h_s. Hazards are straight along a polyline, so those
lie at its corners. So what is known of one scenario passes to all.
"""

from rrap_runner.jit import inline, routine
from rrap_runner.jit.vector_math import least_of, most_of
from rrap_runner.proof.branching.state import MARGIN, Node, Space
from rrap_runner.proof.hazard import LEAST_PROVED

_SLOPE, _LEAST, _MOST = range(3)  # in `Node.links`


@routine
def link_scenarios(space: Space, node: Node) -> None:
    """Each slope is the ratio of the two scenarios' ranges."""
    scenarios, size = len(space.weights), node.first[-1]
    hazards, rest = node.features[space.needs + scenarios :], node.values[:size]
    for s in range(scenarios):
        span = top = 0.0
        for i in range(len(node.least)):
            own = hazards[s, node.first[i] : node.first[i + 1]]
            span, top = span + (most_of(own) - least_of(own)), top + most_of(own)
        node.links[_SLOPE, s], node.links[_MOST, s] = span, top
    for s in range(scenarios - 1):
        span, following = node.links[_SLOPE, s], node.links[_SLOPE, s + 1]
        slope = following / span if min(span, following) > LEAST_PROVED else 1.0
        most = MARGIN * (node.links[_MOST, s + 1] + slope * node.links[_MOST, s])
        least, before, after = -most, hazards[s, :size], hazards[s + 1, :size]
        for at in range(size):
            rest[at] = after[at] - slope * before[at]
        for i in range(len(node.least)):
            own = rest[node.first[i] : node.first[i + 1]]
            least, most = least + least_of(own), most + most_of(own)
        node.links[_SLOPE, s], node.links[_LEAST, s], node.links[_MOST, s] = slope, least, most


@inline
def pass_on(node: Node) -> None:
    """Narrow each range by its neighbours', forwards and then back."""
    low, high, links = node.cell[0], node.cell[1], node.links
    for s in range(len(low) - 1):
        low[s + 1] = max(low[s + 1], links[_SLOPE, s] * low[s] + links[_LEAST, s])
        high[s + 1] = min(high[s + 1], links[_SLOPE, s] * high[s] + links[_MOST, s])
    for s in range(len(low) - 2, -1, -1):
        low[s] = max(low[s], (low[s + 1] - links[_MOST, s]) / links[_SLOPE, s])
        high[s] = min(high[s], (high[s + 1] - links[_LEAST, s]) / links[_SLOPE, s])
