"""Edge lists, arrays, Perseus bitmaps and pictures give the modules that Python gives."""

import gzip
import io
import json
import warnings

import gudhi
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from PIL import Image
from scipy.spatial.distance import pdist
from support import CIRCLE, multiset, png_of_16_bit_colours, seeds

import multipers_hom as mh
from multipers_hom.adapters.files.edge_lists import looks_like_edges
from multipers_hom.cli import main
from multipers_hom.cli.inputs import read_inputs
from multipers_hom.cli.options import parse

F = mh.Filtration
SQUARE = [(0, 1, 1.5), (1, 2, 2.25), (2, 3, 1), (3, 0, 1)]
NAMED = [("New York", "b", 1.5), ("b", "c", 2.25), ("c", "d", 1), ("d", "New York", 1)]
GREY = np.random.default_rng(0).integers(256, size=(6, 7), dtype=np.uint8)
COLOUR = np.dstack([GREY, GREY[::-1], GREY[:, ::-1]])


@pytest.fixture
def read(file):
    def read(content, flags=""):
        if isinstance(content, str):
            content = content.replace("/", "\n") + "\n"
        return read_inputs(parse(["info", str(file(content)), *flags.split()]))[0].filtration

    return read


def are_equal(K, L):
    same = [K.homology(degree) == L.homology(degree) for degree in range(3)]
    return all(same) and K.vertices.tolist() == L.vertices.tolist()


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def saved(picture, format="PNG", **options):
    stream = io.BytesIO()
    picture.save(stream, format, **options)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("text", "flags", "edges"),
    [
        ("0 1 1.5/1 2 2.25/2 3 1/3 0 1", "", SQUARE),
        ("% a comment/0 1 1,5/1 2 2,25//2\t3  1/3 0 1", "", SQUARE),
        ("My roads/u;v;km/0;1;1,5;/1;2;2,25;/2;3;1;/3;0;1;", "", SQUARE),
        (",weight,source,target/0,1.5,0,1/1,2.25,1,2/2,1,2,3/3,1,3,0", "", SQUARE),
        ("w,a,b,c/1.5,0,1,x/2.25,1,2,x/1,2,3,x/1,3,0,x", "--columns a,b,w", SQUARE),
        ("0.0e+00 1.0e+00 1.5/1.0e+00 2.0e+00 2.25/2 3 1/3.0 0 1", "", SQUARE),
        ("/".join(nx.generate_edgelist(nx.from_edgelist([(0, 1), (1, 2)]))), "", [(0, 1), (1, 2)]),
        ("0 1 {'weight': 1.5}/1 2 {'weight': 2.25}", "", SQUARE[:2]),
        ("# FromNodeId\tToNodeId/10\t20/20\t70", "", [(10, 20), (20, 70)]),
        ("New York,b,1.5/b,c,2.25/c,d,1/d,New York,1", "", NAMED),
        ('"New York" b 1.5/b c 2.25/c d 1/d "New York" 1', "", NAMED),
        ("a b/b c", "", [("a", "b"), ("b", "c")]),
        ("node1,node2/a,b/b,c", "", [("a", "b"), ("b", "c")]),
    ],
)
def test_edge_lists(read, text, flags, edges):
    assert are_equal(read(text, f"--read-as edges {flags}"), F.from_graph(edges))


@pytest.mark.parametrize("text", ["u v/0 1/1 2/2 3 /x 3/4 5", "a 1.5/b 2/c 2.5"])
def test_an_odd_vertex_gets_a_warning(read, text):
    with pytest.warns(UserWarning, match="unlike most vertices"):
        read(text, "--read-as edges")


def test_a_header_tells_edges_and_their_names_reach_the_output(file, capsys, tmp_path):
    path = str(file("Source,Target\na,b\nb,c\nc,d\nd,a\n"))
    assert main(["cycles", path, "--json"]) == 0
    cells = json.loads(capsys.readouterr().out)["table"][0]["cells"]
    assert sorted(map("".join, cells)) == ["ab", "ad", "bc", "cd"]
    out = tmp_path / "clusters.csv"
    assert main(["features", path, "--degree", "0", "--clusters", str(out)]) == 0
    assert out.read_text().split() == ["point,cluster", "a,0", "b,0", "c,0", "d,0"]


