"""The errors of Hom: following their advice works, and every long call obeys ``max_memory``."""

import pickle

import numpy as np
import pytest
from advice import advice, follow
from support import ANNULUS

import multipers_hom as mh
from multipers_hom.homs import storage


def free(count):
    """With ``count`` generators along a line, so that End has count (count + 1) / 2 dimensions."""
    return mh.Module(np.arange(count)[:, np.newaxis], [], [])


def test_the_advice_works(tmp_path, monkeypatch):
    thick = free(300)
    # Nearly all its generators cancel at birth, so that the system of "exact" is tiny.
    redundant = mh.Module(np.zeros((300, 1)), np.zeros((299, 1)), np.eye(300, 299, dtype=int))
    over_a_poset = mh.end(mh.Poset.zigzag(">").module({0: 1, 1: 1}, {(0, 1): [[1]]}))
    newer = tmp_path / "newer.npz"
    with monkeypatch.context() as later:
        later.setattr(storage, "VERSION", 2)
        mh.save_hom(mh.end(free(2)), newer)

    def after_an_upgrade():
        with monkeypatch.context() as later:
            later.setattr(storage, "VERSION", 2)
            return mh.load_hom(newer).dim == 3

    cases = [
        advice(
            lambda: mh.end(free(2), "interval"),
            lambda: mh.end(free(2), algorithm="auto").dim == 3,
        ),
        advice(
            lambda: mh.end(redundant, "direct", max_memory=1e6),
            lambda: mh.end(redundant, "exact", max_memory=1e6).dim == 1,
            lambda: mh.end(redundant, "auto", max_memory=1e6).dim == 1,
        ),
        advice(
            lambda: mh.end(thick, max_memory=1e6),
            lambda: mh.end(thick, max_memory=1e9).dim == 300 * 301 // 2,
            lambda: mh.end(thick.restrict([[0, 9]]), max_memory=1e6).dim == 1 + 9 * 10,
        ),
        advice(
            lambda: mh.save_hom(over_a_poset, tmp_path / "poset.npz"),
            lambda: list(pickle.loads(pickle.dumps(over_a_poset))) == list(over_a_poset),
        ),
        advice(lambda: mh.load_hom(newer), after_an_upgrade),
    ]
    follow(cases, "linalg", "graded", "homs")


@pytest.mark.parametrize("name", ["to_sparse", "radical", "is_local", "save_hom", "load_hom"])
def test_long_calls_obey_max_memory(name, tmp_path):
    E = mh.end(mh.read(ANNULUS))
    path = tmp_path / "basis.npz"
    mh.save_hom(E, path)
    call = {
        "to_sparse": lambda **options: E.to_sparse(**options).shape[0] == 11669,
        "radical": lambda **options: E.radical(**options).shape[0] == 11669 - 1398,
        "is_local": lambda **options: not E.is_local(**options),
        "save_hom": lambda **options: mh.save_hom(E, path, **options) is None,
        "load_hom": lambda **options: mh.load_hom(path, **options).dim == 11669,
    }[name]
    with pytest.raises(mh.TooLargeError):
        call(max_memory=1000)
    assert call(progress=True, max_memory=1e9)
