"""Every way out that a message of the adapters offers is followed, and gives the right result."""

import io
import pickle
import sys
from itertools import count
from unittest import mock

import gudhi
import numpy as np
import pytest
from advice import advice, follow
from PIL import Image
from support import png_of_16_bit_colours

import multipers_hom as mh
from multipers_hom.adapters.files.arrays import array_from_bytes
from multipers_hom.adapters.files.edge_lists import edges_from_text
from multipers_hom.adapters.files.perseus import bitmap_from_text
from multipers_hom.adapters.files.pictures import picture_from_bytes

LOOP = [[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]]
BAR = mh.Module([[0, 0.5]], [[1, 2]], [[1]])
SCC = "scc2020/2/1 1 0/1 2 ; 0/0 0.5 ;"
TRIANGLE = "3 3 ; 0 1 2/1 0 ; 0 1/0 1 ; 0 2/0 0 ; 1 2/0 0 ;/0 0 ;/0 0 ;"
RESOLUTION = "scc2020/2/1 2 1 0/1 1 ; 0 1/1 0 ; 0/0 1 ; 0/0 0 ;"
CORNERS = "0 0 0/1 0 0/0 1 0"
POINTS = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]


@pytest.fixture
def saved(tmp_path):
    """Writes a new file, with a line break for each slash."""
    numbers = count()

    def save(text):
        path = tmp_path / f"{next(numbers)}.txt"
        path.write_text(text.replace("/", "\n") + "\n")
        return path

    return save


def matrix_cases(saved):
    def read(text, *arguments, **options):
        matrix = mh.read_distances(saved(text), *arguments, **options)
        return (matrix.toarray() if hasattr(matrix, "toarray") else matrix).tolist()

    numbered = "0 1 2 3 4/1 0 1 2 1/2 1 0 1 2/3 2 1 0 1/4 1 2 1 0"
    by_time = "0.5 0 1 2 1/1.5 1 0 1 2/2.5 2 1 0 1/3.5 1 2 1 0"
    wrapped = "1 2 1 1/2 1"
    return [
        advice(
            lambda: read("1 2 3 4 5 6"),
            lambda: read("1 2 3 4 5 6", "lower")[3] == [4, 5, 6, 0],
            lambda: read("1 2 3 4 5 6", "upper")[3] == [3, 5, 6, 0],
        ),
        advice(
            lambda: read("0 1 0 2 1 0 1 2 1 0"),
            lambda: read("0 1 0 2 1 0 1 2 1 0", "lower_with_diagonal") == LOOP,
        ),
        advice(
            lambda: read(wrapped),
            lambda: read(wrapped, "lower") == LOOP,
            lambda: read(wrapped, "upper") == LOOP,
        ),
        *(
            advice(
                lambda text=text: read(text),
                lambda text=text: len(read(text, "lower")) == 3,
                lambda text=text: len(read(text, "lower_with_diagonal")) == 2,
            )
            for text in ["0/0 0", "inf/1 inf"]
        ),
        advice(
            lambda: read("b 1/c 2 1/d 1 2 1"), lambda: read("b 1/c 2 1/d 1 2 1", "lower") == LOOP
        ),
        advice(
            lambda: read(numbered),
            lambda: read(numbered, labels=True) == LOOP,
            lambda: len(read(numbered, labels=False)) == 5,
        ),
        advice(lambda: read(by_time), lambda: read(by_time, labels=True) == LOOP),
        *(
            advice(
                lambda text=text: read(text),
                lambda text=text: read(text, decimal=",")[0] == [0, 1.414],
                lambda text=text: read(text, decimal=".")[0] == [0, 1414],
            )
            for text in ["0;1,414/1,414;0", "0\t1,414/1,414\t0"]
        ),
        advice(
            lambda: read("0,1,NA/1,0,2/NA,2,0"),
            lambda: read("0,1,inf/1,0,2/inf,2,0")[0] == [0, 1, np.inf],
        ),
        advice(
            lambda: read("0 1 1/1 2 1/2 3 1/3 0 1/0 2 2/1 3 2"),
            lambda: read("0 1 1/1 2 1/2 3 1/3 0 1/0 2 2/1 3 2", "sparse") == LOOP,
        ),
        advice(
            lambda: read(f"OFF/3 0 0/{CORNERS}"),
            lambda: mh.read_points(saved(f"OFF/3 0 0/{CORNERS}")).tolist() == POINTS,
        ),
        advice(
            lambda: read("1/" * 45, "upper", max_memory=2e4),
            lambda: len(read("1/" * 45, "upper", max_memory=1e8)) == 10,
            lambda: len(read("1/" * 3, "upper", max_memory=2e4)) == 3,
        ),
    ]


