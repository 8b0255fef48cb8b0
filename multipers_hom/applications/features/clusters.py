"""Degree 0: how much clusters stand out, how many there are, and which points they have."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...filtered.samples import Sample
from ...linalg import inverse_order
from ...runtime import Floats, Integers
from .curves import Curve
from .merge_trees import MergeTree
from .rulers import Ruler

_NEIGHBOURS = 10
_MOST_DIMENSIONS = 20.0
# Noise is sparser than both of these levels, which are logs of ratios of densities.
_SPARSE = 2.25  # below a cluster's median point
_BACKGROUND = 0.75  # above the level at which it touches another cluster


class Linkage(NamedTuple):
    """The vertices and edges that a curve meets. The vertices are numbered from the eldest."""

    curve: Curve
    cells: Integers  # the place of each vertex in the complex
    points: Integers  # the caller's number for it
    births: Floats
    masses: Floats  # the number of points that it stands for
    edges: Integers  # in the order of their times
    times: Floats
    cores: Floats  # the mean scale at which each vertex meets its neighbours; 0 without a metric
    dimension: float

    @staticmethod
    def along(sample: Sample, curve: Curve, cores: Floats, dimension: float) -> Linkage:
        """``cores`` has an entry for each vertex of the complex."""
        complex = sample.complex
        births = curve.entries(complex.level(0))
        cells = np.lexsort((cores, births))[: np.count_nonzero(births < np.inf)]
        points = complex.level(0).vertices[cells, 0]
        masses = np.bincount(complex.vertex_at(complex.points()), minlength=complex.num_points)
        level = complex.level(1)
        times = curve.entries(level)
        scales = np.full(len(times), np.inf)
        np.minimum.at(scales, level.cell_of_each_grade(), level.grades[:, curve.axis])
        order = np.lexsort((scales, times))[: np.count_nonzero(times < np.inf)]
        edges = inverse_order(points, complex.num_points)[level.vertices[order]]
        return Linkage(
            curve,
            cells,
            points,
            births[cells],
            masses[points].astype(np.float64),
            edges,
            times[order],
            cores[cells],
            dimension,
        )

    def tree(self, loads: Floats, seeds: Integers | None = None) -> MergeTree:
        """With ``seeds``, those vertices are the eldest, and their components stay apart."""
        everyone = np.arange(len(self.points))
        if seeds is None:
            return MergeTree.of(self.edges, self.times, everyone, loads)
        order = np.concatenate([seeds, np.delete(everyone, seeds)])
        return MergeTree.of(self.edges, self.times, order, loads, len(seeds))


def density_linkage(sample: Sample, ruler: Ruler) -> Linkage:
    """Along the curve that lets in the lowest q of the points at the q-quantile of the core scales.

    For the default function this is the line on which the length of an edge is the knn distance.
    """
    complex = sample.complex
    axis = sample.scale.axis
    vertices = complex.level(0)
    k = int(np.clip(len(complex.points()) // 5, 1, _NEIGHBOURS))
    nearest = (
        sample.nearest(vertices.vertices[:, 0], k) if len(vertices.vertices) else np.ones((0, k))
    )
    least, end = ruler.marks
    cores = nearest.clip(max=end).mean(axis=1).clip(min=least)
    cores[cores == np.inf] = least  # a single point
    typical = float(np.median(cores)) if len(cores) else least
    if sample.degrees is not None:
        degree = sample.degrees[abs(sample.degrees - k).argmin()]
        row = Curve.row(axis, np.array([0.0 - degree]))
        curve = row._replace(start=least if degree else typical)
    else:
        curve = _quantile_curve(axis, vertices.grades, cores[vertices.cell_of_each_grade()])
        curve = curve._replace(start=least if curve.levels else typical)
    return Linkage.along(sample, curve, cores, _dimension(nearest))


def _quantile_curve(axis: int, grades: Floats, cores: Floats) -> Curve:
    """Points with equal values enter together, at the middle of their quantiles."""
    enters = (grades < np.inf).all(axis=1)
    quantiles = np.sort(cores[enters])
    curve = Curve(axis, [], [])
    for values in np.delete(grades[enters], axis, axis=1).T:
        levels, counts = np.unique(values, return_counts=True)
        curve.levels.append(levels)
        curve.arrivals.append(quantiles[counts.cumsum() - 1 - counts // 2])
    return curve


def _dimension(nearest: Floats) -> float:
    """Levina and Bickel's estimate of the intrinsic dimension, pooled over all points."""
    farthest = np.broadcast_to(nearest[:, -1:], nearest.shape)
    usable = (nearest > 0) & (nearest < farthest) & (farthest < np.inf)
    if not usable.any():
        return 2.0
    mean = np.log(farthest[usable] / nearest[usable]).mean()
    return float(np.clip(1 / mean, 1, _MOST_DIMENSIONS))


