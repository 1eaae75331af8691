"""Imports point down the layers, the dependency list is true, and starting up stays light."""

import ast
import re
import subprocess
import sys
import tomllib
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "src" / "conserva"
SOURCES = sorted([*PACKAGE.rglob("*.py"), *(ROOT / "derivations").rglob("*.py")])

# Lowest first. Every folder and every loose module has its place, and a new one needs one.
LAYERS = (
    "errors",
    "support",
    "terms",
    "kernel",
    "printing",
    "tidying",
    "records",
    "queueing",
    "sympy_bridge",
    "engine",
    "working",
    "authoring",
    "ranking",
    "library",
    "syntax",
    "meaning",
    "reading",
    "refuting",
    "checking",
    "symbolic",
    "simulation",
    "rendering",
    "plotting",
    "families",
    "dps",
    "derive",
    "derivations",
    "__init__",
    "cli",
    "__main__",
)
MOST_LOOSE, MOST_IN_A_FOLDER = 6, 18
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
    """`from conserva import check` names the package's front, and `library` a folder."""
    if name[0] == "derivations":
        return "derivations"
    is_module = name[1:] and any(PACKAGE.glob(name[1])) | any(PACKAGE.glob(f"{name[1]}.py"))
    return name[1] if is_module else "__init__"


def own_imports(source, name):
    return [each for each in imports(source, name) if each[0] in ("conserva", "derivations")]


def violations(source, name):
    own = LAYERS.index(part_of(name))
    parts = set(map(part_of, own_imports(source, name)))
    return sorted(part for part in parts if LAYERS.index(part) > own)


def folder_of(name):
    """The deepest folder that a dotted name leads into."""
    prefixes = (name[:length] for length in range(len(name), 0, -1))
    return next(each for each in prefixes if (ROOT / "src").joinpath(*each).is_dir())


def test_no_circle_of_imports_joins_two_subfolders():
    """A package's `__init__` is its front, which may gather what its subfolders hold."""
    needs = defaultdict(set)
    for path in PACKAGE.glob("*/**/*.py"):
        name = module_name(path)
        for folder in map(folder_of, own_imports(path.read_text("utf-8"), name)):
            is_front = name[-1] == "__init__" and folder[: len(name) - 1] == name[:-1]
            if folder != name[:-1] and not is_front:
                needs[name[:-1]].add(folder)
    assert len(list(TopologicalSorter(needs).static_order())) > 30


def test_folders_stay_small_and_say_what_they_are_for():
    assert len(list(PACKAGE.glob("*.py"))) <= MOST_LOOSE
    for folder in {path.parent for path in PACKAGE.rglob("*.py")}:
        assert sum(each.is_file() for each in folder.iterdir()) <= MOST_IN_A_FOLDER, folder
        assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text("utf-8"))), folder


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
        ("from conserva.engine.core.context import Context", "engine"),
        ("def later():\n    import conserva.cli", "cli"),
        ("from conserva import library", "library"),
        ("from conserva import check", "__init__"),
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
