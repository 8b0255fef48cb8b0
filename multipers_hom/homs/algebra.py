"""End(X) as an algebra."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..linalg import Batch, Columns, nullspace
from ..modules import Morphism
from ..runtime import Integers, work
from .space import HomSpace
from .tops import Splitting, split_top, top_action

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class _Top(NamedTuple):
    action: Batch
    splitting: Splitting


class EndAlgebra(HomSpace):
    """A :class:`HomSpace` from a module to itself, with its product. :func:`end` makes one.

    Examples
    --------
    >>> E = mh.end(mh.Module([[0, 0], [1, 1]], [], [], p=3))
    >>> E.dim, E.radical().shape[0], E.is_local()
    (3, 1, False)
    >>> one = E.coordinates(E.identity())
    >>> E.product(one, [1, 2, 0])
    array([1, 2, 0])
    """

    def identity(self) -> Morphism:
        """The identity map.

        Returns
        -------
        Morphism

        Examples
        --------
        >>> E = mh.end(mh.Module([[0], [1]], [], [], p=5))
        >>> E.identity() @ E[1] == E[1]
        True
        """
        return Morphism.identity(self.source)

    def product(self, a: ArrayLike, b: ArrayLike) -> Integers:
        """The coordinates of ``element(a) @ element(b)``: b is applied first.

        Parameters
        ----------
        a, b : ``dim`` integers each
            The coordinates of two endomorphisms.

        Returns
        -------
        array of ``dim`` integers

        Examples
        --------
        >>> E = mh.end(mh.Module([[0], [1]], [], [], p=5))
        >>> E.product(E.coordinates(E.identity()), [1, 2, 3])
        array([1, 2, 3])
        """
        return self.coordinates(self.element(a) @ self.element(b))

    def inverse(self, a: ArrayLike) -> Integers:
        """The coordinates of the inverse of ``element(a)``, which must be invertible.

        Parameters
        ----------
        a : ``dim`` integers

        Returns
        -------
        array of ``dim`` integers

        Examples
        --------
        >>> E = mh.end(mh.Module([[0], [1]], [], [], p=5))
        >>> E.inverse(2 * E.coordinates(E.identity()))
        array([3, 0, 3])
        """
        return self.coordinates(self.element(a).inverse())

    def radical(self, *, progress: bool = False, max_memory: float | None = None) -> csr_array:
        """A basis of the Jacobson radical.

        Parameters
        ----------
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        scipy.sparse.csr_array
            A row of coordinates for each element of the basis.

        Examples
        --------
        >>> E = mh.end(mh.Module([[0], [1]], [], [], p=5))
        >>> E.radical().toarray()
        array([[0, 1, 0]])
        """
        with work(progress, max_memory):
            return nullspace(self._trace_form()).to_scipy().T

    def _trace_form(self) -> Columns:
        """The Gram matrix of (f, g) -> tr(L f g), whose kernel is the radical: see ``tops.py``."""
        action, splitting = self._top
        left, places = action.left_multiplied(splitting.trace_weights).flattened(self.dim)
        right, others = action.transposed().flattened(self.dim)
        mine = np.flatnonzero(np.isin(places, others))
        theirs = np.flatnonzero(np.isin(others, places))
        return right.take_rows(theirs).transposed() @ left.take_rows(mine)

    def is_local(self, *, progress: bool = False, max_memory: float | None = None) -> bool:
        """Whether the algebra is local, which is when the module is indecomposable.

        Parameters
        ----------
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        bool

        Examples
        --------
        >>> mh.end(mh.Module([[0]], [[1]], [[1]])).is_local()
        True
        """
        with work(progress, max_memory):
            return self._top.splitting.idempotents.num_columns == 1

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({name: value for name, value in state.items() if name != "_top"})

    @cached_property
    def _top(self) -> _Top:
        action = top_action(self)
        return _Top(action, split_top(action, self.dim, np.random.default_rng(0)))
