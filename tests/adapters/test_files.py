import gzip
import warnings
from contextlib import nullcontext
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import multiset, parameters, primes, random_module, seeds, shared

import multipers_hom as mh

CLEAN = "scc2020\n2\n2 2 0\n2.5 2 ; 0 1\n5 0.25 ; 1\n0 1 ;\n1 -0.5 ;\n"
MODULE = mh.Module([[0, 1], [1, -0.5]], [[2.5, 2], [5, 0.25]], [[1, 0], [1, 1]])
TRIANGLE = "3 3 ; 0 1:-1 2\n1 0 ; 0:-1 1\n0 1 ; 0:-1 2\n0 0 ; 1:-1 2\n"
VERTICES = "0 0 ;\n" * 3
TABLE = "x,y,kind\n0.5,1.25,a\n2,-3.5,B\n4.75,6,b\n"
POINTS = [[0.5, 1.25], [2, -3.5], [4.75, 6]]

FORMS = {
    "plain": str.encode,
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf32": lambda text: text.encode("utf-32"),
    "code page": lambda text: f"# Größe in µm\n{text}".encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: text.replace("\n", " \n\n").encode(),
    "capitals": lambda text: text.upper().encode(),
    "title": lambda text: f"Results of run 3\n{text}".encode(),
    "no last newline": lambda text: text.strip().encode(),
    "minus sign": lambda text: text.replace("-", "\u2212").encode(),
    "tabs": lambda text: text.replace(" ", "\t").replace(",", "\t").encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("form", FORMS)
def test_files_as_people_save_them(file, form):
    assert mh.read(file(FORMS[form](CLEAN))) == MODULE
    assert mh.read_points(file(FORMS[form](TABLE))).tolist() == POINTS
    assert mh.read_points(file(FORMS[form](TABLE)), ["y"], where={"kind": "b"}).tolist() == [
        [-3.5],
        [6],
    ]


@pytest.mark.parametrize(
    "text",
    [
        "# a\nscc2020 # b\n2\n2 2\n2.5 2 0 1 # c\n5 .25 1:-1 0:0\n0 1\n1 -5e-1\n",
        "scc2020\n2\n2 2 0 0\n--reverse 1\n-2.5 2;0 1\n-5 0.25;1\n0 1;\n-1 -0.5;\n",
        "scc2020\n2\n3 2 0\n2.5 2 ; 0 1\ninf 9 ; 0\n5 0.25 ; 1\n0 1 ;\n1 -0.5 ;\n",
        "firep\nx label\ny label\n2 2 0\n" + CLEAN[16:],
        "--xlabel t\n--datatype firep\n--yreverse\n2 2 0\n2.5 -2 ; 0 1\n5 -.25 ; 1\n0 -1;\n1 .5;",
        "firep\n[ - ] density\ny\n2 2 0\n-2.5 2 ; 0 1\n-5 .25 ; 1\n0 1 ;\n-1 -.5 ;\n",
        "-x 10\n--datatype firep\n-y 5 -H 1\n2,2,0\n2.5,2 ; 0,1\n5, .25 ; 1,\n0 1 ;\n1 -.5 ;\n",
        "scc2020sum\n1\n\nnon-interval\n" + CLEAN,
    ],
)
def test_other_spellings(file, text):
    assert mh.read(file(text)) == MODULE


def test_chain_complexes(file):
    loop = mh.Module([[1, 1]], [[3, 3]], [[1]])
    for header, body in ("1 3 3", VERTICES), ("1 3 3 0", VERTICES), ("1 3 3", ""):
        path = file(f"scc2020\n2\n{header}\n{TRIANGLE}{body}")
        assert mh.read(path, 1) == loop
        assert multiset(mh.read(path, 1, p=5).relations) == [[3, 3]]
        with pytest.raises(ValueError, match=r"line 3: .*degree= is needed"):
            mh.read(path)
    for body in "", VERTICES:
        assert mh.read(file(f"firep\nx\ny\n1 3 3\n{TRIANGLE}{body}")) == loop
    assert mh.read(file(f"scc2020\n2\n1 3 99999999\n{TRIANGLE}"), 1) == loop
    assert mh.read(file(f"scc2020\n2\n1 3 3\n{TRIANGLE}{VERTICES}"), 0).thickness() == 2


def test_resolutions_and_several_grades(file):
    square = mh.Module([[0, 0]], [[1, 0], [0, 1]], [[1, 1]])
    for sizes, degree in ("1 2 1", None), ("1 2 1 0", None), ("1 2 1 0", 1), ("1 2 1 0 0", 2):
        text = f"scc2020\n2\n{sizes}\n1 1 ; 0 1\n1 0 ; 0\n0 1 ; 0\n0 0 ;\n"
        with pytest.warns(match="read as a presentation") if degree else nullcontext():
            assert mh.read(file(text), degree) == square
    with pytest.warns(match="read as a chain complex"):
        filled = TRIANGLE.replace("3 3", "1 1")
        assert mh.read(file(f"scc2020\n2\n1 3 3 0\n{filled}{VERTICES}"), 1).is_zero()
    assert mh.read(file("scc2020\n2\n0 0 0\n"), 1).is_zero()
    assert mh.read(file("firep\nx\ny\n1 0 0\n1 1 ;\n")).is_zero()
    with pytest.warns(match="coefficient 3, which is read modulo 2"):
        assert mh.read(file(CLEAN.replace("; 1\n", "; 1:3\n"))) == MODULE
    assert mh.read(file("scc2020\n2\n1 1\n1 0 0 1 ; 0\n0 0 ;\n")) == square
    assert mh.read(file("scc2020\n2\n1 0\n1 0 0 1 ;\n")).is_interval()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: the file has nothing"),
        (CLEAN[8:], "line 1: .*no line 'scc2020'"),
        ("scc2020\n2\n", "ends before the sizes"),
        (CLEAN[: CLEAN.rindex("1 -")], "line 3: .*4 cell lines, but 3"),
        (CLEAN + "1 1 ;\n", "line 3: .*but 5"),
        (CLEAN[:-5], "line 7: .*cut off"),
        (CLEAN.replace("2 2 0", "100000000000 2 0"), "line 3: .*100,000,000,002"),
        (f"scc2020\n2\n1 3 100000000000\n{TRIANGLE}", "line 3: .*too large"),
        (CLEAN.replace("\n2\n", "\n100000000000\n"), "line 2: .*parameters"),
        (CLEAN.replace("; 1\n", "; 2\n"), "line 5: bad index 2"),
        (CLEAN.replace("; 1\n", "; -1\n"), "line 5: bad index -1"),
        (CLEAN.replace("; 1\n", "; 0.5\n"), "line 5: '0.5' is not an integer"),
        (CLEAN.replace("; 1\n", "; 1:\n"), "line 5: '1:' is not"),
        (CLEAN.replace("; 1\n", "; 0\n"), "line 5: .*not at or above"),
        (CLEAN.replace("0.25", "nan"), "line 5: 'nan' is not a number"),
        (CLEAN.replace("0.25", "1e999"), "line 5: '1e999'"),
        (CLEAN.replace("0.25", "0,25"), "line 5: .*decimal mark"),
        (CLEAN.replace("0.25 ", ""), "line 5: expected a grade of 2"),
        (CLEAN.replace("5 0.25", "5;0.25"), "line 5: .*more than one ';'"),
        ("scc2020\n2\n0 1 0\n1,2 ;\n", "line 4: .*comma"),
        (
            f"scc2020\n2\n1 3 3\n{TRIANGLE.replace(' 1:-1 2', ' 2', 1)}",
            "line 4: .*not zero over F_2",
        ),
        ("scc2020sum\n2\n\nfree\n" + CLEAN, "line 2: .*2 summands but holds 1"),
        ("scc2020sum\n1\n\nfree\n" + CLEAN.replace("; 1\n", "; 7\n"), "line 9: bad index"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "gzip"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 200)), "not a text file"),
    ],
)
def test_bad_files_are_named_with_their_line(file, text, message):
    with pytest.raises(ValueError, match=rf"input\.txt.*{message}"):
        mh.read(file(text))


