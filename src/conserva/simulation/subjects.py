"""Cited facts, results and a user's problems, as subjects for the simulator."""

from collections.abc import Iterable

from conserva.errors import InputError
from conserva.queueing.facts import FACTS
from conserva.records import Hypothesis, Result
from conserva.records.problems import Problem
from conserva.simulation.rank_facts import testable
from conserva.simulation.records import Subject
from conserva.terms import Expr, Implies, subterms


def fact_subjects(ids: Iterable[str] = FACTS, briefly: bool = False) -> list[Subject]:
    """A subject for each clause. Facts take the default laws in turn, so that all are run.

    Clauses that are slow to test are passed over `briefly`, and in the survey of all facts.
    """
    variants = {name: position for position, name in enumerate(FACTS)}
    subjects = []
    for name in ids:
        if name not in FACTS:
            raise InputError(f"there is no cited fact {name}")
        subjects += [
            Subject(name, clause.statement, clause.hypotheses, clause.name, variants[name])
            for clause in FACTS[name].clauses
        ]
    return [testable(subject, briefly or ids is FACTS) for subject in subjects]


def result_subject(result: Result) -> Subject:
    return Subject(result.id, result.statement, result.hypotheses, remark="it could not be read")


def problem_subjects(problems: Iterable[Problem]) -> list[Subject]:
    """Nothing is solved here, so a `find` is passed over, with all that speaks of its unknown."""
    subjects: list[Subject] = []
    unknowns: list[Expr | None] = []
    for problem in problems:
        statement = problem.subject if problem.kind == "compute" else problem.statement
        if problem.kind == "find":
            unknowns.append(problem.subject)
        if statement is None:
            subjects.append(Subject(problem.id, None, remark=problem.remark))
        elif any(part in unknowns for part in subterms(statement)):
            subjects.append(Subject(problem.id, None, remark="it speaks of what a `find` defines"))
        elif isinstance(statement, Implies):  # so that values are chosen which meet its condition
            hypotheses = (*problem.hypotheses, Hypothesis(statement.condition))
            subjects.append(Subject(problem.id, statement.consequence, hypotheses))
        else:
            observed = statement if problem.observable is None else problem.observable
            subjects.append(Subject(problem.id, observed, (*problem.hypotheses, *problem.rates)))
    return subjects
