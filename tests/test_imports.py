"""Imports point one way, and nothing heavy loads before it is needed."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import branchlengths as bl

ROOMS = ["numerics", "theory trees", "simulation", "inference mutations", "plotting", "cli"]
LAYERS = {name: rank for rank, names in enumerate(ROOMS) for name in names.split()}


def loaded_after(code):
    report = "import sys; print(*{name.split('.')[0] for name in sys.modules})"
    output = subprocess.check_output([sys.executable, "-c", f"{code}\n{report}"], text=True)
    return set(output.split())


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import branchlengths", {"numpy", "numba", "sympy", "matplotlib"}),
        ("import branchlengths.cli as c; c.build_parser()", {"numpy", "numba", "matplotlib"}),
        (
            "import branchlengths as bl; bl.interior(bl.BirthDeath(1, 0), tips=5).median()",
            {"numba", "sympy", "matplotlib"},
        ),
        ("from branchlengths import *", {"sympy"}),
    ],
)
def test_nothing_heavy_loads_early(code, absent):
    assert not loaded_after(code) & absent


def test_imports_point_one_way():
    root = Path(bl.__file__).parent
    for layer, rank in LAYERS.items():
        for path in (root / layer).rglob("*.py"):
            depth = len(path.relative_to(root).parts)
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.ImportFrom) and node.level == depth and node.module:
                    target = node.module.split(".")[0]
                    assert target.startswith("_") or LAYERS[target] < rank, (path, target)


def private_names(path):
    """Return the underscored names that a file defines, and those that it asks of other objects."""
    defined, asked = set(), set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.FunctionDef):
            defined.add(node.name)
        elif isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
            defined.add(node.target.id)
        elif isinstance(node, ast.Attribute):
            (defined if isinstance(node.ctx, ast.Store) else asked).add(node.attr)
        elif isinstance(node, ast.ImportFrom) and node.module:
            asked.update(alias.name for alias in node.names)
    of_tuples = {"_asdict", "_fields", "_replace"}
    return defined, {name for name in asked - of_tuples if name[0] == "_" != name[1:2]}


@pytest.mark.parametrize("layer", LAYERS)
def test_no_package_reaches_for_what_another_keeps_private(layer):
    files = {path: private_names(path) for path in (Path(bl.__file__).parent / layer).rglob("*.py")}
    own = set().union(*(defined for defined, _ in files.values()))
    assert not {(path.name, name) for path, (_, asked) in files.items() for name in asked - own}
