"""Distance matrices as people save them: the right matrix, or a message that names the cause."""

import gzip
import io
import json
import logging
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy.spatial.distance import pdist, squareform
from support import seeds

import multipers_hom as mh

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

LOOP = [[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]]
SQUARE = "0,1,2,1/1,0,1,2/2,1,0,1/1,2,1,0"
NAMED = ",a,b,c,d/a,0,1,2,1/b,1,0,1,2/c,2,1,0,1/d,1,2,1,0"
SAVED = {
    "upper with diagonal": "0,1,2,1/0,1,2/0,1/0",
    "upper": "1 2 1/1 2/1",
    "lower with diagonal": "0/1 0/2 1 0/1 2 1 0",
    "Ripser's lower": "/1,/2,1,/1,2,1,",
    "np.triu": "0 1 2 1/0 0 1 2/0 0 0 1/0 0 0 0",
    "np.tril": "0 0 0 0/1 0 0 0/2 1 0 0/1 2 1 0",
    "rounded diagonal": "2e-16,1,2,1/-2e-16,1,2/0,1/0",
    "infinite diagonal": "inf,1,2,1/1,Inf,1,2/2,1,INF,1/1,2,1,inf",
    "rows end in semicolons": SQUARE.replace("/", ";/") + ";",
    "semicolons": "0;1;2;1;/1;0;1;2;/2;1;0;1;/1;2;1;0;",
    "triangle with semicolons": "1;/2;1;/1;2;1;",
    "triangle with both": "1;/2,1;/1,2,1;",
    "mixed separators": "0 1, 2 1/1,0 1,2/2 1 0 1/1 2 1 0 # the last",
    "blank lower half": ",a,b,c,d/a,0,1,2,1/b,,0,1,2/c,,,0,1/d,,,,0",
    "blank upper half": ",a,b,c,d/a,,,,/b,1,,,/c,2,1,,/d,1,2,1,",
    "numbered, blank upper half": ",1,2,3,4/1,,,,/2,1,,,/3,2,1,,/4,1,2,1,",
    "named columns, numbered rows": ",a,b,c,d/0,,,,/1,1,,,/2,2,1,,/3,1,2,1,",
    "blank half, no labels": ",1,2,1/,,1,2/,,,1/,,,",
    "NA half": "NA 1 2 1/NA NA 1 2/NA NA NA 1/NA NA NA NA",
    "nan half": "0 nan nan nan/1 0 nan nan/2 1 0 nan/1 2 1 0",
    "dashes on the diagonal": "-\t1\t2\t1/1\t-\t1\t2/2\t1\t-\t1/1\t2\t1\t-",
    "blank diagonal": ",0,1,2,3/0,,1,2,1/1,1,,1,2/2,2,1,,1/3,1,2,1,",
    "numbers as labels": "id,17,4,250,9/17,0,1,2,1/4,1,0,1,2/250,2,1,0,1/9,1,2,1,0",
    "repeated labels": NAMED.replace("b", "a"),
    "labels with spaces": "site 1,0,1,2,1/site 2,1,0,1,2/site 3,2,1,0,1/site 4,1,2,1,0",
    "labels with hashes": "#1,0,1,2,1/#2,1,0,1,2/#3,2,1,0,1/#4,1,2,1,0",
    "labels with commas": '"a, 1",0,1,2,1/"b, 2",1,0,1,2/c,2,1,0,1/NA,1,2,1,0',
    "title": "Distances of run 3,,,,/,,,,/" + NAMED,
    "title with a number": "Run 4/" + SQUARE.replace(",", " "),
    "empty columns at the left": ",," + NAMED.replace("/", "/,,"),
    "Excel's sep line": "sep=;/" + NAMED.replace(",", ";"),
    "write.csv": '"","1","2","3","4"/"1",0,1,2,1/"2",1,0,1,2/"3",2,1,0,1/"4",1,2,1,0',
    "write.table": '"1" "2" "3" "4"/"1" 0 1 2 1/"2" 1 0 1 2/"3" 2 1 0 1/"4" 1 2 1 0',
    "R prints dist": "  1 2 3/2 1    /3 2 1  /4 1 2 1",
    "R prints named dist": "  a b c/b 1    /c 2 1  /d 1 2 1",
    "R prints both halves": "  1 2 3 4/1   1 2 1/2 1   1 2/3 2 1   1/4 1 2 1  ",
    "R prints a matrix": " [,1] [,2] [,3] [,4]/[1,] 0 1 2 1/[2,] 1 0 1 2/[3,] 2 1 0 1/[4,] 1 2 1 0",
    "MATLAB's mat2str": "[0 1 2 1;1 0 1 2;2 1 0 1;1 2 1 0]",
    "MATLAB's script": "D = [0, 1, 2, 1;/1, 0, 1, 2;/2, 1, 0, 1;/1, 2, 1, 0];",
    "MATLAB's writetable": "D1,D2,D3,D4/" + SQUARE,
    "names and numbers on top": "X,1,2,Y/" + SQUARE,
    "Octave": "# name: D/# rows: 4/ 0 1 2 1/ 1 0 1 2/ 2 1 0 1/ 1 2 1 0",
    "JSON": json.dumps(LOOP, indent=1),
    "NumPy prints": str(np.array(LOOP, float)),
    "count line": "4/" + SQUARE,
    "two counts": "4,4/" + SQUARE,
    "count and triangle": "4/1/2 1/1 2 1",
    "PHYLIP": "    4/Homo sapie 0 1 2 1/Pan        1 0 1 2/Gorilla    2 1 0 1/Pongo      1 2 1 0",
    "PHYLIP, lower": "4/a/b 1/c 2 1/d 1 2 1",
    "PHYLIP, numbered": "4/1/2 1/3 2 1/4 1 2 1",
    "PHYLIP, wrapped": "4/a 0 1 2/ 1/b 1 0 1/ 2/c 2 1 0/ 1/d 1 2 1/ 0",
}


