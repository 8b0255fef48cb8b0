"""Build with ``sphinx-build -W docs docs/_build``."""

import multipers_hom

project = "multipers_hom"
release = multipers_hom.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]
html_theme = "furo"
html_show_copyright = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
myst_heading_anchors = 3
napoleon_use_param = False  # the types of parameters are plain words, such as "grade", and no links
