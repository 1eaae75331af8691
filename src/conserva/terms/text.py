"""Terms as plain text."""

from conserva.terms.base import Term


def to_text(term: Term) -> str:
    label = getattr(term.label, "name", term.label)
    parts = [to_text(arg) for arg in term.args]
    kind = type(term).__name__
    if kind in ("Add", "Mul", "Pow", "Relation"):
        return (
            "(" + {"Add": " + ", "Mul": "*", "Pow": "^"}.get(kind, f" {label} ").join(parts) + ")"
        )
    if kind in ("Number", "Var", "Bound", "Infinity"):
        return {"Var": str(label)[2:].split("'")[0], "Bound": f"_{label}", "Infinity": "oo"}.get(
            kind, str(label)
        )
    return f"{label if isinstance(label, str) else kind}({', '.join(parts)})"