def lines(text):
    return text.replace("/", "\n").replace("n\na", "n/a") + "\n"


@pytest.mark.parametrize("name", SAVED)
def test_the_loop(file, name):
    text = lines(SAVED[name])
    windows = text.replace("\n", "\r\n")
    for content in text, windows.encode("utf-16"), gzip.compress(windows.encode("utf-8-sig")):
        assert mh.read_distances(file(content)).tolist() == LOOP


@pytest.mark.parametrize("names", [None, list("abcd"), [10, 20, 35, 7]])
@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t", "quoting": 1}])
def test_pandas(file, names, style):
    for matrix in np.array(LOOP), np.array(LOOP) / 4:
        frame = pd.DataFrame(matrix, names, names)
        for parts in {}, {"index": False}, {"header": False}, {"index_label": "id"}:
            path = file(frame.to_csv(**style, **parts))
            assert mh.read_distances(path).tolist() == matrix.tolist()


def test_it_says_what_it_took(file, caplog):
    with caplog.at_level(logging.INFO, "multipers_hom"):
        mh.read_distances(file(lines(SAVED["blank lower half"])))
    assert (
        "4 points, from the upper triangle with its diagonal, below line 1, with a" in caplog.text
    )


@pytest.mark.parametrize("separator", [",", " ", "\n", ",\n"])
def test_one_list(file, separator):
    path = file("1,2,1,2,2,1,1,2,2,1".replace(",", separator))
    with pytest.warns(UserWarning, match="order of SciPy.*layout='lower'"):
        assert np.array_equal(mh.read_distances(path), squareform([1, 2, 1, 2, 2, 1, 1, 2, 2, 1]))
    bar = mh.from_points(
        mh.read_distances(path, "lower"), 1, "rips", np.zeros(5), metric="precomputed"
    )
    assert (bar.generators.tolist(), bar.relations.tolist()) == ([[1, 0]], [[2, 0]])


def test_lists_with_a_diagonal_and_long_lists(file):
    for text in "0,1,2,1,0,1,2,0,1,0", "0,1,0,2,1,0,1,2,1,0", SQUARE.replace("/", ","):
        with pytest.warns(UserWarning, match="4 points.*Its zeros"):
            assert mh.read_distances(file(text)).tolist() == LOOP
    listed = pdist(np.random.default_rng(0).random((50, 2)))
    stream = io.StringIO()
    np.savetxt(stream, listed)
    for text in (
        stream.getvalue(),
        pd.Series(listed).to_csv(),
        pd.Series(listed).to_csv(index=False),
    ):
        assert np.array_equal(mh.read_distances(file(text), "upper"), squareform(listed))


def test_repeated_points_and_tiny_files(file):
    twins = [[0, 0, 3], [0, 0, 3], [3, 3, 0]]
    for text in "0/3 3", "0 3/3", "0 0 3/0 3/0", "0/0 0/3 3 0", "0 3 3":
        assert mh.read_distances(file(lines(text))).tolist() == twins
    assert mh.read_distances(file("0")).tolist() == [[0]]
    for text in "5", "0 5/5 0", "0/5 0", ",a,b/a,0,5/b,5,0", "2/a/b 5", ",0,1/0,0,5/1,5,0":
        assert mh.read_distances(file(lines(text))).tolist() == [[0, 5], [5, 0]]


