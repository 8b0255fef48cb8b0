"""The adapters that need only gudhi."""

from itertools import combinations

import brute
import gudhi
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import multiset, primes, seeds

import multipers_hom as mh

PROJECTIVE_PLANE = ["012", "023", "034", "045", "015", "124", "235", "134", "245", "135"]
small_primes = st.sampled_from([2, 3])


def check_line(X, degree, start, cells_on_line):
    """Ranks along ``start + t`` against the bars of gudhi's complex filtered by t."""
    cells_on_line.compute_persistence(homology_coeff_field=X.p, **OPTIONS[type(cells_on_line)])
    bars = cells_on_line.persistence_intervals_in_dimension(degree).reshape(-1, 2)
    for s, t in combinations(range(-1, 9), 2):
        for u in s, t:
            assert X.rank(start + s, start + u) == ((bars[:, 0] <= s) & (bars[:, 1] > u)).sum()


OPTIONS = {
    gudhi.SimplexTree: {"persistence_dim_max": True},
    gudhi.CubicalComplex: {},
    gudhi.PeriodicCubicalComplex: {},
}


@given(seeds, small_primes, st.integers(0, 2), st.integers(0, 3))
@pytest.mark.filterwarnings("ignore:the complex has no cells")
def test_trees_along_a_line(rng, p, degree, functions):
    tree, values = gudhi.SimplexTree(), rng.integers(5, size=(9, functions))
    for word in PROJECTIVE_PLANE:
        tree.insert(list(map(int, word)), rng.integers(5))
    for _ in range(14):
        tree.insert(rng.choice(9, rng.integers(1, 5), replace=False).tolist(), rng.integers(7))
    X, start = mh.from_gudhi(tree, values, degree, p), rng.integers(-1, 2, size=functions + 1)
    assert X.minimize() == X
    line = gudhi.SimplexTree(tree)
    for simplex, value in tree.get_simplices():
        line.assign_filtration(simplex, (np.r_[value, values[simplex].max(axis=0)] - start).max())
    check_line(X, degree, start, line)


def test_the_projective_plane_has_torsion():
    tree = gudhi.SimplexTree()
    for word in PROJECTIVE_PLANE:
        tree.insert(list(map(int, word)))
    assert [mh.from_gudhi(tree, range(6), 1, p).dim_at([9, 9]) for p in (2, 3)] == [1, 0]
    with pytest.warns(UserWarning, match=r"expansion\(3\)"):
        assert [mh.from_gudhi(tree, range(6), 2, p).dim_at([9, 9]) for p in (2, 3)] == [1, 0]


@given(
    seeds, small_primes, st.sampled_from([(6, 7), (4, 4, 3)]), st.integers(1, 3), st.integers(0, 2)
)
def test_images_along_a_line(rng, p, shape, channels, degree):
    image, start = (
        rng.integers(8, size=(*shape, channels), dtype=np.uint8),
        rng.integers(2, size=channels),
    )
    line = gudhi.CubicalComplex(vertices=(image - start).max(axis=-1))
    check_line(mh.from_image(image, degree, p), degree, start, line)


@given(
    seeds, small_primes, st.sampled_from(["vertices", "top_dimensional_cells"]), st.integers(0, 2)
)
def test_cubical_complexes(rng, p, cells, periodic):
    def build(values):
        if periodic:
            return gudhi.PeriodicCubicalComplex(
                **{cells: values}, periodic_dimensions=[True, periodic > 1]
            )
        return gudhi.CubicalComplex(**{cells: values})

    first, second = rng.integers(8, size=(2, 5, 6))
    X = mh.from_gudhi(build(first), second, 1, p)
    for axis, values in enumerate((first, second)):
        check_line(X, 1, 99 * (np.arange(2) != axis), build(values))


@pytest.mark.parametrize("function", ["knn", "kde"])
@pytest.mark.parametrize(("complex", "scale"), [("alpha", 0.6), ("rips", 1.0)])
def test_a_circle_with_outliers(complex, scale, function):
    angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    cloud = np.vstack([np.c_[np.cos(angles), np.sin(angles)], [[0, 0]]])
    X = mh.from_points(
        cloud, 1, complex, function, p=3, **{"bandwidth": 0.2} if function == "kde" else {}
    )
    dense = X.generators[:, 1].min() + 0.05
    assert X.dim_at([[scale, dense], [scale, 9], [0.01, 9]]).tolist() == [1, 0, 0]


def test_units_and_given_values():
    square, values = (
        [[0, 0], [2, 0], [2, 2], [0, 2], [0, 2]],
        [[0, 1], [0, 0], [3, 0], [1, 0], [9, 9]],
    )
    X = mh.from_points(square, function=values)
    assert (X.generators.tolist(), X.relations.tolist()) == ([[1, 3, 1]], [[2**0.5, 3, 1]])
    line = mh.from_points([[0], [1], [3]], 0, "rips", k=1)
    assert multiset(line.generators) == [[0, 1], [0, 1], [0, 2]]
    assert len(mh.from_points(square, function=values, max_scale=1.2).relations) == 0


