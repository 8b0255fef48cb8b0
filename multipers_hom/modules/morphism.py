"""Homomorphisms, held as their lifts to the generators."""

from __future__ import annotations

from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import graded
from ..graded import GradedMatrix
from ..linalg import Columns
from ..runtime import Floats, Integers, work
from .arguments import as_matrix, show
from .display import counted
from .module import Module
from .operands import as_module, as_modules
from .rounding import agree_up_to_rounding, greatest_below, nominal, restoring_order, with_grades

if TYPE_CHECKING:
    from scipy.sparse import csc_array


class Morphism:
    """A homomorphism of modules, given by where it sends each generator.

    ``g @ f`` is g after f. Morphisms add, subtract and scale by integers, and ``f == g`` compares
    them as maps: different matrices can be the same map.

    Parameters
    ----------
    source, target : Module
    matrix : array or scipy.sparse matrix
        A row per generator of the target and a column per generator of the source. It is checked
        to respect the grades and to send relations to zero.

    Examples
    --------
    >>> X = mh.Module([[0, 0]], [[2, 2]], [[1]])
    >>> f = mh.Morphism(X, X.shift(1), [[1]])
    >>> f.at([0, 0]), f.at([1, 1]).shape
    (array([[1]]), (0, 1))
    """

    _source: Module
    _target: Module
    _entries: Columns
    __array_ufunc__ = None  # so that a NumPy integer times a morphism comes here

    def __init__(self, source: Module, target: Module, matrix: Any) -> None:
        source, target = as_modules(source=source, target=target)
        self._source = source
        self._target = target
        meaning = "a row per generator of the target and a column per generator of the source"
        shape = target.num_generators, source.num_generators
        self._entries = as_matrix(matrix, "matrix", shape, source.p, meaning)
        if wrong := self._graded.first_ungraded():
            i, j = wrong
            raise ValueError(
                f"matrix is not graded: it sends generator {j} of the source, at "
                f"{show(source.generators[j])}, to generator {i} of the target, which is born "
                f"only at {show(target.generators[i])}"
            )
        if len(surviving := self._surviving_relations()):
            j = int(surviving[0])
            raise ValueError(
                f"matrix is not a homomorphism: relation {j} of the source, at "
                f"{show(source.relations[j])}, is not sent to zero in the target; "
                "hom(source, target) lists the valid maps"
            )

    def _surviving_relations(self) -> Integers:
        """The relations of the source that a graded matrix does not send to zero."""
        relations = self._source._graded
        images = self._entries @ relations.entries
        remainders = graded.normal_form(self._target._groebner, images, relations.column_grades)
        return remainders.lengths().nonzero()[0]

    def _is_valid(self) -> bool:
        return self._graded.first_ungraded() is None and len(self._surviving_relations()) == 0

    @staticmethod
    def _of(source: Module, target: Module, entries: Columns) -> Morphism:
        """A morphism from a matrix that needs no checking."""
        morphism = object.__new__(Morphism)
        morphism._source = source
        morphism._target = target
        morphism._entries = entries
        return morphism

    @staticmethod
    def identity(module: Module) -> Morphism:
        """The identity of a module.

        Parameters
        ----------
        module : Module

        Returns
        -------
        Morphism

        Examples
        --------
        >>> bar = mh.Module([[0]], [[2]], [[1]])
        >>> mh.Morphism.identity(bar).at(1)
        array([[1]])
        """
        module = as_module(module, "module")
        return Morphism._of(module, module, Columns.identity(module.num_generators, module.p))

    @staticmethod
    def zero(source: Module, target: Module) -> Morphism:
        """The zero map.

        Parameters
        ----------
        source, target : Module

        Returns
        -------
        Morphism

        Examples
        --------
        >>> bar = mh.Module([[0]], [[2]], [[1]])
        >>> mh.Morphism.zero(bar, bar).at(1)
        array([[0]])
        """
        source, target = as_modules(source=source, target=target)
        entries = Columns.zeros(target.num_generators, source.num_generators, source.p)
        return Morphism._of(source, target, entries)

    @property
    def source(self) -> Module:
        """The module that the map starts from."""
        return self._source

    @property
    def target(self) -> Module:
        """The module that the map goes to."""
        return self._target

    @property
    def matrix(self) -> csc_array[np.int64]:
        """A copy of the matrix, with a row per generator of the target."""
        return self._entries.to_scipy()

    @property
    def _graded(self) -> GradedMatrix:
        return self._target._graded.with_columns(self._source._graded.row_grades, self._entries)

    @cached_property
    def _normal(self) -> Columns:
        """The one matrix of this map that uses only live generators of the target."""
        grades = self._source._graded.row_grades
        return graded.normal_form(self._target._groebner, self._entries, grades)

    def at(self, a: Any) -> Integers:
        """The dense matrix of the map at one grade, in the bases of :meth:`Module.basis_at`.

        Parameters
        ----------
        a : grade

        Returns
        -------
        array
            With a row per dimension of the target at a.

        Examples
        --------
        >>> bar = mh.Module([[0]], [[2]], [[1]])
        >>> mh.Morphism(bar, bar.shift(1), [[1]]).at(0.5)
        array([[1]])
        """
        return self._target._coordinates_at(self._entries @ self._source._vectors_at(a), a)

    def is_zero(self) -> bool:
        """Whether the map vanishes at every grade.

        Returns
        -------
        bool

        Examples
        --------
        >>> bar = mh.Module([[0]], [[2]], [[1]])
        >>> mh.Morphism(bar, bar.shift(2), [[1]]).is_zero()
        True
        """
        return self._normal.nnz == 0

    def kernel(self, *, progress: bool = False, max_memory: float | None = None) -> Morphism:
        """The kernel.

        Parameters
        ----------
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        Morphism
            Its inclusion into the source. The kernel itself is ``.source``, minimally presented.

        Examples
        --------
        >>> f = mh.Morphism(mh.Module([[1]], [[4]], [[1]]), mh.Module([[0]], [[3]], [[1]]), [[1]])
        >>> f.kernel().source.barcode(0, 1)
        array([[3., 4.]])
        """
        with work(progress, max_memory):
            generators = graded.preimage(self._graded, self._target._graded)
            return inclusion(self._source, generators, self._target)

    def image(self, *, progress: bool = False, max_memory: float | None = None) -> Morphism:
        """The image.

        Parameters
        ----------
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        Morphism
            Its inclusion into the target. The image itself is ``.source``, minimally presented.

        Examples
        --------
        >>> f = mh.Morphism(mh.Module([[1]], [[4]], [[1]]), mh.Module([[0]], [[3]], [[1]]), [[1]])
        >>> f.image().source.barcode(0, 1)
        array([[1., 3.]])
        """
        with work(progress, max_memory):
            return inclusion(self._target, self._graded, self._source)

    def cokernel(self, *, progress: bool = False, max_memory: float | None = None) -> Morphism:
        """The cokernel.

        Parameters
        ----------
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        Morphism
            The projection onto it. The cokernel itself is ``.target``, minimally presented.

        Examples
        --------
        >>> f = mh.Morphism(mh.Module([[1]], [[4]], [[1]]), mh.Module([[0]], [[3]], [[1]]), [[1]])
        >>> f.cokernel().target.barcode(0, 1)
        array([[0., 1.]])
        """
        with work(progress, max_memory):
            minimal = graded.minimize(self._target._graded.beside(self._graded))
        cokernel = self._target._derived(minimal.matrix, self._source)
        return Morphism._of(self._target, cokernel, minimal.projection)

    def preimage(
        self, g: Morphism, *, progress: bool = False, max_memory: float | None = None
    ) -> Morphism:
        """All that is sent into the image of g.

        Parameters
        ----------
        g : Morphism
            Into the same target.
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        Morphism
            The inclusion of the preimage, minimally presented, into the source.

        Examples
        --------
        >>> f = mh.Morphism(mh.Module([[1]], [[4]], [[1]]), mh.Module([[0]], [[3]], [[1]]), [[1]])
        >>> f.preimage(mh.submodule(f.target, [[2]], [[1]])).source.barcode(0, 1)
        array([[2., 4.]])
        """
        with work(progress, max_memory):
            allowed = common_target(self, g)._graded.beside(g._graded)
            generators = graded.preimage(self._graded, allowed)
            return inclusion(self._source, generators, self._target, g._source)

    def lift(
        self, *, progress: bool = False, max_memory: float | None = None
    ) -> list[csc_array[np.int64]]:
        """The chain map between the minimal resolutions.

        It is the only lift that sends each generator b of F_i into the span of
        ``target.resolution().syzygy(i).basis_at(deg b)``: the paper's main theorem.

        Parameters
        ----------
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        list of sparse matrices
            One for each term.

        Examples
        --------
        >>> f = mh.Morphism(mh.Module([[1]], [[4]], [[1]]), mh.Module([[0]], [[3]], [[1]]), [[1]])
        >>> [matrix.toarray().tolist() for matrix in f.lift()]
        [[[1]], [[1]]]
        """
        with work(progress, max_memory):
            lifts = self._source.resolution()._lift(self._entries, self._target.resolution())
            return [entries.to_scipy() for entries in lifts]

    def shift(self, v: ArrayLike) -> Morphism:
        """f[v]: the same matrix, from ``source.shift(v)`` to ``target.shift(v)``.

        The two ends are rounded separately. Where that would break the map, some coordinates of
        the target are lowered by their last digit; or those of the source are raised, if the
        target is back at an unshifted module. The result composes and adds as if they were not.

        Parameters
        ----------
        v : number, or one per parameter
            A number means the diagonal.

        Returns
        -------
        Morphism

        Examples
        --------
        >>> bar = mh.Module([[0]], [[2]], [[1]])
        >>> f = mh.Morphism(bar, bar.shift(0.5), [[1]])
        >>> (f.shift(0.5) @ f).target == bar.shift(1)
        True
        """
        source = nominal(self._source).shift(v)
        target = nominal(self._target).shift(v)
        shifted = Morphism._of(source, target, self._entries)
        if shifted._is_valid():
            return shifted
        source, target = restoring_order(
            source, target, _all_grades(self._source), _all_grades(self._target)
        )
        return Morphism._of(source, target, self._entries)

    def inverse(self, *, progress: bool = False, max_memory: float | None = None) -> Morphism:
        """The inverse of an isomorphism.

        Parameters
        ----------
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        Morphism

        Raises
        ------
        ValueError
            If the map is not surjective or not injective; it says which.

        Examples
        --------
        >>> X = mh.Module([[0]], [], [], p=5)
        >>> mh.Morphism(X, X, [[2]]).inverse().at(0)
        array([[3]])
        """
        grades = self._target._graded.row_grades
        with work(progress, max_memory):
            lifter = graded.Lifter(self._graded, self._target._graded)
            identity = Columns.identity(self._target.num_generators, self._target.p)
            if len(lifter.failures(identity, grades)):
                raise ValueError("the map has no inverse: it is not surjective")
            if not self.kernel().is_zero():
                raise ValueError("the map has no inverse: it is not injective")
            return Morphism._of(self._target, self._source, lifter(identity, grades))

    def _is_parallel(self, other: Morphism) -> bool:
        return self._source == other._source and self._target == other._target

    def _between_nominal_ends(self) -> Morphism:
        """The same matrix without the moves for rounding, if it is a morphism there too."""
        source = nominal(self._source)
        target = nominal(self._target)
        if source is self._source and target is self._target:
            return self
        unmoved = Morphism._of(source, target, self._entries)
        return unmoved if unmoved._is_valid() else self

    def __matmul__(self, first: Morphism) -> Morphism:
        if not isinstance(first, Morphism):
            return NotImplemented
        meets_exactly = first._target == self._source
        if not meets_exactly and not agree_up_to_rounding(first._target, self._source):
            raise ValueError(
                f"g @ f is g after f, but the target of f, {first._target!r}, is not the "
                f"source of g, {self._source!r}"
            )
        source = first._source
        target = self._target
        entries = self._entries @ first._entries
        if not meets_exactly and not Morphism._of(source, target, entries)._is_valid():
            # How far each grade of the source reaches, through f's version of the middle module
            # into g's: at these grades the product is a morphism.
            reach = greatest_below(
                _all_grades(source), _all_grades(first._target), _all_grades(self._source)
            )
            source, target = restoring_order(source, target, reach, _all_grades(target))
        return Morphism._of(source, target, entries)._between_nominal_ends()

    def __add__(self, other: Morphism) -> Morphism:
        if not isinstance(other, Morphism):
            return NotImplemented
        source = self._source
        target = self._target
        if not self._is_parallel(other):
            same_source = nominal(source) == nominal(other._source)
            same_target = nominal(target) == nominal(other._target)
            if not (same_source and same_target):
                raise ValueError(
                    "only morphisms with the same source and the same target can be added"
                )
            # Both stay morphisms from the later of the sources to the earlier of the targets.
            later = np.maximum(_all_grades(source), _all_grades(other._source))
            earlier = np.minimum(_all_grades(target), _all_grades(other._target))
            source = with_grades(source, later)
            target = with_grades(target, earlier)
        entries = self._entries.plus(other._entries)
        return Morphism._of(source, target, entries)._between_nominal_ends()

    def __mul__(self, factor: int) -> Morphism:
        if not isinstance(factor, Integral):
            return NotImplemented
        return Morphism._of(self._source, self._target, self._entries.scaled(int(factor)))

    __rmul__ = __mul__

    def __neg__(self) -> Morphism:
        return self * -1

    def __sub__(self, other: Morphism) -> Morphism:
        return self + -other

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Morphism):
            return NotImplemented
        if not self._is_parallel(other):
            return False
        difference = self._entries.plus(other._entries.scaled(-1))
        return Morphism._of(self._source, self._target, difference).is_zero()

    def __hash__(self) -> int:
        return hash((self._source, self._target, self._normal.lengths().astype(bool).tobytes()))

    def __repr__(self) -> str:
        rows, columns = self._entries.shape
        return (
            f"<Morphism over F_{self._source.p}: {columns:,} -> {counted(rows, 'generator')}, "
            f"{counted(self._entries.nnz, 'coefficient')}>"
        )


def _all_grades(module: Module) -> Floats:
    return module._graded.all_grades()


def inclusion(module: Module, generators: GradedMatrix, *sources: Module) -> Morphism:
    """The inclusion of the span of combinations of generators, which came from ``sources``."""
    presentation, needed = graded.subquotient(generators, module._graded)
    return Morphism._of(module._derived(presentation, *sources), module, needed.entries)


def common_target(f: Morphism, g: Morphism) -> Module:
    if not (isinstance(f, Morphism) and isinstance(g, Morphism) and f._target == g._target):
        raise ValueError(f"expected two morphisms into the same module; got {f!r} and {g!r}")
    return f._target
