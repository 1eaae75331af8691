"""Where proof search stands: what is known, what is assumed, and what has been tried.

Every theorem that a search makes is remembered by its conclusion. So a tactic reads like a
proof on paper: it establishes what is not routine, then applies a rule, and `by` finds or
proves that rule's premises.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from itertools import filterfalse
from typing import Any, TypeVar

from conserva.engine.core.knowledge import Known, take_apart
from conserva.engine.core.matching import heads, is_plain
from conserva.engine.core.registry import Registry, normalizes, proves
from conserva.engine.core.search import (
    MAX_DEPTH,
    SIDE_CONDITION_BUDGET,
    Frame,
    OutOfBudget,
    Search,
    Unproved,
    attempt,
    first_success,
    successes,
)
from conserva.errors import Refused
from conserva.kernel import Rule, Theorem, assume, infer, rules, unfold
from conserva.kernel.rational import normal
from conserva.support.memory import lazy, memo
from conserva.support.turns import in_turn
from conserva.terms import (
    ENGINE_MARK,
    FALSE,
    TRUE,
    And,
    Expr,
    Formula,
    HasDensity,
    Implies,
    Operand,
    Term,
    Var,
    as_expr,
)

__all__ = [
    "SIDE_CONDITION_BUDGET",
    "Context",
    "OutOfBudget",
    "Registry",
    "Search",
    "Unproved",
    "attempt",
    "first_success",
    "normalizes",
    "proves",
    "successes",
]


T = TypeVar("T")

# An answer, the open question that it ran into, and the open normal form that it needed.
_Answer = tuple[Any, Frame | None, Frame | None]
_PENDING = object()  # the answer to a question that is still being worked on
_UNASKED: _Answer = (object(), None, None)


class Context:
    """A point in a proof. Contexts do not change; `knowing` and `assuming` give new ones."""

    def __init__(
        self,
        search: Search | None = None,
        parent: Context | None = None,
        theorems: Iterable[Theorem] = (),
        assumption: Formula | None = None,
    ) -> None:
        self.search: Search = search or Search()
        self.parent = parent
        self.learned = tuple(theorems)
        self._learn([known for theorem in self.learned for known in take_apart(theorem)])
        self.assumed: frozenset[Formula] = parent.assumed if parent else frozenset()
        self.mentioned: frozenset[Var] = parent.mentioned if parent else frozenset()
        # The new bound variables that this context only gives the range of.
        self.subject: frozenset[Var] = frozenset()
        if assumption is not None:
            new = assumption.free - self.mentioned
            self.subject = frozenset(v for v in new if v.name.startswith(ENGINE_MARK))
            self.assumed |= {assumption}
            self.mentioned |= assumption.free
        self._answers: dict[Hashable, _Answer] = {}
        self._children: dict[Any, Context] = {}
        self._selections: dict[Callable[[Known], object], list[Known]] = {}

    def _learn(self, own: list[Known]) -> None:
        self.own, parent = own, self.parent
        self.visible: frozenset[Known] = frozenset(own).union(parent.visible if parent else ())
        self.learns_a_density = any(isinstance(known.statement, HasDensity) for known in self.own)
        self.newly_rewritten = frozenset().union(*(known.rewrites for known in self.own))
        self.rewritten: frozenset[Any] = self.newly_rewritten.union(
            parent.rewritten if parent else ()
        )

    def knowing(self, *theorems: Theorem) -> Context:
        if theorems and theorems not in self._children:
            self._children[theorems] = Context(self.search, self, map(self.remember, theorems))
        return self._children[theorems] if theorems else self

    def assuming(self, statement: Formula) -> Context:
        statement = statement.core
        if statement is TRUE or statement in self.assumed:
            return self
        if statement not in self._children:
            theorem = self.remember(assume(statement))
            self._children[statement] = Context(self.search, self, [theorem], statement)
        return self._children[statement]

    def forgetting(self, test: Callable[[Known], object]) -> Context:
        """The same assumptions, with what passes the test out of the tactics' sight."""
        if test not in self._children:
            other = self._children[test] = Context(self.search)
            other.assumed, other.mentioned = self.assumed, self.mentioned
            other._learn(sorted(filterfalse(test, self.visible), key=lambda known: known.serial))
        return self._children[test]

    def fresh(self, term: Term, integer: bool = False) -> Var:
        """A variable that neither the term nor any assumption mentions."""
        return _fresh(self.mentioned, term.free, integer)

    def home(self, term: Term) -> Context:
        """The outermost context that knows as much about the term as this one does."""
        ctx = self
        while ctx.parent and ctx.subject and ctx.subject.isdisjoint(term.free):
            ctx = ctx.parent
        return ctx

    def past_equations(self, term: Term) -> Context:
        """The nearest context that can have changed what is known of a plain term's sign."""
        ctx = self
        while is_plain(term) and ctx.parent and not ctx._bears_on_signs:
            ctx = ctx.parent
        return ctx

    @lazy
    def _bears_on_signs(self) -> bool:
        if self.parent is None or self.assumed != self.parent.assumed:
            return True
        if self.learns_a_density or any(known.is_inequality for known in self.own):
            return True
        changed = self.newly_rewritten
        return any(known.is_inequality and known.heads & changed for known in self.visible)

    def select(self, test: Callable[[Known], object]) -> list[Known]:
        """What is known and passes the test, newest first."""
        if test not in self._selections:
            inherited = self.parent.select(test) if self.parent else []
            self._selections[test] = [known for known in self.own[::-1] if test(known)] + inherited
        return self._selections[test]

    def remember(self, theorem: Theorem) -> Theorem:
        alike = self.search.theorems.get(theorem.conclusion)
        if alike is None:
            self.search.theorems[theorem.conclusion] = [theorem]
            return theorem
        for other in alike:
            if other is theorem or other.hypotheses <= theorem.hypotheses:
                return theorem
        alike.append(theorem)
        return theorem

    def recall(self, goal: Formula) -> Theorem | None:
        for theorem in self.search.theorems.get(goal, ()):
            if theorem.hypotheses <= self.assumed:
                return theorem
            postponed = self.search.postponed
            if postponed and all(h in postponed for h in theorem.hypotheses - self.assumed):
                return theorem
        return None

    def once(self, kind: str, subject: Any, work: Callable[[], T]) -> T:
        """Do some work once in this context, and fail if it turns out to need itself.

        An answer reached while it ran into an open question is kept only while that stays open.
        """
        key, search = (kind, subject), self.search
        answer, blocker, needs = earlier = self._answers.get(key, _UNASKED)
        if earlier is _UNASKED or (blocker and not blocker.open) or (needs and not needs.open):
            answer, blocker, needs = (
                self._work_on(key, work) if search.stack else in_turn(self._work_on, key, work)
            )
        if blocker:
            search.block(blocker)
        if needs:
            search.block(needs, circular=True)
        if answer is _PENDING:
            raise Unproved(subject)
        if isinstance(answer, Unproved):
            raise Unproved(answer.goal, answer.reason)
        return answer

    def _work_on(self, key: tuple[str, Any], work: Callable[[], Any]) -> _Answer:
        search = self.search
        search.budget -= 1
        if search.budget < 0:
            raise OutOfBudget("the search ran out of steps")
        if len(search.stack) >= MAX_DEPTH:
            return Unproved(key[1], "the search went too deep"), search.stack[0], search.stack[0]
        if search.stack and (tired := search.stack[-1].allowance) and search.budget < tired.floor:
            return Unproved(key[1], "it took too many steps"), tired, tired
        frame = Frame(len(search.stack), self.in_passing or key[0] != "prove")
        frame.allowance = search.stack[-1].allowance if search.stack else None
        if key[0] == "check" and frame.allowance is None:
            frame.allowance, frame.floor = frame, search.budget - SIDE_CONDITION_BUDGET
        self._answers[key] = (_PENDING, frame, frame if key[0] == "normalize" else None)
        search.stack.append(frame)
        try:
            answer = work()
        except Unproved as unproved:
            answer = unproved.with_traceback(None)
        except Refused as refusal:
            answer = Unproved(key[1], str(refusal))
        finally:
            search.stack.pop()
            frame.open = False
        blocker = _blocker(key[0], answer, frame)
        outcome = self._answers[key] = (answer, blocker, frame.needs if blocker else None)
        return outcome

    def settled(self, kind: str, subject: Any) -> Any:
        """An answer that `once` has already reached for good, or None."""
        answer, blocker, _ = self._answers.get((kind, subject), (None, None, None))
        return None if blocker or isinstance(answer, Unproved) else answer

    def prove(self, goal: Formula) -> Theorem:
        goal = goal.core
        return self.recall(goal) or self.once(
            "check" if self.in_passing else "prove",
            goal,
            lambda: self.remember(proves.first(self, goal)),
        )

    @property
    def in_passing(self) -> bool:
        """Whether goals are only side conditions of a normal form, and so deserve less effort."""
        return bool(self.search.stack) and self.search.stack[-1].in_passing

    def holds(self, *goals: Formula) -> bool:
        return all(attempt(self.prove, goal) for goal in goals)

    def by(self, rule: Rule, *arguments: Any) -> Theorem:
        """Apply a kernel rule, proving its premises."""
        arguments = _stripped(arguments)
        earlier = self.search.steps.get((rule, arguments))
        if earlier and earlier.hypotheses <= self.assumed:
            return earlier
        try:
            premises, _ = unfold(rule.__name__, arguments)
        except Refused as refusal:
            subject = arguments[0] if isinstance(arguments[0], Term) else And()
            raise Unproved(subject, str(refusal)) from None
        if FALSE in premises and not self.recall(FALSE):
            raise Unproved(arguments[0], "something in it is undefined")
        theorem = infer(rule.__name__, arguments, list(map(self.prove, premises)))
        self.search.steps[rule, arguments] = theorem
        return self.remember(theorem)

    def apply(self, law: Theorem, *values: Operand) -> Theorem:
        """An instance of a law, with its conditions proved and each of its parts remembered."""
        law = self.remember(law)
        for value in values:
            law = self.by(rules.instantiation, law.conclusion, as_expr(value))
        while isinstance(law.conclusion, Implies):
            law = self.by(rules.modus_ponens, law.conclusion)
        self.conjuncts(law)
        return law

    def conjuncts(self, theorem: Theorem) -> list[Theorem]:
        whole = self.remember(theorem).conclusion
        if not isinstance(whole, And):
            return [theorem]
        return [t for p in whole.args for t in self.conjuncts(self.by(rules.conjunct, whole, p))]

    def table(self, name: str, *values: Operand) -> Theorem:
        """An entry of the kernel's table, at values for its variables in alphabetical order."""
        return self.apply(self.by(rules.table, name), *values)

    def normalize(self, term: Expr) -> Theorem:
        """term = its normal form. As any equation, this also shows that the term is defined."""
        term = term.core
        if is_plain(term) and self.rewritten.isdisjoint(heads(term)):
            return self.remember(_plain_normal_form(term))
        home = self.home(term)
        return home.once("normalize", term, lambda: normalizes.first(home, term))

    def value(self, term: Expr) -> Expr:
        """The normal form."""
        return self.normalize(term).conclusion.rhs


@memo
def _fresh(mentioned: frozenset[Var], free: frozenset[Var], integer: bool) -> Var:
    taken = {variable.name for variable in mentioned | free}
    count = next(n for n in range(len(taken) + 1) if f"{ENGINE_MARK}{n}" not in taken)
    return Var(f"{ENGINE_MARK}{count}", integer)


@memo
def _plain_normal_form(term: Expr) -> Theorem:
    return infer("algebra", (term, normal(term)), ())


def _blocker(kind: str, answer: Any, frame: Frame) -> Frame | None:
    """The open question after which the work is worth doing again. A proof stands for good."""
    if isinstance(answer, Unproved):
        return frame.blocked_by
    if kind in ("normalize", "digest"):
        return frame.needs
    strict = kind == "sign" and answer and answer.conclusion.op == "<"
    return None if strict or kind in ("prove", "check") else frame.blocked_by


def _stripped(argument: Any) -> Any:
    if not isinstance(argument, (tuple, list)):
        return argument
    return tuple([each.core if isinstance(each, Term) else _stripped(each) for each in argument])
