"""RIVET's files, in both header styles."""

import re
import warnings
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from support import multiset, random_module, seeds, shared

import multipers_hom as mh

POINTS, VALUES = [[0, 0], [3, 0], [3, 4], [0, 4]], np.array([1, 2, 3, 0.5])
ROWS, FUNCTION = "0 0\n3,0\n3, 4\n0 4\n", "1 2,3 .5\n"
SQUARE, TRIANGLE = "0 3 5 4\n3 0 4 5\n5 4 0 3\n4 5 3 0\n", "3 5 4\n4 5\n3\n"
FLAGS = "# a comment\n--xlabel birth time\n--maxdist 4.5\n-x 10\n--datatype "
WITH_FUNCTION = [
    f"{FLAGS}points_fn\n{FUNCTION}{ROWS}",
    f"{FLAGS}metric_fn\n{FUNCTION}{SQUARE}",
    f"{FLAGS}metric_fn\n--function user\n{FUNCTION}{TRIANGLE}",
    "points\n2\n4.5\nbirth time\n0 0 1\n3 0 2\n3 4 3\n0 4 .5\n",
    f"metric\nbirth time\n{FUNCTION}distance\n4.5\n3 5\n4 4 5 3\n",
]
WITHOUT = [
    f"--maxdist 4.5\n{ROWS}",
    f"--datatype metric\n--maxdist 4.5\n{TRIANGLE}",
    f"{FLAGS}points_fn\n--bifil degree\n{FUNCTION}{ROWS}",
    f"points\n2\n4.5\nno function\n{ROWS}",
    f"metric\nno function\n4\ndistance\n4.5\n{TRIANGLE}",
]
SIMPLICES = "7 ; 0 0\n1 ; 0 0\n2 ; 0 0\n1 7 ; 0 0\n7 2 ; 0 0\n1 2 ; 0 1\n1 2 7 ; 0 3 2 1\n"
PRINTED = """x-grades\n3\n7/2\n4\n\ny-grades\n0\n1\n2\n\nMINIMAL PRESENTATION:\nNumber of rows:2
Row bigrades:\n| (1,0) (0,1) |\nNumber of columns:2
Column bigrades:\n| (1,1) (2,1) |\n0 1 \n1 \n"""


def swapped(X):
    return mh.Module(X.generators[:, ::-1], X.relations[:, ::-1], X.matrix, X.p)


@pytest.mark.parametrize("degree", [0, 1])
@pytest.mark.parametrize("text", WITH_FUNCTION)
def test_function_rips(file, text, degree):
    descending = ("--xreverse\n" + text) if "--" in text else text.replace("birth", "[-] birth")
    for content, sign, name in (text, 1, "birth time"), (descending, -1, "-birth time"):
        X = mh.read(file(content), degree, p=3)
        expected = mh.from_points(POINTS, degree, "rips", sign * VALUES, p=3, max_scale=4.5)
        assert mh.isomorphism(X, swapped(expected)) is not None and not X.is_zero()
        assert X.parameter_names == (name, "distance")


@pytest.mark.parametrize("text", WITHOUT)
def test_degree_rips(file, text):
    X = mh.read(file(text))
    assert (X.generators.tolist(), len(X.relations)) == ([[-2, 4]], 0)
    assert X.parameter_names == ("-degree", "distance")
    assert mh.read(file("-H 0\n" + text)).dim_at([[0, 0], [-1, 0], [-1, 3]]).tolist() == [4, 0, 2]


def test_files_without_flags(file):
    for datatype, text in ("points_fn", FUNCTION + ROWS), ("points", ROWS):
        expected = mh.read(file(f"--datatype {datatype}\n{text}"))
        assert mh.read(file(text), datatype=datatype) == expected
        with pytest.warns(UserWarning, match=f"datatype='{datatype}'"):
            assert mh.read(file(text)) == expected


@pytest.mark.parametrize("step", [0.3, 0.1, 0.007, 1.1, 1234.567])
def test_maxdist_keeps_the_edges_that_rivet_keeps(file, step):
    lattice = "".join(f"{i * step:.3f} {j * step:.3f}\n" for i in range(10) for j in range(10))
    flags = f"--datatype points_fn\n--maxdist {step}\n-H 1\n"
    X = mh.read(file(flags + "0 " * 100 + "\n" + lattice))
    assert len(X.generators) == X.dim_at([0, step]) == 81
    for length, components in ("0.30000009", 1), ("0.30000011", 2):
        assert mh.read(file(f"--maxdist 0.3\n0\n{length}\n"), 0).dim_at([0, 1]) == components


