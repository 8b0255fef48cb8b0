"""The README's picture, on synthetic data: python examples/front_page.py PICTURE"""

import sys

import numpy as np
from matplotlib.figure import Figure

import multipers_hom as mh

rng = np.random.default_rng(3)


def ring(size, centre, radius):
    angles = rng.uniform(0, 2 * np.pi, size)
    return centre + radius * np.c_[np.cos(angles), np.sin(angles)] + rng.normal(0, 0.06, (size, 2))


def clutter(size):
    return rng.uniform([-1.3, -1.3], [3.1, 1.3], (size, 2))


def longest_cycle(holes, part):
    """Of a submodule, which is given as its inclusion."""
    lifetimes = part.source.generator_lifetimes(holes.axis_ranges())
    return holes.cycles(part)[lifetimes.argmax()]


def draw_features(ax):
    points = np.vstack([ring(350, [0, 0], 1), ring(220, [2.2, 0], 0.65), clutter(200)])
    parts = mh.decompose(mh.Filtration.from_points(points).homology(1))
    mh.plot.cycles(parts, points, count=2, ax=ax)
    ax.set_title(f"Which features are real?\nThe 2 longest-lived of {len(parts)} summands")


def draw_distance(ax):
    clouds = [np.vstack([ring(300, [0.9, 0], radius), clutter(60)]) for radius in (1.1, 0.8)]
    holes = [mh.Filtration.from_points(points).homology(1) for points in clouds]
    found = mh.interleaving_distance(*holes)
    match = found.matches()[0][:2]
    parts = [D.inclusions[i] for D, i in zip(found.decompositions, match, strict=True)]
    first, second = map(longest_cycle, holes, parts)
    second = second._replace(cells=second.cells + len(clouds[0]))
    mh.plot.cycles([first, second], np.vstack(clouds), ax=ax)
    for points, colour in zip(clouds, ["C1", "C2"], strict=True):
        ax.scatter(*points.T, 7, colour, linewidths=0, alpha=0.5)
    ax.set_title(f"How far apart are two data sets?\nDistance {float(found):.3f}, matched cycles")


def draw_map(ax):
    own = np.vstack([ring(250, [-0.2, 0], 0.9), ring(250, [2, 0], 0.9)])
    cells = np.vstack([own, rng.normal([2, 0], 0.42, (450, 2))])
    whole = mh.Filtration.from_points(cells)
    part = whole.subset(np.arange(len(own)))
    f = mh.induced_map(part, whole, degree=1)
    filled = longest_cycle(part.homology(1), f.kernel())
    mh.plot.cycles([filled, longest_cycle(whole.homology(1), f.image())], cells, ax=ax)
    ax.scatter(*own.T, 7, "C0", linewidths=0)
    ax.set_title("What do the blue cells' holes become?\nGreen stays open, orange is filled")


if __name__ == "__main__":
    figure = Figure(figsize=(12, 3.2), layout="constrained")
    drawings = [draw_features, draw_distance, draw_map]
    for draw, ax in zip(drawings, figure.subplots(1, 3), strict=True):
        draw(ax)
        ax.get_legend().remove()
        ax.set_axis_off()
        ax.title.set_fontsize("large")
    figure.savefig(sys.argv[1], dpi=110)