@pytest.mark.parametrize(
    ("text", "reading", "message"),
    [
        ("0 1 1/1 2/2 3 1", "edges", "line 2: this row has 2 fields"),
        ("0 1 1/1 2 NA/2 3 1", "edges", "line 2: 'NA' is no weight"),
        ("0 1 -1", "edges", "line 1: '-1' is no weight"),
        ("0.5 1.5/1 2", "edges", "line 1: '0.5' is neither"),
        ("0 1 1/1 0 2", "edges", "other direction"),
        ("2/2/2/1/2/3", "perseus", "has 4 values, and not 3"),
        ("2/2/0", "perseus", "whole sizes"),
        ("2/1/1/nan", "perseus", "line 4"),
        ("2/99999999999/99999999999/1", "perseus", "and not 1"),
    ],
)
def test_bad_texts(read, text, reading, message):
    with pytest.raises(ValueError, match=message):
        read(text, f"--read-as {reading}")


@pytest.mark.parametrize("sizes", [(3, 5), (4, 2, 3), (-3, 4), (-4, -3), (6,)])
def test_perseus_bitmaps_equal_gudhi(read, file, sizes):
    values = np.random.default_rng(0).integers(1, 20, abs(np.prod(sizes))).tolist()
    text = "\n".join(map(str, [len(sizes), *sizes, *values])) + "\n"
    K = read(text, "--read-as perseus" if len(sizes) == 1 else "")
    theirs = gudhi.PeriodicCubicalComplex(perseus_file=str(file(text)))
    theirs.compute_persistence(2)
    for degree in range(len(sizes)):
        bars = theirs.persistence_intervals_in_dimension(degree)
        assert multiset(K.homology(degree).barcode([0], [1])) == multiset(bars)


def test_a_flag_for_points_keeps_a_column_of_numbers_a_cloud(read):
    with pytest.warns(UserWarning, match="Perseus"):
        assert len(read("2/2/2/1/5/7/9", "--complex rips").vertices) == 7


@pytest.mark.parametrize("head", ["x,y,from,to", "Walks from here to there, in km/a,b,c,d"])
def test_words_of_an_edge_list_do_not_make_points_one(read, head):
    assert read(
        f"{head}/0,0,1,2/1,0,1,2/0,1,2,3/5,5,2,4/6,5,2,4", "--complex rips"
    ).coordinates.any()


def test_arrays(read):
    wave = np.sin(np.arange(40) / 2)
    volume = np.arange(90).reshape(2, 5, 9) % 7
    for array, flags, expected in [
        (np.asfortranarray(CIRCLE).astype(">f8"), "--complex delaunay", F.from_points(CIRCLE)),
        (
            CIRCLE,
            "--boxsize 3,4 --landmarks 9",
            F.from_points(CIRCLE, "rips", boxsize=[3, 4], landmarks=9),
        ),
        (pdist(CIRCLE), "--metric precomputed", F.from_points(CIRCLE, "rips")),
        (wave, "--read-as series --dimension 3 --delay 2", F.from_series(wave, 3, 2)),
        (np.array(SQUARE), "--read-as edges --function hks", F.from_graph(SQUARE, "hks")),
        (GREY, "--read-as image", F.from_image(GREY)),
        (COLOUR, "--superlevel", F.from_image(COLOUR, superlevel=True)),
        (COLOUR, "--channels no", F.from_image(COLOUR, channels=False)),
        (volume, "", F.from_image(volume, channels=False)),
    ]:
        assert are_equal(read(gzip.compress(npy(array)), flags), expected)
    assert are_equal(read("/".join(map(str, wave)), "--read-as series"), F.from_series(wave))
    with pytest.raises(ValueError, match="pickled"):
        read(npy(np.array([None])))
    with pytest.raises(ValueError, match=r"192 bytes, and this \.npy file has 191"):
        read(npy(CIRCLE)[:-1])
    with pytest.raises(ValueError, match="--superlevel is for images"):
        read("0 0/1 1", "--superlevel --complex rips")