@pytest.mark.parametrize("complex", ["alpha", "rips"])
def test_tiny_clouds(complex):
    for cloud in [], np.empty((0, 2)), [[1, 1]], [[1, 1]] * 3, [[0, 0], [1, 1], [2, 2]]:
        assert mh.from_points(cloud, 1, complex).is_zero()
        assert mh.from_points(cloud, 0, complex, "kde").dim_at([9, 9]) == min(len(cloud), 1)


@given(seeds, primes, st.integers(1, 3), st.integers(0, 2))
def test_multicritical_complexes(tmp_path_factory, rng, p, d, degree):
    levels = [list(combinations(range(5), size)) for size in range(1, 5)]
    grades, points = {}, brute.box([4] * d)
    for simplex in (s for level in levels[::-1] for s in level):
        cofaces = [a for t, own in grades.items() if set(simplex) < set(t) for a in own]
        lowered = [np.maximum(a - rng.integers(2, size=d), 0) for a in cofaces]
        grades[simplex] = np.unique([*lowered, *rng.integers(1, 4, size=(2, d))], axis=0)
    lines = ["scc2020", str(d), " ".join(str(len(level)) for level in levels[::-1])]
    boundaries = [np.zeros((len(levels[k - 1]) * (k > 0), len(levels[k])), int) for k in range(4)]
    for k in 3, 2, 1, 0:
        for j, simplex in enumerate(levels[k]):
            for i in range(k and k + 1):
                boundaries[k][levels[k - 1].index(simplex[:i] + simplex[i + 1 :]), j] = (-1) ** i
            terms = [f"{i}:{c}" for i, c in enumerate(boundaries[k][:, j]) if c]
            lines.append(" ".join([*map(str, grades[simplex].ravel()), ";", *terms]))
    path = tmp_path_factory.getbasetemp() / "complex.scc"
    path.write_text("\n".join(lines))
    X = mh.read(path, degree, p)
    assert X.minimize() == X

    def present(k, a):
        return [(grades[s] <= a).all(axis=1).any() for s in levels[k]]

    for _ in range(10):
        a, b = np.sort([points[i] for i in rng.integers(len(points), size=2)], axis=0)
        chains = brute.eye(len(levels[degree]))[:, present(degree, a)]
        cycles = chains @ brute.nullspace(boundaries[degree] @ chains, p)[0]
        bounded = boundaries[degree + 1][:, present(degree + 1, b)]
        assert X.rank(a, b) == brute.rank(np.hstack([cycles, bounded]), p) - brute.rank(bounded, p)


def test_extreme_options():
    cloud = np.random.default_rng(0).random((20, 784))
    values = mh.from_points(cloud, 0, "rips", "kde", max_scale=1e200).generators[:, 1]
    assert ((values > -1) & (values < 0)).all()
    assert mh.from_points(cloud[:, :2], max_scale=1e200) == mh.from_points(cloud[:, :2])


def test_bad_input():
    tree, cloud = gudhi.SimplexTree(), np.random.default_rng(0).random((20, 2))
    tree.insert([0, 1, 5], 1.0)
    early = gudhi.SimplexTree(tree)
    early.assign_filtration([0, 1, 5], 0.0)
    for call, message in [
        (lambda: mh.from_gudhi(tree, [0, 1, 2]), "vertex 5"),
        (lambda: mh.from_gudhi(early, range(6)), "not at or above"),
        (lambda: mh.from_gudhi(tree, range(6), degree=-1), "degree"),
        (lambda: mh.from_gudhi(gudhi.DelaunayComplex(points=cloud).create_simplex_tree()), "NaN"),
        (lambda: mh.from_gudhi(gudhi.RipsComplex(points=cloud)), "create_simplex_tree"),
        (lambda: mh.from_gudhi(gudhi.CubicalComplex(vertices=cloud), [1, 2]), "shape"),
        (lambda: mh.from_points([[0, np.nan]]), "NaN"),
        (lambda: mh.from_points([[0, np.inf]]), "infinite"),
        (lambda: mh.from_points(cloud, function=[1, 2]), "a row per point"),
        (lambda: mh.from_points(cloud, complex="cech"), "complex must be"),
        (lambda: mh.from_points(np.eye(20)), "rips"),
        (lambda: mh.from_points(np.arange(9e4)[:, None], complex="rips"), "max_scale"),
        (lambda: mh.from_image(np.zeros((3, 20, 20))), "channels last"),
        (lambda: mh.from_image([]), "pixels"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
