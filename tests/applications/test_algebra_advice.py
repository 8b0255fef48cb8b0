"""The errors of decompositions, prunings and complexes: following their advice works."""

import numpy as np
import pytest
from advice import advice, follow
from support import ANNULUS

import multipers_hom as mh
from multipers_hom.applications.complexes.interval_family import interval_family
from multipers_hom.applications.decomposition.longest_lived import longest_cycles


def test_the_advice_works():
    quadrant = mh.Module([[0, 0]], [], [])
    bar = mh.Module([[0]], [[2]], [[1]])
    ray = mh.Module([[0]], [], [])
    onto = mh.Morphism(ray, bar, [[1]])
    into = mh.Morphism(mh.Module([[2]], [], []), ray, [[1]])

    def longest(X):
        return longest_cycles(mh.decompose(X), 1, 1)

    def is_free(side, family):
        betti = mh.relative_betti(quadrant, [np.arange(side)] * 2, family)
        return [(i, len(J.points), n) for (i, J), n in betti.items()] == [(0, side**2, 1)]

    staircase = mh.Interval([[i, 79 - i] for i in range(80)]).module()

    def hooks_of_a_staircase(side):
        return mh.relative_betti(staircase, [np.linspace(0, 79, side)] * 2, "hooks")

    def around_a_ring():
        angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
        points = np.column_stack([np.cos(angles), np.sin(angles)])
        (found,) = longest(mh.Filtration.from_points(points).homology(1))
        return len(found.cycle.cells) == len(points)

    cases = [
        advice(lambda: longest(bar), around_a_ring),
        advice(
            lambda: mh.hom_complex([onto, into], bar),
            lambda: mh.hom_complex([into, onto], bar).homology() == [0, 0, 0],
        ),
        advice(
            lambda: is_free(7, "intervals"),
            lambda: is_free(3, "intervals"),
            lambda: is_free(7, "hooks"),
        ),
        advice(
            lambda: hooks_of_a_staircase(80),
            lambda: hooks_of_a_staircase(8),
            lambda: len(mh.signed_barcode(staircase).multiplicities) >= 80,
        ),
    ]
    folders = [f"applications/{name}" for name in ("decomposition", "prunings", "complexes")]
    follow(cases, *folders)


def test_long_calls_obey_max_memory():
    interval_family.cache_clear()
    corner = mh.Interval.from_points([(0, 2)], [range(3), range(3)])
    with pytest.raises(mh.TooLargeError):
        mh.koszul_coresolution(corner, max_memory=1000)
    assert mh.koszul_coresolution(corner, progress=True, max_memory=1e9).intervals[0] == (corner,)
    summands = mh.decompose(mh.read(ANNULUS))
    with pytest.raises(mh.TooLargeError):
        summands.summary(max_memory=10)
    assert len(summands.summary(progress=True, max_memory=1e9)) == 1398
