"""Pictures of features."""

import numpy as np
import pytest
from matplotlib import pyplot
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
