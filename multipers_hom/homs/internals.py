"""The one way for the upper folders to reach into a Hom space, as ``modules/internals.py``."""

from __future__ import annotations

from ..graded import LocalBases
from ..linalg import Batch, Columns
from .coordinates import Numbers
from .space import HomSpace


def basis_maps(H: HomSpace) -> Batch:
    """The matrices of all basis maps, on the generators of the source and the target."""
    return H._coordinates.matrices(H._basis)


def leading_entries(H: HomSpace) -> tuple[Numbers, Numbers]:
    """For each basis map, the row and column of an entry that no other basis map has."""
    coordinates = H._coordinates.plain
    return coordinates.rows(H._free), coordinates.columns(H._free)


def coefficients(H: HomSpace, maps: Batch, count: int) -> Columns:
    """A column of coefficients in the basis, for each of ``count`` homomorphisms.

    Any other graded matrix is taken to the map that agrees with it at the leading entries.
    """
    return H._in_basis(maps, count)


def basis_in_coordinates(H: HomSpace) -> tuple[LocalBases, Columns]:
    """The local bases of the target at the source's generators, and a column per map on them."""
    return H._coordinates.plain.bases, H._basis