def test_grouped_digits(file):
    for text in "1.234,5;2/3", '"1,234.5",2/3', "1 234,5\t2/3", "1'234.5;2/3":
        assert squareform(mh.read_distances(file(lines(text)))).tolist() == [1234.5, 2, 3]


def test_a_list_of_edges(file):
    path = file(lines("from to length/0 1 1/2 1 1.5/1 0 1/3 3 0"))
    edges = mh.read_distances(path, "sparse")
    assert edges.nnz == 4 and squareform(edges.toarray()).tolist() == [1, 0, 0, 1.5, 0, 0]
    large = mh.read_distances(file("0 99999 0"), "sparse", max_memory=5e7)
    assert large.shape == (100_000, 100_000) and large.data.tolist() == [0, 0]
    with pytest.raises(ValueError, match=r"line \d: another line"):
        mh.read_distances(file(lines("0 1 1/1 0 2")), "sparse")
    with pytest.warns(UserWarning, match="numbered from 0"):
        assert mh.read_distances(file("1 2 5"), "sparse").shape == (3, 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NAMED.replace("c,2,1", "c,2,n/a"), "line 4: 'n/a' in column 3"),
        (NAMED.replace("c,2,1,0,1", "c,2,1,0,n/a"), "line 4: 'n/a' in column 5"),
        (NAMED.replace("c,2,1", "c,n/a,1"), "line 4: 'n/a' in column 2"),
        (NAMED.replace("c,2", "c,NA").replace("a,0,1,2", "a,0,1,NA"), "line 2: 'NA' in column 4"),
        (NAMED.replace("a,0,1", "a,0,x"), "line 2: 'x' in column 3 is not a number"),
        (",0,1,2,3/0,0,1,2,1/1,1,0,,2/2,2,1,0,1/3,1,2,1,0", "line 3: the blank in column 4"),
        (SAVED["blank lower half"].replace("0,1,2/", "0,?,2/"), r"line 3: '\?' in column 4"),
        (SAVED["blank upper half"].replace("d,1,2", "d,1,"), "line 5: the blank in column 3"),
        ("x 2/1", "line 1: 'x'|does not agree"),
        (SQUARE.replace("0,1,2,1", "0,1,2,7").replace("1,2,1,0", "5,2,1,0"), "mirror"),
        ("0,1,2,3/1,0,1,2/2,1,0,1/4,2,1,0", "mirror"),
        ("4,/" + SAVED["write.csv"].replace('"3",2', '"3",n/a'), "line 5: 'n/a' in column 2"),
        ("1,#NUM!,1/1,2/1", "line 1: '#NUM!' in column 2"),
        ("0,1,NA/1,0,2/NA,2,0", "line 1: 'NA' in column 3"),
        (",5,NA,7/5,,2,1/NA,2,,1/7,1,1,", "line 1: 'NA' in column 3"),
        ("1/2 1/x 2 1", "line 3: 'x' in column 1"),
        ("1 2 1/1 1e999/1", "line 2: '1e999'"),
        ("1 2 1/1 1_0/1", "line 2: '1_0'"),
        (SQUARE.replace("1,0,1,2", "1,0,1"), "line 2: .* has 3 numbers, and not 4"),
        (SQUARE.replace("1,0,1,2", "1,0,1,3"), "point 1 to point 3 .*mirror"),
        (SQUARE.replace("2", "-2"), "negative"),
        (",a,b,c/a,1,,/b,.5,1,/c,.2,.3,1", "diagonal must be 0"),
        ("5/" + SQUARE, "does not agree|line 1"),
        ("1,2,3,4", "4 numbers in one list"),
        ("0.5 1/2 3/4 5/6 7/1 1", "5 rows of 2 numbers"),
        ("", "no distances"),
        ("scc2020/2/0 1 0/0 3 ;", "not of a table"),
    ],
)
def test_refusals(file, text, message):
    with pytest.raises(ValueError, match=rf"input\.txt.*({message})"):
        mh.read_distances(file(lines(text)))


def test_a_layout_that_the_lines_contradict(file):
    path = file("\n".join(" ".join("0" * 6) for _ in range(6)))  # 36 numbers also make a triangle
    with pytest.raises(ValueError, match="a square matrix, which is not layout='lower'"):
        mh.read_distances(path, "lower")


