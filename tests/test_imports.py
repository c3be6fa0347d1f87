"""`import cvlib` stays light, and the three routes stay independent."""

import ast
import itertools
import subprocess
import sys
from pathlib import Path

import cvlib

PACKAGE = Path(cvlib.__file__).parent
ROUTES = [{"theory", "series"}, {"chain"}, {"simulation", "trajectories", "graphs", "axelrod"}]


def reached_from(module, seen):
    """Add a module of cvlib to `seen`, with all that it imports directly or through others."""
    seen.add(module)
    for node in ast.walk(ast.parse((PACKAGE / f"{module}.py").read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            source = "cvlib." * getattr(node, "level", 0) + (getattr(node, "module", None) or "")
            for alias in node.names:
                package, *rest = filter(None, f"{source}.{alias.name}".split("."))
                if package == "cvlib" and rest[0] not in seen:
                    reached_from(rest[0], seen)
    return seen


def test_the_three_routes_do_not_import_each_other():
    for route, other in itertools.permutations(ROUTES, 2):
        for module in route:
            reached = reached_from(module, set())
            assert "validation" in reached
            assert not reached & other, module


def test_importing_cvlib_loads_no_heavy_package():
    command = [sys.executable, "-c", "import sys, cvlib; print(*sys.modules)"]
    loaded = set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    assert "cvlib.theory" in loaded
    assert not loaded & {"matplotlib", "ipywidgets", "sympy", "networkx", "distributed"}
