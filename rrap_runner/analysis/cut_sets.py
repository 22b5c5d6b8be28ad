"""What can stop a design: its likeliest minimal cut sets, and its single points of failure."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from rrap_runner.analysis.output import single_points_in_flow
from rrap_runner.arrays import Mask
from rrap_runner.model.evaluation import Evaluation
from rrap_runner.model.evaluator import importances, tabulate_given
from rrap_runner.model.margin import failures_to_stop
from rrap_runner.model.problem import Problem
from rrap_runner.model.structure.cut_sets import CutSetLimitError, CutSets, cut_sets_of
from rrap_runner.model.structure.diagram import WORKS, Block

LISTED = 20  # cut sets of each pick

# By the subsystems that are left out. A run's picks mostly share one diagram, or one vain attempt at it.
_BUILT: WeakKeyDictionary[Problem, dict[tuple[int, ...], CutSets | None]] = WeakKeyDictionary()


class LikelyCutSet(NamedTuple):
    members: tuple[str, ...]  # subsystems, in the system's order
    chance: float  # that they are all down
    share: float  # of the system's failures, in which they are all down


def counts_by_order(problem: Problem) -> tuple[int, ...] | None:
    """Return how many minimal cut sets of each order the structure has, or None past the limit on work.

    Where capacities add there are none to count, as it takes no whole subsystems to fall short.
    """
    found = None if problem.builder.flow else _cut_sets(problem, ())
    return found.by_order() if found else None


def likeliest(design: Evaluation) -> tuple[LikelyCutSet, ...] | None:
    """Return a design's likeliest minimal cut sets, with the subsystems that it leaves out taken as failed.

    Return None past the limits on work, where capacities add, and for a system with a group, whose members have no
    chance of their own.
    """
    problem, left_out = design.problem, tuple(i for i, each in enumerate(design.designs) if not each.units.any())
    if problem.builder.groups or problem.builder.flow or not (found := _cut_sets(problem, left_out)):
        return None
    _, _, tables, choice, r = tabulate_given(problem.builder, problem.tables.diagram, design.designs)
    ((_, batch, _),) = importances(tables, choice, r)
    names, failure = [each.name for each in problem.system.subsystems], float(design.unreliability[0]) or 1.0
    with suppress(CutSetLimitError):
        return tuple(
            LikelyCutSet(tuple(names[i] for i in failed), chance, min(1.0, chance / failure))
            for failed, chance in found.likeliest(batch.failures[:, :, 0], tables.weights, LISTED)
            if failed
        )
    return None


def _cut_sets(problem: Problem, left_out: tuple[int, ...]) -> CutSets | None:
    if left_out not in (built := _BUILT.setdefault(problem, {})):
        built[left_out] = None
        with suppress(CutSetLimitError):
            built[left_out] = cut_sets_of(problem.whole_tree, left_out)
    return built[left_out]


def single_points_of_failure(designs: Evaluation) -> list[tuple[int, ...]]:
    """Return for each design the numbers of the subsystems in which one unit's failure stops the system.

    This needs no cut sets, and so has no limit.
    """
    problem = designs.problem
    if problem.builder.flow:
        return single_points_in_flow(designs)
    subsystems, levels = problem.system.subsystems, problem.builder.scenarios.levels
    margins = np.array([failures_to_stop(*each, levels) for each in zip(subsystems, designs.designs, strict=True)])
    is_single = np.zeros(margins.shape, dtype=bool)
    for i, critical in _critical(problem.whole_tree, list(map(_packed, margins > 0)))[1].items():
        if critical and not subsystems[i].is_cause:
            is_single[i] = _unpacked(critical, len(designs)) & (margins[i] == 1)
    return [tuple(np.flatnonzero(each).tolist()) for each in (is_single & (designs.reliability != 0)).T]


def _critical(block: Block, up: Sequence[int]) -> tuple[int, Mapping[int, int]]:
    """Return the designs in which a block works, and those in which each of its subsystems decides that.

    A set of designs is an integer with a bit for each, so one pass over a diagram serves a whole front.
    """
    if isinstance(block, int):
        return up[block], {block: -1}
    children = [_critical(child, up) for child in block.children]
    nodes = list(enumerate(zip(*(column.tolist() for column in block.diagram), strict=True)))[WORKS + 1 :]
    works = [0, -1]
    for _, (child, if_down, if_up) in nodes:
        works.append(works[if_down] | children[child][0] & works[if_up])
    reached, decides = [0] * (len(works) - 1) + [-1], [0] * len(children)
    for node, (child, if_down, if_up) in reversed(nodes):
        decides[child] |= reached[node] & works[if_up] & ~works[if_down]
        reached[if_up] |= reached[node] & children[child][0]
        reached[if_down] |= reached[node] & ~children[child][0]
    pairs = zip(children, decides, strict=True)
    return works[-1], {i: within & outside for (_, own), outside in pairs for i, within in own.items()}


def _packed(designs: Mask) -> int:
    return int.from_bytes(np.packbits(designs, bitorder="little").tobytes(), "little")


def _unpacked(designs: int, count: int) -> Mask:
    packed = (designs % (1 << count)).to_bytes(count // 8 + 1, "little")
    return np.unpackbits(np.frombuffer(packed, np.uint8), count=count, bitorder="little").astype(bool)
