"""What a derivation or a claim comes to. Reports, exports, JSON and `show` all read these."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, Literal

from conserva.support import conversions
from conserva.terms import Expr, Formula, Implies, Relation, Var, all_of, for_all
from conserva.terms.formulas import TRUE

if TYPE_CHECKING:
    from conserva.kernel import Theorem

Verdict = Literal["proved", "conditional", "refuted", "unknown", "numeric"]
USERS_PREFIX = "user."  # of the id of each fact that is not the library's


@dataclass(frozen=True)
class Reference:
    """A work that can be cited. `key` is its BibTeX key, and `kind` its BibTeX entry type."""

    key: str
    authors: tuple[str, ...]
    title: str
    venue: str
    year: int | None = None
    volume: str = ""
    pages: str = ""
    kind: str = "article"

    def at(self, place: str = "") -> Citation:
        return Citation(self, place)


@dataclass(frozen=True)
class Citation:
    reference: Reference
    place: str = ""


@dataclass(frozen=True)
class Hypothesis:
    """A formula that is assumed. `words` may say it in prose.

    `added` marks one that the paper or the claim file lacks, and `modelled` one that a declared
    queue brings. `reason` says why, or where the user wrote it.
    """

    formula: Formula
    words: str = ""
    added: bool = False
    modelled: bool = field(default=False, compare=False)
    reason: str = field(default="", compare=False)

    @property
    def origin(self) -> Literal["user", "model", "added"]:
        return "added" if self.added else "model" if self.modelled else "user"


@dataclass(frozen=True)
class Place:
    """Where something stands in a user's file."""

    file: str = ""
    line: int = 0
    column: int = 1
    excerpt: str = ""


@dataclass(frozen=True)
class Premise:
    """What a manuscript has said, and a link of it is judged from."""

    formula: Relation
    place: Place


@dataclass(frozen=True)
class Clause:
    """One statement of a cited fact, with the conditions under which it is cited.

    A retired clause is kept for the proofs that cite it, and `replaced_by` is the id of what the
    library now uses in its place.
    """

    name: str
    hypotheses: tuple[Hypothesis, ...]
    statement: Formula
    replaced_by: str = ""

    @property
    def formula(self) -> Formula:
        """The closed formula that a proof cites."""
        conditions = all_of(hypothesis.formula for hypothesis in self.hypotheses)
        body = Implies(conditions, self.statement) if self.hypotheses else self.statement
        return for_all(parameters(body), TRUE, body)


@dataclass(frozen=True)
class Fact:
    """A result of probability that is cited and not proved. `fact["name"]` is one clause of it."""

    id: str
    title: str
    sources: tuple[Citation, ...]
    clauses: tuple[Clause, ...]
    remark: str = ""

    @property
    def is_users(self) -> bool:
        return self.id.startswith(USERS_PREFIX)

    def __getitem__(self, name: str) -> Fact:
        chosen = tuple(clause for clause in self.clauses if clause.name == name)
        if not chosen:
            raise KeyError(f"{self.id} has no clause {name!r}")
        return Fact(self.id, self.title, self.sources, chosen, self.remark)


@dataclass(frozen=True)
class Line:
    """One link of a calculation: `op term`, why, and the ids of the results that it cites."""

    op: str
    term: Expr
    reason: str = ""
    cites: tuple[str, ...] = ()
    theorem: Theorem | None = field(default=None, repr=False, compare=False)  # of a worked line
    mentions: tuple[tuple[str, Expr], ...] = ()  # the terms in the reason, by their text


@dataclass(frozen=True)
class Calculation:
    """A chain of links, each of them a theorem. `given` is what it assumes locally."""

    start: Expr
    lines: tuple[Line, ...]
    lead: str = ""
    given: tuple[Formula, ...] = ()


