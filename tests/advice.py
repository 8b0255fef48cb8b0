"""Following the advice of errors and warnings. Each folder's tests have a table of cases."""

import ast
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pytest

import multipers_hom as mh

PACKAGE = Path(mh.__file__).parent
_SPOKEN = ValueError, UserWarning, ImportError, RuntimeError, OSError
_VERBS = (
    "add allow ask avoid build call change check choose coarsen compare compute convert count cut "
    "decompress delete drop export extract fill fit give install keep leave list lower make mend "
    "move name pass pickle project put raise read remove rename replace rescale round run save "
    "say scale see select set split start state take transpose try unpack unset upgrade use work "
    "wrap write"
).replace(" ", "|")
# An order to the reader: a verb that starts a sentence, or follows a semicolon or a condition.
_ADVICE = re.compile(
    rf"(?:; (?:for [^;]*?,? |if [^;]*?, |to [^;]*?, )?(?:{_VERBS})|: (?:{_VERBS})"
    rf"|(?:^|\. )(?:{_VERBS.title()})) .*"
)


class Advice(NamedTuple):
    """``fails`` raises or warns. Each of ``followed`` does as it says, and gives True if right."""

    fails: Callable[[], object]
    followed: list[Callable[[], object]]


def advice(fails, *followed):
    """Give one call for each way out that the message offers."""
    assert followed
    return Advice(fails, list(followed))


def follow(cases, *paths):
    """Run the cases. Between them they must meet all advice in these files and folders."""
    messages = []
    for case in cases:
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            with pytest.raises(
                (ValueError, UserWarning, ImportError, RuntimeError, OSError)
            ) as got:
                case.fails()
            messages.append(str(got.value))
            for call in case.followed:
                assert call(), f"following this gave a wrong answer: {got.value}"
    written = [found for path in paths for found in advice_in(PACKAGE / path)]
    assert written
    assert [(name, text) for name, text in written if not any(text in m for m in messages)] == []


def advice_in(path):
    """The file and the words of each piece of advice in the source."""
    for file in sorted(path.rglob("*.py")) if path.is_dir() else [path]:
        nodes = list(ast.walk(ast.parse(file.read_text())))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if is_text and node not in docstrings and (found := _ADVICE.search(node.value)):
                yield file.name, found[0].lstrip(";:. ")
