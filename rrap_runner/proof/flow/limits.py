"""Limits that differ only within one block, as those of `tolerates` do: of such, only the one it uses most matters."""

from collections.abc import Sequence

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.proof.relaxed.items import COST, Item


def patterns_of(item: Item) -> Ints:
    """Number an item's needs, so that those which are equal in all its points have one number."""
    return _numbered(item.needs.T)


def _numbered(rows: Floats) -> Ints:
    """Number the distinct rows in the order in which they first occur."""
    seen: dict[bytes, int] = {}
    return np.array([seen.setdefault(row.tobytes(), len(seen)) for row in rows])


def kinds_of(limits: Floats, patterns: Ints) -> tuple[Ints, Ints]:
    """Sort into kinds the needs that have the same limit, and the same `patterns` [item, need].

    Return the first need of each kind, and the kind of each need. Cost is a kind of its own, and the first.
    """
    kinds = _numbered(np.column_stack([np.arange(len(limits)) != COST, limits, patterns.T]))
    return np.unique(kinds, return_index=True)[1], kinds


def highest_of_each_kind(needs: Floats, kinds: Ints) -> Floats:
    order = np.argsort(kinds, kind="stable")
    return np.maximum.reduceat(needs[:, order], np.flatnonzero(np.diff(kinds[order], prepend=-1)), axis=1)


def with_fewest_limits(items: Sequence[Item], limits: Floats) -> tuple[list[Item], Floats]:
    """Return the same lists with fewer limits, which the same designs keep."""
    items = list(items)
    for at in range(len(items)):
        item = items[at]
        others = np.array([patterns_of(each) for each in items[:at] + items[at + 1 :]])
        first, kinds = kinds_of(limits, others)
        items, limits = [each._replace(needs=each.needs[:, first]) for each in items], limits[first]
        items[at] = item._replace(needs=highest_of_each_kind(item.needs, kinds))
    return items, limits
