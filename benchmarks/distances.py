"""The interleaving distance. The last section needs multipers 2.6.1 or later."""

import json
import time

import numpy as np
from scipy.ndimage import gaussian_filter

import multipers_hom as mh

from .common import ROOT, header, in_new_process, main, noisy_ring, row, timed

SIX = "resampled_h1", "jittered_h1", "thinned_h1", "jittered_h0", "image_h0", "image_h1"
CLOUDS = [
    (size, change, degree)
    for size in (1000, 3000, 10000)
    for change in ("resampled", "thinned", "jittered by 0.01", "jittered by 0.001")
    for degree in (0, 1)
]
IMAGES = [(side, "image", degree) for side in (32, 64, 128) for degree in (0, 1)]
SECONDS = 30
BYTES = 1.7e9  # the interpreter and the modules take the rest of 2 GB


def stored(name):
    return [mh.read(ROOT / f"tests/data/pairs/{name}_{side}.scc.gz") for side in "ab"]


def generated(size, change, degree, seed=0):
    rng = np.random.default_rng(seed)
    if change == "image":
        image = gaussian_filter(rng.normal(size=(size, size, 2)), (2, 2, 0))
        image /= image.std()
        return [mh.from_image(a, degree) for a in (image, image + rng.normal(0, 0.05, image.shape))]
    points = noisy_ring(rng, size)
    if change == "resampled":
        other = noisy_ring(rng, size)
    elif change == "thinned":
        other = rng.permutation(points)[: size * 9 // 10]
    else:
        other = points + rng.normal(0, float(change.split()[-1]), points.shape)
    return [mh.from_points(cloud, degree, "delaunay") for cloud in (points, other)]


def six(options):
    """The six stored pairs"""
    header("pair", "generators", "distance", "time (s)")
    mh.interleaving_distance(*stored("jittered_h1"))
    for name in SIX:
        X, Y = stored(name)
        seconds, found = timed(mh.interleaving_distance, X, Y, repeats=2)
        row(name, f"{X.num_generators:,}, {Y.num_generators:,}", f"{float(found):g}", seconds)


def one_of_thirty(*case):
    X, Y = generated(*case)
    start = time.perf_counter()
    try:
        found = mh.interleaving_distance(X, Y, time_limit=SECONDS, max_memory=BYTES)
    except mh.TooLargeError as error:
        found = error.result
    result = [X.num_generators, found.lower, found.upper, time.perf_counter() - start]
    print(json.dumps(result, separators=(",", ":")))


def thirty(options):
    """Thirty pairs, each in its own process, with 30 s"""
    mh.compile_kernels()
    header("data", "degree", "generators", "distance", "time (s)", "peak (MB)")
    for size, change, degree in CLOUDS + IMAGES:
        call = f"one_of_thirty{size, change, degree, int(options.seed or 0)}"
        _, megabytes, (text,) = in_new_process(f"from benchmarks.distances import *; {call}")
        generators, lower, upper, seconds = json.loads(text)
        data = f"{size} x {size} image" if change == "image" else f"{size:,} points, {change}"
        value = f"{upper:.4g}" if lower == upper else f"from {lower:.4g} to {upper:.4g}"
        row(data, degree, generators, value, seconds, megabytes)


def limit(options):
    """How long a call takes beyond its time_limit: H0 of 20,000 points against 1.1 times them"""
    points = noisy_ring(np.random.default_rng(int(options.seed or 0)), 20_000)
    X, Y = (mh.from_points(cloud, 0, "delaunay") for cloud in (points, 1.1 * points))
    header("time_limit (s)", "lower", "upper", "beyond it (s)")
    mh.interleaving_distance(*stored("jittered_h1"))
    for allowed in 0.25, 0.5, 1, 2, 4:
        seconds, found = timed(mh.interleaving_distance, X, Y, 1, allowed, repeats=1)
        row(allowed, found.lower, found.upper, max(seconds - allowed, 0.0))


def matching(options):
    """Beside multipers' matching distance, which is a lower bound"""
    from multipers.distances import matching_distance

    header("pair", "ours", "(s)", "hera", "(s)", "hera / ours", "sampled", "(s)")
    mh.interleaving_distance(*stored("jittered_h1"))
    for name in "image_h1", "resampled_h1":
        X, Y = stored(name)
        ours, found = timed(mh.interleaving_distance, X, Y)
        slicers = [mh.to_multipers(module, 1) for module in (X, Y)]
        hera, exact = timed(
            lambda *both: matching_distance(*both, strategy="hera"), *slicers, repeats=1
        )
        sampling, sampled = timed(matching_distance, *slicers, repeats=1)
        row(name, float(found), ours, float(exact), hera, hera / ours, float(sampled), sampling)


if __name__ == "__main__":
    main([six, thirty, limit, matching], seed="of the generated pairs (default: 0)")
