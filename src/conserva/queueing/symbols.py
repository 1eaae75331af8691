"""The unknowns of the queue model.

There is one queue, with M classes; a single-class queue is the case M = 1. A discipline is a
value like any other, so that one statement can compare two of them.
"""

from typing import TypeGuard

from conserva.terms import Call, Function, Signature, Term, Var, function, integers

i, j = integers("i j")
any_discipline = Var("pi")

M = function("q.M", "", integer=True, tex="M", text="M", meaning="number of classes")()
U = function("q.U", "", tex=r"\bar U", text="U", meaning="mean unfinished work")()

arrival_rate = function("q.lambda", "c", tex=r"\lambda#s", text="lambda#s", meaning="arrival rate")
service_law = function("q.X", "c", tex="X#s", text="X#s", meaning="service time")
service_rate = function(
    "q.mu", "c", tex=r"\mu#s", text="mu#s", meaning="rate of exponential service"
)
density = function("q.f", "ca", tex="f#s(#1)", text="f#s(#1)", meaning="service time density")

time_to_serve = function(
    "q.Tu",
    "dcaa",
    tex="T#s(#1;#2)",
    text="T#s(#1, #2)",
    meaning="mean time for a job of size x to receive u units of service",
)
class_work = function(
    "q.Uj", "dc", tex=r"\bar U#s", text="U#s", meaning="mean unfinished work of a class"
)
mean_burden = function(
    "q.burden",
    "dc",
    tex=r"\mathbb{E}[\mathcal{W}#s]",
    text="burden#s",
    meaning="mean burden of a job: the integral of its remaining work over time",
)
wait_moment = function(
    "q.W",
    "dca",
    tex=r"\mathbb{E}[W#s^{#1}]",
    text="E[W#s^#1]",
    meaning="moment of the waiting time",
)

FCFS = function("q.FCFS", "", tex=r"\mathrm{FCFS}", text="FCFS")()

POISSON = Signature("q.poisson", text="arrivals are Poisson")
WORK_CONSERVING = Signature("q.work_conserving", "a", text="#1 is work-conserving")
# The three conditions of Gupta and Hemachandra. The order may depend on the classes.
BLIND = Signature(
    "q.blind", "a", text="#1 is work-conserving, non-preemptive and blind to service times"
)


def _discipline(name: str, roles: str = "") -> Function:
    arguments = "(#1)" if roles else ""
    return function(
        f"q.{name}", roles, tex=rf"\mathrm{{{name}}}{arguments}", text=f"{name}{arguments}"
    )


LCFS = _discipline("LCFS")()
ROS = _discipline("ROS")()
RI = _discipline("RI")()
RAP = _discipline("RAP")()
Impolite = _discipline("Impolite", "a")
Delta = _discipline("Delta", "a")
TwoLevel = _discipline("TwoLevel", "a")
PS = _discipline("PS")()
PLCFS = _discipline("PLCFS")()
FB = _discipline("FB")()
SJF = _discipline("SJF")()
PSJF = _discipline("PSJF")()
SRPT = _discipline("SRPT")()
LRPT = _discipline("LRPT")()
Priority = _discipline("Priority")()
PreemptivePriority = _discipline("PreemptivePriority")()
DPS = _discipline("DPS")()

weight = function("q.g", "i", tex="g#s", text="g#s", meaning="weight of a class under DPS")

response_moment = function(
    "q.Tmoment",
    "dca",
    tex=r"\mathbb{E}[T#s^{#1}]",
    text="E[T#s^#1]",
    meaning="moment of the response time",
)
conditional_variance = function(
    "q.Tvariance",
    "dca",
    tex=r"\mathrm{Var}[T#s \mid #1]",
    text="Var[T#s(#1)]",
    meaning="variance of the response time of a job of size x",
)
response_tail = function(
    "q.Ttail",
    "dcaa",
    tex=r"\mathbb{P}(\tau#s(#1) > #2)",
    text="Ptail#s(#1, #2)",
    meaning="probability that a job of size x stays longer than y",
)
unfairness = function(
    "q.unfairness",
    "d",
    tex=r"\Phi#s",
    text="unfairness#s",
    meaning="RAQFM unfairness: the variance of a job's service less its equal share",
)