def cluster_scores(linkage: Linkage, ruler: Ruler) -> Floats:
    """For each vertex, the lesser prominence of the two components whose merge ends its bar.

    The eldest vertex never merges, and takes the greatest score of the others.
    """
    n = len(linkage.points)
    least, end = ruler.marks
    if end < np.inf:  # what is still apart at the end merges there
        spokes = np.column_stack([np.zeros(n, np.int64), np.arange(n)])
        times = np.concatenate([linkage.times, np.maximum(linkage.births, end)])
        order = times.argsort(kind="stable")
        edges = np.concatenate([linkage.edges, spokes])[order]
        linkage = linkage._replace(edges=edges, times=times[order])
    # Measured from the least scale, so that the unit drops out.
    births = np.log(linkage.births / least)
    tree = linkage.tree(np.column_stack([linkage.masses, linkage.masses * births]))
    merging = np.flatnonzero(tree.times < np.inf)
    deaths = np.log(tree.times[merging] / least)

    def prominence(sums: Floats) -> Floats:
        masses, weighted_births = sums[merging].T
        return linkage.dimension * (deaths - weighted_births / masses) * masses**0.25

    scores = np.zeros(n)
    scores[merging] = np.minimum(prominence(tree.own), prominence(tree.other)).clip(min=0)
    scores[tree.times == linkage.births] = 0
    scores[:1] = scores.max(initial=0)
    return scores


def cluster_labels(linkage: Linkage, ruler: Ruler, seeds: Integers) -> Integers:
    """For each vertex the number of the first seed whose component it joins, or -1 for noise."""
    n = len(linkage.points)
    no_loads = np.empty((n, 0))
    tree = linkage.tree(no_loads, seeds)
    branches = tree.branches()
    labels = inverse_order(seeds, n)[tree.parents[branches]]
    if ruler.scale.kind == "weight" or len(seeds) == 0:
        return labels
    joins = np.where(tree.times == np.inf, linkage.births, tree.times[branches])
    # When each cluster first touches another.
    ends = labels[linkage.edges]
    between = ends[:, 0] != ends[:, 1]
    meetings = np.maximum(linkage.times, joins[linkage.edges].max(axis=1))[between]
    touches = np.full(len(seeds), np.inf)
    np.minimum.at(touches, ends[between], meetings[:, np.newaxis])
    joined = ruler.positions(joins)
    touched = ruler.positions(touches)
    if ruler.scale.is_metric:
        limits = _medians(joined, labels, len(seeds)) + _SPARSE / linkage.dimension
        if len(seeds) > 1:
            limits = np.maximum(limits, touched - _BACKGROUND / linkage.dimension)
    else:
        limits = (joined[seeds] + touched) / 2
    is_noise = joined > limits[labels]
    is_noise[seeds] = False
    return np.where(is_noise, -1, labels)


def _medians(values: Floats, labels: Integers, count: int) -> Floats:
    """Of the values with each label from 0 on."""
    order = np.lexsort((values, labels))
    bounds = labels[order].searchsorted(np.arange(count + 1))
    return values[order[(bounds[:-1] + bounds[1:] - 1) // 2]]
