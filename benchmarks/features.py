"""Whether `features` finds what is there, beside one-parameter methods, and what it costs."""

import importlib.util
import time

import numpy as np

import multipers_hom as mh

from . import scenes as own
from .common import DATA, MissingDataError, header, main, row

FIRST_SEED = 1000  # the scores were chosen on seeds below 200


def shared_scenes():
    path = DATA.parent / "scenes.py"
    if not path.exists():
        raise MissingDataError(f"the scenes are defined in {path}")
    spec = importlib.util.spec_from_file_location("shared_scenes", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def seeds(options):
    return range(FIRST_SEED, FIRST_SEED + int(options.seeds or 1))


def winding_number(cycle, points, centre):
    """Modulo 2, for a cycle of edges in the plane."""
    (x0, y0), (x1, y1) = (points[cycle.cells] - centre).transpose(1, 2, 0)
    crosses = (y0 > 0) != (y1 > 0)
    return int((crosses & ((x0 * y1 > x1 * y0) == (y1 > y0))).sum() % 2)


def has_own_cycles(found, points, layout):
    """Whether each of the best cycles goes round the centre of one ring, and of no other."""
    windings = [
        [winding_number(f.cycle, points, centre) for centre, *_ in layout]
        for f in found[: len(layout)]
    ]
    return sorted(windings) == sorted(np.eye(len(layout), dtype=int).tolist())


def rings(options):
    """Rings among outliers: the mean number of the 54 scenes"""
    scenes = shared_scenes()
    header("layouts", "method", "right", "right and clear", "own cycles")
    for name, layouts in [
        ("three rings", scenes.LAYOUTS),
        ("one, two and four", own.OTHER_LAYOUTS),
    ]:
        ours = []
        theirs = []
        for seed in seeds(options):
            for layout, points in scenes.scenes(seed, layouts):
                found = mh.features(mh.Filtration.from_points(points))
                is_right = scenes.is_right([f.center for f in found[: len(layout)]], layout)
                is_clear = scenes.is_clear(found.scores, len(layout))
                ours.append(
                    [is_right, is_right and is_clear, has_own_cycles(found, points, layout)]
                )
                scores, centres = scenes.dtm_features(points)
                is_right = scenes.is_right(centres, layout)
                theirs.append([is_right, is_right and scenes.is_clear(scores, len(layout))])
        row(name, "features", *(54 * np.mean(ours, axis=0)))
        row(name, "gudhi, distance to measure", *(54 * np.mean(theirs, axis=0)), "")


def significant(points, seed):
    K = mh.Filtration.from_points(points)
    return mh.features(K, null="uniform", draws=19, seed=seed).significant()


def false_alarms(options):
    """Clouds of 300 points without holes that have one at the 5% level, from 19 draws"""
    scenes = shared_scenes()
    count = int(options.clouds or 5)
    header("law", "clouds", "with a false alarm")
    for name, law in scenes.NO_HOLES.items():
        rng = np.random.default_rng(FIRST_SEED)
        row(name, count, sum(len(significant(law(rng, 300), i)) > 0 for i in range(count)))


def power(options):
    """Scenes in which exactly the three rings pass at the 5% level, from 19 draws"""
    scenes = shared_scenes()
    passes = {1000: [], 3000: []}
    for seed in seeds(options):
        large = [scene for scene in scenes.scenes(seed) if len(scene[1]) in passes]
        for i, (layout, points) in enumerate(large[:: 1 if options.seeds else 7]):
            found = significant(points, 100 * seed + i)
            is_right = len(found) == 3 and scenes.is_right([f.center for f in found], layout)
            passes[len(points)].append(is_right)
    header("points", "scenes", "exactly the three")
    for n, results in passes.items():
        row(n, len(results), sum(results))


def clusters(options):
    """Adjusted Rand index on the points of the clusters, and the share of outliers marked so"""
    from gudhi.clustering.tomato import Tomato
    from sklearn.cluster import HDBSCAN
    from sklearn.metrics import adjusted_rand_score

    def tomato(points):
        """Cut at the greatest gap of the prominences, as its manual does by eye."""
        model = Tomato(k=10).fit(points)
        prominences = np.sort(model.diagram_[:, 0] - model.diagram_[:, 1])[::-1]
        gaps = prominences - np.append(prominences[1:], 0)
        model.n_clusters_ = len(model.max_weight_per_cc_) + int(gaps.argmax()) + 1
        return model.labels_

    methods = {
        "features": lambda points: mh.features(mh.Filtration.from_points(points), 0).labels(),
        "HDBSCAN": lambda points: HDBSCAN(copy=True).fit_predict(points),
        "HDBSCAN, clusters of 20": lambda points: HDBSCAN(20, copy=True).fit_predict(points),
        "ToMATo": tomato,
    }
    header("data", "method", "mean index", "least index", "outliers marked")
    for name, make in [
        ("five clusters", shared_scenes().clusters),
        ("moons", own.moons),
        ("2,000, 200 and 30 points", own.unequal_clusters),
    ]:
        clouds = [make(np.random.default_rng(seed)) for seed in seeds(options)]
        for method, cluster in methods.items():
            indices = []
            marked = []
            for points, truth in clouds:
                labels = cluster(points)
                indices.append(adjusted_rand_score(truth[truth >= 0], labels[truth >= 0]))
                marked.append((labels[truth < 0] < 0).mean())
            row(name, method, np.mean(indices), np.min(indices), np.mean(marked))


def shapes(options):
    """Other data: seeds on which the true features come first, and their lead over the next"""
    scenes = shared_scenes()

    def torus_loops(points, found):
        """One goes round the axis and one round the tube, or a loop does both."""
        tube = np.c_[np.hypot(*points[:, :2].T), points[:, 2]]
        (a, b), (c, d) = (
            [winding_number(f.cycle, points[:, :2], [0, 0]), winding_number(f.cycle, tube, [2, 0])]
            for f in found[:2]
        )
        return (a * d - b * c) % 2 == 1

    def torus_void(_points, found):
        x, y, z = found[0].center
        return np.hypot(np.hypot(x, y) - 2, z) < 0.8

    def lie_in(layout):
        return lambda _, found: scenes.is_right([f.center for f in found[: len(layout)]], layout)

    def two_spheres(rng):
        return scenes.spheres(rng, own.TWO_SPHERES, 1500, 0.2, own.SPHERES_BOX)

    header("data", "degree", "seeds", "true ones first", "least ratio to the next")
    for name, make, build, degree, count, is_right in [
        ("torus, 20% outliers", own.torus, mh.Filtration.from_points, 1, 2, torus_loops),
        ("torus, 20% outliers", own.torus, mh.Filtration.from_points, 2, 1, torus_void),
        ("two spheres", two_spheres, mh.Filtration.from_points, 2, 2, lie_in(own.TWO_SPHERES)),
        ("five rings", own.ring_image, mh.Filtration.from_image, 1, 5, lie_in(own.IMAGE_RINGS)),
    ]:
        right = 0
        ratios = []
        for seed in seeds(options):
            data = make(np.random.default_rng(seed))
            found = mh.features(build(data), degree)
            right += bool(is_right(data, found))
            ratios.append(found[count - 1].score / found[count].score)
        row(name, degree, len(ratios), right, min(ratios))


def speed(options):
    """Processor seconds on three rings with 30% outliers; the ratio is to the first column"""
    scenes = shared_scenes()

    def seconds(call, *arguments):
        start = time.process_time()
        result = call(*arguments)
        return time.process_time() - start, result

    def measure(n, degree):
        points = scenes.spheres(np.random.default_rng(FIRST_SEED), scenes.LAYOUTS["apart"], n, 0.3)
        base, _ = seconds(
            lambda K: mh.decompose(K.homology(degree)), mh.Filtration.from_points(points)
        )
        whole, found = seconds(mh.features, mh.Filtration.from_points(points), degree)
        table, _ = seconds(found.to_pandas)
        cycle, _ = seconds(lambda: found[0].cycle)
        return base, whole, whole / base, table, cycle

    measure(300, 0)
    measure(300, 1)
    header("points", "degree", "homology and decompose", "features", "ratio", "table", "a cycle")
    for n in 1000, 10_000, int(options.points or 30_000):
        for degree in 0, 1:
            row(n, degree, *measure(n, degree))


if __name__ == "__main__":
    main(
        [rings, false_alarms, power, clusters, shapes, speed],
        seeds="how many; by default 1, and for the power only some of its scenes",
        clouds="of each law without holes; 5 by default",
        points="of the largest cloud for the speed; 30,000 by default",
    )
