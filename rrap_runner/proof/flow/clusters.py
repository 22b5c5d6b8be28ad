"""Halves a list again and again into clusters of like points.

A cluster's **ideal point** has the least of each figure, so none of its points beats it.
"""

from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, evenly
from rrap_runner.proof.relaxed.items import COST, LEAST_FAILURE, Item

_LOOKED_AT = 24  # needs, and as many chances, of which the widest decides where a cluster is halved
_COST_WEIGHT = 5.0  # of the whole range of cost, against that of any other figure. It was set by trial.


class Clusters(NamedTuple):
    """Cluster 0 is the whole list, and each comes before its halves."""

    needs: Floats  # [cluster, need], of the ideal point
    failure: Floats
    sample: Ints  # one of its points
    halves: Ints  # the first of its two, or 0 if it is one point
    width: Floats  # as a share of cost, so that lists compare. It is 0 just for one point.


def clustered(item: Item, least_cost: float) -> Clusters:
    """Return the clusters of a list. `least_cost` is that of a whole design."""
    places, points, sizes = _places(item, least_cost), np.arange(item.size), np.array([item.size])
    levels, count = list[Clusters](), 0
    while len(sizes):
        starts, own = sizes.cumsum() - sizes, places[points]
        widths = np.maximum.reduceat(own, starts) - np.minimum.reduceat(own, starts)
        cluster, splits = np.arange(len(sizes)).repeat(sizes), sizes > 1
        points = points[np.lexsort((own[np.arange(len(own)), widths.argmax(axis=1)[cluster]], cluster))]
        needs, failure = (np.minimum.reduceat(each[points], starts) for each in (item.needs, item.failure))
        count += len(sizes)
        halves, width = (count + 2 * (splits.cumsum() - 1)) * splits, (widths.max(axis=1) + LEAST_FAILURE) * splits
        levels.append(Clusters(needs, failure, points[starts + sizes // 2], halves, width))
        points, sizes = points[splits[cluster]], np.column_stack([sizes // 2, sizes - sizes // 2])[splits].ravel()
    return Clusters._make(map(np.concatenate, zip(*levels, strict=True)))


def _places(item: Item, least_cost: float) -> Floats:
    """Return where each point lies, on the scale of ln(cost). Chances count by their logarithm, on one scale."""
    needs, failure = (each[:, evenly(each.shape[1], _LOOKED_AT)] for each in (item.needs, item.failure))
    places = np.column_stack([needs, np.log(failure.clip(min=LEAST_FAILURE))])
    extra = needs[:, COST] - needs[:, COST].min()
    places[:, COST] = np.log1p(extra / (least_cost or extra.mean() or 1.0))
    spans = np.ptp(places, axis=0)
    spans[needs.shape[1] :] = spans[needs.shape[1] :].max()
    scale = (spans[COST] or 1.0) / _COST_WEIGHT / np.where(spans > 0, spans, 1.0)
    scale[COST] = 1.0
    scaled: Floats = places * scale
    return scaled


def thinned(item: Item, most: int, least_cost: float) -> Item:
    """Return at most so many ideal points in place of a list's own. They need not be designs."""
    if item.size <= most:
        return item
    clusters = clustered(item, least_cost)
    split = np.argsort(-clusters.width, kind="stable")[: most - 1]  # none is wider than the one that it is half of
    ends = np.setdiff1d([0, *clusters.halves[split], *clusters.halves[split] + 1], split)
    return Item.listed(clusters.needs[ends], clusters.failure[ends], ((item, clusters.sample[ends]),))
