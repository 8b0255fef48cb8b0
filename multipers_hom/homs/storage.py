"""A Hom space in a NumPy ``.npz`` archive of plain arrays. ``docs/formats.md`` lists them."""

from __future__ import annotations

import io
import json
import os
import zipfile
from contextlib import suppress
from typing import Any, BinaryIO

import numpy as np
from numpy.lib.format import read_array
from numpy.typing import NDArray

from ..linalg import Batch, Columns, Solutions, check_prime, free_unknowns, invert
from ..modules import Module, internals
from ..runtime import Integers, TooLargeError, atomic_write, require_memory, work
from .algebra import EndAlgebra
from .algorithms.exact import exact_system
from .algorithms.system import span
from .coordinates import Coordinates, Rebased
from .space import HomSpace, HomStats

FORMAT = "multipers_hom.HomSpace"
VERSION = 1
_ARRAYS = "data", "indices", "indptr"
_BYTES_PER_BYTE = 4
_MOST_PARAMETERS = 100_000  # an array without grades can declare any number


def save_hom(
    H: HomSpace,
    path: str | os.PathLike[str],
    *,
    progress: bool = False,
    max_memory: float | None = None,
) -> None:
    """Write a Hom space, with its source and target, as a NumPy archive without pickles.

    Parameters
    ----------
    H : HomSpace
    path : str or path
        The file appears whole or not at all.
    progress, max_memory
        As in :func:`hom`.

    Raises
    ------
    ValueError
        For representations of a poset, which only a pickle holds.

    Examples
    --------
    >>> mh.save_hom(mh.end(mh.Module([[0], [1]], [], [])), "basis.npz")
    """
    if not isinstance(H, HomSpace):
        raise ValueError(f"H must be a HomSpace, as in save_hom(H, path); got {type(H).__name__}")
    if not internals.is_euclidean(H.source):
        raise ValueError("the archive cannot hold representations of a poset; pickle H instead")
    basis = H.to_sparse(progress=progress, max_memory=max_memory)
    arrays: dict[str, Any] = {"format": FORMAT, "version": VERSION, "p": H.source.p}
    arrays["stats"] = json.dumps(H.stats)
    arrays |= {"pivots": H._free, "rebased": isinstance(H._coordinates, Rebased)}
    for name, matrix in ("basis", basis), ("source", H.source.matrix), ("target", H.target.matrix):
        arrays |= {f"{name}_{array}": getattr(matrix, array) for array in _ARRAYS}
    for name, module in ("source", H.source), ("target", H.target):
        arrays |= {f"{name}_generators": module.generators, f"{name}_relations": module.relations}
        if internals.lattice(module) is not None:
            arrays[f"{name}_lattice"] = internals.lattice(module)
    with atomic_write(path) as stream:
        np.savez(stream, **arrays)


def load_hom(
    path: str | os.PathLike[str], *, progress: bool = False, max_memory: float | None = None
) -> HomSpace:
    """Read what :func:`save_hom` or the command line's ``--output`` wrote.

    Parameters
    ----------
    path : str or path
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    HomSpace
        With the stored basis, map for map.

    Raises
    ------
    ValueError
        If the file is damaged, or its maps are not a basis of Hom.

    Notes
    -----
    That check costs about as much as :func:`hom_dim`.

    Examples
    --------
    >>> mh.save_hom(mh.end(mh.Module([[0], [1]], [], [])), "basis.npz")
    >>> mh.load_hom("basis.npz").dim
    3
    """
    with open(path, "rb") as stream, work(progress, max_memory):
        try:
            return _space(_Archive(stream))
        except TooLargeError:
            raise
        except ValueError as error:
            raise ValueError(f"cannot read a Hom space from {os.fspath(path)}: {error}") from None


