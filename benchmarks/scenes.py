"""Data with known clusters, loops and voids, beyond the shared planar scenes."""

import numpy as np
from sklearn.datasets import make_moons

# As the shared layouts: centre, radius, share of the points, noise.
OTHER_LAYOUTS = {
    "one": [((1, 0), 1, 1, 0.1)],
    "two": [((0, 0), 1, 0.6, 0.06), ((2.2, 0), 0.5, 0.4, 0.04)],
    "four": [
        ((-0.4, 0.5), 0.7, 0.3, 0.04),
        ((1.2, 0.6), 0.5, 0.25, 0.03),
        ((0.6, -0.9), 0.4, 0.2, 0.03),
        ((2.4, -0.6), 0.55, 0.25, 0.02),
    ],
}
TWO_SPHERES = [((0, 0, 0), 1, 0.6, 0.03), ((2.2, 0, 0), 0.6, 0.4, 0.03)]
SPHERES_BOX = [-1.3, -1.3, -1.3], [3.1, 1.3, 1.3]
IMAGE_RINGS = [((30, 30), 18), ((30, 92), 14), ((66, 62), 10), ((98, 28), 16), ((96, 98), 20)]


def with_outliers(rng, points, labels, count):
    """Uniform ones in a box a little wider than the points, with the label -1."""
    margin = 0.15 * np.ptp(points, axis=0)
    low = points.min(axis=0) - margin
    high = points.max(axis=0) + margin
    outliers = rng.uniform(low, high, (count, points.shape[1]))
    return np.vstack([points, outliers]), np.append(labels, np.full(count, -1))


def moons(rng):
    points, labels = make_moons(800, noise=0.07, random_state=rng.integers(2**31))
    return with_outliers(rng, points, labels, 160)


def unequal_clusters(rng):
    sizes = [2000, 200, 30]
    parts = map(rng.normal, [[0, 0], [5, 0], [0, 5]], [0.7, 0.3, 0.2], [(n, 2) for n in sizes])
    return with_outliers(rng, np.vstack(list(parts)), np.repeat([0, 1, 2], sizes), 200)


def torus(rng, n=3000, outliers=0.2):
    """Of radii 2 and 0.8."""
    around, through = rng.uniform(0, 2 * np.pi, (2, int(n * (1 - outliers))))
    reach = 2 + 0.8 * np.cos(through)
    surface = np.c_[reach * np.cos(around), reach * np.sin(around), 0.8 * np.sin(through)]
    noise = rng.uniform([-3, -3, -1.5], [3, 3, 1.5], (n - len(surface), 3))
    return np.vstack([surface + rng.normal(0, 0.03, surface.shape), noise])


def ring_image(rng, noise=0.2):
    """Five dark rings of depth 1 on 128 x 128 pixels."""
    pixels = np.stack(np.indices((128, 128)), axis=-1)
    offsets = [np.linalg.norm(pixels - centre, axis=-1) - radius for centre, radius in IMAGE_RINGS]
    return rng.normal(0, noise, (128, 128)) - np.exp(-np.square(offsets) / 8).max(axis=0)