number_in_system = function(
    "q.N", "dc", tex=r"\mathbb{E}[N#s]", text="E[N#s]", meaning="mean number in the system"
)
number_waiting = function(
    "q.Nq",
    "dc",
    tex=r"\mathbb{E}[Q#s]",
    text="E[Q#s]",
    meaning="mean number of jobs whose service has not begun",
)
server_share = function(
    "q.share", "c", tex="P#s", text="share#s", meaning="share of time that the server gives a class"
)
idle = function(
    "q.idle", "", tex=r"P_{\mathrm{idle}}", text="Pidle", meaning="share of time that is idle"
)()
residual_life = function(
    "q.R",
    "c",
    tex=r"\bar R#s",
    text="R#s",
    meaning="mean remaining time of an uninterrupted service under way",
)
residual_work = function(
    "q.W1",
    "",
    tex=r"\mathcal{W}_1",
    text="W1",
    meaning="mean remaining work of the job in service, without preemption",
)()
found_waiting = function(
    "q.found",
    "ii",
    tex=r"\bar N#s",
    text="Nfound#s",
    meaning="mean number of waiting class-i jobs that a class-p job finds",
)
arriving_later = function(
    "q.later",
    "ii",
    tex=r"\bar M#s",
    text="Mlater#s",
    meaning="mean number of class-i jobs that arrive while a class-p job waits",
)

service_transform = function(
    "q.Xstar",
    "ca",
    tex=r"\tilde X#s(#1)",
    text="Xstar#s(#1)",
    meaning="Laplace transform of the service time",
)
wait_transform = function(
    "q.Wstar", "dca", tex=r"\tilde W#s(#1)", text="Wstar#s(#1)", meaning="E[exp(−sW)]"
)
conditional_transform = function(
    "q.Tstar",
    "dcaa",
    tex=r"\tilde T#s(#1 \mid #2)",
    text="Tstar#s(#1, #2)",
    meaning="E[exp(−sT)] for a job of size x",
)
queue_transform = function(
    "q.Q", tex="Q(#1)", text="Q(#1)", meaning="generating function of the number present, FCFS"
)
busy_transform = function(
    "q.Bstar", tex=r"\tilde B(#1)", text="Bstar(#1)", meaning="E[exp(−sB)], B a busy period"
)
busy_moment = function(
    "q.B", tex=r"\mathbb{E}[B^{#1}]", text="E[B^#1]", meaning="moment of the busy period"
)
busy_law = function("q.Blaw", "", tex="B", text="B", meaning="length of a busy period")()
delay_law = function("q.D", "d", tex="D#s", text="D#s", meaning="wait of a job that has to wait")
level_moment = function(
    "q.level",
    "caa",
    tex=r"\omega#s(#1, #2)",
    text="Wlevel2#s(#1, #2)",
    meaning="second moment of the wait in the priority level of the marks between two numbers",
)
started_transform = function(
    "q.Bxstar",
    "aa",
    tex=r"\tilde B(#1 \mid #2)",
    text="Bxstar(#1, #2)",
    meaning="E[exp(−sB)] for a busy period that x units of work start",
)

RANK_PREFIX = "q.Rank "  # of the name of a discipline that is stated by its rank


def is_ranked(policy: Term) -> TypeGuard[Call]:
    return isinstance(policy, Call) and policy.label.name.startswith(RANK_PREFIX)


RANKED = Signature("q.ranked", "a", text="#1 serves the job of least rank")
RANKED_WAITING = Signature(
    "q.ranked_waiting", "a", text="#1 never preempts, and starts the job of least rank"
)
rank = function(
    "q.rank",
    "dcaa",
    tex="r#s(#1, #2)",
    text="rank#s(#1, #2)",
    meaning="rank of a job of size x and age a",
)
new_work = function(
    "q.new",
    "dcaa",
    tex=r"\nu#s(#1, #2)",
    text="new#s(#1, #2)",
    meaning="service of a job of size y until it leaves or its rank first reaches a level",
)
old_work = function(
    "q.old",
    "dcaa",
    tex=r"\omega#s(#1, #2)",
    text="old#s(#1, #2)",
    meaning="service of a job of size y until it leaves or its rank first exceeds a level",
)
squared_runs = function(
    "q.runs",
    "dcaaa",
    tex="s#s(#1, #2, #3)",
    text="runs#s(#1, #2, #3)",
    meaning="sum of the squared lengths of the intervals of ages, from a given age on, "
    "in which a job of size y ranks at most a level",
)
first_wait = function(
    "q.first_wait",
    "dcaa",
    tex="D#s(#1;#2)",
    text="D#s(#1, #2)",
    meaning="part of T(u; x) that is due to the jobs found on arrival",
)
overtaking_load = function(
    "q.overtaking",
    "dcaaa",
    tex=r"\kappa#s(#1, #2; #3)",
    text="overtaking#s(#1, #2, #3)",
    meaning="load that goes before a job of size x and age a, on its way to the age u",
)
