import runpy
import sys
import tomllib
from unittest.mock import patch

import numpy as np
import pytest
from advice import advice, follow
from matplotlib import pyplot
from matplotlib.figure import Figure
from support import CIRCLE, ROOT

import multipers_hom as mh
from multipers_hom import plot

HOLES = mh.Filtration.from_points(CIRCLE, "rips", np.zeros(12)).homology(1)
IN_FIVE = np.pad(CIRCLE, [(0, 0), (3, 0)])


def flat():
    return Figure().add_subplot()


def in_space():
    return Figure().add_subplot(projection="3d")


def radii(ax):
    return np.linalg.norm(ax.collections[-1].get_segments(), axis=2)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.mark.parametrize("axes", [flat, in_space])
@pytest.mark.parametrize("count", [1, 12])
def test_the_legend_and_the_title_are_within_a_default_figure(axes, count):
    points = np.random.default_rng(0).random((20, 3))
    pieces = mh.Filtration.from_points(points, "rips").homology(0)
    ax = plot.cycles(pieces, points, count, ax=axes())
    ax.figure.draw_without_rendering()
    for artist in ax.get_legend(), ax.title:
        assert all(ax.figure.bbox.contains(x, y) for x, y in artist.get_window_extent().corners())


def test_markers_on_one_point_are_hollow_and_differ_in_size():
    cycle = mh.Filtration.from_points(CIRCLE, "rips").homology(0).cycles()[0]
    markers = plot.cycles([cycle] * 4, CIRCLE, ax=flat()).collections[1:]
    assert len({float(marker.get_sizes()[0]) for marker in markers}) == 4
    assert all(len(marker.get_facecolors()) == 0 for marker in markers)


@pytest.mark.parametrize("chosen", [HOLES, HOLES.cycles()], ids=["module", "cycles"])
def test_many_coordinates_are_points_on_principal_or_chosen_axes(chosen):
    ax = plot.cycles(chosen, IN_FIVE, ax=flat())
    assert not ax.images and ax.get_xlabel() == "principal axis 1" and np.allclose(radii(ax), 1)
    ax = plot.cycles(chosen, IN_FIVE, coordinates=(4, 3), ax=flat())
    assert np.array_equal(ax.collections[0].get_offsets(), CIRCLE[:, ::-1])
    assert plot.cycles(chosen, IN_FIVE, coordinates=(0, 3, 4)).name == "3d"


def test_a_module_knows_whether_a_table_is_an_image():
    table = np.arange(30.0).reshape(6, 5)
    assert plot.cycles(mh.Filtration.from_image(table).homology(0), table, ax=flat()).images
    pieces = mh.Filtration.from_points(table, "rips").homology(0)
    assert not plot.cycles(pieces, table, ax=flat()).images


def test_cycles_in_space():
    tilted = np.c_[CIRCLE, CIRCLE[:, 0]]
    ax = plot.cycles(HOLES, tilted, ax=in_space())
    ends = np.reshape(ax.collections[-1]._segments3d, (-1, 3))
    assert np.array_equal(np.unique(ends, axis=0), np.unique(tilted, axis=0))
    hollow = np.pad([[[1.0]]], 1)
    ax = plot.cycles(mh.Filtration.from_image(hollow, channels=False).homology(2), hollow)
    ax.figure.draw_without_rendering()
    assert ax.name == "3d" and len(ax.collections[-1].get_paths()) == 24


def test_pictures_say_by_what_they_rank():
    X = mh.Module([[0, 0], [0, 0]], [[9, 0], [0, 1], [2, 0], [0, 2]], [[1, 1, 0, 0], [0, 0, 1, 1]])
    for options, title, lifetime in [
        ({}, "ranked by lifetime along axis_ranges() = (9, 2)", "0.5"),
        ({"direction": 1}, "ranked by lifetime along (1, 1)", "2"),
    ]:
        ax = plot.summands(X, 1, ax=flat(), resolution=2, **options)
        assert ax.get_title() == title
        assert ax.child_axes[0].get_title().endswith(f"lifetime {lifetime}")
    assert "number of generators" in plot.summands(X, by="size", resolution=2).get_title()
    assert "axis_ranges()" in plot.cycles(HOLES, CIRCLE).get_title()


def test_advice():
    def import_without_matplotlib():
        with patch.dict(sys.modules, matplotlib=None):
            runpy.run_path(plot.__file__)

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    grey = np.pad([[1.0]], 1)
    around = mh.Filtration.from_image(grey).homology(1).cycles()
    cases = [
        advice(
            import_without_matplotlib,
            lambda: "matplotlib" in project["optional-dependencies"]["plot"][0],
        ),
        advice(
            lambda: plot.cycles(HOLES, IN_FIVE, coordinates=(2, 3, 4), ax=flat()),
            lambda: plot.cycles(HOLES, IN_FIVE, coordinates=(2, 3, 4)).name == "3d",
            lambda: np.allclose(radii(plot.cycles(HOLES, IN_FIVE, coordinates=(3, 4))), 1),
        ),
        advice(
            lambda: plot.cycles(HOLES, CIRCLE[:5]),
            lambda: np.allclose(radii(plot.cycles(HOLES, CIRCLE)), 1),
            lambda: radii(plot.cycles(around, grey, image=True)).shape == (8, 2),
        ),
    ]
    follow(cases, "plot/__init__.py", "plot/on_data.py", "plot/representatives.py")