def test_pictures(read):
    deep = GREY.astype(np.uint16) * 257 // 2
    is_clear = GREY < 40
    opacity = np.where(is_clear, 0, 128).astype(np.uint8)
    palette = Image.fromarray(GREY)
    palette.putpalette(np.arange(256, dtype=np.uint8)[::-1].repeat(3).tobytes())
    pages = [Image.fromarray(page) for page in (GREY, GREY[::-1], GREY // 2)]
    for content, expected in [
        (saved(Image.fromarray(GREY)), GREY),
        (saved(Image.fromarray(GREY > 99)), GREY > 99),
        (saved(Image.fromarray(COLOUR)), COLOUR),
        (saved(Image.fromarray(GREY).convert("RGBA")), GREY),
        (saved(Image.fromarray(deep)), deep),
        (saved(Image.fromarray(deep.astype(">u2")), "TIFF"), deep),
        (saved(Image.fromarray(GREY / np.float32(7)), "TIFF"), GREY / np.float32(7)),
        (saved(palette), 255 - GREY),
        (saved(Image.fromarray(np.dstack([GREY, opacity]))), np.ma.masked_array(GREY, is_clear)),
        (saved(pages[0], transparency=int(GREY[2, 2])), np.ma.masked_equal(GREY, GREY[2, 2])),
        (
            saved(pages[0], "TIFF", save_all=True, append_images=pages[1:]),
            np.stack(pages)[..., None],
        ),
    ]:
        assert are_equal(read(content), F.from_image(expected))


def test_pictures_that_would_lose_bits_or_pages_are_refused(read):
    with pytest.raises(ValueError, match="keeps only 8"):
        read(png_of_16_bit_colours())
    other = [Image.fromarray(GREY[1:])]
    with pytest.raises(ValueError, match="pages differ"):
        read(saved(Image.fromarray(GREY), "TIFF", save_all=True, append_images=other))


FUZZED = [
    (b"source,target,weight\n0,1,1.5\n1,2,2\n2,3,1\n3,0,1\n", "--read-as edges"),
    (b"a b\nb c\nc d\n", "--read-as edges"),
    (b"2\n2\n-3\n1\n2\n3\n4\n5\n6\n", "--read-as perseus"),
    (npy(COLOUR), ""),
    (saved(Image.fromarray(COLOUR)), ""),
    (saved(Image.fromarray(GREY), "TIFF"), ""),
]


@settings(max_examples=100)
@given(seeds)
def test_fuzzed_damage_is_read_or_refused(file, rng):
    content, flags = FUZZED[rng.integers(len(FUZZED))]
    pieces = [*" \n\t;,#%-.e019\"'{(\0", "", "inf", "-inf", "9" * 400, "1e308", "x", "NA"]
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(0 if flags else 8, min(len(content), 150) + 1)
        piece = pieces[rng.integers(len(pieces))].encode()
        content = content[:at] + piece + content[at + rng.choice([len(piece), 0, 5]) :]
    with warnings.catch_warnings(action="ignore"), mh.runtime.work(max_memory=1e8):
        try:
            (found,) = read_inputs(parse(["info", str(file(content)), *flags.split()]))
        except ValueError as error:
            assert "input.txt" in str(error) or isinstance(error, mh.TooLargeError)
        else:
            assert found.filtration.homology(0).num_generators <= len(found.filtration.vertices)


@pytest.mark.parametrize("graph", [nx.les_miserables_graph(), nx.karate_club_graph()])
@pytest.mark.parametrize("data", [True, False, ["weight"]])
def test_what_networkx_writes_is_never_silently_points(file, capsys, graph, data):
    path = str(file("\n".join(nx.generate_edgelist(graph, data=data)) + "\n"))
    main(["features", path])
    assert "for a graph pass --read-as edges" in capsys.readouterr().err
    assert main(["features", path, "--read-as", "edges"]) == 0
    err = capsys.readouterr().err
    assert f"a graph on {len(graph)} points" in err and "warning" not in err


def test_points_do_not_look_like_edges():
    rng = np.random.default_rng(0)
    tables = [CIRCLE, rng.integers(20, size=(100, 3)), rng.integers(1000, size=(100, 2))]
    tables.append([(f"cell{i}", "CD8", i / 7) for i in range(20)])
    for table in tables:
        assert not looks_like_edges("".join(" ".join(map(str, row)) + "\n" for row in table))
