"""Every public call that can take long, on data of any size. Tests and a benchmark go through it.

An entry makes new inputs that remember nothing, and gives the call with all but its limits.
"""

import copy
import pickle
from functools import cached_property, partial

import gudhi
import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform

import multipers_hom as mh
from multipers_hom.applications.complexes.interval_family import interval_family

points_to = mh.Filtration.from_points


def fresh(value):
    """An equal module or morphism, without what it has computed."""
    if isinstance(value, mh.Morphism):
        return pickle.loads(pickle.dumps(value))
    return copy.copy(value)


class Data:
    """A noisy ring of n points among outliers, and what follows from it."""

    def __init__(self, n, folder):
        rng = np.random.default_rng(0)
        angles = rng.uniform(0, 2 * np.pi, n * 4 // 5)
        ring = np.c_[np.cos(angles), np.sin(angles)] + rng.normal(0, 0.08, (len(angles), 2))
        self.points = np.vstack([ring, rng.uniform(-1.3, 1.3, (n - len(ring), 2))])
        self.half = np.arange(0, n, 2)
        self.image = rng.integers(256, size=(int(n**0.5) * 2, int(n**0.5), 2))
        self.folder = folder

    def K(self):
        return points_to(self.points)

    def X(self):
        return fresh(self._modules[0])

    def Y(self):
        return fresh(self._modules[1])

    def f(self):
        return fresh(self._map)

    @cached_property
    def _modules(self):
        return [
            mh.from_points(points, 1, "delaunay") for points in (self.points, 1.1 * self.points)
        ]

    @cached_property
    def _map(self):
        K = self.K()
        f = mh.induced_map(K.subset(self.half), K, 1)
        source, target = (mh.direct_sum(module) for module in (f.source, f.target))
        return mh.Morphism(source, target, f.matrix)

    @cached_property
    def eps(self):
        return 0.01 * self.X().axis_ranges()

    @cached_property
    def grid(self):
        return np.quantile(self.X().generators, np.linspace(0, 1, 8), axis=0).T

    def tree(self):
        return gudhi.AlphaComplex(points=self.points).create_simplex_tree()

    def graph(self):
        """Each point's 10 nearest others."""
        lengths, nearest = KDTree(self.points).query(self.points, 11)
        return csr_array((lengths.ravel(), nearest.ravel(), np.arange(len(nearest) + 1) * 11))

    def file(self, write):
        write(self.folder / "input")
        return self.folder / "input"

    def table(self, header=""):
        return self.file(lambda path: np.savetxt(path, self.points, header=header, comments=""))


def _maps_of_filtrations(function, data, *arguments):
    K = data.K()
    return partial(function, K.subset(data.half), K, *arguments)


def _two_submodules(function, data):
    f = data.f()
    return partial(function, f, mh.Morphism.identity(f.target))


def _submodule(data):
    f = data.f()
    return partial(mh.submodule, f.target, f.source.generators, f.matrix)


def _preimage(data):
    f = data.f()
    return partial(mh.Morphism.identity(f.target).preimage, f)


def _coresolution(data):
    interval_family.cache_clear()
    side = 4 if len(data.points) < 10_000 else 5
    interval = mh.Interval([[0, 1], [1, 0]], [[2, 2]], grid=[range(side), range(side)])
    return partial(mh.koszul_coresolution, interval)


def _generalized_ranks(data):
    X = data.X()
    steps = data.eps * [[0, 1], [1, 0]] / 100
    intervals = [mh.Interval(a + steps, [a + data.eps / 20]) for a in X.generators[::20]]
    return partial(mh.generalized_rank, X, intervals)


def _from_multi_tree(data):
    import multipers

    tree = multipers.SimplexTreeMulti(data.tree(), num_parameters=2)
    tree.fill_lowerstar(data.points[:, 0], parameter=1)
    return partial(mh.Filtration.from_multipers, tree)


def _fates(data):
    K = data.K()
    return partial(mh.features(K.subset(data.half)).fates, K)


def _few(data):
    return data.points[: int(4 * len(data.points) ** 0.5)]


_BOX = mh.Module([[0, 0]], [[0.1, 0], [0, 0.1]], [[1, 1]])

# A name may go on after a space, for another route through the same call.
LONG_CALLS = {
    "Filtration.from_points": lambda d: partial(points_to, d.points),
    "Filtration.from_points alpha": lambda d: partial(points_to, d.points, "alpha"),
    "Filtration.from_points rips": lambda d: partial(
        points_to, d.points, "rips", max_scale=3 * len(d.points) ** -0.5
    ),
    "Filtration.from_points box": lambda d: partial(
        points_to, d.points, "rips", max_scale=3 * len(d.points) ** -0.5, boxsize=2
    ),
    "Filtration.from_points landmarks": lambda d: partial(
        points_to, np.tile(d.points, 5), "rips", landmarks=len(_few(d))
    ),
    "Filtration.from_points sparse": lambda d: partial(
        points_to, d.graph(), "rips", metric="precomputed", k=3
    ),
    "Filtration.from_graph": lambda d: partial(mh.Filtration.from_graph, d.graph()),
    "Filtration.from_graph edges": lambda d: partial(
        mh.Filtration.from_graph, np.transpose(d.graph().nonzero())
    ),
    "Filtration.from_series": lambda d: partial(mh.Filtration.from_series, d.points[:, 0]),
    "Filtration.from_image": lambda d: partial(mh.Filtration.from_image, d.image),
    "Filtration.from_gudhi": lambda d: partial(mh.Filtration.from_gudhi, d.tree(), d.points[:, 0]),
    "Filtration.homology": lambda d: partial(d.K().homology, 1),
    "Filtration.homology 0": lambda d: partial(d.K().homology, 0),
    "Filtration.subset": lambda d: partial(d.K().subset, d.half),
    "Homology.cycles": lambda d: d.K().homology(1).cycles,
    "from_points": lambda d: partial(mh.from_points, d.points, 1, "delaunay"),
    "from_points rips": lambda d: partial(mh.from_points, _few(d), 1, "rips"),
    "from_points degree_rips": lambda d: partial(
        mh.from_points, _few(d), 1, "degree_rips", degrees=[0, 3, 6]
    ),
    "from_image": lambda d: partial(mh.from_image, d.image),
    "from_gudhi": lambda d: partial(mh.from_gudhi, d.tree(), d.points[:, 0]),
    "from_multipers": lambda d: partial(mh.from_multipers, mh.to_multipers(d.X())),
    "induced_map": lambda d: _maps_of_filtrations(mh.induced_map, d, 1),
    "least_shift": lambda d: _maps_of_filtrations(mh.least_shift, d),
    "read": lambda d: partial(mh.read, d.file(partial(mh.write, d.X()))),
    "read_filtration": lambda d: partial(
        mh.read_filtration, d.table(f"--datatype points\n--maxdist {len(d.points) ** -0.5}")
    ),
    "read_points": lambda d: partial(mh.read_points, d.table()),
    "read_distances": lambda d: partial(
        mh.read_distances, d.file(partial(np.savetxt, X=squareform(pdist(_few(d)))))
    ),
    "save_hom": lambda d: partial(mh.save_hom, mh.end(d.X()), d.folder / "output"),
    "load_hom": lambda d: partial(mh.load_hom, d.file(partial(mh.save_hom, mh.end(d.X())))),
    "HomSpace.to_sparse": lambda d: mh.end(d.X()).to_sparse,
    "EndAlgebra.radical": lambda d: mh.end(d.X()).radical,
    "EndAlgebra.is_local": lambda d: mh.end(d.X()).is_local,
    "ExtSpace.representative": lambda d: partial(mh.ext(1, d.X(), d.Y()).representative, 0),
    "Decomposition.summary": lambda d: mh.decompose(d.X()).summary,
    "Decomposition.layer_thickness": lambda d: mh.decompose(d.X()).layer_thickness,
    "Decomposition.lifetimes": lambda d: mh.decompose(d.X()).lifetimes,
    "koszul_coresolution": _coresolution,
    "Filtration.from_multipers": _from_multi_tree,
    "Module.betti": lambda d: d.X().betti,
    "Module.minimize": lambda d: d.X().minimize,
    "Module.resolution": lambda d: d.X().resolution,
    "Module.restrict": lambda d: partial(d.X().restrict, d.grid),
    "Module.sparsify": lambda d: d.X().sparsify,
    "Module.thickness": lambda d: d.X().thickness,
    "Morphism.kernel": lambda d: d.f().kernel,
    "Morphism.image": lambda d: d.f().image,
    "Morphism.cokernel": lambda d: d.f().cokernel,
    "Morphism.preimage": _preimage,
    "Morphism.inverse": lambda d: mh.Morphism.identity(d.X()).inverse,
    "Morphism.lift": lambda d: d.f().lift,
    "submodule": _submodule,
    "submodule_sum": partial(_two_submodules, mh.submodule_sum),
    "intersection": partial(_two_submodules, mh.intersection),
    "quotient": partial(_two_submodules, mh.quotient),
    "truncate": lambda d: partial(mh.truncate, d.X()),
    "dual": lambda d: partial(mh.dual, d.X()),
    "copresentation": lambda d: partial(mh.copresentation, d.X()),
    "injective_resolution": lambda d: partial(mh.injective_resolution, d.X()),
    "injective_lift": lambda d: partial(mh.injective_lift, d.f()),
    "hom": lambda d: partial(mh.hom, d.X(), d.Y()),
    "end": lambda d: partial(mh.end, d.X()),
    "hom_dim": lambda d: partial(mh.hom_dim, d.X(), d.Y()),
    "ext": lambda d: partial(mh.ext, 1, d.X(), d.Y()),
    "hom_module": lambda d: partial(mh.hom_module, _BOX, d.X()),
    "pairwise_hom_dim": lambda d: partial(mh.pairwise_hom_dim, [d.X(), d.Y()], n_jobs=1),
    "decompose": lambda d: partial(mh.decompose, d.X()),
    "layer_thickness": lambda d: partial(mh.layer_thickness, d.X()),
    "isomorphism": lambda d: partial(mh.isomorphism, d.X(), d.X()),
    "prune": lambda d: partial(mh.prune, d.X(), d.eps),
    "pruning_pair": lambda d: partial(mh.pruning_pair, d.X(), d.eps),
    "pruning_shifts": lambda d: partial(mh.pruning_shifts, d.X(), d.eps),
    "shift_profile": lambda d: partial(mh.shift_profile, d.X(), [0, d.eps]),
    "relative_betti": lambda d: partial(mh.relative_betti, d.X(), d.grid, "hooks"),
    "signed_barcode": lambda d: partial(mh.signed_barcode, d.X(), "rectangles"),
    "features": lambda d: partial(mh.features, d.K()),
    "features 0": lambda d: partial(mh.features, d.K(), 0),
    "features null": lambda d: partial(mh.features, d.K(), null="uniform", draws=1, n_jobs=1),
    "Features.fates": _fates,
    "explore": lambda d: partial(mh.explore, d.K().homology(1)),
    "generalized_rank": _generalized_ranks,
    "hom_complex": lambda d: partial(mh.hom_complex, [d.f()], d.Y()),
    "interleaving": lambda d: partial(mh.interleaving, d.X(), d.Y(), 0.2),
    "interleaving_distance": lambda d: partial(mh.interleaving_distance, d.X(), d.Y()),
    "pairwise_interleaving_distance": lambda d: partial(
        mh.pairwise_interleaving_distance, [d.X(), d.Y()], n_jobs=1
    ),
}
