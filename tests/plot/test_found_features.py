"""Pictures of features."""

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist

import multipers_hom as mh

SQUARE = np.array([[0, 0], [2, 0], [2, 2], [0, 2]])


@pytest.fixture(autouse=True)
def closed():
    yield
    pyplot.close("all")


def test_a_loop_is_drawn_on_its_points_with_its_score():
    F = mh.features(mh.Filtration.from_points(SQUARE))
    ax = mh.plot.features(F)
    assert np.array(ax.collections[-1].get_segments()).tolist() == SQUARE[F[0].cycle.cells].tolist()
    assert ax.get_legend().get_texts()[0].get_text() == "0: score 0.35"


def test_the_title_of_a_part_counts_the_whole_table():
    F = mh.features(mh.Filtration.from_points(np.random.default_rng(0).random((40, 2))))
    assert len(F) > 5
    assert mh.plot.features(F[:5]).get_title() == f"5 of {len(F)} features in degree 1"


def test_space_images_and_clusters():
    octahedron = mh.Filtration.from_points(np.vstack([np.eye(3), -np.eye(3)]))
    assert mh.plot.features(mh.features(octahedron, 2)).name == "3d"
    image = np.pad([[5]], 1)
    ax = mh.plot.features(mh.features(mh.Filtration.from_image(image)))
    assert (ax.images[0].get_array() == image).all()
    assert len(ax.collections[-1].get_segments()) == 8
    line = np.r_[np.arange(12), 50 + np.arange(14)][:, np.newaxis]
    ax = mh.plot.features(mh.features(mh.Filtration.from_points(line), 0))
    assert sorted(len(drawn.get_offsets()) for drawn in ax.collections) == [1, 1, 12, 14, 26]


def test_distances_need_places():
    F = mh.features(mh.Filtration.from_points(pdist(SQUARE), "rips", metric="precomputed"))
    with pytest.raises(ValueError, match="no coordinates"):
        mh.plot.features(F)
    assert len(mh.plot.features(F, SQUARE).collections[-1].get_segments()) == 4
    with pytest.raises(ValueError, match="features gives"):
        mh.plot.features(SQUARE)


@pytest.mark.parametrize("names", ["abcde", [50, 7, 31, 900, 2], [(0, i) for i in range(5)]])
def test_a_graph_with_its_own_names(names):
    places = np.array([[0, 0], [2, 0], [2, 2], [0, 2], [9, 9]])
    layout = dict(zip(names[::-1], places[::-1], strict=True))
    edges = [(names[i], names[j], 1 + i) for i, j in [(0, 1), (1, 2), (2, 3), (3, 0), (4, 3)]]
    K = mh.Filtration.from_graph(edges, "degree")
    H = K.homology(1)
    for draw, shown in (
        (mh.plot.features, mh.features(K)),
        (mh.plot.cycles, H),
        (mh.plot.cycles, H.cycles()),
    ):
        ax = draw(shown, layout, ax=Figure().subplots())
        (lines,) = (each for each in ax.collections if isinstance(each, LineCollection))
        assert np.unique(np.vstack(lines.get_segments()), axis=0).tolist() == sorted(
            places[:4].tolist()
        )


def test_the_title_explains_an_empty_picture_and_its_dots():
    K = mh.Filtration.from_points(np.random.default_rng(0).random((40, 2))).subset(np.arange(30))
    F = mh.features(K, null=lambda rng: K, draws=19)
    first, second = mh.plot.features(F).get_title().splitlines()
    assert first.startswith(f"none of {len(F)} features") and "count=3" in first
    assert "black" in second and "grey" in second
    assert mh.plot.features(F, count=3).get_title().startswith("3 of")
