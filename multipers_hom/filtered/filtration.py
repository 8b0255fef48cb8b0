"""The data side of a module: a filtered complex on the caller's points, and maps between two."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..linalg import check_prime
from ..modules import Morphism
from ..modules.arguments import as_count, as_grade, as_names, brief, read_only
from ..modules.display import counted
from ..runtime import Floats, Integers, work
from .complexes import Complex, Simplicial
from .homology import Homology, homology_of, warn_of_no_cells_above
from .images import image_complex
from .maps import ComplexMap
from .numbering import as_points, as_vertex_map
from .points import PointOptions, point_complex
from .recipes import Recipe


class Filtration:
    """A multifiltered complex that keeps the caller's numbers for its points. It is immutable.

    Any degree of homology over any prime is taken from it without building it again. Make one with
    :meth:`from_points`, :meth:`from_image`, :meth:`from_gudhi`, :meth:`from_multipers` or
    :func:`read_filtration`.

    Examples
    --------
    >>> K = mh.Filtration.from_points([[0, 0], [2, 0], [2, 2], [0, 2]], function=[0, 0, 0, 5])
    >>> H = K.homology(1, p=3)
    >>> H.parameter_names, H.generators.tolist(), H.relations.round(3).tolist()
    (('radius', 'function'), [[1.0, 5.0]], [[1.414, 5.0]])
    """

    _recipe: Recipe | None = None
    _whole: Filtration | None = None  # of a subset: the filtration of all the data

    def __init__(
        self,
        complex: Complex,
        names: tuple[str, ...] | None = None,
        *,
        may_be_graph: bool = False,
        recipe: Recipe | None = None,
        whole: Filtration | None = None,
    ) -> None:
        if not isinstance(complex, Complex):
            raise ValueError(
                "make a Filtration with Filtration.from_points or another from_ method"
            )
        self._complex = complex
        self._names = names
        self._may_be_graph = may_be_graph and isinstance(complex, Simplicial)
        self._recipe = recipe
        self._whole = whole
        self._homology: dict[tuple[int, int], Homology] = {}

    @staticmethod
    def from_points(
        points: ArrayLike,
        complex: str = "delaunay",
        function: str | ArrayLike = "knn",
        metric: str = "euclidean",
        *,
        metric_options: Mapping[str, Any] | None = None,
        k: int = 10,
        bandwidth: float | None = None,
        max_scale: float = np.inf,
        degrees: ArrayLike | None = None,
        progress: bool = False,
        max_memory: float | None = None,
    ) -> Filtration:
        """A point cloud or a finite metric space, filtered by scale and by density or a function.

        Parameters
        ----------
        points : (n, dimension) array
            For ``metric="precomputed"`` a matrix of distances that is symmetric up to rounding,
            one triangle of it with zeros in the other, or the condensed form of ``pdist``. An
            infinite distance is no edge.
        complex : "delaunay", "rips", "degree_rips" or "alpha"
            "delaunay" has at (r, t) the homology of the balls of radius r around the points with
            value at most t; it takes up to three coordinates and one function. "rips" has their
            cliques with edges up to length r. "degree_rips" has at (r, -j) the cliques of the
            points with at least j others within r, and takes no function. "alpha" filters the
            alpha complex of the whole cloud by the lower star, so its holes need not close.
        function : "knn", "kde", or an (n,) or (n, m) array
            Low values enter first. "knn" is the mean distance to the ``k`` nearest other points,
            and "kde" minus the mean of exp(-r^2 / (2 bandwidth^2)) over all points, so dense
            regions come first. An array gives one parameter per column.
        metric : str
            For the two Rips complexes: a name that ``scipy.spatial.distance.pdist`` knows, or
            "precomputed". Densities come from the same distances.
        metric_options : dict, optional
            The metric's own arguments to ``pdist``, such as ``{"p": 3}`` for "minkowski".
        k : int
            Of "knn".
        bandwidth : float, optional
            Of "kde"; by default Scott's rule, in dimension 1 for precomputed distances.
        max_scale : float
            Leave out the simplices that enter at a greater radius or length.
        degrees : list of int, optional
            The j that "degree_rips" keeps; by default all. Between two, the greater holds.
        progress, max_memory
            As in :func:`hom`.

        Notes
        -----
        Function-Delaunay takes time close to linear in n, and its radii are exact but for one
        rounding. The Rips complexes drop dominated edges first, in time up to n^3.

        References
        ----------
        Alonso, Kerber, Lam and Lesnick, *Delaunay Bifiltrations of Functions on Point Clouds*,
        arXiv:2310.15902.
        """
        options = PointOptions(
            complex, function, metric, metric_options, k, bandwidth, max_scale, degrees
        )
        with work(progress, max_memory, remedy=Complex.remedy):
            named = point_complex(points, options)
            return Filtration(*named, recipe=Recipe.of(points, options))

    @staticmethod
    def from_image(
        image: ArrayLike,
        *,
        channels: bool | None = None,
        superlevel: ArrayLike = False,
        progress: bool = False,
        max_memory: float | None = None,
    ) -> Filtration:
        """An image's sublevel sets, with a parameter per channel.

        Pixels are a cubical complex's vertices, as in gudhi's ``CubicalComplex(vertices=...)``,
        and are numbered as in ``image.reshape(-1, channels)``.

        Parameters
        ----------
        image : array
            (height, width, channels), or a volume or a signal with channels last. A plain
            (height, width) array has one channel. A masked pixel never enters.
        channels : bool, optional
            Whether the last axis lists channels. By default it does from three axes up.
        superlevel : bool, or one per channel
            Let bright pixels enter first. The grades are then minus the values.
        progress, max_memory
            As in :func:`hom`.
        """
        with work(progress, max_memory):
            return Filtration(*image_complex(image, channels, superlevel))

    @staticmethod
    def from_gudhi(
        simplex_tree: Any,
        vertex_values: ArrayLike | None = None,
        *,
        values_on: str | None = None,
        progress: bool = False,
        max_memory: float | None = None,
    ) -> Filtration:
        """A gudhi complex with functions on its vertices.

        The first parameter is the complex's own filtration, in its own units: an alpha complex
        gives squared radii. Each function adds a parameter, its lower-star filtration.

        Parameters
        ----------
        simplex_tree : gudhi.SimplexTree, CubicalComplex or PeriodicCubicalComplex
        vertex_values : (n,) or (n, m) array, optional
            Row v belongs to the vertex labelled v. For a cubical complex: an array of the shape of
            its vertices or of its top cells, with an optional last axis of m functions.
        values_on : "vertices" or "top_cells", optional
            For a cubical complex that is periodic along every axis, where the two have one shape.
            By default as the complex itself was built; if that cannot be told, it is an error.
        progress, max_memory
            As in :func:`hom`.

        Raises
        ------
        ValueError
            If a simplex enters before one of its faces; it names both.
        """
        from ..adapters.trees import gudhi_complex

        with work(progress, max_memory, remedy=Complex.remedy):
            return Filtration(
                gudhi_complex(simplex_tree, vertex_values, values_on), may_be_graph=True
            )

    @staticmethod
    def from_multipers(
        tree: Any, *, progress: bool = False, max_memory: float | None = None
    ) -> Filtration:
        """A multipers ``SimplexTreeMulti``, which may be multi-critical or squeezed.

        A Slicer has no vertices to speak of: use :func:`from_multipers` for its homology.

        Parameters
        ----------
        tree : SimplexTreeMulti
        progress, max_memory
            As in :func:`hom`.
        """
        from ..adapters.slicers import multi_tree_complex

        with work(progress, max_memory, remedy=Complex.remedy):
            return Filtration(multi_tree_complex(tree), may_be_graph=True)

    @property
    def num_parameters(self) -> int:
        """The number d of coordinates of a grade."""
        return self._complex.num_parameters

    @property
    def parameter_names(self) -> tuple[str, ...] | None:
        """What each axis measures, if that is known. Its homology has the same names."""
        return self._names

    @property
    def vertices(self) -> Integers:
        """The caller's numbers of the points, pixels or vertices that it has, ascending."""
        return read_only(np.sort(self._complex.points()))

    def with_parameter_names(self, names: Sequence[str]) -> Filtration:
        """The same filtration, with other names for its axes.

        Parameters
        ----------
        names : list of str
            One per parameter.
        """
        checked = as_names(names, self.num_parameters)
        return Filtration(
            self._complex,
            checked,
            may_be_graph=self._may_be_graph,
            recipe=self._recipe,
            whole=self._whole,
        )

    def homology(
        self, degree: int, p: int = 2, *, progress: bool = False, max_memory: float | None = None
    ) -> Homology:
        """The homology in one degree over F_p.

        Parameters
        ----------
        degree : int
        p : int
            The prime.
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        Homology
            A minimal presentation that knows its cycles. It is kept, so it is the same each time.
        """
        degree = as_count(degree, "degree")
        p = check_prime(p)
        key = degree, p
        if key not in self._homology:
            with work(progress, max_memory, remedy=self._complex.remedy):
                if self._may_be_graph and len(self._complex.level(degree + 1).vertices) == 0:
                    warn_of_no_cells_above(degree)
                self._homology[key] = homology_of(self._complex, degree, p, self._names)
                self._homology[key]._recipe = self._recipe
        return self._homology[key]

    def subset(
        self, mask: ArrayLike, *, progress: bool = False, max_memory: float | None = None
    ) -> Filtration:
        """The filtration of some of the points alone, with their numbers and function values kept.

        Function-Delaunay is triangulated afresh, and degree-Rips counts neighbours among these
        points. Of the other complexes, alpha too, it is the cells that lie on these points.

        Parameters
        ----------
        mask : array of bool, or list of distinct numbers
            One truth value per point of the original data; for an image, in its shape. Numbers too
            are those of the original data, and points that are already gone stay so.
        progress, max_memory
            As in :func:`hom`.

        Examples
        --------
        >>> K = mh.Filtration.from_points([[0], [1], [5]])
        >>> K.subset([True, False, True]).vertices
        array([0, 2])
        """
        with work(progress, max_memory, remedy=self._complex.remedy):
            part = self._complex.subset(as_points(mask, self._complex))
        # Without its homology, which the subset would else keep alive and take into its pickle.
        whole = self._whole or Filtration(self._complex, self._names, recipe=self._recipe)
        return Filtration(part, self._names, recipe=self._recipe, whole=whole)

    def __repr__(self) -> str:
        parameters = ", ".join(self._names or [counted(self.num_parameters, "parameter")])
        size = counted(len(self._complex.points()), "point")
        return f"<Filtration: {self._complex.kind} complex on {size}, by {parameters}>"


