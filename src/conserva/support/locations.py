"""Where the derivations and templates are: inside the wheel, or beside src/ in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent.parent

DERIVATIONS = _ROOT / "derivations"
TEMPLATES = _ROOT / "templates"
PAPERS_PACKAGE = "conserva_derivations"  # the name under which DERIVATIONS is imported
