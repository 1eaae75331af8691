"""The named disciplines, each with the facts and results behind its quantities."""

from __future__ import annotations

from conserva.queueing import symbols
from conserva.queueing.disciplines.quantities import Discipline, Source, Weighted


def _means(*lemmas: str, moments: int = 2) -> dict[str, tuple[Source, ...]]:
    """The means that follow from T(u; x)."""
    return dict.fromkeys(("T(u,x)", "T(x)", "E[T]"), (Source(lemmas, moments),))


def _waits(mean: tuple[str, ...], *higher: Source) -> dict[str, tuple[Source, ...]]:
    """A blind discipline: from E[W], E[W²], … come T = W + X and the variances."""
    sources = {**_means(*mean), "E[W]": (Source(mean),)}
    lower = mean
    for order, source in enumerate(higher, 2):
        lower = (*source.lemmas, *lower)
        response = (f"fact.variance_bounds:response_{order}", *lower)
        needs = (order + 1, source.exponential, source.single_class)
        sources[f"E[W^{order}]"] = (Source(lower, *needs),)
        sources[f"E[T^{order}]"] = (Source(response, *needs),)
    return {**sources, "Var[W]": sources["E[W^2]"], "Var[T]": sources["E[T^2]"]}


def _one(*lemmas: str, moments: int = 2, exponential: bool = False) -> Source:
    return Source(lemmas, moments, exponential, single_class=True)


def _variances(*sources: Source) -> dict[str, tuple[Source, ...]]:
    return dict.fromkeys(("Var[T(x)]", "E[T^2]", "Var[T]"), sources)


_FORM = "fact.variance_bounds:form"
# The conservation laws that hold whatever the discipline of their kind.
MEAN_WORK = "ayesta.pollaczek_khinchine"
CONSERVATION_OF_WAITS = "ayesta.schrage"
CONSERVATION_OF_MEANS = "ayesta.coffman_mitrani"

_FCFS_MEAN = (_FORM, "fact.pasta:wait", MEAN_WORK)
BLIND_MEAN = ("fact.variance_bounds:mean", *_FCFS_MEAN)
_TAKACS = [_one(f"beyond.takacs.wait_{order}") for order in (2, 3, 4)]
_DELTA = _one("gupta.delta_moments", exponential=True)
_BUSY_PERIOD_2 = ("fact.plcfs:moment_2", "beyond.takacs.busy_2", "fact.plcfs:form")
_BUSY_PERIOD_3 = ("fact.plcfs:moment_3", "beyond.takacs.busy_3")
_LRPT = ("gupta.lrpt_conditional", "fact.conditioning:second_moment")
_DPS_RESPONSE = Source(
    ("fact.dps_equations:response", "dps.conservation"), asymptotes=("dps.bias",)
)


def _blind(
    name: str, title: str, kind: str, *higher: Source, parameters: tuple[str, ...] = ()
) -> Discipline:
    symbol = getattr(symbols, name)
    return Discipline(name, title, symbol, kind, _waits(BLIND_MEAN, *higher), parameters)


def _by_size(name: str, title: str, **sources: tuple[Source, ...]) -> Discipline:
    fact = f"fact.{name.lower()}"
    known = {**_means(f"{fact}:form", f"{fact}:atomless"), **sources}
    return Discipline(
        name, title, getattr(symbols, name), f"{fact}:kind", known, needs_density=True
    )


_DISCIPLINES = (
    Discipline(
        "FCFS",
        "first come, first served",
        symbols.FCFS,
        "fact.variance_bounds:fcfs",
        _waits(_FCFS_MEAN, *_TAKACS),
        single_class=False,
        needs_poisson=False,
    ),
    _blind(
        "LCFS",
        "last come, first served",
        "fact.variance_bounds:lcfs",
        _one("fact.impolite:lcfs", "fact.impolite:second_moment"),
    ),
    _blind("ROS", "random order of service", "fact.ros:kind", _one("fact.ros:second_moment")),
    _blind(
        "RI",
        "random insertion",
        "fact.random_insertion:kind",
        _one("fact.random_insertion:moments", "fact.ros:second_moment"),
    ),
    _blind("RAP", "random assigned priority", "fact.rap:kind", _one("fact.rap:second_moment")),
    _blind(
        "Impolite",
        "an arrival joins the head of the queue with probability p",
        "fact.impolite:kind",
        _one("fact.impolite:second_moment"),
        parameters=("p",),
    ),
    _blind(
        "Delta",
        "the server takes the first job with probability δ, and else the last",
        "fact.delta_transform:kind",
        _DELTA,
        _DELTA,
        parameters=("delta",),
    ),
    _blind(
        "TwoLevel",
        "an arrival gets the higher of two priorities with probability p",
        "fact.priority_second_moments:two_level_kind",
        _one("fact.priority_second_moments:two_level"),
        parameters=("p",),
    ),
    Discipline(
        "PS",
        "processor sharing",
        symbols.PS,
        "fact.ps:kind",
        _means("fact.ps:form", moments=1)
        | _variances(_one("gupta.ps_variance", "fact.ps", exponential=True)),
        single_class=False,
    ),
    Discipline(
        "PLCFS",
        "preemptive last come, first served",
        symbols.PLCFS,
        "fact.plcfs:kind",
        {
            **_means("fact.plcfs:form", moments=1),
            **dict.fromkeys(("E[T^2]", "Var[T]"), (_one(*_BUSY_PERIOD_2),)),
            "E[T^3]": (_one(*_BUSY_PERIOD_3, moments=3),),
        },
        single_class=False,
    ),
    Discipline("FB", "foreground–background", symbols.FB, "fact.fb:kind", _means("fact.fb:form")),
    _by_size(
        "SJF",
        "shortest job first",
        **{"E[W]": (_one("fact.sjf:mean_wait", "fact.sjf:atomless_mean_wait"),)},
    ),
    _by_size("PSJF", "preemptive shortest job first"),
    _by_size("SRPT", "shortest remaining processing time"),
    Discipline(
        "LRPT",
        "longest remaining processing time",
        symbols.LRPT,
        "fact.lrpt:kind",
        dict.fromkeys(("T(x)", "E[T]"), (_one("gupta.lrpt", exponential=True), _one(_LRPT[0])))
        | _variances(_one("gupta.lrpt", exponential=True), _one(*_LRPT, moments=3)),
    ),
    Discipline(
        "Priority",
        "non-preemptive priority, class 1 first",
        symbols.Priority,
        "fact.tagged_job:kind",
        _waits(
            (_FORM, "lui.cobham", "lui.residual"), Source(("fact.priority_second_moments:classes",))
        ),
        single_class=False,
    ),
    Discipline(
        "PreemptivePriority",
        "preemptive-resume priority, class 1 first",
        symbols.PreemptivePriority,
        "fact.preemptive_priority:kind",
        _means("fact.preemptive_priority:form"),
        single_class=False,
    ),
    Weighted(
        "DPS",
        "discriminatory processor sharing",
        symbols.DPS,
        "fact.dps_equations:kind",
        {
            **dict.fromkeys(("T(u,x)", "T(x)"), (_DPS_RESPONSE,)),
            "E[T]": (Source(("fact.dps_exponential:means",), exponential=True),),
        },
        parameters=("g1", "…"),
        single_class=False,
    ),
)

DISCIPLINES: dict[str, Discipline] = {discipline.name: discipline for discipline in _DISCIPLINES}