@given(seeds, parameters, primes, st.sampled_from(["a.scc", "a.scc.gz"]))
def test_writing_keeps_everything(tmp_path_factory, rng, d, p, name):
    X, path = random_module(rng, d, p), tmp_path_factory.getbasetemp() / name
    scale = rng.random() * 10.0 ** rng.integers(-300, 300)
    X = mh.Module(
        np.where(X.generators, X.generators * scale, -np.inf), X.relations * scale, X.matrix, p
    )
    mh.write(X, path)
    assert mh.read(path, p=p) == mh.read(path, p=None) == (X if len(X.generators) else X.minimize())
    with pytest.raises(ValueError, match=f"over F_{p}, not F_7"):
        mh.read(path, p=7)
    mh.write(mh.decompose(X), path)
    assert mh.isomorphism(mh.read(path, p=p), X) is not None


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "module.scc"
    path.write_text("old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match=r"module\.scc"):
        mh.write(MODULE, path)
    assert [(entry.name, entry.read_text()) for entry in tmp_path.iterdir()] == [
        ("module.scc", "old")
    ]


@settings(max_examples=600)
@given(
    seeds,
    st.sampled_from(
        [
            CLEAN,
            f"scc2020\n2\n1 3 3\n{TRIANGLE}",
            f"firep\nx\ny\n1 3 3\n{TRIANGLE}",
            f"scc2020sum\n2\nfree\n{CLEAN}free\n{CLEAN}",
            TABLE,
        ]
    ),
)
def test_fuzzed_files_are_read_or_refused(file, rng, text):
    pieces = [
        *' \n\t;:,#-.e0129"\x0c\x1fé',
        "",
        "inf",
        "-inf",
        "99999999999",
        "scc2020\n",
        "--reverse 1\n",
    ]
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(len(text))
        text = text[:at] + pieces[rng.integers(len(pieces))] + text[at + rng.integers(3) :]
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            if "kind" in text:
                assert np.isfinite(mh.read_points(file(text))).all()
            else:
                X = mh.read(file(text), [None, 0, 1][rng.integers(3)])
                assert mh.Module(X.generators, X.relations, X.matrix) == X
        except ValueError as error:
            assert "input.txt" in str(error)


@pytest.mark.parametrize(
    "text",
    [
        "0.5 1.25\n2   -3.5\n4.75 6\n",
        "0,5 1,25\n2 -3,5\n4,75 6\n",
        '"","a","b"\n0,0.5,1.25\n1,2,-3.5\n2,4.75,6\n',
        'a,b\n"0,5","1,25"\n2,"-3,5"\n"4,75",6\n',
        "Run 3,,\nid,X,Y\n,,\n7, 0.5, 1.25\n8, 2, -3.5\n9, 4.75, 6\n",
        "0,1\n0.5,1.25\n2.0,-3.5\n4.75,6.0\n",
        ",0,1\n0,0.5,1.25\n1,2.0,-3.5\n2,4.75,6.0\n",
        '"a" "b"\n"1" 0.5 1.25\n"2" 2 -3.5\n"3" 4.75 6\n',
        "# x y label\n0.5 1.25 1\n2 -3.5 1\n4.75 6 2\n",
        "x,y,t\nmm,mm,s\n0.5,1.25,1\n2,-3.5,1\n4.75,6,2\n",
        "colour,x,y\n#ff0000,0.5,1.25\n#note\n#1,2,-3.5\nred,4.75,6\n",
        "x,y,n\n0.5,1.25,a;1\n2,-3.5,b;2\n4.75,6,c;3\n",
        "sep=;\na;b;\n0.5;1.25;\n2;-3.5;\n4.75;6;\n",
    ],
)
def test_other_tables(file, text):
    assert mh.read_points(file(text)).tolist() == POINTS


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TABLE.replace("-3.5", ""), {}, "line 3: '' in column y"),
        (TABLE.replace("-3.5", "NaN"), {}, "line 3: 'NaN'"),
        (TABLE.replace(",B", ""), {}, "line 3: this row has 2 fields"),
        (TABLE.replace("0.5,1.25", "NA,NA"), {}, "line 2: 'NA'"),
        (TABLE.replace("0.5,", "#N/A,"), {}, "line 2: '#N/A'"),
        ("x,y\n1.5,\n3,4\n", {}, "line 2: '' in column y"),
        (TABLE.replace(",a", ',"a'), {}, "line 2: a quotation mark"),
        ("x;y\n1,234;5\n2;6\n", {}, "line 2: .*thousands"),
        (TABLE, {"columns": ["x", "w"]}, "the columns are x, y, kind"),
        (TABLE, {"where": {"kind": "c"}}, "no row has kind = 'c'"),
        ("just words\n", {}, "no numbers"),
    ],
)
def test_bad_tables(file, text, options, message):
    with pytest.raises(ValueError, match=message):
        mh.read_points(file(text), **options)


