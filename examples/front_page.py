"""The README's picture, on synthetic data: python examples/front_page.py PICTURE"""

import sys

import numpy as np
from matplotlib.figure import Figure

import multipers_hom as mh

rng = np.random.default_rng(3)


def ring(size, centre, radius):
    angles = rng.uniform(0, 2 * np.pi, size)
    return centre + radius * np.c_[np.cos(angles), np.sin(angles)] + rng.normal(0, 0.05, (size, 2))


def draw_features(ax):
    rings = [ring(250, [0, 0], 1), ring(170, [2.5, 0.2], 0.7), ring(130, [4.5, -0.3], 0.5)]
    outliers = rng.uniform([-1.7, -1.2], [5.7, 1.2], (200, 2))
    K = mh.Filtration.from_points(np.vstack([*rings, outliers]))
    found = mh.features(K, null="uniform", draws=19)
    mh.plot.features(found, ax=ax)
    count = len(found.significant())
    ax.set_title(f"Which holes are real? {count} of {len(found)} are significant")


def draw_distance(ax):
    clouds = [ring(200, [0, 0], radius) for radius in (1.1, 0.8)]
    filtrations = [mh.Filtration.from_points(points) for points in clouds]
    distance = mh.interleaving_distance(*(K.homology(1) for K in filtrations))
    first, second = (mh.features(K)[0] for K in filtrations)
    assert (first.summand, second.summand) in [match[:2] for match in distance.matches()]
    renumbered = second.cycle._replace(cells=second.cycle.cells + len(clouds[0]))
    mh.plot.cycles([first.cycle, renumbered], np.vstack(clouds), ax=ax)
    ax.set_title(f"How far apart are two clouds?\nDistance {float(distance):.2f}, matched holes")


def draw_fates(ax):
    own = np.vstack([ring(200, [-0.2, 0], 0.9), ring(200, [2, 0], 0.9)])
    whole = mh.Filtration.from_points(np.vstack([own, rng.normal([2, 0], 0.35, (350, 2))]))
    best = mh.features(whole.subset(np.arange(len(own))))[:2]
    mh.plot.features(best, ax=ax)
    pairs = zip(best, best.fates(whole), strict=True)
    left, right = sorted((hole.center[0], fate.filled / hole.score) for hole, fate in pairs)
    ax.set_title(f"Do other cells fill a hole?\nLeft {left[1]:.0%} filled, right {right[1]:.0%}")


if __name__ == "__main__":
    figure = Figure(figsize=(10, 6.6), layout="constrained")
    panels = figure.subplot_mosaic("AA;BC", height_ratios=[4, 3])
    drawings = [draw_features, draw_distance, draw_fates]
    for draw, ax in zip(drawings, panels.values(), strict=True):
        draw(ax)
        ax.get_legend().remove()
        ax.set_adjustable("box")
        ax.set_ylim(-1.3, 1.3)  # without the room for the legend
        ax.set_axis_off()
        ax.title.set_fontsize(20)
    figure.savefig(sys.argv[1], dpi=120)
