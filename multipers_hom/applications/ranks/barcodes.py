"""Signed barcodes: the ranks of a module as a sum of hooks or of rectangles."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...graded.grids import Grid, on_grid, own_grid
from ...modules import Module, as_module, internals
from ...modules.arguments import as_choice, as_direction, as_grade, as_grid, read_only, show
from ...modules.display import MOST_ROWS, counted, html_table
from ...runtime import Floats, Indices, Integers, require_memory, work
from .bars import as_rectangles
from .hooks import signed_hooks

KINDS = ("hooks", "rectangles")
_REMEDY = "Pass a larger max_memory, or a coarser grid."


class SignedBarcode:
    """Hooks or rectangles with integer multiplicities, as :func:`signed_barcode` gives them.

    The hook from a to b is the grades at or above a that are not at or above b. The rectangle is
    the product of the intervals [a_i, b_i). Bars stand in lexicographic order, none twice, and
    ``len`` counts them. Barcodes are equal if their kind and their bars are.

    Examples
    --------
    >>> S = mh.signed_barcode(mh.Module([[0, 1], [1, 0]], [[1, 1]], [[1], [1]]))
    >>> S
    <SignedBarcode: 3 hooks in 2 parameters, 1 negative>
    """

    def __init__(
        self,
        kind: str,
        births: Floats,
        deaths: Floats,
        multiplicities: Integers,
        parameter_names: Sequence[str] | None = None,
    ) -> None:
        self._kind = kind
        self._births = births
        self._deaths = deaths
        self._multiplicities = multiplicities
        self._names = None if parameter_names is None else tuple(parameter_names)

    @property
    def kind(self) -> str:
        """Either "hooks" or "rectangles"."""
        return self._kind

    @property
    def births(self) -> Floats:
        """The (n, d) lower ends."""
        return read_only(self._births)

    @property
    def deaths(self) -> Floats:
        """The (n, d) upper ends. A hook's is finite or all +inf; a rectangle's may be mixed."""
        return read_only(self._deaths)

    @property
    def multiplicities(self) -> Integers:
        """The n integers, none of them 0."""
        return read_only(self._multiplicities)

    @property
    def parameter_names(self) -> tuple[str, ...] | None:
        """Those of the module."""
        return self._names

    def rank(self, a: ArrayLike, b: ArrayLike) -> int:
        """The sum of the multiplicities of the bars that hold both a and b, for a <= b.

        Parameters
        ----------
        a, b : grade

        Returns
        -------
        int
            The module's rank from a to b; with a grid, if both are points of it.

        Examples
        --------
        >>> S = mh.signed_barcode(mh.Module([[0, 0]], [[2, 2]], [[1]]))
        >>> S.rank([0, 0], [1, 5]), S.rank([0, 0], [2, 2])
        (1, 0)
        """
        low = as_grade(a, "a", self._births.shape[1])
        high = as_grade(b, "b", self._births.shape[1])
        if (low > high).any():
            raise ValueError(f"a must be at or below b; got a = {a!r} and b = {b!r}")
        is_before = (high < self._deaths) | (self._deaths == np.inf)
        is_alive = is_before.any(axis=1) if self._kind == "hooks" else is_before.all(axis=1)
        return int(self._multiplicities[is_alive & (self._births <= low).all(axis=1)].sum())

    def lifetimes(self, direction: ArrayLike = 1) -> Floats:
        """For each bar, its longest stretch along a direction, as :meth:`Module.lifetime`.

        Parameters
        ----------
        direction : number, or one per parameter
            For axes with different units, use :meth:`Module.axis_ranges`.

        Returns
        -------
        n floats

        Examples
        --------
        >>> X = mh.Module([[0, 0]], [[4, 0], [0, 2]], [[1, 1]])
        >>> mh.signed_barcode(X, "rectangles").lifetimes()
        array([2.])
        """
        step = as_direction(direction, self._births.shape[1])
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
            times = np.where(self._deaths > self._births, (self._deaths - self._births) / step, 0.0)
        return times.max(axis=1) if self._kind == "hooks" else times.min(axis=1)

    def to_multipers(self) -> tuple[Floats, Indices]:
        """The signed measure, as ``multipers.signed_measure`` gives it for one degree.

        Hooks are its ``invariant="hook"``, and rectangles its ``"rank"`` or ``"rectangle"``.

        Returns
        -------
        points : (n, 2 d) array
            Each birth, followed by its death.
        weights : n integers

        Examples
        --------
        >>> points, weights = mh.signed_barcode(mh.Module([[0, 1]], [], [])).to_multipers()
        >>> points.tolist(), weights.tolist()
        ([[0.0, 1.0, inf, inf]], [1])
        """
        return np.hstack([self._births, self._deaths]), self._multiplicities.astype(np.int32)

    def __len__(self) -> int:
        return len(self._multiplicities)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SignedBarcode):
            return NotImplemented
        return (
            self._kind == other._kind
            and np.array_equal(self._births, other._births)
            and np.array_equal(self._deaths, other._deaths)
            and np.array_equal(self._multiplicities, other._multiplicities)
        )

    def __hash__(self) -> int:
        return hash((self._kind, self._multiplicities.tobytes()))

    def __repr__(self) -> str:
        bars = counted(len(self), self._kind.removesuffix("s"))
        parameters = counted(self._births.shape[1], "parameter")
        negative = (self._multiplicities < 0).sum()
        return f"<SignedBarcode: {bars} in {parameters}, {negative:,} negative>"

    def _repr_html_(self) -> str:
        rows = [
            (show(self._births[i]), show(self._deaths[i]), self._multiplicities[i])
            for i in range(min(len(self), MOST_ROWS))
        ]
        header = ["birth", "death", "multiplicity"]
        return html_table(repr(self)[1:-1], header, rows, len(self) - MOST_ROWS)


def signed_barcode(
    X: Module,
    kind: str = "hooks",
    grid: Any = None,
    *,
    progress: bool = False,
    max_memory: float | None = None,
) -> SignedBarcode:
    """The one signed sum of hooks, or of rectangles, that has the same ranks as X.

    Parameters
    ----------
    X : Module
    kind : "hooks" or "rectangles"
    grid : list of d lists of coordinates, optional
        Gives the barcode of ``X.restrict(grid)``: grades move up to the next point, and what
        lives at the last point lives for ever. By default the barcode is exact.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    SignedBarcode

    Raises
    ------
    TooLargeError
        With three or more parameters, if a summand's own grid is too large.

    Notes
    -----
    With two parameters the time grows with the number of bars and not with the grid. Each further
    parameter multiplies a summand's time by its number of coordinates on that axis.

    References
    ----------
    Botnan, Oppermann and Oudot, Signed barcodes for multi-parameter persistence via rank
    decompositions and rank-exact resolutions.

    Examples
    --------
    >>> box = mh.Module([[0, 0]], [[4, 0], [0, 2]], [[1, 1]])
    >>> S = mh.signed_barcode(box)
    >>> S.deaths.tolist(), S.multiplicities.tolist()
    ([[0.0, 2.0], [4.0, 0.0], [4.0, 2.0]], [1, 1, -1])
    >>> mh.signed_barcode(box, "rectangles").deaths
    array([[4., 2.]])
    """
    module = as_module(X)
    kind = as_choice(kind, "kind", KINDS)
    internals.require_euclidean(module, "signed barcode")
    matrix = internals.presentation(module)
    with work(progress, max_memory, remedy=_REMEDY):
        if grid is None:
            axes = own_grid(matrix)
        elif matrix.entries.shape == (0, 0) and hasattr(grid, "__len__") and len(grid):
            axes = as_grid(grid, len(grid))  # an empty Slicer says nothing of its parameters
            matrix = matrix.regraded(lambda _: np.empty((0, len(axes))))
        else:
            axes = as_grid(grid, module.num_parameters)
        bars = signed_hooks(on_grid(matrix, axes))
        if kind == "rectangles":
            bars = as_rectangles(bars)
        require_memory(6 * bars.births.nbytes, f"a barcode of {len(bars.births):,} {kind}")
        births = _coordinates(bars.births, axes)
        deaths = _coordinates(bars.deaths, axes)
    return SignedBarcode(kind, births, deaths, bars.multiplicities, module.parameter_names)


def _coordinates(points: Indices, grid: Grid) -> Floats:
    """The grades of grid indices; +inf past the end."""
    pairs = zip(grid, points.T, strict=True)
    return np.column_stack(
        [np.append(axis + 0.0, np.inf).take(i, mode="clip") for axis, i in pairs]
    )
