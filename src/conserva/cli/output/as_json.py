"""One result as JSON."""

from __future__ import annotations

from typing import Any

from conserva.cli.output.rows import printer, queue_lines, user_file, warning
from conserva.printing.text import to_text
from conserva.records import Result
from conserva.records.results import Premise

FORMAT = 1


def to_json(result: Result) -> dict[str, Any]:
    """A result as docs/commands.md specifies it."""
    from conserva.printing.latex.formulas import to_latex

    say, statement, example = printer(result), result.statement, result.counterexample
    always = {
        "id": result.id,
        "verdict": result.verdict,
        "statement": "" if statement is None else say(statement),
        "latex": ""
        if statement is None
        else to_latex(statement, result.single_class, result.discipline),
        "hypotheses": [say(each.formula) for each in result.hypotheses],
        "uses": list(result.uses),
        "rests_on": list(result.rests_on),
        "open_conditions": [say(each) for each in result.open_conditions],
        "steps": kernel_steps(result),
        "origins": [{"origin": h.origin, "reason": h.reason} for h in result.hypotheses],
    }
    where_they_apply = {
        "title": result.title or None,
        "discipline": None if result.discipline is None else to_text(result.discipline),
        "queue": queue_lines(result) or None,
        "counterexample": None if example is None else dict(example.values),
        "sides": [example.lhs, example.rhs] if example and example.lhs else None,
        "correction": result.correction or None,
        "explanation": result.explanation or None,
        "remark": warning(result) or None,
        "premises": [*map(premise_to_json, result.premises)] or None,
        "mend": None if result.mend is None else say(result.mend),
        "value": result.value,
        "error": result.error,
        "file": user_file(result) or None,
        "line": result.line if user_file(result) else None,
    }
    return always | {key: value for key, value in where_they_apply.items() if value is not None}


def premise_to_json(premise: Premise) -> dict[str, Any]:
    place = premise.place
    return {"statement": to_text(premise.formula), "file": place.file, "line": place.line}


def kernel_steps(result: Result) -> int:
    """The rule applications in a result's own proof."""
    if result.theorem is None:
        return 0
    from conserva.engine.provenance import provenance

    return provenance(result.theorem).own_steps
