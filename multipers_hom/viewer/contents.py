"""All that a page holds, fitted to its size."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..applications.features import Features, features
from ..filtered import Homology
from ..filtered.origins import degree_of, filtration_of
from ..filtered.samples import Sample
from ..modules import Module
from ..modules.display import counted
from ..runtime import Integers, require_memory
from .axes import axis_parts, scale_axis
from .browser import document
from .cycles import FeatureTable, GeneratorCycles
from .data import as_data
from .packing import Part, as_json
from .presentations import Presentation, coarser_and_coarser

# Generators and relations, and entries of the matrix, of which a browser finds a barcode at once.
MOST_GRADES = 60_000
MOST_MATRIX_ENTRIES = 400_000
_ENTRIES_PER_BYTE = 8  # cycles with more cells than this for the page's size are not even packed
_COPIES_OF_TEXT = 8  # in bytes per character, while the page is put together
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Contents:
    """What does not depend on the coarsening is made once."""

    def __init__(self, module: Module, found: Features | None, data: Any, has_table: bool) -> None:
        self._module = module
        self._notes: list[str] = []
        self._sample = None
        if found is not None:
            self._sample = Sample(found.filtration)
        elif isinstance(module, Homology):
            self._sample = Sample(filtration_of(module))
        self._data = as_data(data, self._sample)
        self._table = self._feature_table(found) if has_table else None
        if module.is_zero():
            self._notes.append("The module is zero, so no line has a bar.")
        if self._data is not None and self._sample is None:
            self._notes.append("The module is not from a Filtration, so it has no cycles to draw.")
        clusters = None if self._table is None else self._table.clusters
        rows = [] if self._table is None else self._table.part["rows"]
        self._fixed = {
            "title": _title(module),
            "axes": axis_parts(module, self._sample, [row["grade"] for row in rows]),
            "scaleAxis": scale_axis(module, self._sample),
            "data": self._data and self._data.as_part(self._sample, clusters, self._notes),
            "features": self._table and self._table.part,
        }

    def _feature_table(self, found: Features | None) -> FeatureTable | None:
        module = self._module
        if found is None:
            if self._sample is None or not isinstance(module, Homology):
                return None
            if self._sample.complex.kind == "alpha":
                self._notes.append("For a table of features, use complex='delaunay', not 'alpha'.")
                return None
            found = features(self._sample.filtration, degree_of(module), module.p)
        return FeatureTable.of(found) if len(found) else None

    def fitted(self, max_size: float) -> tuple[str, Presentation]:
        """The page with the finest presentation that fits, and that presentation."""
        html = None
        for shown in coarser_and_coarser(self._module):
            entries = shown.matrix.entries
            is_quick = sum(entries.shape) <= MOST_GRADES and entries.nnz <= MOST_MATRIX_ENTRIES
            is_coarsest = shown.grid is not None and max(map(len, shown.grid)) <= 3
            if not (is_quick or is_coarsest):
                continue
            cycles = self._cycles(shown)
            if cycles and cycles.chains.nnz > _ENTRIES_PER_BYTE * max_size and not is_coarsest:
                continue
            text = as_json(self._whole(shown, cycles))
            require_memory(_COPIES_OF_TEXT * len(text), "writing the page")
            html = document(text)
            if len(html.encode()) <= max_size:
                return html, shown
        assert html is not None
        raise ValueError(
            f"even on the coarsest grid the page takes {len(html.encode()):,} bytes; "
            "pass a larger max_size"
        )

    def _cycles(self, shown: Presentation) -> GeneratorCycles | None:
        if self._sample is None or not isinstance(self._module, Homology):
            return None
        return GeneratorCycles.of(self._module, self._sample, shown.classes)

    def _whole(self, shown: Presentation, cycles: GeneratorCycles | None) -> Part:
        notes = list(self._notes)
        if shown.grid is not None:
            notes.insert(0, _coarsening_note(self._module, shown))
        return {
            **self._fixed,
            "notes": notes,
            "module": shown.as_part(),
            "cycles": cycles and cycles.as_part(),
            "vertices": self._vertices(cycles),
        }

    def _vertices(self, cycles: GeneratorCycles | None) -> Part:
        """The vertices of all cycles, also those that are not drawn: their places, or names."""
        used: list[Integers] = [np.empty(0, np.int64)]
        if cycles is not None:
            used.append(cycles.cells.ravel())
        if self._table is not None:
            used += self._table.vertices
        numbers = np.unique(np.concatenate(used))
        if self._data is not None:
            return {"numbers": numbers, "positions": self._data.positions[numbers], "names": None}
        named = None if self._sample is None else self._sample.complex.vertex_names
        names = None if named is None else list(map(str, named.array[numbers]))
        return {"numbers": numbers, "positions": None, "names": names}


def _title(module: Module) -> str:
    kind = f"Homology in degree {degree_of(module)}" if isinstance(module, Homology) else "A module"
    generators = counted(module.num_generators, "generator")
    relations = counted(len(module.relations), "relation")
    return f"{kind} over F{str(module.p).translate(_SUBSCRIPTS)}: {generators}, {relations}"


def _coarsening_note(module: Module, shown: Presentation) -> str:
    assert shown.grid is not None
    across, up = map(len, shown.grid)
    return (
        f"The module was coarsened to fit the page. Its grades were moved up to a grid of "
        f"{across:,} by {up:,} points, which leaves {len(shown.summands):,} of its "
        f"{module.num_generators:,} generators. The bars are those of the coarsened module."
    )
