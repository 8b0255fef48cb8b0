"""The two promises: released programs keep working, and released files open whole.

Release 35f745c wrote data/released-0.1.0, and 354be9e data/released-0.2.0. Never write them again.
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
from support import ROOT, multiset, paper_pair

import multipers_hom as mh
from multipers_hom.cli import main

FIRST = ROOT / "tests/data/released-0.1.0"
SECOND = ROOT / "tests/data/released-0.2.0"
each_release = pytest.mark.parametrize("release", [FIRST, SECOND], ids=lambda path: path.name)
pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")


def digest(*arrays):
    data = b"".join(np.ascontiguousarray(array, float).tobytes() for array in arrays)
    return hashlib.sha256(data).hexdigest()[:12]


def module_digest(X):
    return digest(X.generators, X.relations, X.matrix.toarray())


def surface_of(release):
    return json.loads((release / "release.json").read_text())["surface"]


@each_release
def test_names_and_parameters_stay(release):
    surface = surface_of(release)
    names = [name for name in surface if name.startswith("multipers_hom.")]
    assert len(names) > 200
    for name in names:
        found = reduce(inspect_attribute, name.split(".")[1:], mh)
        if not surface[name]:
            continue
        today = dict(inspect.signature(found).parameters)
        order = list(today)
        for place, (parameter, kind, optional) in enumerate(surface[name]):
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
    assert mh.Cycle._fields == ("cells", "coefficients", "grade")
    assert mh.InjectiveLift._fields == ("source", "target", "maps")
    assert len(mh.Match._fields) == 6


def test_the_adapters_keep_their_names():
    names = "Filtration from_gudhi from_image from_multipers from_points induced_map least_shift"
    for name in f"{names} read read_filtration read_points to_multipers write".split():
        assert getattr(mh.adapters, name) is getattr(mh, name)


@each_release
def test_flags_stay(capsys, release):
    pairs = [name.split() for name in surface_of(release) if " " in name]
    assert len(pairs) > 100
    for command, flag in pairs:
        with pytest.raises(SystemExit):
            main([command, "--help"])
        assert flag in re.findall(r"--[a-z-]+", capsys.readouterr().out), (command, flag)


@pytest.mark.parametrize(
    ("path", "dim"),
    [
        (FIRST / "dense.npz", 227),
        (FIRST / "end.npz", 60),
        (FIRST / "shifted.npz", 9),
        (FIRST / "rebased.npz", 303),
        (SECOND / "dense.npz", 206),
        (SECOND / "end.npz", 80),
        (SECOND / "shifted.npz", 13),
    ],
)
def test_saved_bases_open_whole(path, dim):
    H = mh.load_hom(path)
    stored = np.load(path)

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
    ("path", "expected"),
    [
        (FIRST / "f3.scc", "856ffd11b1f2"),
        (FIRST / "summands.sccsum", "63629986fa16"),
        (FIRST / "three_parameters.scc.gz", "4836651b261a"),
        (SECOND / "f3.scc", "7f582ef0e338"),
        (SECOND / "f2.firep", "d10dd9cd58fc"),
        (SECOND / "summands.sccsum", "91e122c057d8"),
        (SECOND / "three_parameters.scc.gz", "0c8f7a747230"),
    ],
)
def test_text_files_open_whole(path, expected):
    assert module_digest(mh.read(path, p=None)) == expected


@each_release
@pytest.mark.parametrize("name", ["f3.scc", "three_parameters.scc.gz"])
def test_text_files_are_still_written_so(release, name, tmp_path):
    mh.write(mh.read(release / name, p=None), tmp_path / name)
    unpack = gzip.decompress if name.endswith(".gz") else bytes
    assert unpack((tmp_path / name).read_bytes()) == unpack((release / name).read_bytes())


def test_firep_is_still_written_so(tmp_path):
    X = pickle.loads((SECOND / "results.pickle").read_bytes())[1]
    mh.write(X, tmp_path / "X", format="firep")
    assert (tmp_path / "X").read_bytes() == (SECOND / "f2.firep").read_bytes()


def test_pickles_load():
    X, shifted, f, features = pickle.loads((FIRST / "objects.pickle").read_bytes())
    assert (module_digest(X), module_digest(shifted)) == ("856ffd11b1f2", "206e87ed252b")
    assert shifted.shift(-0.01) == X and mh.end(X).dim == 60
    assert digest(f.matrix.toarray()) == "7b48777ea85b" and f == mh.Morphism(X, X, f.matrix)
    assert np.argwhere(features.transform([X, shifted])).tolist() == [[0, 9], [1, 7], [1, 9]]


def test_pickles_of_every_kind_load():
    old, (X, Y) = pickle.loads((FIRST / "more_objects.pickle").read_bytes()), paper_pair()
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


def test_pickles_of_the_second_release_load():
    X, shifted, f, features = pickle.loads((SECOND / "objects.pickle").read_bytes())
    assert (module_digest(X), module_digest(shifted)) == ("7f582ef0e338", "381059450990")
    assert shifted.shift(-0.01) == X and mh.end(X).dim == 80
    assert digest(f.matrix.toarray()) == "9be03efba056" and f == mh.Morphism(X, X, f.matrix)
    assert np.argwhere(features.transform([X, shifted])).tolist() == [[0, 9], [1, 9]]


def test_pickled_results_load():
    K, H, summands, distance, probes, distances = pickle.loads(
        (SECOND / "results.pickle").read_bytes()
    )
    assert K.homology(1) is H and module_digest(H) == "d10dd9cd58fc"
    assert mh.isomorphism(K.homology(0, 3), K.subset(K.vertices).homology(0, 3)) is not None
    assert digest(*(cycle.cells for cycle in H.cycles())) == "f1fbb7932eca"
    assert len(summands) == 46 and mh.isomorphism(mh.direct_sum(*summands), H) is not None
    assert float(distance) == 0.02939444050939341
    assert [match[:2] for match in distance.matches()[:2]] == [(4, 0), (2, 2)]
    assert digest(probes.transform([H])) == "16b6ed28e61b"
    assert distances.transform([H]).round(8).tolist() == [[0, 0.02939444]]


@pytest.fixture(scope="module")
def more():
    return pickle.loads(gzip.decompress((SECOND / "more_objects.pickle.gz").read_bytes()))


@pytest.mark.parametrize("kind", ["delaunay", "rips", "degree_rips", "alpha", "image", "gudhi"])
def test_pickled_filtrations_go_on_working(more, kind):
    old = more["filtrations"][kind]
    K = old["K"]
    assert K.homology(1) is old["H"] and old["H"].cycles() == old["cycles"] and repr(K)
    components = K.homology(0, 3)
    for grades, stored in zip(
        (components.generators, components.relations), old["h0"], strict=True
    ):
        assert multiset(grades) == multiset(stored)
    f = mh.induced_map(K.subset(np.arange(20)), K, 1)
    assert mh.isomorphism(f.image().source, old["f"].image().source) is not None
    summands = old["D"]
    assert summands.summary() == old["summary"]
    assert summands.projections[0] @ summands.inclusions[0] == mh.Morphism.identity(summands[0])


def test_pickled_algebra_and_pipelines_go_on_working(more):
    assert more["distance"].matches() == more["matches"]
    assert more["pairwise"].is_exact.all() and more["pairwise"][0, 1] == float(more["distance"])
    assert more["algebra"].radical().shape == (0, 2)
    rebased = more["rebased"]
    assert rebased[0].matrix.toarray().tolist() == more["rebased_first"]
    assert rebased.coordinates(rebased[5]).nonzero()[0].tolist() == [5]
    assert more["representation"].structure_map(0, 1).tolist() == [[1], [2]]
    assert not more["hom_module"].generator_map(0).is_zero()
    assert more["shifts"].coordinates(more["shifts"].canonical).any()
    assert more["ext"].dim == 4 and not more["ext"].representative(3).is_zero()
    assert more["injective"].embedding.shape[1] == 2
    assert more["complex"].homology()[0] == more["complex"].spaces[0].dim == 1
    clouds = np.random.default_rng(0).random((3, 40, 2))
    for pipeline, table in more["pipelines"]:
        assert pipeline.transform(clouds).tolist() == table
        assert pipeline.get_params() and repr(pipeline)
