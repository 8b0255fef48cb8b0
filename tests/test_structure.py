"""Imports run one way, and an underscore means private to its folder."""

import ast
import graphlib
import importlib
import inspect
import pkgutil
import re
import subprocess
import sys
from importlib.util import resolve_name

from support import ROOT, public_calls

import multipers_hom as mh

LAYERS = [
    "runtime",
    "linalg",
    "bilinear",
    "graded",
    "geometry",
    "modules",
    "filtered",
    "adapters",
    "homs",
    "applications",
    "ml",
    "plot",
    "viewer",
    "renamed",
    "warmup",
    "cli",
    "__main__",
]
# Calls that also take another library's object import its adapter when they run.
UPWARD = {
    "multipers_hom.modules.operands": {"multipers_hom.adapters.slicers"},
    "multipers_hom.filtered.filtration": {
        "multipers_hom.adapters.slicers",
        "multipers_hom.adapters.trees",
    },
}
MODULES = {
    found.name: importlib.import_module(found.name)
    for found in pkgutil.walk_packages(mh.__path__, "multipers_hom.")
}
TREES = {name: list(ast.walk(ast.parse(inspect.getsource(m)))) for name, m in MODULES.items()}


def imports(name):
    """The modules of the package that this one imports, for type checking too."""
    for node in TREES[name]:
        if isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), MODULES[name].__package__)
            for alias in node.names:
                inner = f"{base}.{alias.name}"
                assert not is_private(alias.name) or base not in MODULES, (name, inner)
                yield from [found for found in (inner, base) if found in MODULES][:1]


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def test_imports_run_one_way_and_in_no_circle():
    graph = {name: set(imports(name)) - UPWARD.get(name, set()) for name in MODULES}
    assert sum(map(len, graph.values())) > 300
    for name, used in graph.items():
        own = LAYERS.index(name.split(".")[1])
        assert all(LAYERS.index(other.split(".")[1]) <= own for other in used), name
    graphlib.TopologicalSorter(graph).prepare()


def test_an_underscore_is_private_to_its_folder():
    defined, used = {}, set()
    for name, nodes in TREES.items():
        folder = MODULES[name].__package__
        own = defined.setdefault(
            folder, {"_replace", "_make", "_asdict", "_fields"}
        )  # of named tuples
        for node in nodes:
            if isinstance(node, ast.ClassDef):
                own |= {getattr(item, "name", None) for item in node.body}
                own |= {item.target.id for item in node.body if isinstance(item, ast.AnnAssign)}
            elif isinstance(node, ast.Attribute) and is_private(node.attr):
                used.add((folder, node.attr))
                if isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self":
                    own.add(node.attr)
    strays = {(folder, name) for folder, name in used if name not in defined[folder]}
    of_numba = "_cache", "_compile_for_args", "_rebuild", "_reduce"
    assert strays == {("multipers_hom.runtime", name) for name in of_numba}


def test_importing_loads_no_extra():
    code = "import sys, multipers_hom; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert not {"multipers", "sklearn", "joblib", "matplotlib", "dask", "gudhi"} & set(loaded)


def described_parameters(function):
    lines = inspect.getdoc(function).partition("Parameters\n")[2].splitlines()
    headings = [line.partition(" :")[0] for line in lines if not line.startswith(" ")]
    return {word.strip("*") for heading in headings for word in heading.split(", ")}


def test_public_functions_and_methods_say_what_they_take_and_give():
    for name, function in public_calls():
        signature = inspect.signature(function)
        assert set(signature.parameters) - {"self"} <= described_parameters(function), name
        if "." not in name:
            text = inspect.getdoc(function)
            assert "Examples\n" in text, name
            assert "Returns\n" in text or signature.return_annotation == "None", name


def is_contorted(node):
    """The ways to save a line that cost the reader more."""
    if isinstance(node, ast.Call):  # f(*(a, b))
        return any(isinstance(a, ast.Starred) and isinstance(a.value, ast.Tuple) for a in node.args)
    if isinstance(node, ast.For):  # a loop that stands for an if
        return re.search(r"\[:1\]$| else (0\)|\(\))$", ast.unparse(node.iter)) is not None
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):  # "text" * flag
        is_text = isinstance(node.left, ast.JoinedStr) or ast.unparse(node.left).endswith("'")
        return is_text and isinstance(node.right, (ast.Compare, ast.BoolOp, ast.UnaryOp))
    if isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple):  # a, b, c = x, y, z
        return isinstance(node.targets[0], ast.Tuple) and len(node.value.elts) > 2
    return False


def test_lines_are_plain():
    found = [(name, n.lineno) for name, nodes in TREES.items() for n in nodes if is_contorted(n)]
    assert found == []
