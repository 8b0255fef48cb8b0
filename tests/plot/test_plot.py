import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.path import Path
from support import multiset, paper_pair

import multipers_hom as mh
from multipers_hom import plot


def shown_at(ax, grade):
    image = ax.images[0]
    (left, right, bottom, top), values = image.get_extent(), image.get_array().filled(0)
    x, y = (np.array(grade) - [left, bottom]) / [right - left, top - bottom] * len(values)
    return values[int(y), int(x)]


@pytest.fixture
def ax():
    figure = Figure()
    yield figure.add_subplot()
    figure.draw_without_rendering()


def test_hilbert(ax):
    assert plot.hilbert(paper_pair()[1], ax=ax) is ax
    assert [shown_at(ax, a) for a in ([0.5, 0.5], [3, 0.5], [3, 1.5], [5.3, 1.5])] == [0, 1, 2, 0]


def test_stray_births_are_left_out_and_late_deaths_are_not(ax):
    births = np.c_[[*np.linspace(0, 1, 99), 500], np.zeros(100)]
    X = mh.Module(births, [[10, 1], [500, 1]], np.eye(100)[:, [0, 99]])
    assert 10 < plot.hilbert(X, ax=ax).get_xlim()[1] < 15


def test_morphism_rank(ax):
    assert plot.morphism_rank(mh.hom(*paper_pair())[0], ax=ax) is ax
    assert [shown_at(ax, a) for a in ([3, 1.5], [3, 2.1], [5.5, 2.1])] == [0, 1, 0]


def test_panels(ax):
    X, Y = paper_pair()
    assert plot.summands(mh.direct_sum(X, Y), ax=ax, limits=[(0, 7), (0, 3)]) is ax
    assert [shown_at(panel, [3, 1.5]) for panel in ax.child_axes] == [2, 0]
    before, after = plot.pruning(Y, 0.25, ax=Figure().add_subplot()).child_axes
    assert [shown_at(panel, [4.9, 0.5]) for panel in (before, after)] == [1, 0]


def test_shift_profile(ax):
    assert plot.shift_profile(paper_pair()[0], [0, 1, 2], ax=ax) is ax
    assert ax.lines[0].get_xydata().tolist() == [[0, 1], [1, 1], [2, 0]]


def test_outlines_enclose_their_intervals(ax):
    betti = mh.relative_betti(paper_pair()[1])
    assert plot.relative_betti(betti, ax=ax) is ax
    points = [(x + 0.5, y + 0.5) for x in range(6) for y in range(3)]
    for (_, interval), path in zip(betti, ax.collections[0].get_paths(), strict=True):
        assert Path(path.vertices).contains_points(points).tolist() == [
            a in interval for a in points
        ]


def test_zero_and_unbounded_modules(ax):
    for X in mh.Module([], [], []), mh.Module([[-np.inf, 0]], [], []):
        for draw in plot.hilbert, plot.summands, plot.shift_profile:
            assert draw(X, ax=ax) is ax
        assert plot.relative_betti(mh.relative_betti(X), ax=ax) is ax
    with pytest.raises(ValueError, match="2 parameters; got one with 3"):
        plot.hilbert(mh.Module([[0, 0, 0]], [], []), ax=ax)


def test_summands_are_chosen_by_lifetime_and_share_a_scale(ax):
    long = mh.Module([[0, 0]], [[8, 0], [0, 8]], [[1, 1]], 3)
    X = mh.direct_sum(paper_pair()[1].shift(-1).minimize(), long).with_parameter_names(["r", "f"])
    first, second = plot.summands(X, 2, direction=1, ax=ax).child_axes[:2]
    assert "8" in first.get_title()
    assert (shown_at(first, [7, 7]), shown_at(second, [7, 7])) == (1, 0)
    assert first.images[0].get_clim() == second.images[0].get_clim()
    assert (first.get_xlim(), first.get_xlabel()) == (second.get_xlim(), "r")


def test_cycles_lie_on_the_points_and_on_the_pixels(ax):
    square = np.array([[0, 0], [2, 0], [2, 2], [0, 2]])
    H = mh.Filtration.from_points(square, "delaunay", np.zeros(4)).homology(1)
    edges = np.array(plot.cycles(H, square, ax=ax).collections[-1].get_segments())
    assert multiset(edges.mean(axis=1)) == [[0, 1], [1, 0], [1, 2], [2, 1]]
    image = np.full((3, 5, 2), 1.0)
    image[:, 2:], image[1, 3] = 0, 1
    drawn = plot.cycles(mh.Filtration.from_image(image).homology(1), image, ax=Figure().gca())
    assert np.mean(drawn.collections[-1].get_segments(), axis=(0, 1)).tolist() == [3, 1]


def test_cycles_of_a_kernel_and_an_image():
    square = np.array([[0, 0], [2, 0], [2, 2], [0, 2]])
    points = np.vstack([square, np.add(square, [10, 0]), [[11, 1]]])  # one gets a centre
    whole = mh.Filtration.from_points(points, "delaunay", np.zeros(9))
    f = mh.induced_map(whole.subset(np.arange(8)), whole, degree=1)
    for part, centre in (f.kernel(), [11, 1]), (f.image(), [1, 1]):
        edges = plot.cycles(part, points, 1, ax=Figure().gca()).collections[-1].get_segments()
        assert np.mean(edges, axis=(0, 1)).tolist() == centre


def test_barcode(ax):
    X = mh.Module([[0, 0], [1, 2]], [[5, 0], [1, 3]], np.eye(2))
    bars = plot.barcode(X, [0, 0], 1, ax=ax).collections[0].get_segments()
    assert multiset(np.array(bars)[:, :, 0]) == [[0, 5], [2, 3]]
