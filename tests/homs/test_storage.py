"""Saved bases: read whole, or refused."""

import io
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.sparse import csr_array
from support import paper_pair, seeds

import multipers_hom as mh

SPACE = mh.end(mh.direct_sum(*paper_pair()))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "basis.npz"
    mh.save_hom(SPACE, path)
    return path, path.read_bytes(), dict(np.load(path))


def test_a_missing_map_is_noticed(saved):
    path, _, arrays = saved
    fewer = SPACE.to_sparse()[:-1]
    parts = {f"basis_{part}": getattr(fewer, part) for part in ("data", "indices", "indptr")}
    np.savez(path, **arrays | parts | {"pivots": arrays["pivots"][:-1]})
    with pytest.raises(ValueError, match="holds 2 maps, but the space has dimension 3"):
        mh.load_hom(path)


def test_offsets_are_checked_where_there_are_no_entries(tmp_path):
    path = tmp_path / "basis.npz"
    mh.save_hom(mh.end(mh.Module([[0]], [[1], [2]], [[0, 0]])), path)
    np.savez(path, **dict(np.load(path)) | {"source_indptr": [0, 10**9, 0]})
    with pytest.raises(ValueError, match="source_indptr"):
        mh.load_hom(path)


def test_any_basis_comes_back_as_it_was_stored(saved):
    path, _, arrays = saved
    mixing = np.array([[1, 1, 0], [0, 2, 1], [1, 0, 2]])
    other = csr_array(mixing @ SPACE.to_sparse() % 3)
    np.savez(
        path, **arrays | {f"basis_{x}": getattr(other, x) for x in ("data", "indices", "indptr")}
    )
    H = mh.load_hom(path)
    assert list(H) == list(map(SPACE.element, mixing))
    assert H.coordinates(H[1] + H[2]).tolist() == [0, 1, 1] and H.radical().shape[0] == 1


def loaded(path):
    try:
        return mh.load_hom(path)
    except ValueError:
        return None


@settings(max_examples=400)
@given(seeds)
def test_fuzzed_bytes(saved, rng):
    path, whole, _ = saved
    data = bytearray(whole)
    for _ in range(rng.integers(1, 4)):
        at = len(data) - 1 - rng.integers(rng.choice([1000, len(data)]))  # often in the directory
        data[at : at + rng.choice([1, 1, 1, 4])] = rng.bytes(rng.choice([1, 1, 1, 0, 4]))
    path.write_bytes(data)
    H = loaded(path)
    assert H is None or (list(H), H.stats) == (list(SPACE), SPACE.stats)


@settings(max_examples=600)
@given(seeds)
def test_fuzzed_arrays(saved, rng):
    path, _, arrays = saved
    arrays, name = dict(arrays), rng.choice(sorted(arrays))
    old = arrays.pop(name)
    odd = [
        0,
        1,
        2,
        -1,
        10**9,
        2**31,
        2**63 - 1,
        -(2**63),
        0.5,
        np.nan,
        np.inf,
        "[" * 9999,
        1j,
        True,
    ]
    entry = old.astype(object).ravel()
    entry[rng.integers(len(entry))] = odd[rng.integers(len(odd))]
    choices = [
        np.array(entry.tolist()).reshape(old.shape),
        np.array(odd[rng.integers(len(odd))]),
        old.ravel()[1:],
        old[np.newaxis],
        np.repeat(old, 2),
        np.empty((0, 10 ** rng.integers(12)), old.dtype),
        np.zeros_like(old),
    ]
    choice = max(rng.integers(-6, len(choices) + 1), 0)
    np.savez(path, **arrays | ({name: choices[choice]} if choice < len(choices) else {}))
    if (H := loaded(path)) is not None:  # then it is a true Hom space, if of other modules
        assert H.dim == mh.hom_dim(H.source, H.target)
        for i, f in enumerate(H):
            assert H.coordinates(mh.Morphism(H.source, H.target, f.matrix))[i] == 1


def test_a_header_that_declares_more_than_there_is(saved):
    path, header = saved[0], io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<i8", "fortran_order": False, "shape": (10**15,)}
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("pivots.npy", header.getvalue())
    with pytest.raises(ValueError, match="cannot read"):
        mh.load_hom(path)
