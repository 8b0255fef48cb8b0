"""The data side of a module: a filtered complex on the caller's points, and maps between two."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..linalg import check_prime
from ..modules import Morphism
from ..modules.arguments import as_count, as_grade, as_names, brief, read_only
from ..modules.display import counted
from ..runtime import Floats, work
from .complexes import Complex, Simplicial
from .edges import GRAPH_REMEDY
from .graphs import GraphOptions, graph_complex
from .homology import Homology, homology_of, warn_of_no_cells_above
from .images import image_complex
from .maps import ComplexMap
from .numbering import as_points, as_vertex_map
from .points import PointOptions, best_complex, point_complex
from .recipes import Recipe
from .series import as_series
from .vertex_names import Names


class Filtration:
    """A multifiltered complex that keeps the caller's numbers for its points. It is immutable.

    Any degree of homology over any prime is taken from it without building it again. Make one with
    :meth:`from_points`, :meth:`from_graph`, :meth:`from_series`, :meth:`from_image`,
    :meth:`from_gudhi`, :meth:`from_multipers` or :func:`read_filtration`.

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
        points: Any,
        complex: str = "delaunay",
        function: str | ArrayLike = "knn",
        metric: str = "euclidean",
        *,
        metric_options: Mapping[str, Any] | None = None,
        k: int = 10,
        bandwidth: float | None = None,
        max_scale: float = np.inf,
        degrees: ArrayLike | None = None,
        boxsize: ArrayLike | None = None,
        landmarks: int | None = None,
        progress: bool = False,
        max_memory: float | None = None,
    ) -> Filtration:
        """A point cloud or a finite metric space, filtered by scale and by density or a function.

        Parameters
        ----------
        points : (n, dimension) array
            For ``metric="precomputed"`` a matrix of distances that is symmetric up to rounding,
            one triangle of it with zeros in the other, or the condensed form of ``pdist``. An
            infinite distance is no edge. The matrix may be one of SciPy's sparse ones, with each
            edge on one side or both: an entry that is not stored is no edge, and a stored 0 is one.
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
            The j that "degree_rips" keeps; by default all. A j between two kept ones gets the
            complex of the greater one.
        boxsize : number, or one per axis, optional
            For the two Rips complexes: the sides of a periodic box, in which distances and
            densities are measured. Points outside it are wrapped. An infinite side is not periodic.
        landmarks : int, optional
            Keep only so many well-spread points, with their numbers, and with their densities or
            degrees in the whole cloud. The i-th of m is the farthest from those before it among the
            densest i / m of a fixed sample, so outliers get no more than their share.
            "degree_rips" then keeps m evenly spaced degrees by default.
            See :attr:`covering_radius`.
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
            complex,
            function,
            metric,
            metric_options,
            k,
            bandwidth,
            max_scale,
            degrees,
            boxsize,
            landmarks,
        )
        with work(progress, max_memory, remedy=Complex.remedy):
            built = point_complex(points, options)
            recipe = Recipe.of(points, options, built.landmarks)
        return Filtration(built.complex, built.names, recipe=recipe)

    @staticmethod
    def from_graph(
        graph: Any,
        function: Any = "degree",
        *,
        complex: str = "rips",
        vertices: Any = None,
        weight: Hashable | None = "weight",
        time: float = 1.0,
        max_scale: float = np.inf,
        degrees: ArrayLike | None = None,
        progress: bool = False,
        max_memory: float | None = None,
    ) -> Filtration:
        """The cliques of a graph, filtered by the weights of its edges and values on its vertices.

        At (r, t) it has the edges of weight at most r between vertices of value at most t, with all
        cliques filled in. A missing edge is never there.

        Parameters
        ----------
        graph : sparse matrix, list of edges, or networkx graph
            Edges are rows ``(u, v)`` or ``(u, v, weight)`` of a list, an array or a DataFrame,
            where columns named source and target are the ends. In a sparse matrix a stored 0 is an
            edge of weight 0. In a dense one 0, or else inf, is no edge. Weights are not negative,
            and are 1 where there are none. Loops are dropped. Of repeated edges the lightest
            counts. An edge may have one direction, or two that agree in weight.
        function : str, list of str, dict or array
            "degree" is the number of neighbours, "hks" the heat kernel signature, and any other
            name an attribute of networkx's nodes; the first two ignore the weights. A dict or a
            pandas object has values by vertex, and an array a row for each of :attr:`vertices`. A
            list of edges gains as isolated vertices the other keys, or the other row numbers.
        complex : "rips" or "degree_rips"
            As in :meth:`from_points`.
        vertices : list, optional
            The names of all vertices, in order. By default they are a matrix's row numbers,
            networkx's nodes, or the ends of the edges, ascending.
        weight : str or None
            The attribute or column that holds the weights. None gives every edge the weight 1.
        time : float
            Of "hks", the diagonal of exp(-time L) for the normalized Laplacian L. It takes
            components of up to 5,000 vertices.
        max_scale, degrees
            As in :meth:`from_points`.
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        Filtration
            Its vertices, cycles, subsets, maps and features use the caller's names.

        Examples
        --------
        >>> roads = [("a", "b", 1), ("b", "c", 2), ("c", "d", 1), ("d", "a", 1), ("a", "c", 5)]
        >>> H = mh.Filtration.from_graph(roads, {"a": 0, "b": 0, "c": 0, "d": 7}).homology(1)
        >>> H.generators, H.relations
        (array([[2., 7.]]), array([[5., 7.]]))
        >>> sorted(H.cycles()[0].cells.tolist())
        [['a', 'b'], ['a', 'd'], ['b', 'c'], ['c', 'd']]
        """
        options = GraphOptions(function, complex, weight, time, max_scale, degrees)
        with work(progress, max_memory, remedy=GRAPH_REMEDY):
            built = graph_complex(graph, vertices, options)
        return Filtration(*built, recipe=Recipe(None, None, is_graph=True))

    @staticmethod
    def from_series(
        values: ArrayLike,
        dimension: int = 2,
        delay: int | None = None,
        *,
        complex: str | None = None,
        function: str | ArrayLike = "knn",
        progress: bool = False,
        max_memory: float | None = None,
        **options: Any,
    ) -> Filtration:
        """A time series, as the cloud of the points (x[i], x[i + delay], ...).

        A periodic series traces a loop there. Point i starts at the time i.

        Parameters
        ----------
        values : (n,) or (n, channels) array
            At even steps of time. A point has all channels at each of its times, in their units.
        dimension : int
            The number of times in a point.
        delay : int, optional
            By default the lag at which the autocorrelation first reaches 0, once a linear trend is
            taken off, but so small that half the times start a point. See :attr:`delay`.
        complex : str, optional
            By default "delaunay" where it applies, and else "rips".
        function : str or array
            As in :meth:`from_points`. An array has a row per point or per time.
        progress, max_memory
            As in :func:`hom`.
        **options
            The other arguments of :meth:`from_points`.

        Returns
        -------
        Filtration

        Examples
        --------
        >>> K = mh.Filtration.from_series(np.sin(np.arange(100) / 3))
        >>> K.delay, K.coordinates.shape, K.homology(1).dim_at([0.5, 1])
        (5, (95, 2), 1)
        """
        metric = options.get("metric", "euclidean")
        if metric == "precomputed":
            raise ValueError("a series has values, and so no metric='precomputed'")
        with work(progress, max_memory, remedy=Complex.remedy):
            series = as_series(values, dimension, delay)
            cloud = series.cloud()
            function = series.at_points(function)
            if complex is None:
                metric_options = options.get("metric_options")
                complex = best_complex(
                    cloud.shape[1], metric, metric_options, options.get("boxsize")
                )
                if np.shape(function)[1:] not in ((), (1,)):
                    complex = "rips"
            filtration = Filtration.from_points(cloud, complex, function, **options)
        assert filtration._recipe is not None
        filtration._recipe = filtration._recipe._replace(series=series)
        return filtration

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
    def vertices(self) -> Names:
        """The caller's numbers of the points or pixels that it has, ascending.

        For a graph they are the names of its vertices, in the order that masks and labels follow.
        """
        return read_only(self._complex.names_of(np.sort(self._complex.points())))

    @property
    def coordinates(self) -> Floats | None:
        """All points that :meth:`from_points` was given or :meth:`from_series` made; else None."""
        if self._recipe is None or self._recipe.coordinates is None:
            return None
        return read_only(self._recipe.coordinates)

    @property
    def delay(self) -> int | None:
        """The delay of a series; else None."""
        if self._recipe is None or self._recipe.series is None:
            return None
        return self._recipe.series.delay

    @property
    def covering_radius(self) -> float:
        """The greatest distance r from a point of the whole cloud to a landmark; else 0.

        Once all points have entered, the barcodes of the landmarks and of the cloud are within
        the bottleneck distance 2 r for Rips, and r for Delaunay. Under "knn" the whole modules are
        interleaved, by the shift (2 r, r) or (r, r). Both need the triangle inequality. One far
        outlier makes r large, however well the dense part is covered.
        """
        if self._recipe is None or self._recipe.landmarks is None:
            return 0.0
        return float(self._recipe.landmarks.distances.max())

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
        With landmarks it is those among these points, with their densities or degrees kept.

        Parameters
        ----------
        mask : array of bool, or list of distinct numbers, or of a graph's names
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
            points = as_points(mask, self._complex)
            part = self._complex.subset(points)
        recipe = None if self._recipe is None else self._recipe.within(points)
        # Without its homology, which the subset would else keep alive and take into its pickle.
        whole = self._whole or Filtration(self._complex, self._names, recipe=self._recipe)
        return Filtration(part, self._names, recipe=recipe, whole=whole)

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
        vertices. Between function-Delaunay filtrations it may not move a point. Between graphs it
        is in their names, and by default each vertex goes to that of the same name.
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
    For function-Delaunay it costs little more than the two homologies, but in degree 2 it
    triangulates both clouds together, in one more dimension. For Rips it collapses L's graph once
    more.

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
    images = as_vertex_map(vertex_map, K._complex, L._complex)
    return ComplexMap(K._complex, L._complex, images)
