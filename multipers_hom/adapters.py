"""Stands in for the link ``adapters`` in an sdist, and where git makes a plain file of a link.

Python prefers a folder to a file of the same name, so this runs only then. No wheel holds it.
"""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

_spec = spec_from_file_location(__name__, Path(__file__).parents[1] / "adapters" / "__init__.py")
assert _spec is not None and _spec.loader is not None
sys.modules[__name__] = module_from_spec(_spec)
_spec.loader.exec_module(sys.modules[__name__])
