"""The decomposition as the caller sees it: summands and their maps, each made when asked for."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ...graded import GradedMatrix, groebner_basis
from ...graded.grids import trimmed_extent
from ...graded.lines import lifetimes
from ...linalg import Columns
from ...modules import Module, Morphism, as_module, internals
from ...modules.arguments import as_count, as_direction
from ...modules.display import MOST_ROWS, counted, html_table
from ...runtime import Floats, steps, work
from .block_diagonal import BlockForm, block_form

T = TypeVar("T")


class Summand(NamedTuple):
    """One line of :meth:`Decomposition.summary`."""

    generators: int
    relations: int
    thickness: int
    is_interval: bool


class _OnDemand(Sequence[T]):
    def __init__(self, make: Callable[[int], T], length: int) -> None:
        self._make = make
        self._length = length

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self._make(i) for i in range(self._length)[index]]
        if not -self._length <= operator.index(index) < self._length:
            raise IndexError(f"there is no summand {index} among {self._length}")
        return self._make(index % self._length)


class Decomposition(_OnDemand[Module]):
    """The indecomposable summands of a module, minimally presented, the largest first.

    It is a sequence of modules. :func:`decompose` makes one.
    """

    def __init__(self, module: Module, seed: int) -> None:
        self._module = module
        self._sum, self._into, self._onto, self._rows, self._columns = block_form(module, seed)
        super().__init__(self._summand, len(self._rows) - 1)
        self._made: dict[int, Module] = {}

    @property
    def module(self) -> Module:
        """The module that was decomposed."""
        return self._module

    @property
    def inclusions(self) -> Sequence[Morphism]:
        """For each summand, its map into the module."""
        return _OnDemand(self._inclusion, len(self))

    @property
    def projections(self) -> Sequence[Morphism]:
        """For each summand, the map onto it that undoes its inclusion and kills the others."""
        return _OnDemand(self._projection, len(self))

    def summary(self, *, progress: bool = False, max_memory: float | None = None) -> list[Summand]:
        """For each summand its size, its thickness and whether it is an interval module.

        Parameters
        ----------
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        list of Summand
            Named tuples, which ``pandas.DataFrame`` takes.

        Examples
        --------
        >>> D = mh.decompose(mh.Module([[0], [1]], [[5], [2]], [[1, 0], [0, 1]]))
        >>> D.summary()[0]
        Summand(generators=1, relations=1, thickness=1, is_interval=True)
        """
        with work(progress, max_memory):
            return list(self._summary)

    @cached_property
    def _summary(self) -> list[Summand]:
        lines = []
        sizes = zip(np.diff(self._rows).tolist(), np.diff(self._columns).tolist(), strict=True)
        for i, (generators, relations) in enumerate(steps(sizes, "summands", len(self))):
            thickness = 1 if generators == 1 else self[i].thickness()
            is_interval = generators == 1 or (thickness == 1 and self[i].is_interval())
            lines.append(Summand(generators, relations, thickness, is_interval))
        return lines

    def layer_thickness(self, *, progress: bool = False, max_memory: float | None = None) -> int:
        """The greatest thickness of a summand.

        Parameters
        ----------
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        int
            0 for the zero module.

        Examples
        --------
        >>> D = mh.decompose(mh.Module([[0], [1]], [[5], [2]], [[1, 0], [0, 1]]))
        >>> D.layer_thickness()
        1
        """
        best = 0
        with work(progress, max_memory):
            for i, generators in enumerate(np.diff(self._rows)):
                if generators <= best:  # neither this one nor a later, smaller one can be thicker
                    break
                best = max(best, self[i].thickness())
        return best

    def lifetimes(
        self, direction: ArrayLike = 1, *, progress: bool = False, max_memory: float | None = None
    ) -> Floats:
        """The :meth:`Module.lifetime` of every summand, all at once.

        Parameters
        ----------
        direction : number, or one per parameter
            Not negative, and not zero.
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        array of float
            One for each summand.

        Examples
        --------
        >>> mh.decompose(mh.Module([[0], [1]], [[5], [2]], [[1, 0], [0, 1]])).lifetimes()
        array([5., 1.])
        """
        internals.require_euclidean(self._module, "lifetimes")
        along = as_direction(direction, self._module.num_parameters)
        with work(progress, max_memory):
            by_generator = lifetimes(groebner_basis(self._sum), along)
        return np.maximum.reduceat(by_generator, self._rows[:-1])

    def _summand(self, i: int) -> Module:
        if i not in self._made:
            first, last = self._rows[i : i + 2]
            start, end = self._columns[i : i + 2]
            births, deaths, whole, poset_grades = self._sum
            ptr = whole.ptr[start : end + 1]
            own = slice(ptr[0], ptr[-1])
            rows = whole.rows[own] - int(first)
            entries = Columns(ptr - ptr[0], rows, whole.values[own], int(last - first), whole.p)
            presentation = GradedMatrix(
                births[first:last], deaths[start:end], entries, poset_grades
            )
            self._made[i] = internals.module(presentation, self._module)
        return self._made[i]

    def _inclusion(self, i: int) -> Morphism:
        own = np.arange(self._rows[i], self._rows[i + 1])
        return internals.morphism(self[i], self._module, self._into.take(own))

    def _projection(self, i: int) -> Morphism:
        own = np.arange(self._rows[i], self._rows[i + 1])
        return internals.morphism(self._module, self[i], self._onto_by_row.take(own).transposed())

    @cached_property
    def _onto_by_row(self) -> Columns:
        return self._onto.transposed()

    def __repr__(self) -> str:
        sizes = ", ".join(f"{size:,}" for size in np.diff(self._rows[:6]))
        more = ", ..." if len(self) > 5 else ""
        return f"<Decomposition: {len(self):,} summands, with [{sizes}{more}] generators>"

    def _repr_html_(self) -> str:
        title = f"Decomposition into {counted(len(self), 'summand')}"
        header = ["summand", "generators", "relations", "thickness"]
        ranges = self._finite_axis_ranges()
        if ranges is None:
            rows = [self._table_row(i) for i in range(min(len(self), MOST_ROWS))]
        else:
            lifetimes = self.lifetimes(ranges)
            longest = (-lifetimes).argsort(kind="stable")[:MOST_ROWS].tolist()
            rows = [[*self._table_row(i), lifetimes[i]] for i in longest]
            title += f"; lifetimes along the axis ranges ({', '.join(f'{x:.4g}' for x in ranges)})"
            header.append("lifetime")
        return html_table(title, header, rows, len(self) - len(rows))

    def _table_row(self, i: int) -> list[object]:
        summand = self[i]
        return [i, summand.num_generators, len(summand.relations), summand.thickness()]

    def _finite_axis_ranges(self) -> Floats | None:
        """None if there is nothing to measure along them, or if one is too wide for float64."""
        if len(self) == 0 or not internals.is_euclidean(self._module):
            return None
        low, high = trimmed_extent(internals.presentation(self._module))
        with np.errstate(over="ignore"):
            is_finite = np.isfinite(high - low).all()
        return self._module.axis_ranges() if is_finite else None


def form_of(summands: Decomposition) -> BlockForm:
    return BlockForm(
        summands._sum, summands._into, summands._onto, summands._rows, summands._columns
    )


def decompose(
    X: Module, seed: int = 0, *, progress: bool = False, max_memory: float | None = None
) -> Decomposition:
    """Write X as a direct sum of indecomposable modules, with inclusions and projections.

    Every summand's endomorphism algebra is proved to be local, so by the theorem of Krull, Remak
    and Schmidt the summands are unique up to isomorphism.

    Parameters
    ----------
    X : Module
    seed : int
        It affects the time and the choice of generators, never the summands up to isomorphism.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    Decomposition

    Notes
    -----
    The cost is at most about that of :func:`hom_dim` of each connected block with itself, and far
    less for a large block in which few generators share a grade. With the default seed it is paid
    once for each module, however many functions need the summands.

    Examples
    --------
    >>> X = mh.Module([[0, 0], [0, 0]], [[2, 0], [1, 1]], [[1, 0], [1, 1]])
    >>> D = mh.decompose(X)
    >>> [summand.relations.tolist() for summand in D]
    [[[1.0, 1.0]], [[2.0, 0.0]]]
    >>> D.projections[0] @ D.inclusions[0] == mh.Morphism.identity(D[0])
    True
    """
    with work(progress, max_memory):
        return Decomposition(as_module(X), as_count(seed, "seed"))


def layer_thickness(X: Module, *, progress: bool = False, max_memory: float | None = None) -> int:
    """The greatest thickness of an indecomposable summand. It costs :func:`decompose`.

    Parameters
    ----------
    X : Module
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    int
        0 for the zero module.

    Examples
    --------
    >>> X = mh.Module([[0, 0], [0, 0]], [], [])
    >>> X.thickness(), mh.layer_thickness(X)
    (2, 1)
    """
    with work(progress, max_memory):
        return decompose(X).layer_thickness()