def random_file(rng):
    """A matrix, the entries of its rows in one of many styles, and their separator."""
    n = rng.integers(4, 9)
    points = rng.integers(0, 40, (n, 2)) + 0.0
    points[rng.integers(1, n)] = points[rng.integers(n)]
    matrix = squareform(pdist(points, "cityblock")) / rng.choice([1, 4])
    separator = str(rng.choice([",", ";", "\t", " ", "|"]))
    decimal = str(rng.choice([".", "." if separator == "," else ","]))
    i, j = np.indices((n, n))
    is_written = [i >= 0, i != j, i > j, i >= j, i < j, i <= j][rng.integers(6)]
    blank = str(rng.choice(["", "NA", "nan"]))
    rows = [
        [f"{x:g}".replace(".", decimal) if shown else blank for x, shown in zip(*row, strict=True)]
        for row in zip(matrix, is_written, strict=True)
    ]
    names = [None, [f"p{k}" for k in range(n)], [f'"{k + 1}"' for k in range(n)]][rng.integers(3)]
    if names:
        rows = [['""', *names], *([name, *row] for name, row in zip(names, rows, strict=True))]
    if rng.integers(4) == 0:
        rows.insert(0, [str(rng.choice([n, "My distances"]))])
    return matrix, rows, separator


@settings(max_examples=250)
@given(seeds)
def test_fuzzed_styles_are_read_right(file, rng):
    matrix, rows, separator = random_file(rng)
    end = rng.choice(["", separator])
    text = "".join(separator.join(row) + end + "\n" for row in rows)
    assert mh.read_distances(file(text)).tolist() == matrix.tolist(), text


@settings(max_examples=150)
@given(seeds)
def test_a_spoilt_entry_is_never_read_as_another_matrix(file, rng):
    matrix, rows, separator = random_file(rng)
    row = rows[-1 - rng.integers(len(matrix))]
    # A word in the corner above whole numbers makes them labels, and rightly so.
    row[rng.integers(row is rows[-len(matrix)], len(row))] = str(rng.choice(["n/a", "x", "1..2"]))
    text = "\n".join(map(separator.join, rows))
    try:
        found = mh.read_distances(file(text))
    except (ValueError, UserWarning) as error:
        assert "input.txt" in str(error)
    else:
        assert found.tolist() == matrix.tolist(), text


@settings(max_examples=150)
@given(seeds)
def test_fuzzed_damage_is_read_or_refused(file, rng):
    text = lines(rng.choice(list(SAVED.values())))
    pieces = [*" \n\t;,#-.e019\"'|[]\x0c\x85²", "", "inf", "-inf", "9" * 400, "1e308", "x", "NA"]
    for _ in range(rng.integers(1, 5)):
        at = rng.integers(len(text) + 1)
        text = text[:at] + pieces[rng.integers(len(pieces))] + text[at + rng.integers(9) :]
    layout = [None, None, None, "lower", "sparse"][rng.integers(5)]
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            found = mh.read_distances(file(text), layout, max_memory=1e8)
        except mh.TooLargeError:
            assert layout == "sparse"
        except ValueError as error:
            assert "input.txt" in str(error)
        else:
            assert not (found != found.T).sum() and found.min() >= 0 and not found.diagonal().any()


@pytest.mark.parametrize(
    ("reader", "text"),
    [
        (mh.read_distances, "\n".join("1 " * k for k in range(1, 300))),
        (mh.read_distances, "11," * (299 * 150)),
        (mh.read_points, "1,2\n" * 5000),
        (mh.read_points, ("11," * 99 + "1\n") * 200),
        (mh.read, "scc2020\n1\n20000 1\n" + "1 0\n" * 20000 + "0\n"),
        (mh.read_filtration, "--maxdist 0\n" + "".join(f"{k}\n" for k in range(9000))),
    ],
    ids=["triangle", "list", "long table", "wide table", "scc2020", "RIVET"],
)
def test_a_limit_below_what_reading_takes_is_refused(file, reader, text):
    path = file(gzip.compress(text.encode()))
    reader(path)
    tracemalloc.start()
    reader(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    # The scanner's arrays are traced in full, though few of their pages are ever touched.
    used = peak - 28 * len(text) if reader is mh.read else peak
    with pytest.raises(mh.TooLargeError):
        reader(path, max_memory=used / 1.3)
