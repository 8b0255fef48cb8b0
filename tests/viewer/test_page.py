"""What can be told of a page without a browser."""

import base64
import json
import os
import pickle
import re
import zlib
from importlib.resources import files

import numpy as np
import pytest
from advice import advice, follow
from support import noisy_ring

import multipers_hom as mh
from multipers_hom.cli import main
from multipers_hom.viewer import browser
from multipers_hom.viewer import contents as viewer_contents

CLOUD = noisy_ring(np.random.default_rng(0), 120)
IMAGE = np.random.default_rng(0).integers(9, size=(9, 7, 2))
BOX = mh.Module([[0, 0]], [[4, 0], [0, 2]], [[1, 1]])


def unpacked(value):
    if "deflated" not in value:
        return value
    dtype = np.dtype(value["dtype"])
    planes = np.frombuffer(zlib.decompress(base64.b64decode(value["deflated"])), np.uint8)
    array = planes.reshape(dtype.itemsize, -1).T.copy().ravel().view(dtype)
    return array.cumsum() if dtype == np.int32 else array


def contents(page):
    text = re.search('id="contents">(.*?)</script>', page.html)[1]
    return json.loads(text, object_hook=unpacked)


def holes(*arguments, **options):
    return mh.Filtration.from_points(CLOUD, *arguments, **options).homology(1)


def test_the_page_holds_every_script_and_names_no_address():
    scripts = [path.name for path in files(browser).iterdir() if path.name.endswith(".js")]
    assert sorted(scripts) == sorted(browser.SCRIPTS)
    html = mh.explore(BOX).html
    assert not re.search(r"https?:|\bsrc=|\bhref=|url\(|^import ", html, re.MULTILINE)
    assert html.count("</script>") == 2


def test_each_summand_has_its_own_betti_numbers():
    H = holes()
    module = contents(mh.explore(H))["module"]
    for i, summand in enumerate(mh.decompose(H)):
        for name, betti in zip(
            ("generators", "relations", "syzygies"), summand.betti(), strict=True
        ):
            start, end = module[name]["starts"][i : i + 2]
            assert (
                sorted(module[name]["grades"].reshape(-1, 2)[start:end].tolist()) == betti.tolist()
            )


@pytest.mark.parametrize("options", [{}, {"complex": "rips", "max_scale": 0.8}])
def test_a_homology_brings_its_points_and_features(options):
    K = mh.Filtration.from_points(CLOUD, **options).subset(np.arange(10, 120))
    shown = contents(mh.explore(pickle.loads(pickle.dumps(K.homology(1)))))
    assert np.array_equal(shown["data"]["positions"], CLOUD.ravel())
    assert sorted(shown["data"]["entries"]["owners"]) == list(range(10, 120))
    scores = [row["score"] for row in shown["features"]["rows"]]
    assert scores == mh.features(K).scores[:10].tolist()


def test_data_and_features_can_be_left_out():
    shown = contents(mh.explore(holes(), False, features=False))
    assert shown["data"] is shown["vertices"]["positions"] is shown["features"] is None


def test_the_alpha_complex_and_a_bare_module_say_what_they_lack():
    shown = contents(mh.explore(holes("alpha"), CLOUD))
    assert shown["features"] is None and shown["cycles"] and "delaunay" in shown["notes"][0]
    shown = contents(mh.explore(BOX, CLOUD))
    assert shown["cycles"] is None and "no cycles" in shown["notes"][0]


@pytest.mark.parametrize("dimension", [1, 2, 3, 7])
def test_points_are_drawn_in_the_plane_or_in_space(dimension):
    places = np.random.default_rng(1).normal(size=(len(CLOUD), dimension))
    shown = contents(mh.explore(holes("rips"), places, features=False))["data"]
    assert len(shown["positions"]) == len(CLOUD) * np.clip(dimension, 2, 3)
    assert not shown["hasBalls"]


def test_a_graph_takes_places_by_name_and_a_series_brings_its_own():
    H = mh.Filtration.from_graph([("b", "c"), ("c", "d"), ("d", "a"), ("a", "b")]).homology(1)
    places = {"d": [0, 1], "c": [1, 1], "b": [1, 0], "a": [0, 0]}
    assert contents(mh.explore(H, places))["data"]["positions"].tolist() == [0, 0, 1, 0, 1, 1, 0, 1]
    with pytest.raises(ValueError, match="no place for the vertex 'b'"):
        mh.explore(H, {"a": [0, 0]})
    K = mh.Filtration.from_series(np.sin(np.arange(80) / 3), landmarks=30)
    shown = contents(mh.explore(K.homology(0)))["data"]
    assert np.array_equal(shown["positions"], K.coordinates.ravel())
    assert sorted(shown["entries"]["owners"]) == K.vertices.tolist()


