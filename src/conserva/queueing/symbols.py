"""The unknowns of the queue model.

There is one queue, with M classes; a single-class queue is the case M = 1. A discipline is a
value like any other, so that one statement can compare two of them.
"""

from conserva.terms import Signature, Var, function, integers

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
