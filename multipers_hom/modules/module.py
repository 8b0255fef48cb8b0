"""Finitely presented multiparameter persistence modules."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import graded
from ..graded import GradedMatrix, GroebnerBasis
from ..graded.corners import IntervalForm, interval_form
from ..graded.grids import coordinates, on_grid, rounded, trimmed_extent
from ..graded.lines import barcode, lifetimes
from ..graded.rebasing import ChangeOfGenerators, with_sparser_generators
from ..linalg import Columns, check_prime, rank
from ..runtime import Floats, Integers, work
from .arguments import (
    as_count,
    as_direction,
    as_grade,
    as_grades,
    as_grid,
    as_matrix,
    as_names,
    as_numbers,
    read_only,
    show,
    within_float64,
)
from .display import counted, html_table, span
from .parameters import as_permutation
from .resolution import Resolution

if TYPE_CHECKING:
    from scipy.sparse import csc_array


class Module:
    """The cokernel of a graded matrix over F_p. Modules are immutable.

    Parameters
    ----------
    generators : (g, d) array
        The grade of each generator. A coordinate may be ``-inf``: always there along that axis.
    relations : (r, d) array
        The grade of each relation. One with a coordinate ``+inf`` never applies and is left out.
    matrix : (g, r) array or scipy.sparse matrix
        Integers, read modulo p. A relation may involve only generators at or below its grade.
        Nothing needs to be sorted or minimal.
    p : int
        A prime below 2**31.
    parameter_names : d strings, optional
        What each axis measures. See :attr:`parameter_names`.

    Examples
    --------
    >>> X = mh.Module([[0, 1], [1, 0]], [[2, 2]], [[1], [-1]], p=3)
    >>> X.dim_at([[0, 1], [1, 1], [2, 2]])
    array([1, 2, 1])
    """

    _graded: GradedMatrix
    # A shifted module remembers where it started and the exact sum of its shifts.
    _origin: tuple[Module, tuple[Fraction, ...]] | None = None
    # The module that this one stands for, if grades were moved for rounding: see rounding.py.
    _nominal: Module | None = None
    # A dual, and all that is made from it, knows if it steps by 1 or by a float: see duality.py.
    _lattice: bool | None = None
    _names: tuple[str, ...] | None = None

    def __init__(
        self,
        generators: ArrayLike,
        relations: ArrayLike,
        matrix: Any,
        p: int = 2,
        *,
        parameter_names: Sequence[str] | None = None,
    ):
        p = check_prime(p)
        births = as_grades(generators, "generators")
        deaths = as_grades(relations, "relations", births.shape[1] or None)
        if births.shape[1] == 0:  # nothing tells the number of parameters of a bare zero module
            d = deaths.shape[1] or 2
            births = np.empty((0, d))
            deaths = deaths.reshape(-1, d)
        meaning = "a row per generator and a column per relation"
        entries = as_matrix(matrix, "matrix", (len(births), len(deaths)), p, meaning)
        presentation = GradedMatrix(births, deaths, entries)
        if (births == np.inf).any():
            i = int((births == np.inf).any(axis=1).argmax())
            raise ValueError(f"generator {i} at {show(births[i])} is never born; leave it out")
        if wrong := presentation.first_ungraded():
            i, j = wrong
            raise ValueError(
                f"matrix is not graded: relation {j} at {show(deaths[j])} involves generator {i} "
                f"at {show(births[i])}, which is not below it; raise the relation's grade or "
                "remove the entry"
            )
        if (deaths == np.inf).any():
            presentation = presentation.take(np.flatnonzero((deaths < np.inf).all(axis=1)))
        self._graded = presentation
        if parameter_names is not None:
            self._names = as_names(parameter_names, births.shape[1])

    @staticmethod
    def _of(presentation: GradedMatrix) -> Module:
        """A module from a presentation that needs no checking."""
        module = object.__new__(Module)
        module._graded = presentation
        return module

    def _derived(self, presentation: GradedMatrix, *others: Module) -> Module:
        """Another module over the same poset, made from this one and perhaps from others."""
        module = Module._of(presentation)
        module._inherit(self, *others)
        return module

    def _like(self, presentation: GradedMatrix) -> Module:
        """The name under which pickled resolutions of version 0.2 know :meth:`_derived`."""
        return self._derived(presentation)

    def _inherit(self, *sources: Module) -> None:
        """Take over what these compatible modules know about their grades."""
        for source in sources:
            if source._lattice is not None:
                self._lattice = source._lattice
        names = {source._names for source in sources} - {None}
        if len(names) == 1:
            self._names = names.pop()

    def _with_presentation(self, presentation: GradedMatrix, projection: Columns | None) -> Module:
        """The same module. ``projection`` writes the old generators in the new, if they differ."""
        return self._derived(presentation)

    def _direct_sum(self, modules: list[Module]) -> Module:
        return self._derived(graded.graded_sum([module._graded for module in modules]), *modules)

    @property
    def generators(self) -> Floats:
        """The (g, d) grades of the generators."""
        return read_only(self._graded.row_grades)

    @property
    def relations(self) -> Floats:
        """The (r, d) grades of the relations."""
        return read_only(self._graded.column_grades)

    @property
    def matrix(self) -> csc_array[np.int64]:
        """A copy of the g x r presentation matrix, with entries in 0..p-1."""
        return self._graded.entries.to_scipy()

    @property
    def p(self) -> int:
        """The number of elements of the field."""
        return self._graded.entries.p

    @property
    def num_parameters(self) -> int:
        """The number d of coordinates of a grade."""
        return self._graded.num_parameters

    @property
    def parameter_names(self) -> tuple[str, ...] | None:
        """What each axis measures, if that is known.

        Plots use the names, and a call warns if two modules have them in different orders.
        Equality does not look at them.
        """
        return self._names

    @property
    def num_generators(self) -> int:
        """The number g of generators."""
        return self._graded.entries.num_rows

    @cached_property
    def _groebner(self) -> GroebnerBasis:
        if self._origin is not None:
            origin, offset = self._origin
            groebner = origin._groebner
            vector = np.array(offset, np.float64)
            # Rounding can tie two grades, and the order of the generators decides every basis.
            if np.array_equal(groebner.order, graded.lexicographic_order(self._graded.row_grades)):
                return groebner.regraded(groebner.births - vector, groebner.grades - vector)
        return graded.groebner_basis(self._graded)

    @cached_property
    def _sparser(self) -> tuple[Module, ChangeOfGenerators]:
        change = with_sparser_generators(self._graded)
        return Module._of(change.matrix), change

    def with_parameter_names(self, names: Sequence[str]) -> Module:
        """An equal module, with these names for its axes.

        Parameters
        ----------
        names : d strings

        Returns
        -------
        Module

        Examples
        --------
        >>> mh.Module([[0, 1]], [], []).with_parameter_names(["radius", "height"]).parameter_names
        ('radius', 'height')
        """
        named = self._with_presentation(self._graded, None)
        named._names = as_names(names, self.num_parameters)
        return named

    def reorder_parameters(self, order: Sequence[int] | Sequence[str]) -> Module:
        """The same module with its axes in another order. Their names move with them.

        Modules are compared axis by axis. RIVET files have the scale last and
        :func:`from_points` has it first, so one of two such modules needs this.

        Parameters
        ----------
        order : d positions from 0, or d names
            Axis i of the result is the axis ``order[i]`` of this module. Names may also be another
            module's words for the same axes, such as "radius" for "distance".

        Returns
        -------
        Module
            With the same matrix, and without cycles.

        Examples
        --------
        >>> X = mh.Module([[1, 2]], [], [], parameter_names=["function", "distance"])
        >>> X.reorder_parameters(["distance", "function"]).generators
        array([[2., 1.]])
        >>> X.reorder_parameters([1, 0]).parameter_names
        ('distance', 'function')
        """
        self._require_euclidean("parameters to reorder")
        axes = as_permutation(order, self._names, self.num_parameters)
        reordered = self._derived(self._graded.regraded(lambda grades: grades.take(axes, axis=1)))
        if self._names is not None:
            reordered._names = tuple(self._names[axis] for axis in axes)
        return reordered

    def shift(self, v: ArrayLike) -> Module:
        """X[v], with X[v]_a = X_(a+v): v is subtracted from every grade.

        Successive shifts add up exactly and are rounded once, so ``X.shift(v).shift(-v)`` has the
        grades of X. Shifts share X's completed relations.

        Parameters
        ----------
        v : number, or one per parameter
            A number means the diagonal.

        Returns
        -------
        Module

        Examples
        --------
        >>> mh.Module([[1, 1]], [], []).shift([1, 0]).generators
        array([[0., 1.]])
        """
        self._require_euclidean("shifts")
        step = as_grade(v, "the shift", self.num_parameters, finite=True)
        origin, before = self._origin_and_offset()
        offset = tuple(old + Fraction(new) for old, new in zip(before, step.tolist(), strict=True))
        if not any(offset):
            return origin
        with within_float64(f"the shift {show(step)}"):
            vector = np.array(offset, np.float64)
            shifted = origin._derived(origin._graded.regraded(lambda grades: grades - vector))
        shifted._origin = origin, offset
        return shifted

    def _origin_and_offset(self) -> tuple[Module, tuple[Fraction, ...]]:
        return self._origin or (self, (Fraction(0),) * self.num_parameters)

    def round(self, decimals: int) -> Module:
        """The same matrix, with every grade rounded to this many decimal places.

        Grades are compared without tolerance, so use it on modules from two programs before
        :func:`isomorphism`.

        Parameters
        ----------
        decimals : int
            A negative number rounds to tens, hundreds and so on.

        Returns
        -------
        Module

        Examples
        --------
        >>> mh.Module([[0.1 + 0.2]], [], []).round(12).generators.item()
        0.3
        """
        self._require_euclidean("grades to round")
        places = as_count(decimals, "decimals", -308)
        with within_float64(f"rounding to {places} decimals"):
            return self._derived(rounded(self._graded, places))

    def dim_at(self, grades: ArrayLike) -> Any:
        """The dimension of the module at some grades: its Hilbert function.

        Parameters
        ----------
        grades : (k, d) array, or one grade
            Coordinates may be infinite. One call for many grades is far faster than many calls.

        Returns
        -------
        k integers, or one

        Examples
        --------
        >>> X = mh.Module([[0, 1], [1, 0]], [[2, 2]], [[1], [1]])
        >>> X.dim_at([1, 1]), X.dim_at([[0, 0], [2, 2]])
        (2, array([0, 1]))
        """
        points = as_numbers(grades, "grades")
        d = self.num_parameters
        if points.ndim == 0 or (d > 1 and points.shape == (d,)):
            return int(graded.dimensions(self._groebner, self._grade(points, "grades"))[0])
        return graded.dimensions(self._groebner, as_grades(points, "grades", d))

    def basis_at(self, a: Any) -> Integers:
        """The generators, ascending, whose images are the basis of X_a that matrices refer to.

        Parameters
        ----------
        a : grade

        Returns
        -------
        array of int

        Examples
        --------
        >>> X = mh.Module([[0, 1], [1, 0]], [[2, 2]], [[1], [1]])
        >>> X.basis_at([1, 0])
        array([1])
        """
        return np.sort(self._live_generators(self._grade(a, "a")))

    def structure_map(self, a: Any, b: Any) -> Integers:
        """The dense matrix of X_a -> X_b for a <= b, in the bases of :meth:`basis_at`.

        Parameters
        ----------
        a, b : grade

        Returns
        -------
        (dim X_b, dim X_a) array

        Examples
        --------
        >>> X = mh.Module([[0, 1], [1, 0]], [[2, 2]], [[1], [1]])
        >>> X.structure_map([1, 1], [2, 2])
        array([[1, 1]])
        """
        self._check_order(a, b)
        return self._coordinates_at(self._vectors_at(a), b)

    def rank(self, a: Any, b: Any) -> int:
        """The rank of X_a -> X_b for a <= b.

        Parameters
        ----------
        a, b : grade

        Returns
        -------
        int

        Examples
        --------
        >>> X = mh.Module([[0, 1], [1, 0]], [[2, 2]], [[1], [1]])
        >>> X.rank([1, 1], [2, 2])
        1
        """
        self._check_order(a, b)
        return rank(self._reduced_at(self._vectors_at(a), self._grade(b, "b")))

    def barcode(self, point: ArrayLike, direction: ArrayLike) -> Floats:
        """The bars of the one-parameter module t -> X at ``point + t * direction``.

        Parameters
        ----------
        point : grade
        direction : number, or one per parameter
            Not negative, and not zero. A number means the diagonal.

        Returns
        -------
        (n, 2) array
            The birth and death of each bar, sorted. None is empty, and one that never dies ends at
            +inf. Each end is ``(a - point) / direction`` on one axis, for a grade a of X.

        Examples
        --------
        >>> mh.Module([[0, 0]], [[4, 2]], [[1]]).barcode([0, 1], [2, 1])
        array([[0., 2.]])
        """
        self._require_euclidean("lines")
        start = as_grade(point, "point", self.num_parameters, finite=True)
        with within_float64("this line"):
            return barcode(self._graded, start, as_direction(direction, self.num_parameters))

    def lifetime(self, direction: ArrayLike = 1) -> float:
        """The supremum of the t for which the map X -> X[t * direction] is not zero.

        That is the length of the longest bar on any line of this direction, and twice the
        interleaving distance from X to zero. It is 0 for the zero module, and may be +inf.

        Parameters
        ----------
        direction : number, or one per parameter
            Not negative, and not zero. For axes with different units, use :meth:`axis_ranges`.

        Returns
        -------
        float

        Examples
        --------
        >>> box = mh.Module([[0, 0]], [[4, 0], [0, 2]], [[1, 1]])
        >>> box.lifetime(), box.lifetime([1, 0])
        (2.0, 4.0)
        """
        return float(self.generator_lifetimes(direction).max(initial=0))

    def generator_lifetimes(self, direction: ArrayLike = 1) -> Floats:
        """For each generator, the least t for which it is zero at ``grade + t * direction``.

        Parameters
        ----------
        direction : number, or one per parameter
            As in :meth:`lifetime`.

        Returns
        -------
        g floats

        Examples
        --------
        >>> box = mh.Module([[0, 0]], [[4, 0], [0, 2]], [[1, 1]])
        >>> box.generator_lifetimes(box.axis_ranges())
        array([1.])
        """
        self._require_euclidean("lifetimes")
        return lifetimes(self._groebner, as_direction(direction, self.num_parameters))

    def axis_ranges(self) -> Floats:
        """The width of the grades on each axis: a direction that does not depend on their units.

        A few births far beyond the rest are left out, and an axis with one value has the width 1.

        Returns
        -------
        d floats

        Examples
        --------
        >>> box = mh.Module([[0, 0]], [[4, 0], [0, 2]], [[1, 1]])
        >>> box.axis_ranges()
        array([4., 2.])
        """
        with np.errstate(over="ignore"):
            low, high = trimmed_extent(self._graded)
            widths = np.where(high > low, high - low, 1.0)
        floats = np.finfo(np.float64)
        return widths.clip(floats.smallest_normal, floats.max)  # as every direction must be

    def thickness(self, *, progress: bool = False, max_memory: float | None = None) -> int:
        """The greatest dimension at any grade.

        Parameters
        ----------
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        int

        Examples
        --------
        >>> X = mh.Module([[0, 1], [1, 0]], [[2, 2]], [[1], [1]])
        >>> X.thickness()
        2
        """
        with work(progress, max_memory):
            if self.num_generators == 1:  # most summands, and their answer needs no sweep
                return int(not self.is_zero())
            return graded.thickness(self._groebner)

    def is_zero(self) -> bool:
        """Whether the module vanishes at every grade.

        Returns
        -------
        bool

        Examples
        --------
        >>> mh.Module([[1]], [[1]], [[1]]).is_zero()
        True
        """
        return len(self._minimized.kept) == 0

    def is_interval(self) -> bool:
        """Whether the module is isomorphic to that of an :class:`Interval`.

        Returns
        -------
        bool

        Examples
        --------
        >>> box = mh.Module([[0, 0]], [[4, 0], [0, 2]], [[1, 1]])
        >>> box.is_interval(), mh.direct_sum(box, box).is_interval()
        (True, False)
        """
        if self.num_generators == 1:
            return not self.is_zero()
        return self._interval is not None

    def minimize(self, *, progress: bool = False, max_memory: float | None = None) -> Module:
        """An isomorphic module with the fewest generators and relations, in their old order.

        Parameters
        ----------
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        Module

        Examples
        --------
        >>> mh.Module([[0], [1]], [[1]], [[1], [1]]).minimize()
        <Module over F_2: 1 parameter, 1 generator, 0 relations>
        """
        with work(progress, max_memory):
            return self._with_presentation(self._minimized.matrix, self._minimized.projection)

    def sparsify(self, *, progress: bool = False, max_memory: float | None = None) -> Module:
        """The module on the same generators, with at most thickness + 1 entries per relation.

        Parameters
        ----------
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        Module

        Examples
        --------
        >>> X = mh.Module([[0, 1], [1, 0]], [[2, 2]], [[1], [1]])
        >>> X.sparsify().matrix.nnz
        2
        """
        with work(progress, max_memory):
            return self._with_presentation(graded.sparsified(self._graded), None)

    def restrict(
        self, grid: Any, *, progress: bool = False, max_memory: float | None = None
    ) -> Module:
        """The module that has its grades on a grid and agrees with X at the grid's points.

        Parameters
        ----------
        grid : d lists of ascending coordinates
            Grades move up to the next point, and what lies beyond the last one is left out.
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        Module
            A minimal presentation.

        Examples
        --------
        >>> mh.Module([[0.3]], [[1.2]], [[1]]).restrict([[0, 1, 2]]).relations
        array([[2.]])
        """
        self._require_euclidean("grids")
        axes = as_grid(grid, self.num_parameters)
        with work(progress, max_memory):
            indexed = graded.minimize(on_grid(self._graded, axes)).matrix
        return self._derived(indexed.regraded(lambda points: coordinates(points, axes)))

    def resolution(
        self, *, progress: bool = False, max_memory: float | None = None
    ) -> Resolution[Module]:
        """The minimal free resolution.

        Parameters
        ----------
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        Resolution

        Examples
        --------
        >>> box = mh.Module([[0, 0]], [[4, 0], [0, 2]], [[1, 1]])
        >>> box.resolution()
        <Resolution with ranks 1, 2, 1>
        """
        with work(progress, max_memory):
            return self._resolution

    def betti(self, *, progress: bool = False, max_memory: float | None = None) -> list[Any]:
        """The graded Betti numbers: d + 1 arrays of grades, each in lexicographic order.

        Parameters
        ----------
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        list of arrays
            Number i holds the grades of term i of the minimal resolution, with repetition.

        Examples
        --------
        >>> box = mh.Module([[0, 0]], [[4, 0], [0, 2]], [[1, 1]])
        >>> box.betti()[2]
        array([[4., 2.]])
        """
        terms = self.resolution(progress=progress, max_memory=max_memory).grades
        return [grades[graded.lexicographic_order(grades)] for grades in terms]

    @cached_property
    def _resolution(self) -> Resolution[Module]:
        return Resolution(self._minimized, self._derived)

    @cached_property
    def _interval(self) -> IntervalForm | None:
        return interval_form(self._minimized)

    def _require_euclidean(self, what: str) -> None:
        if self._graded.poset_grades is not None:
            raise ValueError(f"a finite poset has no {what}: that needs a module graded by R^d")

    @cached_property
    def _minimized(self) -> graded.Minimized:
        return graded.minimize(self._graded)

    def _grade(self, a: Any, name: str) -> Floats:
        """The (1, d) grade that a caller means by ``a``."""
        return as_grade(a, name, self.num_parameters)[np.newaxis]

    def _check_order(self, a: Any, b: Any) -> None:
        if (self._grade(a, "a") > self._grade(b, "b")).any():
            raise ValueError(f"a must be at or below b; got a = {a!r} and b = {b!r}")

    def _live_generators(self, grade: Floats) -> Integers:
        return self._groebner.order[graded.local_bases(self._groebner, grade).places]

    def _reduced_at(self, vectors: Columns, grade: Floats) -> Columns:
        """The normal forms of combinations of generators at one grade."""
        grades = grade.repeat(vectors.num_columns, axis=0)
        return graded.normal_form(self._groebner, vectors, grades)

    def _vectors_at(self, a: Any) -> Columns:
        """The basis of X_a, as combinations of generators."""
        return Columns.units(self.basis_at(a), self.num_generators, self.p)

    def _coordinates_at(self, vectors: Columns, a: Any) -> Integers:
        """Combinations of generators, in the basis of X_a."""
        return self._reduced_at(vectors, self._grade(a, "a")).take_rows(self.basis_at(a)).to_dense()

    def _check_compatible(self, other: Module) -> None:
        """Raise unless maps between the two make sense. Subclasses add their own conditions."""
        if self.p != other.p:
            raise ValueError(
                f"the modules are over different fields, F_{self.p} and F_{other.p}; "
                "build both with the same p"
            )
        if self.num_parameters != other.num_parameters:
            raise ValueError(
                f"the modules have different numbers of parameters, {self.num_parameters} and "
                f"{other.num_parameters}; build both from the same kind of filtration"
            )
        if {self._lattice, other._lattice} >= {True, False}:
            raise ValueError(
                "one dual was taken on the integer lattice and the other on the real numbers; "
                "take both with lattice=False"
            )

    def __eq__(self, other: object) -> bool:
        """Whether the presentations are the same, entry for entry."""
        if not isinstance(other, Module):
            return NotImplemented
        mine = self._graded
        theirs = other._graded
        if mine is theirs:
            return True
        return (
            np.array_equal(mine.row_grades, theirs.row_grades)
            and np.array_equal(mine.column_grades, theirs.column_grades)
            and mine.entries.equals(theirs.entries)
            and (mine.poset_grades is None) == (theirs.poset_grades is None)
        )

    def __hash__(self) -> int:
        grades = self._graded.all_grades() + 0.0
        return hash((grades.tobytes(), self._graded.entries.rows.tobytes()))

    def __getstate__(self) -> dict[str, Any]:
        """Leave out what can be computed again."""
        kind = type(self)
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(kind, name, None), cached_property)
        }

    def __repr__(self) -> str:
        generators, relations = self._graded.entries.shape
        return (
            f"<Module over F_{self.p}: {counted(self.num_parameters, 'parameter')}, "
            f"{counted(generators, 'generator')}, {counted(relations, 'relation')}>"
        )

    def _repr_html_(self) -> str:
        names = self.parameter_names or range(1, self.num_parameters + 1)
        births = map(span, self.generators.T)
        deaths = map(span, self.relations.T)
        header = ["parameter", "generators at", "relations at"]
        return html_table(repr(self)[1:-1], header, zip(names, births, deaths, strict=True))
