"""Pictures of signed barcodes."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import ANNULUS, paper_pair

import multipers_hom as mh
from multipers_hom import plot


@pytest.fixture
def ax():
    return Figure().add_subplot()


def lines(ax):
    return np.reshape(ax.collections[0].get_segments(), (-1, 4))


def test_a_small_barcode_is_drawn_whole(ax):
    S = mh.signed_barcode(paper_pair()[1].with_parameter_names(["r", "f"]))
    assert plot.signed_barcode(S, ax=ax) is ax
    assert np.allclose(lines(ax), S.to_multipers()[0])
    colours = ax.collections[0].get_colors()
    assert np.array_equal(colours[:, 2] > colours[:, 0], S.multiplicities > 0)
    assert (ax.get_title(), ax.get_xlabel()) == (f"{len(S)} hooks", "r")


@pytest.mark.parametrize("kind", ["hooks", "rectangles"])
def test_thousands_of_bars_leave_the_large_hole_over_its_dimensions(ax, kind):
    X = mh.read(ANNULUS)
    plot.signed_barcode(mh.signed_barcode(X, kind), 30, ax=ax)
    assert 15 < len(lines(ax)) <= 30 and "pooled into" in ax.get_title()
    assert (lines(ax)[:, 2] - lines(ax)[:, 0]).max() > 0.5
    image = ax.images[0]
    shown = image.get_array().filled(0)
    left, right, bottom, top = image.get_extent()
    pixels = np.random.default_rng(0).integers(len(shown), size=(500, 2))
    grades = [left, bottom] + (pixels + 0.5) / len(shown) * [right - left, top - bottom]
    assert np.array_equal(shown[pixels[:, 1], pixels[:, 0]], X.dim_at(grades))


def test_hooks_of_relative_betti_numbers_share_the_picture(ax):
    axis = np.linspace(0, 0.5, 30)
    plot.relative_betti(mh.relative_betti(mh.read(ANNULUS), [axis, axis], "hooks"), ax=ax)
    assert len(lines(ax)) <= 40 and "pooled into" in ax.get_title()


def test_zero_free_and_other_barcodes(ax):
    for X in mh.Module([], [], []), mh.Module([[-np.inf, 0], [1, -1]], [], []):
        plot.signed_barcode(mh.signed_barcode(X, "rectangles"), 1, ax=ax).figure.canvas.draw()
        assert len(ax.collections[-1].get_offsets()) <= min(X.num_generators, 1)
    with pytest.raises(ValueError, match="2 parameters; got one with 3"):
        plot.signed_barcode(mh.signed_barcode(mh.Module([[0, 0, 0]], [], [])), ax=ax)
    with pytest.raises(ValueError, match="what signed_barcode returns"):
        plot.signed_barcode(paper_pair()[0], ax=ax)
