"""Further unknowns of the single-server queue: the law of the number present, and transforms."""

from __future__ import annotations

from typing import NamedTuple

from conserva.queueing import symbols
from conserva.queueing.model import JobClass
from conserva.terms import ONE, Call, Expr, Number, function

number_moment = function(
    "q.Nmoment",
    "da",
    tex=r"\mathbb{E}[N#s^{#1}]",
    text="E[N#s^#1]",
    meaning="moment of the number in the system",
)
number_transform = function(
    "q.Npgf",
    "da",
    tex=r"\hat N#s(#1)",
    text="Npgf#s(#1)",
    meaning="generating function of the number in the system",
)
occupancy = function(
    "q.occupancy",
    "da",
    tex=r"\mathbb{P}(N#s = #1)",
    text="occupancy#s(#1)",
    meaning="share of time with so many jobs present",
)
has_to_wait = function(
    "q.waits", "d", tex=r"\mathbb{P}(W#s > 0)", text="Pwait#s", meaning="share of jobs that wait"
)
response_transform = function(
    "q.Twhole", "da", tex=r"\tilde T#s(#1)", text="Twhole#s(#1)", meaning="E[exp(−sT)]"
)


class Needs(NamedTuple):
    """The ids of the laws that give a quantity, and what those speak of in turn."""

    lemmas: tuple[str, ...]
    quantities: tuple[Expr, ...] = ()
    moments: int = 1  # the highest of the service time that must be finite


_IDLE = ("fact.little:idle", "fact.little:server")
_SERVICE = "fact.pk_transform:service"
_FCFS = JobClass(ONE, symbols.FCFS)


def needs_of(quantity: Call, exponential: bool) -> Needs | None:
    match quantity.label.name, quantity.args:
        case "q.N", (policy, index):
            mean = JobClass(index, policy).mean_response
            return Needs(("fact.little:system", "fact.little:finite"), (mean,))
        case "q.Nmoment", (_, Number(int() as order)) if 2 <= order <= 4:
            moments = tuple(map(_FCFS.response_moment, range(1, order + 1)))
            return Needs((f"fact.number_law:moment_{order}",), moments, order + 1)
        case "q.Npgf", _:
            return Needs(("fact.number_law:generating", "fact.pk_transform:queue_length", _SERVICE))
        case "q.idle", _:
            return Needs(_IDLE)
        case "q.waits", _:
            return Needs(("fact.sojourn:delay", *_IDLE))
        case "q.B", (Number(int() as order),) if 1 <= order <= 3:
            return Needs((f"beyond.takacs.busy_{order}",), moments=order)
        case "q.Bstar", _:
            return Needs(("beyond.busy_transform" if exponential else "beyond.busy_equation",))
        case "q.Wstar", (symbols.FCFS, _, _):
            return Needs(("fact.pk_transform:wait", _SERVICE))
        case "q.Twhole", (symbols.FCFS, rate):
            return Needs(("fact.sojourn:blind",), (_FCFS.Wstar(rate),))
        case "q.Twhole", (symbols.PLCFS, rate):
            return Needs(("fact.sojourn:plcfs",), (symbols.busy_transform(rate),))
    return None
