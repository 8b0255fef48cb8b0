"""The two promises: released programs keep working, and released files open whole.

Everything in data/released was written by release 35f745c. Never write those files again.
"""

import gzip
import hashlib
import inspect
import json
import pickle
import re
from functools import reduce

import numpy as np
import pytest
from scipy.sparse import csc_array, csr_array
from support import ROOT, paper_pair

import multipers_hom as mh
from multipers_hom.cli import main

RELEASED = ROOT / "tests/data/released"
SURFACE = json.loads((RELEASED / "release.json").read_text())["surface"]
pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")


def digest(*arrays):
    data = b"".join(np.ascontiguousarray(array, float).tobytes() for array in arrays)
    return hashlib.sha256(data).hexdigest()[:12]


def module_digest(X):
    return digest(X.generators, X.relations, X.matrix.toarray())


def test_names_and_parameters_stay():
    names = [name for name in SURFACE if name.startswith("multipers_hom.")]
    assert len(names) > 200
    for name in names:
        found = reduce(inspect_attribute, name.split(".")[1:], mh)
        if not SURFACE[name]:
            continue
        today = dict(inspect.signature(found).parameters)
        order = list(today)
        for place, (parameter, kind, optional) in enumerate(SURFACE[name]):
            now = today.pop(parameter)
            assert now.kind.name == kind, (name, parameter)
            assert kind != "POSITIONAL_OR_KEYWORD" or order[place] == parameter, (name, parameter)
            assert not optional or now.default is not now.empty, (name, parameter)
        assert all(new.default is not new.empty for new in today.values()), name


def inspect_attribute(owner, name):
    assert hasattr(owner, name), f"{owner} lost {name}"
    return getattr(owner, name)


def test_named_tuples_gain_no_fields():
    assert mh.Copresentation._fields == ("cogenerators", "corelations", "matrix")
    line = mh.decompose(paper_pair()[0]).summary()[0]
    assert line._fields == ("generators", "relations", "thickness", "is_interval")


def test_flags_stay(capsys):
    pairs = [name.split() for name in SURFACE if " " in name]
    assert len(pairs) > 100
    for command, flag in pairs:
        with pytest.raises(SystemExit):
            main([command, "--help"])
        assert flag in re.findall(r"--[a-z-]+", capsys.readouterr().out), (command, flag)


@pytest.mark.parametrize(
    ("name", "dim"), [("dense", 227), ("end", 60), ("shifted", 9), ("rebased", 303)]
)
def test_saved_bases_open_whole(name, dim):
    H, stored = mh.load_hom(RELEASED / f"{name}.npz"), np.load(RELEASED / f"{name}.npz")

    def parts(prefix):
        return tuple(stored[f"{prefix}_{part}"] for part in ("data", "indices", "indptr"))

    for side in "source", "target":
        grades = stored[f"{side}_generators"], stored[f"{side}_relations"]
        matrix = csc_array(parts(side), shape=tuple(map(len, grades)))
        assert getattr(H, side) == mh.Module(*grades, matrix, int(stored["p"]))
    basis = H.to_sparse()
    assert H.dim == dim and (basis != csr_array(parts("basis"), shape=basis.shape)).nnz == 0
    assert H[-1].matrix.toarray().ravel().tolist() == basis[[-1]].toarray().ravel().tolist()
    assert H.stats == json.loads(str(stored["stats"]))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("f3.scc", "856ffd11b1f2"),
        ("summands.sccsum", "63629986fa16"),
        ("three_parameters.scc.gz", "4836651b261a"),
    ],
)
def test_text_files_open_whole(name, expected):
    assert module_digest(mh.read(RELEASED / name, p=None)) == expected


@pytest.mark.parametrize("name", ["f3.scc", "three_parameters.scc.gz"])
def test_text_files_are_still_written_so(name, tmp_path):
    mh.write(mh.read(RELEASED / name, p=None), tmp_path / name)
    unpack = gzip.decompress if name.endswith(".gz") else bytes
    assert unpack((tmp_path / name).read_bytes()) == unpack((RELEASED / name).read_bytes())


def test_pickles_load():
    X, shifted, f, features = pickle.loads((RELEASED / "objects.pickle").read_bytes())
    assert (module_digest(X), module_digest(shifted)) == ("856ffd11b1f2", "206e87ed252b")
    assert shifted.shift(-0.01) == X and mh.end(X).dim == 60
    assert digest(f.matrix.toarray()) == "7b48777ea85b" and f == mh.Morphism(X, X, f.matrix)
    assert np.argwhere(features.transform([X, shifted])).tolist() == [[0, 9], [1, 7], [1, 9]]


def test_pickles_of_every_kind_load():
    old, (X, Y) = pickle.loads((RELEASED / "more_objects.pickle").read_bytes()), paper_pair()
    assert old["dual"] == mh.dual(Y, (6, 2))
    with pytest.raises(ValueError, match="lattice"):
        mh.hom(old["dual"], mh.dual(Y, (6, 2), lattice=False))
    assert old["representation"].structure_map(0, 1).tolist() == [[1], [2]]
    assert old["identity"] == mh.Morphism.identity(old["representation"])
    assert old["hom_module"].generator_map(1) == mh.hom_module(X, Y).generator_map(1)
    assert old["morphism"] == mh.hom(X, Y)[0]
    assert old["interval"] == mh.Interval([[0, 1], [1, 0]], [[3, 3]])
    algebra, summands = old["algebra"], old["decomposition"]
    assert algebra.coordinates(algebra[1]).tolist() == [0, 1, 0] and algebra.radical().shape[0] == 1
    assert summands.projections[0] @ summands.inclusions[0] == mh.Morphism.identity(summands[0])
    assert old["resolution"].syzygy(1) == Y.resolution().syzygy(1)
    clouds = np.random.default_rng(0).random((3, 40, 2))
    for pipeline, table in old["pipelines"]:
        assert pipeline.transform(clouds).tolist() == table
        assert pipeline.get_params() and repr(pipeline)
