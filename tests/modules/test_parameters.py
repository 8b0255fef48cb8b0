import warnings

import numpy as np
import pytest
from support import CIRCLE, paper_pair

import multipers_hom as mh

X = paper_pair()[1].with_parameter_names(["radius", "height"])
SWAPPED = X.reorder_parameters([1, 0])
CALLS = {
    "hom": mh.hom,
    "hom_dim": mh.hom_dim,
    "hom_module": mh.hom_module,
    "ext": lambda A, B: mh.ext(1, A, B),
    "isomorphism": mh.isomorphism,
    "direct_sum": mh.direct_sum,
    "zero": mh.Morphism.zero,
    "Morphism": lambda A, B: mh.Morphism(A, B, np.zeros((2, 2))),
    "interleaving": lambda A, B: mh.interleaving(A, B, 1),
    "interleaving_distance": mh.interleaving_distance,
    "pairwise_distance": lambda A, B: mh.pairwise_interleaving_distance([A, B, A]),
    "pairwise_hom_dim": lambda A, B: mh.pairwise_hom_dim([A, A], [B, B]),
}


def warnings_of(call, *modules):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(*modules)
    return [warning for warning in caught if "another order" in str(warning.message)]


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_every_call_warns_once_at_the_callers_line(call):
    for _ in range(2):
        assert [warning.filename for warning in warnings_of(call, X, SWAPPED)] == [__file__]
    assert warnings_of(call, X, SWAPPED.reorder_parameters(X.parameter_names)) == []


@pytest.mark.parametrize(
    ("first", "second", "order"),
    [
        ("distance, knn distance", "function, distance", [1, 0]),
        ("distance, -degree", "-degree, distance", [1, 0]),
        ("radius, -density", "Codensity, scale", [1, 0]),
        ("distance, age", "function, distance", [1, 0]),
        ("distance, radius", "radius, distance", [1, 0]),
        ("a, b, c", "c, a, b", [1, 2, 0]),
        ("radius, knn distance", "distance, function", None),
        ("distance, radius", "distance, distance", None),
        ("a, b", "c, d", None),
    ],
)
def test_names_that_mean_one_axis(first, second, order):
    A, B = (
        mh.Module([range(len(names))], [], [], parameter_names=names)
        for names in (first.split(", "), second.split(", "))
    )
    caught = warnings_of(mh.direct_sum, A, B)
    if order is None:
        assert caught == []
    else:
        assert f"reorder_parameters({order})" in str(caught[0].message)
        assert B.reorder_parameters(order).generators.tolist() == [order]
        assert warnings_of(mh.direct_sum, A, B.reorder_parameters(order)) == []


def test_one_ring_through_a_rivet_file_and_from_its_points(tmp_path):
    points = np.round(10 * CIRCLE)
    values = np.arange(12)
    rows = [",".join(map(str, row)) for row in [values, *points]]
    path = tmp_path / "ring.txt"
    path.write_text("\n".join(["--datatype points_fn", *rows]))
    direct = mh.from_points(points, 1, "rips", values).round(4)
    read = mh.read(path, degree=1).round(4)
    assert len(warnings_of(mh.hom_dim, direct, read)) == 1
    assert mh.isomorphism(direct, read.reorder_parameters(direct.parameter_names)) is not None


@pytest.mark.parametrize("order", [[0, 0], [0], [1, 2], "ab", ["radius", "x"], [0.0, 1.0], None])
def test_an_order_lists_every_axis_once(order):
    with pytest.raises(ValueError, match="order must list each"):
        X.reorder_parameters(order)


@pytest.mark.parametrize("grades", [[-1e308, 1e308], [0, 5e-324]])
def test_ranges_at_the_ends_of_float64_are_a_direction(grades):
    bar = mh.Module([[grades[0]]], [[grades[1]]], [[1]])
    assert bar.lifetime(bar.axis_ranges()) > 0
    assert "<td>0</td>" in mh.decompose(bar)._repr_html_()
