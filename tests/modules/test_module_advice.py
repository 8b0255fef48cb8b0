import gudhi
import numpy as np
from advice import PACKAGE, advice, follow
from support import ANNULUS, CIRCLE

import multipers_hom as mh

BAR = mh.Module([[0]], [[2]], [[1]])


def free(grades, **options):
    return mh.Module(grades, [], [], **options)


def test_advice_about_arguments():
    masked = np.ma.masked_equal([[0.0], [9.0]], 9)
    cases = [
        advice(
            lambda: mh.Module([[0], [0]], [[1]], [[1, 1]]),
            lambda: mh.Module([[0], [0]], [[1]], np.transpose([[1, 1]])).dim_at(1) == 1,
        ),
        advice(
            lambda: free(masked),
            lambda: free(masked[:1]).dim_at(5) == 1,
            lambda: free(masked.filled(3)).dim_at(5) == 2,
        ),
        advice(
            lambda: free([[0], [np.nan]]),
            lambda: free([[0]]).dim_at(5) == 1,
            lambda: free([[0], [3]]).dim_at(5) == 2,
        ),
        advice(lambda: free([[2**53 + 1]]), lambda: free([[(2**53 + 1) / 2**53]]).dim_at(1) == 1),
        advice(lambda: free([[1e308]]).shift(-1e308), lambda: free([[1]]).shift(-1) == free([[2]])),
        advice(
            lambda: BAR.lifetime(1e-310),
            lambda: BAR.lifetime(1) == 2,
            lambda: mh.Module([[0, 0]], [[2, 0]], [[1]]).lifetime([1, 0]) == 2,
        ),
    ]
    follow(cases, "modules/arguments.py")


def test_advice_about_modules():
    def ring(*function):
        return mh.from_points(CIRCLE, 1, "rips", np.column_stack(function))

    def over(poset):
        return poset.module({0: 1}, {})

    tree = gudhi.SimplexTree()
    tree.insert([0, 1])
    half = BAR.shift(0.5)
    named = free([[0, 1]], parameter_names=["radius", "height"])
    swapped = free([[1, 0]], parameter_names=["height", "radius"])
    zigzag = mh.Poset.zigzag("><")
    x, y = CIRCLE.T
    cases = [
        advice(
            lambda: mh.hom_dim(mh.Filtration.from_points(CIRCLE), BAR),
            lambda: mh.end(mh.Filtration.from_points(CIRCLE).homology(1)).dim > 0,
        ),
        advice(lambda: free([[0], [np.inf]]), lambda: free([[0]]).dim_at(np.inf) == 1),
        advice(
            lambda: mh.Module([[2]], [[1]], [[1]]),
            lambda: mh.Module([[2]], [[3]], [[1]]).lifetime() == 1,
            lambda: mh.Module([[2]], [[1]], [[0]]).lifetime() == np.inf,
        ),
        advice(lambda: mh.hom(BAR, free([[0]], p=3)), lambda: mh.hom_dim(free([[0]]), BAR) == 1),
        advice(lambda: mh.hom(ring(x), ring(x, y)), lambda: mh.hom_dim(ring(x), ring(x)) > 0),
        advice(
            lambda: mh.hom(mh.dual(half, 2), mh.dual(BAR, 2)),
            lambda: (
                mh.hom_dim(mh.dual(half, 2, lattice=False), mh.dual(BAR, 2, lattice=False)) == 1
            ),
        ),
        advice(lambda: mh.dual(free([[-np.inf]]), 1), lambda: mh.dual(free([[-9]]), 1).dim_at(9)),
        advice(
            lambda: mh.hom(CIRCLE, CIRCLE),
            lambda: mh.direct_sum(mh.read(ANNULUS)).num_generators == 1681,
            lambda: mh.hom_dim(ring(x), ring(x)) > 0,
            lambda: mh.end(mh.from_image([[0]], 0)).dim == 1,
            lambda: mh.end(mh.from_gudhi(tree, None, 0)).dim == 1,
        ),
        advice(lambda: mh.pairwise_hom_dim(BAR, BAR), lambda: mh.hom_dim(BAR, BAR) == 1),
        advice(
            lambda: mh.hom(over(zigzag), over(mh.Poset.zigzag(">"))),
            lambda: mh.hom_dim(over(zigzag), over(zigzag)) == 1,
        ),
        advice(
            lambda: mh.hom(named, swapped),
            lambda: mh.hom_dim(named, swapped.reorder_parameters([1, 0])) == 1,
            lambda: mh.hom_dim(named, swapped.with_parameter_names(["radius", "height"])) == 0,
        ),
        advice(
            lambda: mh.Morphism(BAR, free([[0]]), [[1]]),
            lambda: mh.hom(BAR, free([[0]])).dim == 0,
        ),
        advice(
            lambda: mh.submodule(over(zigzag), [[0, 0]], [[1]]),
            lambda: mh.Morphism.identity(over(zigzag)).image().source.dim_at(0) == 1,
        ),
    ]
    files = [path.name for path in (PACKAGE / "modules").glob("*.py")]
    follow(cases, *(f"modules/{name}" for name in files if name != "arguments.py"))