def test_a_masked_image_and_a_signal():
    masked = np.ma.masked_equal(IMAGE, 8)
    shown = contents(mh.explore(mh.Filtration.from_image(masked).homology(0)))["data"]
    assert len(shown["entries"]["owners"]) == (IMAGE < 8).all(axis=2).sum()
    assert (shown["image"]["height"], shown["image"]["width"]) == (9, 7)
    signal = mh.Filtration.from_image(IMAGE[:, 0], channels=True)
    assert contents(mh.explore(signal.homology(0)))["data"]["image"]["height"] == 1


@pytest.mark.parametrize("degree", [0, 1])
def test_a_module_with_too_many_grades_is_restricted(degree, monkeypatch):
    monkeypatch.setattr(viewer_contents, "MOST_GRADES", 60)
    H = mh.Filtration.from_points(CLOUD).homology(degree)
    page = mh.explore(H)
    shown = contents(page)
    generators = shown["module"]["generators"]["grades"].reshape(-1, 2)
    assert 1 < len(generators) <= 60 and "coarsened" in shown["notes"][0]
    assert sorted(generators.tolist()) == H.restrict(page.grid).betti()[0].tolist()


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(_descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "page.html"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="No space"):
        mh.explore(BOX).save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_what_cannot_be_shown_is_refused():
    chain = mh.Poset.zigzag(">")
    for arguments, options, words in [
        ([chain.module({0: 1}, {})], {}, "finite poset"),
        ([CLOUD], {}, "H must be a Module"),
        ([holes(), np.where(CLOUD > 1, np.inf, CLOUD)], {}, "finite coordinates"),
        ([holes(), CLOUD[:, 0]], {}, "finite coordinates"),
        ([BOX], {"max_size": 0}, "max_size must be"),
    ]:
        with pytest.raises(ValueError, match=words):
            mh.explore(*arguments, **options)


def test_advice_can_be_followed():
    K = mh.Filtration.from_points(CLOUD)
    part = K.subset(np.arange(60)).homology(1)
    image = mh.Filtration.from_image(IMAGE).homology(1)
    cube = mh.Module([[0, 0, 0]], [[1, 2, 3]], [[1]])

    def has(name, page):
        return contents(page)[name] is not None

    cases = [
        advice(lambda: mh.explore(K), lambda: has("cycles", mh.explore(K.homology(1)))),
        advice(lambda: mh.explore(cube), lambda: cube.barcode([0, 0, 0], 1).tolist() == [[0, 3]]),
        advice(lambda: mh.explore(part, CLOUD[:60]), lambda: has("data", mh.explore(part, CLOUD))),
        advice(
            lambda: mh.explore(image, IMAGE.T),
            lambda: has("data", mh.explore(image, IMAGE[..., 0])),
            lambda: has("data", mh.explore(image)),
        ),
        advice(
            lambda: mh.explore(K.homology(1), features=mh.features(K)),
            lambda: has("features", mh.explore(mh.features(K))),
        ),
        advice(
            lambda: mh.explore(BOX, max_size=1000),
            lambda: mh.explore(BOX, max_size=1e6).grid is None,
        ),
    ]
    follow(cases, "viewer")


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.savetxt("ring.csv", CLOUD, delimiter=",")
    assert main(["explore", "ring.csv", "--field", "3", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"output": "ring.html", "coarsened": False}
    expected = mh.explore(mh.Filtration.from_points(CLOUD).homology(1, 3))
    assert (tmp_path / "ring.html").read_text(encoding="utf-8") == expected.html
    assert main(["explore", "ring.csv", "--max-size", "1kB", "-o", "small.html"]) == 1
    assert "larger --max-size" in capsys.readouterr().err
    assert not (tmp_path / "small.html").exists()
    np.save("image.npy", IMAGE)
    assert main(["explore", "image.npy"]) == 0
    expected = mh.explore(mh.Filtration.from_image(IMAGE).homology(1))
    assert (tmp_path / "image.html").read_text(encoding="utf-8") == expected.html
    mh.write(mh.Module([[0, 0, 0]], [[1, 2, 3]], [[1]]), "cube.scc")
    assert main(["explore", "cube.scc"]) == 1
    assert "use plot --kind barcode" in capsys.readouterr().err
    assert main(["plot", "cube.scc", "--kind", "barcode"]) == 0
