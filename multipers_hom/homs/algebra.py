"""End(X) as an algebra."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..linalg import Batch, Columns, nullspace
from ..modules import Morphism
from ..runtime import Integers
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
        """The identity map."""
        return Morphism.identity(self.source)

    def product(self, a: ArrayLike, b: ArrayLike) -> Integers:
        """The coordinates of ``element(a) @ element(b)``: b is applied first."""
        return self.coordinates(self.element(a) @ self.element(b))

    def inverse(self, a: ArrayLike) -> Integers:
        """The coordinates of the inverse of ``element(a)``, which must be invertible."""
        return self.coordinates(self.element(a).inverse())

    def radical(self) -> csr_array:
        """A basis of the Jacobson radical, as a sparse matrix with a row of coordinates each."""
        action, splitting = self._top
        # The radical is the kernel of the form (f, g) -> tr(L f g), for the splitting's weights L.
        left, places = action.left_multiplied(splitting.trace_weights).flattened(self.dim)
        right, others = action.transposed().flattened(self.dim)
        mine = np.flatnonzero(np.isin(places, others))
        theirs = np.flatnonzero(np.isin(others, places))
        gram: Columns = right.take_rows(theirs).transposed() @ left.take_rows(mine)
        return nullspace(gram).to_scipy().T

    def is_local(self) -> bool:
        """Whether the algebra is local, which is when the module is indecomposable."""
        return self._top.splitting.idempotents.num_columns == 1

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({name: value for name, value in state.items() if name != "_top"})

    @cached_property
    def _top(self) -> _Top:
        action = top_action(self)
        return _Top(action, split_top(action, self.dim, np.random.default_rng(0)))
