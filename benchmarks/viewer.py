"""The page of `explore`: its size, and how long Chromium takes for a new barcode."""

import tempfile
import time
from pathlib import Path

import numpy as np

import multipers_hom as mh
from tests import chromium

from .common import MissingDataError, header, main, noisy_ring, row
from .scenes import ring_image, torus

LINES = 40
# A line between places at the left and at the top of the plane, and the frame that shows it.
NEW_BARCODE = """
    const [up, across] = arguments;
    const surface = views.plane.surface;
    views.plane.setHandles([surface.placeOf([0, up]), surface.placeOf([across, 1])]);
    return new Promise((drawn) => requestAnimationFrame(() => drawn()));
"""


def processor_time(browser):
    """Of the page's thread, in milliseconds."""
    metrics = browser.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
    return 1000 * next(metric["value"] for metric in metrics if metric["name"] == "ThreadTime")


def barcode_times(browser, rng):
    browser.execute_cdp_cmd("Performance.enable", {"timeDomain": "threadTicks"})
    clock = [processor_time(browser)]
    for _ in range(LINES):
        chromium.run(browser, NEW_BARCODE, rng.uniform(0, 0.9), rng.uniform(0.1, 1))
        clock.append(processor_time(browser))
    return np.diff(clock)


def modules(rng):
    points = mh.Filtration.from_points
    ring = points(noisy_ring(rng, 3000))
    surface = points(torus(rng))
    yield "ring, 3,000 points, H0", ring.homology(0)
    yield "ring, 3,000 points, H1", ring.homology(1)
    yield "torus, 3,000 points, H1 over F_3", surface.homology(1, 3)
    yield "torus, 3,000 points, H2", surface.homology(2)
    image = np.dstack([ring_image(rng), ring_image(rng)])
    yield "image, 128 x 128, H1", mh.Filtration.from_image(image).homology(1)
    yield "ring, 30,000 points, H1", points(noisy_ring(rng, 30_000)).homology(1)


def pages(_options):
    """Pages and barcodes, in processor time; the targets for 3,000 points are 5 MB and 50 ms"""
    if reason := chromium.missing():
        raise MissingDataError(reason)
    rng = np.random.default_rng(1)
    mh.explore(mh.Filtration.from_points(noisy_ring(rng, 50)).homology(1))  # loads the kernels
    times = "explore (s)", "barcode, median (ms)", "barcode, slowest (ms)"
    header("module", "generators", "coarsened", "size (MB)", *times)
    with chromium.started() as browser, tempfile.TemporaryDirectory() as folder:
        chromium.resize(browser, 1280, 900)
        path = Path(folder, "page.html")
        for name, H in modules(rng):
            start = time.process_time()
            page = mh.explore(H)
            seconds = time.process_time() - start
            chromium.show(browser, page, path)
            barcodes = barcode_times(browser, rng)
            coarsened = "no" if page.grid is None else "yes"
            size = path.stat().st_size / 1e6
            median = float(np.median(barcodes))
            row(name, H.num_generators, coarsened, size, seconds, median, float(barcodes.max()))


if __name__ == "__main__":
    main([pages])
