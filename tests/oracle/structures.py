"""Whether a structure works in a state, and its chances from a list of every state."""

import itertools
from functools import lru_cache

from rrap_runner.model.structure.blocks import FaultTree, Paths
from rrap_runner.model.structure.network import Network
from tests.oracle.decimals import ONE, ZERO


def works(structure, up):
    if isinstance(structure, str):
        return structure in up
    if isinstance(structure, Paths):
        return any(set(path) <= up for path in structure.paths)
    if isinstance(structure, FaultTree):
        occurs = {}
        for name, at_least, inputs in structure.gates:
            occurs[name] = sum(occurs.get(each, each not in up) for each in inputs) >= at_least
        return not occurs[structure.gates[-1].name]
    if isinstance(structure, Network):
        arcs = [(link.start, link.end) for link in structure.links if link.subsystem in up]
        dead = {node for node, subsystem in structure.nodes if subsystem not in up}
        arcs = [arc for arc in arcs if not dead & set(arc)]
        arcs += [] if structure.directed else [(b, a) for a, b in arcs]
        reached = {structure.source}
        for _ in arcs:
            reached |= {b for a, b in arcs if a in reached}
        return structure.sink in reached
    return sum(works(member, up) for member in structure.of) >= structure.at_least


@lru_cache(maxsize=64, typed=True)
def _truth_table(structure, names):
    """It has a 1 for each state that fails. The last name changes fastest, from up to down."""
    states = itertools.product([True, False], repeat=len(names))
    return [ZERO if works(structure, set(itertools.compress(names, state))) else ONE for state in states]


def averaged(table, failures):
    """Give the mean of a figure that is listed for each state of independent blocks, as in a truth table."""
    for q in reversed(failures):
        table = [(1 - q) * up + q * down for up, down in zip(table[::2], table[1::2], strict=True)]
    return table[0]


def slope(table, failures, block):
    """Give what that mean gains when a block goes from up to down."""
    up, down = (averaged(table, [*failures[:block], q, *failures[block + 1 :]]) for q in (ZERO, ONE))
    return down - up


def unreliability(structure, failures):
    """`failures` has the chance that each subsystem is down, by its name."""
    if getattr(structure, "of", None) == tuple(failures) and structure.at_least == len(failures):
        total = ZERO  # a long series has too many states to list
        for q in failures.values():
            total += (1 - total) * q
        return total
    return averaged(_truth_table(structure, tuple(failures)), list(failures.values()))


def birnbaum(structure, failures, name):
    """Give the chance that this subsystem decides whether the system works."""
    return slope(_truth_table(structure, tuple(failures)), list(failures.values()), list(failures).index(name))


def minimal_cut_sets(structure, names, down=()):
    """Every set whose failure stops the system once those `down` have failed, and from which none can be spared."""
    rest = [name for name in names if name not in down]
    subsets = (each for size in range(len(rest) + 1) for each in itertools.combinations(rest, size))
    cuts = {each for each in subsets if not works(structure, set(rest) - set(each))}
    return {each for each in cuts if not each or cuts.isdisjoint(itertools.combinations(each, len(each) - 1))}
