"""Complexes of modules, and the complexes of vector spaces that Hom(-, X) makes of them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ...graded import GradedMatrix
from ...homs import HomSpace, hom
from ...homs.internals import basis_maps, coefficients
from ...homs.pairwise import free_entries
from ...linalg import Columns
from ...modules import Module, Morphism, as_module, as_modules, internals
from ...modules.arguments import brief
from ...runtime import Integers, work

if TYPE_CHECKING:
    from scipy.sparse import csc_array


class ModuleComplex:
    """A complex ``K^0 -> K^1 -> ...`` of modules.

    Parameters
    ----------
    maps : list of Morphism, or one Module
        In the order in which they apply. Each must start where the one before ends, and give zero
        after it.
    """

    def __init__(self, maps: Iterable[Morphism] | Module) -> None:
        self._maps = tuple(maps) if isinstance(maps, Iterable) else ()
        if not self._maps or not all(isinstance(f, Morphism) for f in self._maps):
            if not isinstance(maps, Module):
                raise ValueError(
                    f"a complex is a list of Morphisms or one Module; got {brief(maps)}"
                )
            self._terms: tuple[Module, ...] = (maps,)
            return
        for i, (f, g) in enumerate(pairwise(self._maps)):
            if f.target != g.source:
                raise ValueError(
                    f"map {i + 1} does not start where map {i} ends; list them as they apply"
                )
            if not (g @ f).is_zero():
                raise ValueError(f"this is not a complex: map {i + 1} after map {i} is not zero")
        self._terms = (self._maps[0].source, *(f.target for f in self._maps))

    @property
    def terms(self) -> tuple[Module, ...]:
        """The modules K^0, K^1, ..."""
        return self._terms

    @property
    def maps(self) -> tuple[Morphism, ...]:
        """The differentials; number i goes from K^i to K^(i+1)."""
        return self._maps

    def _adapted_to(self, module: Module) -> ModuleComplex:
        """The complex to map into this module."""
        return self

    def __len__(self) -> int:
        return len(self._terms)

    def __repr__(self) -> str:
        sizes = " -> ".join(f"{term.num_generators:,}" for term in self._terms)
        return f"<{type(self).__name__} over F_{self._terms[0].p}: {sizes} generators>"


class HomComplex:
    """The complex ``Hom(K^0, X) <- Hom(K^1, X) <- ...``, from :func:`hom_complex`."""

    def __init__(self, K: ModuleComplex, X: Module) -> None:
        self._complex = K
        self._module = X
        nothing = Columns.zeros(K.terms[0].num_generators, 0, X.p)
        maps = [nothing, *(internals.entries(f) for f in K.maps)]
        owners = [np.zeros(term.num_generators, np.int64) for term in K.terms]
        terms = [internals.presentation(term) for term in K.terms]
        self._homology = homology_table(terms, maps, owners, 1, X)[:, 0].tolist()

    def homology(self) -> list[int]:
        """The dimension of the homology at each Hom(K^i, X).

        Returns
        -------
        list of int
            One for each term of K.

        Examples
        --------
        >>> bar = mh.Module([[0]], [[2]], [[1]])
        >>> mh.hom_complex([mh.Morphism.zero(bar, bar)], bar).homology()
        [1, 1]
        """
        return list(self._homology)

    @cached_property
    def spaces(self) -> tuple[HomSpace, ...]:
        """The spaces Hom(K^i, X)."""
        return tuple(hom(term, self._module) for term in self._complex.terms)

    @property
    def differentials(self) -> list[csc_array]:
        """Sparse matrices in the bases of :attr:`spaces`; number i goes from space i + 1 to i."""
        return [
            coefficients(lower, basis_maps(upper).times(internals.entries(f)), upper.dim).to_scipy()
            for (lower, upper), f in zip(pairwise(self.spaces), self._complex.maps, strict=True)
        ]

    def __repr__(self) -> str:
        return f"<HomComplex with homology of dimensions {self._homology}>"


def hom_complex(
    K: ModuleComplex | Iterable[Morphism],
    X: Module,
    *,
    progress: bool = False,
    max_memory: float | None = None,
) -> HomComplex:
    """Apply Hom(-, X) to a complex of modules.

    For a Koszul coresolution, the homology is the relative Betti numbers of X at its interval.
    If that interval was given a grid, they are those of X restricted to it. If not, the
    coresolution is taken again on a grid that holds the grades of X.

    Parameters
    ----------
    K : ModuleComplex, or the list of its maps
    X : Module
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    HomComplex
        Its homology costs two :func:`hom_dim` per term; bases are made only when asked for.

    Examples
    --------
    >>> J = mh.Interval([[0]], [[2]])
    >>> mh.hom_complex(mh.koszul_coresolution(J), J.module()).homology()[0]
    1
    """
    module = as_module(X)
    with work(progress, max_memory):
        if not isinstance(K, ModuleComplex):
            K = ModuleComplex(K)
        K = K._adapted_to(module)
        _, module = as_modules(K=K.terms[0], X=module)
        return HomComplex(K, module)


def homology_table(
    terms: Sequence[GradedMatrix],
    incoming: Sequence[Columns],
    owners: Sequence[Integers],
    count: int,
    module: Module,
) -> Integers:
    """The homology of Hom(K, module) for ``count`` complexes K, given as their direct sum.

    ``owners[i]`` says which complex each generator of term i belongs to. The cycles in degree i are
    the maps from the cokernel of the incoming map, so dimensions of Hom are all that is needed. The
    module's Groebner basis is made once, and the relations of interval modules give
    short equations.
    """

    def dims(i: int, presentation: GradedMatrix) -> Integers:
        generators = free_entries(internals.module(presentation), module).source
        return np.bincount(owners[i][generators], minlength=count)

    table = np.zeros((len(terms), count), np.int64)
    table[0] = dims(0, terms[0])
    for i in range(1, len(terms)):
        image = terms[i].with_columns(terms[i - 1].row_grades, incoming[i])
        table[i] = dims(i, terms[i].beside(image))
        table[i - 1] -= dims(i, terms[i]) - table[i]
    return table