def induced_map(
    K: Filtration,
    L: Filtration,
    degree: int,
    p: int = 2,
    vertex_map: Any = None,
    *,
    shift: ArrayLike = 0,
    progress: bool = False,
    max_memory: float | None = None,
) -> Morphism:
    """The map on homology that a map of the data induces; by default, the inclusion.

    K may be a subset of L, a subcomplex, the same complex under functions that are nowhere lower,
    or an image that is masked or nowhere lower.

    Parameters
    ----------
    K, L : Filtration
    degree : int
    p : int
        The prime.
    vertex_map : array of int, or dict, optional
        The vertex of L for each vertex of K. It must send simplices to simplices, and may merge
        vertices. Between function-Delaunay filtrations it may not move a point.
    shift : number, or one per parameter
        Map into the homology of L shifted by this: see :func:`least_shift`.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    Morphism
        From ``K.homology(degree, p)`` to ``L.homology(degree, p).shift(shift)``.

    Raises
    ------
    ValueError
        If a cell's image is missing, or enters later than the cell. The message names the cell,
        and the least shift that would mend it.

    Notes
    -----
    For function-Delaunay it triangulates both clouds together, in one more dimension. For Rips it
    collapses L's graph once more.

    Examples
    --------
    >>> cloud = [[0, 0], [2, 0], [2, 2], [0, 2], [1, 1]]
    >>> L = mh.Filtration.from_points(cloud, function=[0, 0, 0, 0, 3])
    >>> f = mh.induced_map(L.subset([0, 1, 2, 3]), L, degree=1)
    >>> f.at([1.2, 0]).tolist(), f.kernel().source.generators.tolist()
    ([[1]], [[1.0, 3.0]])
    """
    of_complexes = _complex_map(K, L, vertex_map)
    with work(progress, max_memory, remedy=L._complex.remedy):
        vector = as_grade(shift, "shift", K.num_parameters, finite=True)
        of_complexes.check(vector)
        return of_complexes.induced(K.homology(degree, p), L.homology(degree, p), vector)