def table_cases(saved):
    def read(text, *arguments):
        return mh.read_points(saved(text), *arguments).tolist()

    bitmap = "2/3/3/0/0/0/0/5/0/0/0/0"

    def hole_of_bitmap():
        X = mh.from_gudhi(gudhi.CubicalComplex(perseus_file=str(saved(bitmap))))
        return (X.generators.tolist(), X.relations.tolist()) == ([[0]], [[5]])

    return [
        advice(lambda: read(SCC), lambda: mh.read(saved(SCC)) == BAR),
        advice(lambda: read(bitmap), hole_of_bitmap),
        advice(lambda: read(f"3 0 0/{CORNERS}"), lambda: read(f"OFF/3 0 0/{CORNERS}") == POINTS),
        advice(lambda: read(f"3/{CORNERS}"), lambda: read(CORNERS) == POINTS),
        advice(lambda: read(f"ply/format ascii 1.0/{CORNERS}"), lambda: read(CORNERS) == POINTS),
        advice(lambda: read("4OFF/1 0 0/2 4 6 2"), lambda: read("OFF/1 0 0/1 2 3") == [[1, 2, 3]]),
        advice(lambda: read("id,a/7,1/9,2"), lambda: read("id,a/7,1/9,2", ["a"]) == [[1], [2]]),
        advice(lambda: read("a,a/7,1/9,2", ["a"]), lambda: read("a,a/7,1/9,2", [1]) == [[1], [2]]),
        advice(lambda: read("x;y/1,234;2"), lambda: read("x;y/1.234;2") == [[1.234, 2]]),
    ]


def module_cases(saved):
    def read(text, *arguments, **options):
        return mh.read(saved(text), *arguments, **options)

    over_f3 = mh.Module([[0, 0.5]], [[1, 2]], [[2]], 3)
    with_two = SCC.replace("; 0", "; 0:2")
    complex = f"scc2020/2/1 3 3/{TRIANGLE}"
    large = "scc2020/1/1 1/{} ; 0/{} ;"
    poset = mh.Poset([(0, 1)]).module({0: 1, 1: 1}, {(0, 1): [[1]]})

    def written(X, **options):
        mh.write(X, path := saved(""), **options)
        return mh.read(path, p=None)

    return [
        advice(
            lambda: read(RESOLUTION, 1),
            lambda: read(RESOLUTION) == mh.Module([[0, 0]], [[1, 0], [0, 1]], [[1, 1]]),
            lambda: read(RESOLUTION.replace("1 2 1 0", "1 2 1"), 1).is_zero(),
        ),
        advice(lambda: read(complex), lambda: read(complex, 1).generators.tolist() == [[1, 1]]),
        advice(
            lambda: read(complex.removesuffix("/0 0 ;" * 3)),
            lambda: read(complex.removesuffix("/0 0 ;" * 3), 1).generators.tolist() == [[1, 1]],
        ),
        advice(lambda: read(SCC.replace("1 2 ;", "1;2;")), lambda: read(SCC) == BAR),
        advice(lambda: read(SCC.replace("1 2 ;", "1,2 ;")), lambda: read(SCC) == BAR),
        advice(lambda: read(with_two), lambda: read(with_two, p=3) == over_f3),
        advice(
            lambda: read(with_two + "/# field: F_3"),
            lambda: read(with_two + "/# field: F_3", p=3) == over_f3,
        ),
        advice(
            lambda: read(large.format(2**53 + 1, 2**53)),
            lambda: read(large.format(1, 0)).relations.tolist() == [[1]],
        ),
        advice(lambda: mh.read_filtration(saved(SCC)), lambda: read(SCC) == BAR),
        advice(lambda: written(over_f3, format="firep"), lambda: written(over_f3) == over_f3),
        advice(lambda: written(poset), lambda: mh.end(pickle.loads(pickle.dumps(poset))).dim == 1),
    ]


def rivet_cases(saved):
    def births(text, **options):
        """Of the components, along the first axis."""
        X = mh.read(saved(text), 0, **options)
        return sorted(X.generators[X.generators[:, 1] == 0, 0].tolist())

    line = "0/1/3"
    triangle = "9 1 2/1 3/2"
    square = "9 1 2/0 1 3/1 0 2/3 2 0"
    with_function = [
        lambda: births(f"--datatype points_fn/--bifil function/9 1 2/{line}") == [1, 2, 9],
        lambda: births(f"--datatype metric_fn/--bifil function/{triangle}") == [1, 2, 9],
    ]
    return [
        advice(
            lambda: births(line),
            lambda: births(line, datatype="points") == [0, 0, 0],
            lambda: mh.read_points(saved(line)).tolist() == [[0], [1], [3]],
        ),
        advice(lambda: births(f"-H 0/--oops/{line}"), lambda: births(f"-H 0/{line}") == [0, 0, 0]),
        advice(
            lambda: births(f"--datatype points_fn/{square}"),
            lambda: births(f"--datatype metric_fn/{square}") == [1, 2, 9],
            lambda: births("--datatype metric/0 1 3/1 0 2/3 2 0") == [0, 0, 0],
        ),
        advice(lambda: births(f"--function eccentricity/{line}"), *with_function),
        advice(lambda: births(f"--bifil function/{line}"), *with_function),
        advice(lambda: births(f"--datatype points/9 1 2/{line}"), with_function[0]),
        advice(
            lambda: births(f"--datatype metric/{square}"),
            lambda: births(f"--datatype metric_fn/{square}") == [1, 2, 9],
        ),
        advice(
            lambda: births(f"--datatype metric/{triangle}"),
            lambda: births(f"--datatype metric/{triangle}", datatype="metric_fn") == [1, 2, 9],
            lambda: births(f"--datatype metric/{triangle}", datatype="metric") == [0] * 4,
        ),
    ]