@pytest.mark.parametrize(
    "flags",
    [
        "--numthreads 2",
        "--num_threads=2",
        "--bounds",
        "--minpres",
        "--betti",
        "--koszul",
        "-V 2",
        "-V2",
        "-k",
        "-b",
        "-H1",
        "--binary",
        "-f R0",
        "--verbosity 3",
        "--barcodes lines.txt",
        "--minpres -H 1 -x 5",
    ],
)
def test_flags_that_do_not_change_the_module(file, flags):
    expected = mh.read(file(ROWS), datatype="points")
    for text in f"{flags}\n{ROWS}", f"--datatype points\n{flags}\n{ROWS}":
        assert mh.read(file(text)) == expected


def test_a_scale_and_degrees_from_the_caller(file):
    expected = mh.read(file(WITHOUT[0]))
    for text in WITHOUT:
        path = file(text.replace("4.5", "9"))
        assert mh.read(path, max_scale=4.5) == expected != mh.read(path)
        assert mh.read(path, max_scale=4.5, degrees=[0, 1]).generators.tolist() == [[-1, 4]]
    with pytest.raises(ValueError, match="degrees= is for RIVET's degree-Rips"):
        mh.read_filtration(file(WITH_FUNCTION[0]), degrees=[1])
    with pytest.raises(ValueError, match="max_scale= is for"):
        mh.read(file(PRINTED), max_scale=1)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "matrix",
    [
        "0 3 5 4\n0 4 5\n0 3\n0",
        "0 3 5 4\n0 0 4 5\n0 0 0 3\n0 0 0 0",
        "3\n5,4\n4,5,3",
        "3;5;4;\n4;5;\n3;",
    ],
)
def test_every_layout_of_distances(file, matrix):
    assert mh.read(file(f"{FLAGS}metric_fn\n{FUNCTION}{matrix}")) == mh.read(file(WITH_FUNCTION[1]))
    assert mh.read(file(f"--type metric\n--maxdist 4.5\n{matrix}")) == mh.read(file(WITHOUT[1]))


def test_one_list_of_distances_and_tiny_spaces(file):
    expected = mh.read(file(WITHOUT[1]))
    path = file("--datatype metric\n--maxdist 4.5\n3 5 4 4 5 3\n")
    assert mh.read(path, layout="lower") == expected
    for body, count in ("", 0), ("7\n", 1), ("7\n0\n", 1), ("7 8\n0\n", 2), ("7 8 9\n0 0\n0", 3):
        assert len(mh.read_filtration(file(f"--datatype metric_fn\n{body}")).vertices) == count


@pytest.mark.parametrize(
    ("top", "sign"),
    [
        (FUNCTION, "triangle inequality"),
        ("3 3 3 3\n\n", "stands apart"),
        ("--xlabel density\n3 3 3 3\n", "named 'density'"),
    ],
)
def test_a_function_row_is_never_silently_a_point(file, top, sign):
    with pytest.warns(UserWarning, match=f"one of 5 points.*{sign}.*metric_fn"):
        mh.read_filtration(file(f"--datatype metric\n{top}{TRIANGLE}"))


def test_bifiltrations(file):
    expected = mh.Module([[0, 1]], [[0, 3], [2, 1]], [[1, 1]])
    negated = re.sub(
        r" (\d)(?= 2 1\n)|(?<=[; ]\d) (\d)\n", lambda m: m[0].replace(" ", " -"), SIMPLICES
    )
    for text in [
        f"--datatype bifiltration\n{SIMPLICES}",
        f"bifiltration\nx\n[-] y\n{negated}",
        "--datatype bifiltration\n" + SIMPLICES.replace("0 3 2 1", "0,3 5,5\n2,1,7 ; 2 1"),
    ]:
        assert mh.isomorphism(mh.read(file(text)), expected) is not None
        (cycle,) = mh.read_filtration(file(text)).homology(1).cycles()
        assert multiset(cycle.cells) == [[1, 2], [1, 7], [2, 7]]


