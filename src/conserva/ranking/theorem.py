"""The cited theorem, and the definition of a rank, for one discipline."""

from __future__ import annotations

from collections.abc import Sequence

from conserva.authoring.citing import general_statements
from conserva.engine.core.context import Context
from conserva.engine.regions.region import Found, Region
from conserva.kernel import Theorem, rules
from conserva.queueing import ranks
from conserva.queueing.facts.ranks import NAMED_RULES, definition_of, soap
from conserva.queueing.symbols import is_ranked
from conserva.terms import Call, Expr, Or, Predicate


class RankTheorem:
    """`ctx` assumes a stable queue with Poisson arrivals."""

    def __init__(self, ctx: Context, policy: Call) -> None:
        self.policy, self._ctx = policy, ctx
        self.rule = ranks.rule_of(policy) if is_ranked(policy) else NAMED_RULES[policy]
        ((defining, _),) = general_statements(definition_of(policy))
        kind, self._ranks = ctx.conjuncts(ctx.apply(defining, *policy.args))
        either = soap["kind"].clauses[0].hypotheses[0].formula
        kinds = Or(*(Predicate(each.label, policy) for each in either.args))
        ctx.by(rules.disjunction, kinds, kind.conclusion)
        self._clauses: dict[str, Theorem] = {}

    def clause(self, name: str) -> Theorem:
        if name not in self._clauses:
            ((law, _),) = general_statements(soap[name])
            law = self._ctx.by(rules.instantiation, self._ctx.remember(law).conclusion, self.policy)
            self._clauses[name] = self._ctx.by(rules.modus_ponens, law.conclusion)
        return self._clauses[name]

    def at(self, region: Region, name: str, values: Sequence[Expr]) -> Theorem:
        return region.apply(self.clause(name), *values)

    def rank(self, region: Region, term: Expr) -> Found:
        """The law for the rank of a job."""
        job = term.args[1:]
        region.decides(0 <= job[-1])  # a limit may look at ages below 0, which have no rank
        return Found(self.rule.at(*job), lambda: region.apply(self._ranks, *job))