def data_cases():
    def through_npy(array):
        stream = io.BytesIO()
        np.save(stream, array)
        return array_from_bytes(stream.getvalue(), "array").tolist()

    png = io.BytesIO()
    Image.new("L", (1, 1), 7).save(png, "PNG")

    def through_png():
        return picture_from_bytes(png.getvalue(), "picture").pixels.tolist() == [[[7]]]

    def without_pillow():
        with mock.patch.dict(sys.modules, {"PIL": None}):
            through_png()

    def components(text):
        return mh.Filtration(bitmap_from_text(text, "bitmap").complex).homology(0).dim_at([9])

    return [
        advice(lambda: through_npy(np.array([1], object)), lambda: through_npy([1]) == [1]),
        advice(
            lambda: picture_from_bytes(png_of_16_bit_colours(), "picture"),
            lambda: through_npy(np.uint16([[[1, 2, 300]]])) == [[[1, 2, 300]]],
        ),
        advice(without_pillow, through_png),
        advice(lambda: components("1\n3\n1\n-1\n1"), lambda: components("1\n3\n1\ninf\n1") == 2),
        advice(
            lambda: edges_from_text("0 1 5 7", "edges"),
            lambda: edges_from_text("0 1 5 7", "edges", list("013")).edges == [(0, 1, 7)],
        ),
    ]


def test_advice_about_files(saved):
    cases = matrix_cases(saved) + table_cases(saved) + module_cases(saved) + rivet_cases(saved)
    follow(cases + data_cases(), "adapters/files")


def hollow_then_filled(tree, *grades):
    for edge in [0, 1], [1, 2], [0, 2]:
        tree.insert(edge, grades[0])
    tree.insert([0, 1, 2], grades[1])
    return tree


def test_advice_about_gudhi():
    tree = hollow_then_filled(gudhi.SimplexTree(), 1.0, 3.0)
    rips = gudhi.RipsComplex(distance_matrix=LOOP)
    torus = gudhi.PeriodicCubicalComplex(
        top_dimensional_cells=np.zeros((5, 5)), periodic_dimensions=[True, True]
    )
    corners = np.ones((5, 5))
    corners[1, 1] = corners[2, 2] = 0

    def components(values_on):
        return mh.from_gudhi(torus, corners, 0, values_on=values_on).dim_at([1, 0])

    cases = [
        advice(
            lambda: mh.from_gudhi(rips),
            lambda: mh.from_gudhi(rips.create_simplex_tree(2)).relations.tolist() == [[2]],
        ),
        advice(
            lambda: mh.from_gudhi(tree, [0, 5]),
            lambda: mh.from_gudhi(tree, [0, 5, 2]).generators.tolist() == [[1, 5]],
        ),
        advice(
            lambda: components(None),
            lambda: components("vertices") == 2,
            lambda: components("top_cells") == 1,
        ),
    ]
    follow(cases, "adapters/trees.py", "adapters/cubical.py")


@pytest.mark.slow
def test_advice_about_multipers():
    mp = pytest.importorskip("multipers")
    plain = hollow_then_filled(gudhi.SimplexTree(), 1.0, 3.0)
    tree = hollow_then_filled(mp.SimplexTreeMulti(num_parameters=2), [1.0, 1.0], [3.0, 3.0])
    slicer = mp.Slicer(tree)
    presentation = mh.to_multipers(BAR, 1)

    def is_the_hole(X):
        return X.generators[:, 0].tolist() == [1] and X.relations[:, 0].tolist() == [3]

    def without_multipers():
        with mock.patch.dict(sys.modules, multipers=None):
            mh.to_multipers(BAR)

    def of_slicer():
        return is_the_hole(mh.from_multipers(slicer, degree=1))

    def of_tree():
        return is_the_hole(mh.from_multipers(tree, degree=1, p=3))

    cases = [
        advice(lambda: mh.from_multipers(tree), of_tree),
        advice(lambda: mh.from_gudhi(tree), of_tree),
        advice(lambda: mh.from_multipers(slicer, 1, p=3), of_tree),
        advice(lambda: mh.from_multipers(slicer), of_slicer),
        advice(lambda: mh.Filtration.from_multipers(slicer), of_slicer),
        advice(lambda: mh.from_multipers(plain), lambda: is_the_hole(mh.from_gudhi(plain))),
        advice(
            lambda: mh.from_multipers(presentation, 0),
            lambda: mh.from_multipers(presentation) == BAR,
            lambda: mh.from_multipers(slicer, 0).dim_at([5, 5]) == 1,
        ),
        advice(without_multipers, lambda: mh.from_multipers(mh.to_multipers(BAR)) == BAR),
    ]
    follow(cases, "adapters/shortcuts.py", "adapters/slicers.py")
