"""Imports point down the layers, the dependency list is true, and starting up stays light."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "src" / "conserva"
SOURCES = sorted([*PACKAGE.rglob("*.py"), *(ROOT / "derivations").rglob("*.py")])

# Lowest first. Any other module at the top of the package belongs to the API.
LAYERS = (
    {"errors", "locations"},
    {"terms", "files"},
    {"kernel"},
    {"records"},
    {"engine", "problems", "citations"},
    {"queueing"},
    {"reading", "rendering", "simulation"},
    {"API"},
    {"derivations"},
    {"cli"},
    {"__main__"},
)
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}
HEAVY = {"sympy", "z3", "numpy", "matplotlib", "jinja2", "lark", "mpmath", "pylatexenc"}


def module_name(path):
    base = ROOT / "src" if PACKAGE in path.parents else ROOT
    return path.relative_to(base).with_suffix("").parts


def imports(source, name):
    """The dotted names that a module imports anywhere in it, as tuples."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parent = name[: -node.level] if node.level else ()
            module = (*parent, *(node.module.split(".") if node.module else ()))
            yield from ((*module, alias.name) for alias in node.names)


def part_of(name):
    if name[0] == "derivations":
        return "derivations"
    return name[1] if name[1:] and name[1] in RANK else "API"


def violations(source, name):
    own = part_of(name)
    parts = {part_of(i) for i in imports(source, name) if i[0] in ("conserva", "derivations")}
    return sorted(part for part in parts - {own} if RANK[part] >= RANK[own])


def test_imports_point_down():
    found = {
        ".".join(module_name(path)): violations(path.read_text("utf-8"), module_name(path))
        for path in SOURCES
    }
    assert len(found) > 100
    assert {name: parts for name, parts in found.items() if parts} == {}


@pytest.mark.parametrize(
    ("source", "part"),
    [
        ("from conserva.engine.context import Context", "engine"),
        ("def later():\n    import conserva.cli", "cli"),
        ("from conserva import library", "API"),
        ("from ..queueing import model", "queueing"),
    ],
)
def test_an_upward_import_is_noticed(source, part):
    assert violations(source, ("conserva", "kernel", "theorem")) == [part]


def test_the_dependency_list_is_what_the_source_imports():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared = {re.match(r"[\w-]+", line)[0].lower() for line in project["dependencies"]}
    tops = {i[0] for path in SOURCES for i in imports(path.read_text("utf-8"), module_name(path))}
    others = tops - {*sys.stdlib_module_names, "conserva", "derivations"}
    distributions = packages_distributions()
    assert {distributions[top][0].lower().replace("_", "-") for top in others} == declared


def loaded_by(code):
    report = "import sys, atexit; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    done = subprocess.run([sys.executable, "-c", f"{report}\n{code}"], capture_output=True)
    assert done.returncode == 0, done.stderr
    return set(done.stderr.decode().split())


@pytest.mark.parametrize(
    "code",
    [
        "import conserva",
        "from conserva.cli import main; main(['--help'])",
        "from conserva.cli import main; main(['--version'])",
    ],
)
def test_starting_loads_no_mathematics(code):
    assert loaded_by(code) & {*HEAVY, "flint", "conserva.terms"} == set()


def test_proving_loads_no_heavy_library_but_the_solver():
    code = "from conserva.cli import main; main(['prove', '--json', 'ayesta.kleinrock'])"
    assert loaded_by(code) & HEAVY <= {"z3"}
