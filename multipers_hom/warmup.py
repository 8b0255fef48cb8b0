"""Compiling ahead: small jobs that between them call every kernel. A test checks that they do."""

from __future__ import annotations

import tempfile
from pathlib import Path

from .adapters import Filtration, read, write
from .applications.complexes import koszul_coresolution
from .applications.decomposition import decompose
from .applications.interleavings import interleaving_distance
from .homs import hom
from .linalg import Columns
from .linalg.dense import dense_echelon
from .modules import Interval, Module
from .runtime import KERNELS


def compile_kernels() -> int:
    """Compile every kernel now and keep it on disk, where later processes and workers find it.

    Call it while building a container image, or once before starting many workers. The command
    ``multipers-hom compile`` does the same.

    Returns
    -------
    int
        The number of kernels that are ready.

    Examples
    --------
    >>> mh.compile_kernels() > 0
    True
    """
    X = Module([[0, 1], [1, 0], [1, 1]], [[2, 2], [1, 1]], [[1, 1], [1, 0], [0, 1]])
    with tempfile.TemporaryDirectory() as folder:
        write(X, Path(folder, "X"))
        read(Path(folder, "X"))
    for algorithm in "direct", "exact_dual":
        hom(X, X, algorithm)
    decompose(X)
    X.thickness()
    Module([[0, 0, 1], [0, 1, 0], [1, 0, 0]], [[1, 1, 1]], [[1], [1], [1]]).thickness()
    for p in 2, 131:  # the two widths of a cell
        dense_echelon(Columns.identity(1, p))
    X.lifetime()
    for complex in "delaunay", "rips":
        Filtration.from_points([[0, 0], [1, 0], [0, 1], [1, 1]], complex).homology(1).cycles()
    # A pair that needs both the local search and the complete one.
    matrix = [[2, 2, 2, 0], [2, 0, 2, 2]]
    interleaving_distance(
        Module([[1, 3], [0, 2]], [[7, 8], [8, 4], [7, 3], [3, 7]], matrix, 3),
        Module([[0, 3], [0, 2]], [[8, 9], [8, 4], [9, 3], [3, 7]], matrix, 3),
    )
    koszul_coresolution(Interval([[0]], [[1]]))
    return sum(bool(dispatcher.signatures) for dispatcher in KERNELS)
