"""The service that a job of any size gets below any level."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from conserva.engine.core.equality import chain, convert
from conserva.engine.regions.cases import in_cases
from conserva.engine.regions.region import Found, NoFormula, Region
from conserva.engine.regions.shortening import simplified
from conserva.engine.regions.stretches import is_defined, stretches
from conserva.kernel import Theorem
from conserva.queueing import symbols
from conserva.ranking.theorem import RankTheorem
from conserva.terms import ZERO, Eq, Expr, Relation, Var, total

_age = Var("#age")


class Levels:
    """For a job of one class and size, and one level. The region has the law for the rank."""

    def __init__(self, theorem: RankTheorem, job_class: Expr, size: Expr, level: Expr) -> None:
        self._theorem, self._size, self._level = theorem, size, level
        self._job = (job_class, size, level)
        self.new = symbols.new_work(theorem.policy, *self._job)
        self.old = symbols.old_work(theorem.policy, *self._job)
        self.runs = self._runs_from(ZERO)

    def _runs_from(self, age: Expr) -> Expr:
        return symbols.squared_runs(self._theorem.policy, *self._job, age)

    def of(self, region: Region, work: Expr) -> Found:
        """`work` is one of `new`, `old` and `runs`."""
        if not self._theorem.rule.preemptive:
            calculation = partial(self._of_whole_jobs, work)
        elif work is self.runs:
            calculation = partial(self._squared_runs)
        else:
            calculation = partial(self._first_run, work)
        return in_cases(region, work, calculation)

    def _is_below(self, op: str, age: Expr, region: Region) -> bool:
        rank = region.value(symbols.rank(self._theorem.policy, *self._job[:2], age))
        if not is_defined(region, rank):
            raise NoFormula("the rank is not defined at every age")
        return region.decides(Relation(rank, op, self._level))

    def _stretches(self, region: Region, op: str) -> Iterator[tuple[Expr, Expr, bool]]:
        return stretches(region, _age, (ZERO, self._size), partial(self._is_below, op, _age))

    def _first_run(self, work: Expr, region: Region) -> Found:
        name, op = ("new", "<") if work is self.new else ("old", "<=")
        ends = (
            (lo, hi)
            for lo, hi, is_below in self._stretches(region, op)
            if not (is_below and self._is_below(op, lo, region))
        )
        stop, beyond = next(ends, (self._size, self._size))
        return Found(stop, partial(self._theorem.at, region, name, (*self._job, stop, beyond)))

    def _runs(self, region: Region) -> Iterator[tuple[Expr, Expr, Expr]]:
        """The start and the end of each run, and an age beyond that end."""
        start = None
        for lo, hi, is_below in self._stretches(region, "<="):
            if start and not (is_below and self._is_below("<=", lo, region)):
                yield start, lo, hi
                start = None
            elif not (start or is_below or lo is ZERO) and self._is_below("<=", lo, region):
                yield lo, lo, hi
            start = start or (lo if is_below else None)
        yield start or self._size, self._size, self._size

    def _squared_runs(self, region: Region) -> Found:
        runs = list(self._runs(region))
        lengths = (simplified(region, end - start) for start, end, _ in runs)
        value = total(length**2 for length in lengths if length is not ZERO)

        def proof() -> Theorem:
            ctx, ages = region.ctx, [ZERO, *(end for _, end, _ in runs)]
            theorem = self._theorem.at(region, "no_runs", self._job)
            for age, run in reversed(list(zip(ages, runs, strict=False))):
                step = self._theorem.at(region, "runs", (*self._job, age, *run))
                own, _ = step.conclusion.rhs.args
                whole = Eq(
                    step.conclusion.lhs,
                    step.conclusion.rhs.with_args((own, theorem.conclusion.rhs)),
                )
                theorem = convert(ctx, step, whole, [theorem])
            return chain(ctx, theorem, region.prove(Eq(theorem.conclusion.rhs, value)))

        return Found(value, proof)

    def _of_whole_jobs(self, work: Expr, region: Region) -> Found:
        op = "<" if work is self.new else "<="
        if work is self.runs:
            value = self._size**2
        else:
            value = self._size if self._is_below(op, ZERO, region) else ZERO

        def proof() -> Theorem:
            parts = region.ctx.conjuncts(self._theorem.at(region, "whole_jobs", self._job))
            own = next(each for each in parts if each.conclusion.lhs is work)
            return chain(region.ctx, own, region.prove(Eq(own.conclusion.rhs, value)))

        return Found(value, proof)
