"""The heat kernel signature of a graph's vertices.

It is that of Sun, Ovsjanikov and Guibas, *A Concise and Provably Informative Multi-Scale Signature
Based on Heat Diffusion*, for the normalized Laplacian.
"""

from __future__ import annotations

import numpy as np

from ..linalg import inverse_order
from ..runtime import Floats, Integers, TooLargeError, interruptible, require_memory, steps

_LARGEST_COMPONENT = 5000  # vertices
_BYTES_PER_ENTRY = 48  # the matrix, its eigenvectors, and LAPACK's work space
_DECIMALS = 10  # so that vertices which a symmetry exchanges are tied


def heat_kernel_signature(edges: Integers, n: int, time: float) -> Floats:
    """The diagonal of exp(-time L). All components of one size are diagonalized in one call."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    first, second = edges.T
    adjacency = coo_array((np.ones(len(edges)), (first, second)), shape=(n, n))
    _, components = connected_components(adjacency.tocsr(), directed=False)
    sizes = np.bincount(components)[components]
    if sizes.max(initial=0) > _LARGEST_COMPONENT:
        raise TooLargeError(
            f"function='hks' takes time cubic in the size of a component, and one has "
            f"{sizes.max():,} vertices, over {_LARGEST_COMPONENT:,}; use function='degree', or "
            "values of your own"
        )
    degrees = np.bincount(edges.ravel(), minlength=n)
    couplings = 1 / np.sqrt(degrees[first] * degrees[second])
    signature = np.ones(n)
    for size in steps(np.unique(sizes[sizes > 1]).tolist(), "heat kernels"):
        vertices = np.flatnonzero(sizes == size)
        vertices = vertices[components[vertices].argsort(kind="stable")]
        require_memory(_BYTES_PER_ENTRY * size * len(vertices), "the heat kernel")
        own = sizes[first] == size
        component, row = np.divmod(inverse_order(vertices, n)[edges[own]], size)
        laplacians = np.tile(np.eye(size), (len(vertices) // size, 1, 1))
        laplacians[component, row, row[:, ::-1]] = -couplings[own, np.newaxis]
        signature[vertices] = _diagonals_of_heat(laplacians, time).ravel()
    return signature.round(_DECIMALS)


def _diagonals_of_heat(laplacians: Floats, time: float) -> Floats:
    eigenvalues, vectors = interruptible(lambda: np.linalg.eigh(laplacians), laplacians.size)
    eigenvalues[:, 0] = 0  # exactly, which a long time would else magnify
    return np.einsum("cvi,cvi,ci->cv", vectors, vectors, np.exp(-time * eigenvalues))