def test_the_immune_table():
    points = mh.read_points(shared("immune/LargeHypoxicRegion.csv"), where={"Celltype": "FoxP3"})
    text = shared("immune/LargeHypoxicRegion.csv").read_text()
    assert points.shape == (text.count("FoxP3"), 2)


def test_real_quirks():
    def quirk(name):
        return mh.read(shared(f"quirks/{name}"))

    for name, shape in [
        ("no_columns_test.scc", (1, 0)),
        ("toy_example_2.scc", (6, 7)),
        ("test8.scc", (6, 8)),
        ("small_pres_with_nonzero_k_min_pres.firep", (3, 2)),
    ]:
        assert quirk(name).matrix.shape == shape
    plain = mh.read(shared("presentations/torus3_largestcomp.scc"))
    assert mh.isomorphism(quirk("torus3_largestcomp_resolution.scc"), plain) is not None
    with pytest.warns(UserWarning, match="declares 3 parameters"):
        assert quirk("test8_resolution.scc") == quirk("test8.scc")
    with pytest.warns(UserWarning, match="after the end"):
        assert quirk("hypoxic_dim3_5.scc").matrix.shape == (3, 12)
    assert len(mh.decompose(quirk("torus3_largestcomp_pru_0.01_min.sccsum"))) == 69
    for name, message in [
        ("non_example.scc", "line 4: this relation"),
        ("test_3d.scc", "line 4: this relation"),
        ("test_pres_with_nonzero_k_min_pres.firep", "17 cell lines, but 16"),
    ]:
        with pytest.raises(ValueError, match=message):
            quirk(name)


def test_decimals_are_rounded_as_python_rounds_them(file):
    rng = np.random.default_rng(0)
    values = (rng.random(4000) * 10.0 ** rng.integers(-25, 25, size=4000)).tolist()
    words = [
        form.format(x)
        for x in values
        for form in ("{!r}", "{:.17f}", "-{:.52g}", "{:.12f}", "{:.18E}")
    ]
    for x in rng.random(2000) * 2.0 ** rng.integers(40, 62, size=2000):  # ties, and either side
        middle = (Decimal(x) + Decimal(np.nextafter(x, np.inf))) / 2
        words += [f"{middle + Decimal(step):f}" for step in ("0", "1e-9", "-1e-9", "0.01")]
    X = mh.read(file(f"scc2020\n1\n0 {len(words)} 0\n" + " ;\n".join([*words, ""])))
    assert X.generators.ravel().tolist() == list(map(float, words))
