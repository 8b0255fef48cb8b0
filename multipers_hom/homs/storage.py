"""A Hom space in a NumPy ``.npz`` archive of plain arrays. ``docs/formats.md`` lists them."""

from __future__ import annotations

import json
import os
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..linalg import Batch, Columns, Solutions, check_prime
from ..modules import Module
from ..modules.arguments import as_residues
from ..runtime import atomic_write
from .algebra import EndAlgebra
from .coordinates import Coordinates, Rebased
from .exact import exact_system
from .space import HomSpace, HomStats
from .system import span

FORMAT, VERSION = "multipers_hom.HomSpace", 1
_DAMAGE = (ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile, zlib.error)


def save_hom(H: HomSpace, path: str | os.PathLike[str]) -> None:
    """Write a Hom space with its source and target. The file appears whole or not at all."""
    if not isinstance(H, HomSpace):
        raise ValueError(f"H must be a HomSpace, as in save_hom(H, path); got {type(H).__name__}")
    if H.source._graded.sites is not None:
        raise ValueError("the archive cannot hold representations of a poset; pickle H instead")
    basis = H.to_sparse()
    arrays: dict[str, Any] = {"format": FORMAT, "version": VERSION, "p": H.source.p}
    arrays["stats"] = json.dumps(H.stats)
    arrays |= {"pivots": H._free, "rebased": isinstance(H._coordinates, Rebased)}
    for name, matrix in ("basis", basis), ("source", H.source.matrix), ("target", H.target.matrix):
        arrays |= {
            f"{name}_{part}": getattr(matrix, part) for part in ("data", "indices", "indptr")
        }
    for name, module in ("source", H.source), ("target", H.target):
        arrays |= {f"{name}_generators": module.generators, f"{name}_relations": module.relations}
    with atomic_write(path) as stream:
        np.savez(stream, **arrays)


def load_hom(path: str | os.PathLike[str]) -> HomSpace:
    """Read what :func:`save_hom` or the command line's ``--output`` wrote, checking every map."""
    with open(path, "rb") as stream:
        try:
            if not zipfile.is_zipfile(stream):
                raise ValueError("it is not a whole .npz archive")
            stream.seek(0)
            with np.load(stream, allow_pickle=False) as archive:
                return _space(archive)
        except _DAMAGE as error:
            raise ValueError(f"cannot read a Hom space from {os.fspath(path)}: {error}") from None


def _space(archive: Mapping[str, Any]) -> HomSpace:
    if "format" not in archive or str(archive["format"]) != FORMAT:
        raise ValueError("it is an archive that was not written by save_hom")
    if int(archive["version"]) != VERSION:
        raise ValueError(f"it has format version {archive['version']}; upgrade multipers_hom")
    p = check_prime(int(archive["p"]))
    source, target = _module(archive, "source", p), _module(archive, "target", p)
    source._check_compatible(target)
    coordinates = (Rebased if archive["rebased"] else Coordinates)(source, target)
    pivots, width = archive["pivots"], max(source._size, 1)
    stored = _sparse(archive, "basis", (source._size * target._size, len(pivots))).tocoo()
    rows, columns = np.divmod(stored.row.astype(np.int64), width)
    shape = target._size, source._size
    graded = (target.generators[rows] <= source.generators[columns]).all()
    maps = Batch(stored.col, rows, columns, as_residues(stored.data, "its basis", p), shape, p)
    basis = coordinates.vectors(maps, len(pivots)) if graded else None
    if basis is None or (exact_system(coordinates.plain).equations.transposed() @ basis).nnz:
        raise ValueError("one of its matrices is not a homomorphism")
    free = pivots.astype(np.int32)
    identity = Columns.identity(len(free), p)
    if ((free < 0) | (free >= basis.num_rows)).any() or not basis.take_rows(free).equals(identity):
        basis, free = span(basis)  # written with other local bases: reduce it in today's
        if len(free) != len(pivots):
            raise ValueError("its maps are not independent")
    stats = HomStats(json.loads(str(archive["stats"])))
    kind = EndAlgebra if source == target else HomSpace
    return kind(coordinates, Solutions(basis, free), stats)


def _sparse(archive: Mapping[str, Any], name: str, shape: tuple[int, int]) -> Any:
    from scipy.sparse import csc_array

    data, indices, indptr = (archive[f"{name}_{part}"] for part in ("data", "indices", "indptr"))
    matrix = csc_array((data, indices, indptr), shape=shape)
    matrix.check_format(full_check=True)
    return matrix


def _module(archive: Mapping[str, Any], name: str, p: int) -> Module:
    generators, relations = archive[f"{name}_generators"], archive[f"{name}_relations"]
    return Module(
        generators, relations, _sparse(archive, name, (len(generators), len(relations))), p
    )