class _Archive:
    """Arrays of which nothing is trusted: SciPy and the kernels do not check their indices."""

    def __init__(self, stream: BinaryIO) -> None:
        try:
            if not zipfile.is_zipfile(stream):
                raise ValueError("it is not a whole .npz archive")
            with zipfile.ZipFile(stream) as archive:
                require_memory(
                    _BYTES_PER_BYTE * sum(m.file_size for m in archive.infolist()), "the archive"
                )
                # Read whole, so that the checksum is verified before a header is believed.
                self._arrays = {
                    name.removesuffix(".npy"): read_array(io.BytesIO(archive.read(name)))
                    for name in archive.namelist()
                    if name.endswith(".npy")
                }
        except ValueError:
            raise
        except Exception as error:  # zipfile, its codecs and NumPy's parser each have their own
            raise ValueError(f"the archive is damaged ({type(error).__name__}: {error})") from None
        if str(self._arrays.get("format")) != FORMAT:
            raise ValueError("it is an archive that was not written by save_hom")

    def array(self, name: str, kinds: str, ndim: int) -> NDArray[Any]:
        if name not in self._arrays:
            raise ValueError(f"the array {name!r} is missing")
        array = self._arrays[name]
        if array.dtype.kind not in kinds or array.ndim != ndim:
            raise ValueError(
                f"the array {name!r} has the type {array.dtype} and shape {array.shape}"
            )
        return array

    def entries(self, name: str, height: int, p: int) -> tuple[Integers, Integers, Integers, int]:
        """Of a matrix in compressed columns: the rows, columns and values, and its width."""
        data, rows, ptr = (
            self.array(f"{name}_{array}", "iu", 1).astype(np.int64) for array in _ARRAYS
        )
        if len(ptr) == 0 or ptr[0] != 0 or ptr[-1] != len(rows) or (ptr[1:] < ptr[:-1]).any():
            raise ValueError(f"{name}_indptr does not ascend from 0 to the number of entries")
        if len(data) != len(rows) or ((rows < 0) | (rows >= height)).any():
            raise ValueError(f"{name}_indices do not fit its data and its {height:,} rows")
        if ((data < 0) | (data >= p)).any():
            raise ValueError(f"{name}_data has a value outside F_{p}")
        return rows, np.arange(len(ptr) - 1).repeat(np.diff(ptr)), data, len(ptr) - 1

    def module(self, name: str, p: int) -> Module:
        from scipy.sparse import coo_array

        births = self.array(f"{name}_generators", "f", 2)
        deaths = self.array(f"{name}_relations", "f", 2)
        if not 0 < births.shape[1] == deaths.shape[1] <= _MOST_PARAMETERS:
            raise ValueError(f"the grades of its {name} have no common number of parameters")
        rows, columns, values, width = self.entries(name, len(births), p)
        matrix = coo_array((values, (rows, columns)), shape=(len(births), width))
        module = Module(births, deaths, matrix, p)
        if f"{name}_lattice" in self._arrays:
            return internals.as_dual(module, bool(self.array(f"{name}_lattice", "b", 0)))
        return module

    def stats(self) -> HomStats:
        with suppress(RecursionError):
            if isinstance(stats := json.loads(str(self.array("stats", "U", 0))), dict):
                return HomStats(stats)
        raise ValueError("its stats are not a JSON object")


def _space(archive: _Archive) -> HomSpace:
    if (version := int(archive.array("version", "iu", 0))) != VERSION:
        raise ValueError(f"it has format version {version}; upgrade multipers_hom")
    p = check_prime(int(archive.array("p", "iu", 0)))
    source = archive.module("source", p)
    target = archive.module("target", p)
    internals.require_compatible(source, target)
    is_rebased = bool(archive.array("rebased", "b", 0))
    coordinates = Rebased(source, target) if is_rebased else Coordinates(source, target)
    size = source.num_generators * target.num_generators
    places, ids, values, count = archive.entries("basis", size, p)
    basis = _basis(coordinates, places, ids, values, count)
    free = archive.array("pivots", "iu", 1).astype(np.int64)
    from_free = None
    fits = ((free >= 0) & (free < basis.num_rows)).all()
    if not fits or not basis.take_rows(free).equals(Columns.identity(basis.num_columns, p)):
        free = span(basis).free.astype(np.int64)  # it was written with other local bases
        if len(free) != basis.num_columns:
            raise ValueError("its maps are not independent")
        from_free = invert(basis.take_rows(free))
    kind = EndAlgebra if source == target else HomSpace
    space = kind(coordinates, Solutions(basis, free.astype(np.int32)), archive.stats())
    space._from_free = from_free
    if isinstance(coordinates, Rebased):
        from scipy.sparse import csr_array

        space._stored = csr_array((values, (ids, places)), shape=(count, size))
    return space


def _basis(
    coordinates: Coordinates | Rebased,
    places: Integers,
    ids: Integers,
    values: Integers,
    count: int,
) -> Columns:
    """The stored maps, once they are known to be homomorphisms, as many as Hom has dimensions."""
    source = coordinates.source
    target = coordinates.target
    shape = target.num_generators, source.num_generators
    rows, columns = np.divmod(places, max(source.num_generators, 1))
    if (target.generators[rows] > source.generators[columns]).any():
        raise ValueError("one of its matrices is not a homomorphism")
    basis = coordinates.vectors(Batch(ids, rows, columns, values, shape, source.p), count)
    equations = exact_system(coordinates.plain).equations
    if (equations.transposed() @ basis).nnz:
        raise ValueError("one of its matrices is not a homomorphism")
    if count != (dim := len(free_unknowns(equations))):
        raise ValueError(f"it holds {count:,} maps, but the space has dimension {dim:,}")
    return basis