def test_a_printed_presentation(file):
    assert mh.read(file(PRINTED)) == mh.Module(
        [[3.5, 0], [3, 1]], [[3.5, 1], [4, 1]], [[1, 0], [1, 1]]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "bifiltration\nx\ny\n" + SIMPLICES.replace("7 2 ; 0 0\n", ""),
            r"line 9\) lacks a face, the edge \(2, 7\)",
        ),
        (
            "bifiltration\nx\ny\n" + SIMPLICES.replace("0 3", "0 0"),
            r"line 10\) at .* \(1, 2\) \(line 9\)",
        ),
        ("bifiltration\nx\ny\n0 ; 1 2\n0 0 ; 1 2\n", "line 5: .*distinct"),
        ("bifiltration\nx\ny\n0 1 2\n", "line 4: .*';'"),
        ("bifiltration\nx\ny\n0 ; 1\n", "line 4: .*grade of 2"),
        (f"--function balldensity[]\n{ROWS}", "balldensity"),
        (f"--xrevers\n--datatype points\n{ROWS}", "line 1: --xrevers"),
        (f"--datatype points_fn\n1 2 3\n{ROWS}", "line 2: there are 3 function values for 4"),
        (f"--datatype points\n{ROWS}1 2 3\n", "line 6: expected 2 numbers"),
        ("--datatype metric\n" + SQUARE.replace("3 0 4", "2 0 4"), "mirror"),
        ("--datatype metric\n3 5 4\n4\n3\n", "line 3: .*triangle"),
        (PRINTED.replace("(2,1)", "(0,0)"), "line 19: .*not at or above"),
        (PRINTED.replace("(2,1)", "(3,0)"), "line 17: .*indices"),
        (PRINTED[:-3], "ends before"),
        (PRINTED.replace("MINIMAL PRESENTATION", "Dimensions > 0"), "--minpres"),
    ],
)
def test_bad_files(file, text, message):
    with pytest.raises(ValueError, match=rf"input\.txt.*{message}"):
        mh.read(file(text))


@settings(max_examples=500)
@given(seeds)
def test_fuzzed_files_are_read_or_refused(file, rng):
    text = rng.choice([*WITH_FUNCTION, *WITHOUT, PRINTED, f"bifiltration\nx\ny\n{SIMPLICES}"])
    pieces = [*" \n;:,#-.e0129/(", "", "inf", "-inf", "9" * 12, "1e300"]
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(len(text))
        text = text[:at] + pieces[rng.integers(len(pieces))] + text[at + rng.integers(3) :]
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            X = mh.read(file(text), rng.integers(2))
        except ValueError as error:
            assert "input.txt" in str(error)
        else:
            assert mh.Module(X.generators, X.relations, X.matrix) == X


@given(seeds)
def test_firep_is_written_in_rivets_grammar(tmp_path_factory, rng):
    X, path = random_module(rng).minimize(), tmp_path_factory.getbasetemp() / "X.firep"
    scale = rng.random() * 10.0 ** rng.integers(-30, 30)
    grades = (scale * (side - 1) for side in (X.generators, X.relations))
    X = mh.Module(*grades, X.matrix, parameter_names=["-density", "scale"])
    mh.write(X, path, format="firep")
    cell = r"-?\d+(\.\d+)? -?\d+(\.\d+)? ;( \d+)*\n"
    assert re.fullmatch(rf"firep\n-density\nscale\n\d+ \d+ 0\n({cell})*", path.read_text())
    assert mh.read(path) == X and mh.read(path).parameter_names == X.parameter_names
    with pytest.raises(ValueError, match="F_2"):
        mh.write(random_module(rng, p=3), path, format="firep")


@pytest.mark.slow
def test_the_circle_of_600_points():
    X = mh.read(shared("rivet/circle_data_600pts_codensity.txt"), 1)
    assert X.matrix.shape == (207, 245) and X.parameter_names == ("codensity", "distance")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*has no header")
def test_all_of_rivets_samples_and_the_immune_clouds(file):
    samples = [path for path in shared("rivet").iterdir() if "citations" not in path.name]
    assert len(samples) == 16
    for path in samples:
        K = mh.read_filtration(path)
        assert K.homology(0).is_zero() == ("empty" in path.name) and K.homology(1) is not None
    with zipfile.ZipFile(shared("immune/ExampleSmallSamples.zip")) as archive:
        clouds = [archive.read(name) for name in archive.namelist() if name.endswith(".txt")]
    assert len(clouds) == 212
    for text in clouds:
        count = len(text.strip().splitlines()) - 4
        assert len(mh.read_filtration(file(text)).vertices) == count
