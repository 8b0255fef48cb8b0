"""A centre and a radius for many holes at once, from a cell or from a cycle of each."""

from __future__ import annotations

import numpy as np

from ...linalg import Columns
from ...runtime import Flags, Floats, Integers

_SLACK = 1e-9  # a centre on a facet, as in a right triangle, counts as inside


def simplex_balls(corners: Floats) -> tuple[Floats, Floats]:
    """The sphere through each simplex's corners if its centre is inside, or else their mean."""
    sides = corners[:, 1:] - corners[:, :1]
    units = abs(sides).max(axis=(1, 2), keepdims=True, initial=0)
    scaled = sides / np.where(units > 0, units, 1)
    gram = scaled @ scaled.transpose(0, 2, 1)
    squares = np.einsum("nii->ni", gram)
    is_flat = np.linalg.det(gram) <= _SLACK * squares.prod(axis=1)
    solvable = np.where(is_flat[:, np.newaxis, np.newaxis], np.eye(gram.shape[1]), gram)
    weights = np.linalg.solve(solvable, squares[..., np.newaxis] / 2)[..., 0]
    is_outside = (weights < -_SLACK).any(axis=1) | (weights.sum(axis=1) > 1 + _SLACK)
    weights[is_flat | is_outside] = 1 / corners.shape[1]
    centers = corners[:, 0] + (weights[..., np.newaxis] * sides).sum(axis=1)
    return centers, np.linalg.norm(corners - centers[:, np.newaxis], axis=2).mean(axis=1)


def cycle_balls(cycles: Columns, corners: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The mean of each cycle's cells, and their mean distance from it.

    ``corners`` and ``weights`` are those of the cell of each entry.
    """
    owners = cycles.entry_columns()
    weights = np.maximum(weights, np.finfo(float).tiny)
    shares = weights / np.bincount(owners, weights)[owners]
    middles = corners.mean(axis=1)
    centers = np.zeros((cycles.num_columns, middles.shape[1]))
    np.add.at(centers, owners, shares[:, np.newaxis] * middles)
    distances = np.linalg.norm(corners - centers[owners, np.newaxis], axis=2).mean(axis=1)
    return centers, np.bincount(owners, shares * distances).astype(np.float64)


def is_surrounded(centers: Floats, cycles: Columns, corners: Floats) -> Flags:
    """Whether each cycle of cubes is met on both sides of its centre along every axis."""
    owners: Integers = cycles.entry_columns()
    below = corners.min(axis=1) - centers[owners]
    above = corners.max(axis=1) - centers[owners]
    spans = (below <= 0) & (above >= 0)
    found = np.ones(len(centers), bool)
    for axis in range(centers.shape[1]):
        in_line = np.delete(spans, axis, axis=1).all(axis=1)
        for on_side in below[:, axis] > 0, above[:, axis] < 0:
            found &= np.bincount(owners[in_line & on_side], minlength=len(centers)) > 0
    return found