@dataclass(frozen=True)
class Assertion:
    """A statement that was proved on the way."""

    formula: Formula
    reason: str = ""
    cites: tuple[str, ...] = ()
    lead: str = ""
    given: tuple[Formula, ...] = ()
    theorem: Theorem | None = field(default=None, repr=False, compare=False)  # of a worked line
    mentions: tuple[tuple[str, Expr], ...] = ()  # the terms in the reason, by their text


@dataclass(frozen=True)
class Example:
    """A concrete instance: a counterexample, or a witness that hypotheses can be met.

    `values` maps names in the claim language to exact values or laws: {"X": "Exponential(1)"}.
    """

    values: Mapping[str, str]
    lhs: str = ""
    rhs: str = ""
    difference: Expr | None = None  # lhs - rhs in general, where that was proved
    unexplained: tuple[str, ...] = ()  # the symbols among the values that nothing defines


@dataclass(frozen=True)
class DeclaredChain:
    """A birth–death queue, in Kendall's notation or else by its rates."""

    kendall: str = ""
    rates: tuple[Formula, ...] = ()
    discipline: str = ""


@dataclass(frozen=True)
class Result:
    """A statement with its verdict and its evidence.

    Prose (`title`, `remark`, reasons, leads, a hypothesis's words) is plain Unicode text.
    """

    id: str
    verdict: Verdict
    statement: Formula | None  # None only for a formula that could not be read
    hypotheses: tuple[Hypothesis, ...] = ()
    title: str = ""
    source: Citation | None = None
    remark: str = ""  # for an erratum: what it does and does not change
    steps: tuple[Calculation | Assertion, ...] = ()
    theorem: Theorem | None = field(default=None, repr=False)
    uses: tuple[str, ...] = ()  # ids of all results beneath it
    rests_on: tuple[str, ...] = ()  # ids of all cited facts beneath it
    cites: tuple[str, ...] = ()  # ids of the results and facts that its own proof cites
    open_conditions: tuple[Formula, ...] = ()
    counterexample: Example | None = None
    correction: str = ""  # for a `.printed` result, the id of the true form
    explanation: str = ""  # for `unknown`: what is lacking, and what numbers suggest
    value: float | None = None
    error: float | None = None  # of a `numeric` value
    file: str = ""
    line: int | None = None
    lemmas: tuple[Any, ...] = field(default=(), repr=False)  # the laws that it was given
    suggestions: Mapping[str, Any] = field(default_factory=dict)  # values to try in an Example
    single_class: bool = False  # class subscripts are omitted
    discipline: Expr | None = None  # the discipline whose superscript is omitted
    # Only where it was asked for: each step in full, and then the parts that no step shows.
    detail: tuple[tuple[Calculation | Assertion, ...], ...] = field(default=(), repr=False)
    # For a link of a manuscript:
    premises: tuple[Premise, ...] = ()
    mend: Formula | None = None  # a refuted link after a small change, with which it is proved
    is_premise: bool = False  # then it is no result, and has no verdict to speak of
    chain: DeclaredChain | None = None  # the queue whose N, W and T it speaks of

    def in_full(self) -> Result:
        """With the steps of its `detail` in place of its own."""
        own = zip_longest(self.detail, self.steps)
        steps = (each for full, step in own for each in full or filter(None, [step]))
        return replace(self, steps=tuple(steps), detail=())

    @property
    def succeeded(self) -> bool:
        if self.correction:
            return self.verdict == "refuted"
        return self.verdict in ("proved", "numeric")

    def __reduce__(self) -> tuple[Any, ...]:
        from conserva.records.pickling import taken_apart

        return taken_apart(self)

    def __copy__(self) -> Result:
        return replace(self)

    def __deepcopy__(self, memo: Any) -> Result:
        return replace(self, suggestions=dict(self.suggestions))  # the rest cannot be changed

    def _sympy_(self) -> Any:
        return conversions.result_to_sympy(self)

    def _repr_html_(self) -> str:
        return conversions.result_to_html(self)


def parameters(formula: Formula) -> list[Var]:
    """The free variables, in a fixed order."""
    return sorted(formula.core.free, key=lambda variable: variable.label)
