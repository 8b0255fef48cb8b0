"""The vector space Hom(X, Y) with its basis."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ..linalg import Batch, Columns, Solutions
from ..modules import Module, Morphism, internals
from ..modules.arguments import as_residues
from ..runtime import Integers, require_memory, work
from .coordinates import Coordinates, Rebased

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class HomStats(dict[str, Any]):
    """How a Hom space was found. Read its fields as keys or as attributes.

    ``algorithm`` is the one that ran; ``unknowns``, ``equations`` and ``entries`` are the size of
    its system, without equations that have no term; ``seconds`` maps each stage to its time.
    """

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


class HomSpace:
    """Hom(X, Y), as a sequence of basis maps. :func:`hom` makes one.

    The basis is one sparse matrix; ``H[i]`` builds a :class:`Morphism` when asked.

    Examples
    --------
    >>> X = mh.Module([[0, 0], [1, 1]], [], [], p=5)
    >>> H = mh.end(X)
    >>> H.dim
    3
    >>> H.coordinates(H.element([1, 2, 3]) + H[0])
    array([2, 2, 3])
    """

    # The basis is the identity in the rows ``_free``, or else this is its inverse there.
    _from_free: Columns | None = None
    # The matrices of an archive whose writer may have had other normal forms of the same maps.
    _stored: csr_array[np.int64] | None = None

    def __init__(
        self, coordinates: Coordinates | Rebased, basis: Solutions, stats: HomStats
    ) -> None:
        self._coordinates = coordinates
        self._stats = stats
        self._basis, self._free = basis

    @property
    def source(self) -> Module:
        """The module X."""
        return self._coordinates.source

    @property
    def target(self) -> Module:
        """The module Y."""
        return self._coordinates.target

    @property
    def dim(self) -> int:
        """The dimension over F_p."""
        return len(self._free)

    @property
    def stats(self) -> HomStats:
        """The algorithm, the size of its system and the time of each stage."""
        return self._stats

    def element(self, coefficients: ArrayLike) -> Morphism:
        """A linear combination of the basis maps.

        Parameters
        ----------
        coefficients : ``dim`` integers
            They are read modulo p.

        Returns
        -------
        Morphism

        Examples
        --------
        >>> E = mh.end(mh.Module([[0], [1]], [], [], p=5))
        >>> E.element([0, 1, 0]) == E[1]
        True
        """
        residues = as_residues(coefficients, "coefficients", self.source.p)
        if residues.shape != (self.dim,):
            raise ValueError(
                f"coefficients must be {self.dim} integers, one per basis map; "
                f"got shape {residues.shape}"
            )
        return self._morphism(self._basis @ Columns.from_dense(residues[:, None], self.source.p))

    def coordinates(self, f: Morphism) -> Integers:
        """The coefficients for which :meth:`element` gives the map f.

        Parameters
        ----------
        f : Morphism
            With the source and the target of this space.

        Returns
        -------
        array of ``dim`` integers

        Examples
        --------
        >>> E = mh.end(mh.Module([[0], [1]], [], [], p=5))
        >>> E.coordinates(E[0] + E[2])
        array([1, 0, 1])
        """
        if f not in self:
            raise ValueError(f"f must be a Morphism with the source and target of {self!r}")
        return self._in_basis(Batch.of_one(internals.entries(f)), 1).to_dense()[:, 0]

    def to_sparse(
        self, *, progress: bool = False, max_memory: float | None = None
    ) -> csr_array[np.int64]:
        """The whole basis as one sparse matrix.

        Parameters
        ----------
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        scipy.sparse.csr_array
            A row per map. Its entry (y, x) is in column ``y * len(X.generators) + x``.

        Examples
        --------
        >>> E = mh.end(mh.Module([[0], [1]], [], [], p=5))
        >>> E.to_sparse().shape
        (3, 4)
        """
        from scipy.sparse import csr_array

        with work(progress, max_memory):
            if self._stored is not None:
                require_memory(16 * self._stored.nnz, "the basis, written out,")
                return self._stored.copy()
            shape = (self.dim, self.source.num_generators * self.target.num_generators)
            matrix = csr_array(self._coordinates.flattened(self._basis), shape=shape)
            if isinstance(self._coordinates, Rebased):
                matrix.has_sorted_indices = True
            matrix.sort_indices()
        return matrix

    def _in_basis(self, maps: Batch, count: int) -> Columns:
        """The coefficients of ``count`` homomorphisms, a column each."""
        found = self._coordinates.vectors(maps, count).take_rows(self._free)
        return found if self._from_free is None else self._from_free @ found

    def _morphism(self, vector: Columns) -> Morphism:
        entries = self._coordinates.matrices(vector).summed()
        return internals.morphism(self.source, self.target, entries)

    def __len__(self) -> int:
        return self.dim

    @overload
    def __getitem__(self, index: int) -> Morphism: ...
    @overload
    def __getitem__(self, index: slice) -> list[Morphism]: ...
    def __getitem__(self, index: int | slice) -> Morphism | list[Morphism]:
        if isinstance(index, slice):
            return [self[i] for i in range(self.dim)[index]]
        if not -self.dim <= operator.index(index) < self.dim:
            raise IndexError(f"there is no basis map {index} in a space of dimension {self.dim}")
        if self._stored is None:
            return self._morphism(self._basis.take([index % self.dim]))
        line = self._stored[[index % self.dim]]
        width = self.source.num_generators
        shape = (self.target.num_generators, width)
        p = self.source.p
        rows, columns = np.divmod(line.indices, width)
        entries = Columns.from_entries(rows, columns, line.data, shape, p)
        return internals.morphism(self.source, self.target, entries)

    def __iter__(self) -> Iterator[Morphism]:
        return (self[i] for i in range(self.dim))

    def __contains__(self, f: object) -> bool:
        return isinstance(f, Morphism) and (f.source, f.target) == (self.source, self.target)

    def __repr__(self) -> str:
        return (
            f"<HomSpace over F_{self.source.p}: dimension {self.dim:,}, "
            f"{self.source.num_generators:,} -> {self.target.num_generators:,} generators>"
        )
