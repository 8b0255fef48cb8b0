"""The part that runs in the browser, and how its files become one page."""

from __future__ import annotations

import re
from importlib.resources import files
from string import Template

# Each comes after those that it imports. They share one scope in the page, so no name may recur.
SCRIPTS = (
    "contents.js",
    "field.js",
    "barcode.js",
    "scales.js",
    "hilbert.js",
    "lines.js",
    "colours.js",
    "canvas.js",
    "state.js",
    "plane_view.js",
    "barcode_view.js",
    "camera.js",
    "sample_view.js",
    "feature_table.js",
    "readouts.js",
    "main.js",
)
_IMPORT_OR_EXPORT = re.compile(r"^import [^;]*;\n|^export ", re.MULTILINE)


def document(contents: str) -> str:
    """The whole page, around JSON that has no ``<`` in it."""
    script = "\n".join(_IMPORT_OR_EXPORT.sub("", _text(name)) for name in SCRIPTS)
    template = Template(_text("page.html"))
    return template.substitute(style=_text("page.css"), script=script, contents=contents)


def _text(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")
