"""Tables and OFF files: the right points, or an error that names the cause."""

import csv
import io
import warnings
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from support import seeds

import multipers_hom as mh

POINTS = [[0, 0, 0], [1, 0, 0], [0, 1.5, 0], [0, 0, -1]]
ROWS = "0 0 0\n1 0 0\n0 1.5 0\n0 0 -1\n"


@pytest.mark.parametrize(
    "text",
    [
        f"OFF\n4 0 0\n{ROWS}",
        f"# made by hand\nOFF\n\n4 2 0 # counts\n{ROWS}3 0 1 2\n3 0 1 3 255 0 0\n",
        f"OFF4 0 0\n{ROWS}",
        f"nOFF\n3\n4 0 0\n{ROWS}",
        f"nOFF\n3 4 0 0\n{ROWS}",
        "COFF\n4 0 0\n" + ROWS.replace("\n", " 255 0 0 255\n"),
        "NOFF\n4 0 0\n" + ROWS.replace("\n", " 0 0 1\n"),
        "NCOFF\n4 0 0\n" + ROWS.replace("\n", " 0 0 1 192 192 192 255\n"),
        "STCNOFF 4 0 0\n" + ROWS.replace("\n", " 0 0 1 192 192 192 255 0.5 0.5\n"),
    ],
)
def test_off(file, text):
    assert mh.read_points(file(text)).tolist() == POINTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"OFF\n5 0 0\n{ROWS}", "line 2: 5 vertices"),
        (f"OFF\n{ROWS}", "line 2: 0 vertices"),
        (f"nOFF\n2 4 0 0\n{ROWS}", "line 3: expected 2 coordinates"),
        (f"4OFF\n4 0 0\n{ROWS}", "homogeneous"),
        (f"ply\nformat ascii 1.0\nelement vertex 4\nend_header\n{ROWS}", "PLY"),
        (f"%%MatrixMarket matrix coordinate real general\n4 4 4\n{ROWS}", "Matrix Market"),
        ("--datatype bifiltration\n0 ; 0 3\n1 ; 1 2\n", "not of a table"),
        ("scc2020\n2\n0 2 0\n0 3 ;\n1 2 ;\n", "not of a table"),
        ("x;y\n1.751;2\n1.234,5;3\n", "line 2: .*'1.751'.* column x"),
        ("x;y\n1,751;2\n1,234.5;3\n", "line 2: .*'1,751'.* column x"),
    ],
)
def test_refusals(file, text, message):
    with pytest.raises(ValueError, match=message):
        mh.read_points(file(text))


@pytest.mark.parametrize("header", ["", "a;b\n", "x;y\n"])
@pytest.mark.parametrize("form", ["1.751,64", "1 751,64", "1'751,64", "1\u202f751,64"])
@pytest.mark.parametrize("second", ["888,77", "1.888,77"])
def test_grouped_digits(file, header, form, second):
    expected = [[452.33, 1751.64], [711.94, float(second.replace(".", "").replace(",", "."))]]
    text = f"{header}452,33;{form}\n711,94;{second}\n"
    assert mh.read_points(file(text)).tolist() == expected
    assert mh.read_points(file(text.translate(str.maketrans(".,", ",.")))).tolist() == expected


def test_where_matches_text_as_text(file):
    ids = ["007", "7", "1.10", "1.1", "2E1", "20", "9007199254740993", "9007199254740992", "3.0"]
    path = file("id,x,y\n" + "".join(f"{name},{i},0\n" for i, name in enumerate(ids)))

    def rows(value):
        return mh.read_points(path, where={"id": value})[:, 0].tolist()

    assert list(map(rows, ids)) == [[i] for i in range(len(ids))]
    assert (rows("3"), rows(20), rows(2**53 + 1)) == ([8], [4, 5], [6])


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("id,pos_x,pos_y\n17,0.5,1\n4,2,3\n", "column id"),
        ("CellID,a,b\n17,0.5,1\n4,2,3\n", "column CellID"),
        ("1 0.5 1\n2 2 3\n3 0 0\n4 1 1\n", "column 0"),
        ("a,b,c\n0.5,1,3 mm\n2,3,4.5 mm\n", "column c.*left out"),
    ],
)
def test_doubtful_columns(file, text, doubt):
    with pytest.warns(UserWarning, match=f"{doubt}.*columns="):
        mh.read_points(file(text))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("2\n3\n3\n" + "1\n5\n2\n" * 3, "Perseus bitmap of 3 x 3"),
        ("3\n-2\n2\n1\n" + "0.5\n" * 4, "Perseus bitmap of 2 x 2 x 1"),
        (f"4 0 0\n{ROWS}", "OFF file without its keyword"),
        (f"4 3\n{ROWS}", "count the points"),
        ("3 2\n0 0\n1 0\n0 1\n", "count the points"),
        ("3\n0.5\n1\n2\n", "count the points"),
    ],
)
def test_counts_are_never_silently_points(file, text, doubt):
    for reader in mh.read_points, mh.read_filtration:
        with warnings.catch_warnings(record=True, action="always") as caught, suppress(ValueError):
            reader(file(text))
        assert doubt in str(caught[0].message)


def test_a_quoted_line_break(file):
    text = 'x,note,y\n1,"two\n5,lines,6\n# ""here""",2\n3,5" wide,4\n'
    assert mh.read_points(file(text)).tolist() == [[1, 2], [3, 4]]
    with pytest.raises(ValueError, match="line 6: 'z'"):
        mh.read_points(file(text + "z,,1\n"))


def random_table(rng):
    """Points, and a text that holds them in one of many styles."""
    points = np.round(rng.normal(size=(rng.integers(1, 7), 2)) * 10.0 ** rng.integers(7), 2)
    separator, group = rng.choice(list(",;\t|")), rng.choice(["", "", ",", " ", "'"])
    marks = str.maketrans(".,", ",." if rng.integers(2) else ".,")
    rows = [[f"{x:,.2f}".replace(",", group).translate(marks) for x in row] for row in points]
    notes = ["a", "b, c", "d; e", 'f "g"', "h\ni", "", "é|j"]
    if rng.integers(2):
        rows = [["x", "y", "note"], *([*row, rng.choice(notes)] for row in rows)]
    elif rng.integers(2):
        rows.insert(0, ["u", "v"])
    stream, quoting = io.StringIO(), rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(stream, delimiter=str(separator), quoting=int(quoting)).writerows(rows)
    return points, stream.getvalue()


@settings(max_examples=600)
@given(seeds)
def test_fuzzed_styles_are_read_right(file, rng):
    points, text = random_table(rng)
    assert mh.read_points(file(text)).tolist() == points.tolist()


@settings(max_examples=600)
@given(seeds)
def test_fuzzed_damage_is_read_or_refused(file, rng):
    text = random_table(rng)[1] if rng.integers(4) else f"nOFF\n3\n4 1 0\n{ROWS}3 0 1 2\n"
    pieces = [*" \n\t;,#-.e019\"'|\x0c\x85²", "", "inf", "9" * 400, "1e999", "OFF\n", "x", "\n\n"]
    for _ in range(rng.integers(1, 5)):
        at = rng.integers(len(text) + 1)
        text = text[:at] + pieces[rng.integers(len(pieces))] + text[at + rng.integers(4) :]
    options = [{}, {}, {"columns": ["y", 0]}, {"where": {0: "1e999"}}][rng.integers(4)]
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            points = mh.read_points(file(text), **options)
        except ValueError as error:
            assert "input.txt" in str(error)
        else:
            assert points.ndim == 2 and np.isfinite(points).all()
