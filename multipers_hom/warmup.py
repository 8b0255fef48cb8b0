"""Compiling ahead: small jobs that between them call every kernel. A test checks that they do.

A new kernel needs one line in ``_JOBS``. The jobs are spread over the cores, and one may be broken
off and begun again, so each is tiny and makes its own input.
"""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np

from .adapters import Filtration, read, write
from .applications.complexes import koszul_coresolution
from .applications.decomposition import decompose
from .applications.decomposition.attaching import attached
from .applications.features import features
from .applications.interleavings import interleaving_distance
from .applications.prunings import prune
from .applications.ranks import signed_barcode
from .bilinear import BilinearSystem, learn_clauses
from .filtered import induced_map
from .homs import hom
from .linalg import Columns
from .linalg.dense import dense_echelon
from .modules import Interval, Module, internals
from .runtime import KERNELS, memory_limit, run_jobs, thread_count

_WORKER_BYTES = 500_000_000  # the peak of a process that compiles
_SQUARE = [[0, 0], [1, 0], [0, 1], [1, 1]]
_OCTAHEDRON = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]]


def _module() -> Module:
    return Module([[0, 1], [1, 0], [1, 1]], [[2, 2], [1, 1]], [[1, 1], [1, 0], [0, 1]])


def _dense_module() -> Module:
    """Its maps are found on sparser generators, and carried back."""
    return Module([[0]] * 32, [[1]], [[1]] * 32)


def _write_and_read() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write(_module(), Path(folder, "X"))
        read(Path(folder, "X"))


def _distance_by_both_searches() -> None:
    """This pair needs the local search and the complete one."""
    matrix = [[2, 2, 2, 0], [2, 0, 2, 2]]
    interleaving_distance(
        Module([[1, 3], [0, 2]], [[7, 8], [8, 4], [7, 3], [3, 7]], matrix, 3),
        Module([[0, 3], [0, 2]], [[8, 9], [8, 4], [9, 3], [3, 7]], matrix, 3),
    )


def _clause_learning() -> None:
    one = np.ones(1, np.int64)
    learn_clauses(BilinearSystem.of(one - 1, np.array([[0, 1]]), one, one, 2, 2), 1)


def _induced_map() -> None:
    square = Filtration.from_points(_SQUARE)
    induced_map(square, square, 1)


# Jobs with many kernels come first, so that the short ones keep all cores busy to the end.
_JOBS = [
    lambda: attached(internals.minimized(_module()).matrix, 100),
    _distance_by_both_searches,
    _clause_learning,
    lambda: Filtration.from_points(_SQUARE, "delaunay").homology(1).cycles(),
    lambda: koszul_coresolution(Interval([[0]], [[1]])),
    lambda: decompose(_module()),
    lambda: Filtration.from_points(_SQUARE, "rips").homology(2),
    _induced_map,
    lambda: signed_barcode(_module()),
    lambda: hom(_module(), _module(), "exact_dual"),
    lambda: hom(_module(), _module(), "direct"),
    lambda: hom(_dense_module(), _dense_module()).to_sparse(),
    lambda: dense_echelon(Columns.identity(1, 2)),
    lambda: dense_echelon(Columns.identity(1, 131)),  # a prime that needs wide cells
    lambda: Module([[0, 0, 1], [0, 1, 0], [1, 0, 0]], [[1, 1, 1]], [[1], [1], [1]]).thickness(),
    lambda: features(Filtration.from_points(_SQUARE))[0].cycle,
    lambda: features(Filtration.from_points(_OCTAHEDRON), degree=2)[0].cycle,
    lambda: features(Filtration.from_points(_SQUARE), degree=0),
    _write_and_read,
    lambda: _module().thickness(),
    lambda: _module().lifetime(),
    lambda: prune(Module([[0, 0]], [], []), 1),
]


def compile_kernels() -> int:
    """Make every kernel ready: compile, on all cores, those that are not on disk yet.

    A plain install brings its kernels compiled, and then this only loads them. With an editable
    install, or after an upgrade of Numba, call it once so that no later process or worker waits.
    ``NUMBA_NUM_THREADS`` bounds the cores. The command ``multipers-hom compile`` does the same.

    Returns
    -------
    int
        The number of kernels that are ready.

    Examples
    --------
    >>> mh.compile_kernels() > 0
    True
    """
    processes = min(thread_count(), len(_JOBS), memory_limit() // _WORKER_BYTES)
    worker = f"from {__name__} import _JOBS, run_jobs; run_jobs(_JOBS)"
    run_jobs(_JOBS, [worker] * (processes - 1))
    return sum(bool(dispatcher.signatures) for dispatcher in KERNELS)
