"""Every example in the docstrings, the README and the manual."""

import doctest
import importlib
import pkgutil
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot
from support import ROOT

import multipers_hom as mh
from multipers_hom.cli import main

BLOCK = re.compile(r"^```(python|pycon|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    path for path in (ROOT / "README.md", *ROOT.glob("docs/*.md")) if BLOCK.search(path.read_text())
]


def test_docstrings(tmp_path, monkeypatch):
    pytest.importorskip("multipers")  # first, since importing it prints
    monkeypatch.chdir(tmp_path)
    names = [module.name for module in pkgutil.walk_packages(mh.__path__, "multipers_hom.")]
    results = [
        doctest.testmod(importlib.import_module(name), globs={"mh": mh, "np": np, "Path": Path})
        for name in names
    ]
    failed, attempted = np.sum(results, axis=0)
    assert failed == 0 < attempted


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda path: path.name)
def test_pages(page, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    run_page(page)


def run_page(page):
    names = {}
    for language, code in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(code, names)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            assert doctest.DocTestRunner().run(test, clear_globs=False).failed == 0
            names = test.globs
        else:
            for line in code.splitlines():
                assert main(shlex.split(line.removeprefix("$ multipers-hom "))) == 0
    pyplot.close("all")
