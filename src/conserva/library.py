"""The papers under derivations/, and users' own derivation files."""

from __future__ import annotations

import difflib
import importlib
import importlib.util
import sys
import traceback
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import ModuleType

from conserva.engine.derivation import Derivation, Paper, Section
from conserva.errors import ConservaError, InputError
from conserva.locations import DERIVATIONS
from conserva.queueing.facts import FACTS
from conserva.records import Fact

_PACKAGE = "conserva_derivations"


def paper_keys() -> list[str]:
    return sorted(path.parent.name for path in DERIVATIONS.glob("*/__init__.py"))


@cache
def paper(key: str) -> Paper:
    """A paper of the library. Importing it proves nothing."""
    if _PACKAGE not in sys.modules:
        _load(_PACKAGE, DERIVATIONS / "__init__.py")
    return importlib.import_module(f"{_PACKAGE}.{key}").PAPER


def papers() -> list[Paper]:
    return sorted(map(paper, paper_keys()), key=lambda each: each.order)


def cited(id: str) -> Fact | Derivation:
    """The cited fact or the library's result with this id, for a derivation to use."""
    key = id.partition(".")[0]
    derived = paper(key).derivations if key in paper_keys() else []
    known: dict[str, Fact | Derivation] = {**FACTS, **{each.id: each for each in derived}}
    if id not in known:
        ids = [*FACTS, *paper_keys(), *(d.id for each in papers() for d in each.derivations)]
        near = difflib.get_close_matches(id, ids, n=1)
        advice = f"did you mean {near[0]}?" if near else "`conserva list` shows the ids"
        raise InputError(f"there is no result or paper {id!r}; {advice}")
    return known[id]


def user_paper(file: str) -> Paper:
    """The derivations in a Python file, which is run as any Python program is."""
    path = Path(file)
    if not path.is_file():
        raise InputError("no such file", file)
    try:
        module = _load(f"conserva_user_{abs(hash(path.resolve()))}", path)
    except SyntaxError as error:
        excerpt = (error.text or "").rstrip()
        raise InputError(error.msg, file, error.lineno or 1, error.offset or 1, excerpt) from None
    except Exception as error:
        frames = [
            f
            for f in traceback.extract_tb(error.__traceback__)
            if Path(f.filename).resolve() == path.resolve()
        ]
        message = (
            str(error) if isinstance(error, ConservaError) else f"{type(error).__name__}: {error}"
        )
        raise InputError(message, file, (frames[-1].lineno or 1) if frames else 1) from None
    if isinstance(own := getattr(module, "PAPER", None), Paper):
        return replace(own, key=path.stem)
    title, _, abstract = (module.__doc__ or path.stem).strip().partition("\n")
    found = Paper(
        path.stem, title.rstrip("."), (), " ".join(abstract.split()), (Section("Results", module),)
    )
    if not found.derivations:
        raise InputError("it has no derivation; mark a function with @result(id)", file)
    return found


def _load(name: str, path: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise InputError("this is not a Python file", str(path))
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