def least_shift(
    K: Filtration,
    L: Filtration,
    vertex_map: Any = None,
    *,
    progress: bool = False,
    max_memory: float | None = None,
) -> Floats:
    """The least shift, not negative, with which a map of the data respects the grades.

    Where a cell of L enters at several grades there need be no least one; each cell of K then takes
    the grade that is nearest.

    Parameters
    ----------
    K, L, vertex_map, progress, max_memory
        As in :func:`induced_map`.

    Returns
    -------
    (d,) array
        To pass as ``shift``.

    Raises
    ------
    ValueError
        If some cell has no image at all.

    Examples
    --------
    >>> K, L = (mh.Filtration.from_image([[0, 1], [2, top]]) for top in (3, 7))
    >>> mh.least_shift(K, L), mh.least_shift(L, K)
    (array([4.]), array([0.]))
    """
    of_complexes = _complex_map(K, L, vertex_map)
    with work(progress, max_memory, remedy=L._complex.remedy):
        return of_complexes.least_shift()


def _complex_map(K: Filtration, L: Filtration, vertex_map: Any) -> ComplexMap:
    for name, given in ("K", K), ("L", L):
        if not isinstance(given, Filtration):
            raise ValueError(
                f"{name} must be a Filtration, as from Filtration.from_points; got {brief(given)}"
            )
    images = None if vertex_map is None else as_vertex_map(vertex_map, K._complex)
    return ComplexMap(K._complex, L._complex, images)
