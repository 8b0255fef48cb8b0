"""After ``compile_kernels`` nothing is left to compile, so a wheel holds all that users need."""

import importlib
import json
import pickle
import pkgutil
import subprocess
import sys

import numpy as np
import pytest
from matplotlib import pyplot
from support import ROOT
from test_docs import PAGES, run_page

import multipers_hom as mh
from multipers_hom.runtime import KERNELS

NOTEBOOKS = sorted(ROOT.glob("examples/*.ipynb"))
# In a new process: each kernel that the jobs reach, with the types of its arguments.
REACHED = """
import pickle, sys, multipers_hom as mh
mh.compile_kernels()
from multipers_hom.runtime import KERNELS
sys.stdout.buffer.write(pickle.dumps({
    f"{kernel.py_func.__module__}.{kernel.__name__}": set(map(str, kernel.signatures))
    for kernel in KERNELS
}))
"""


def signatures():
    return {
        f"{kernel.py_func.__module__}.{kernel.__name__}": set(map(str, kernel.signatures))
        for kernel in KERNELS
    }


@pytest.fixture(scope="module")
def reached():
    return pickle.loads(subprocess.check_output([sys.executable, "-c", REACHED], cwd=ROOT))


@pytest.fixture
def check_nothing_more(reached):
    """Fails if the test has needed code that the jobs do not give."""
    before = signatures()

    def check():
        more = {name: found - reached[name] - before[name] for name, found in signatures().items()}
        assert not {name: found for name, found in more.items() if found}

    return check


def test_the_jobs_reach_every_kernel(reached):
    for module in pkgutil.walk_packages(mh.__path__, "multipers_hom."):
        importlib.import_module(module.name)
    assert set(reached) == set(signatures()), "`import multipers_hom` must define every kernel"
    assert [name for name in reached if not reached[name]] == [], "add a job to warmup.py"


def mapped(array, path):
    np.save(path, array)
    return np.load(path, mmap_mode="r")


@pytest.mark.parametrize(
    ("dtype", "dimension", "p"),
    [("f8", 2, 2), ("f4", 3, 3), ("i4", 2, 131), (">f8", 3, 2**31 - 1), ("u1", 2, 2)],
)
@pytest.mark.parametrize("order", "CF")
def test_ordinary_input_needs_no_more(dtype, dimension, p, order, tmp_path, check_nothing_more):
    rng = np.random.default_rng(0)
    points = rng.permutation(200)[: 14 * dimension].reshape(14, dimension)
    values = rng.permutation(14)
    image = rng.integers(9, size=(5, 5, 2))
    grades = rng.integers(4, size=(6, dimension))
    matrix = rng.integers(2, size=(6, 6))
    plain = [points, values, image, grades, grades + 3, matrix]

    def answers(points, values, image, generators, relations, matrix):
        modules = [mh.Module(generators, relations, matrix, p), mh.from_image(image, 0, p=p)]
        for complex in "delaunay", "rips":
            modules.append(mh.from_points(points, 1, complex, function=values, p=p))
        return [(mh.end(X).dim, X.thickness(), len(mh.decompose(X))) for X in modules]

    given = [
        mapped(np.asarray(array, dtype, order), tmp_path / f"{number}.npy")
        for number, array in enumerate(plain)
    ]
    assert answers(*given) == answers(*plain)
    check_nothing_more()


@pytest.mark.slow
@pytest.mark.parametrize("path", PAGES + NOTEBOOKS, ids=lambda path: path.name)
def test_the_documents_need_no_more(path, tmp_path, monkeypatch, check_nothing_more):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "data").symlink_to(ROOT / "examples/data")
    monkeypatch.chdir(tmp_path)
    if path in PAGES:
        run_page(path)
    else:
        names = {}
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]), names)
        pyplot.close("all")
    check_nothing_more()
