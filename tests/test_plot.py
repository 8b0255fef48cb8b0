import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.path import Path
from support import paper_pair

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
