"""The works that facts and derivations cite."""

from conserva.records import Reference

AYESTA_2005 = Reference(
    "ayesta2005",
    ("U. Ayesta",),
    "A unifying conservation law for single server queues",
    "CWI, Report PNA-E0508",
    2005,
    kind="techreport",
)
AYESTA_2007 = Reference(
    "ayesta2007",
    ("U. Ayesta",),
    "A unifying conservation law for single-server queues",
    "Journal of Applied Probability",
    2007,
    "44(4)",
    "1078–1087",
)
BACCELLI_BREMAUD = Reference(
    "baccelli2003",
    ("F. Baccelli", "P. Brémaud"),
    "Elements of Queueing Theory",
    "Springer",
    2003,
    kind="book",
)
ODONOVAN = Reference(
    "odonovan1974",
    ("T. M. O'Donovan",),
    "Distribution of attained service and residual service in general queueing systems",
    "Operations Research",
    1974,
    "22",
    "570–575",
)
WOLFF = Reference(
    "wolff1989",
    ("R. W. Wolff",),
    "Stochastic Modeling and the Theory of Queues",
    "Prentice-Hall",
    1989,
    kind="book",
)
AVRACHENKOV = Reference(
    "avrachenkov2005",
    ("K. E. Avrachenkov", "U. Ayesta", "P. Brown", "R. Núñez-Queija"),
    "Discriminatory processor sharing revisited",
    "Proceedings of INFOCOM",
    2005,
    kind="inproceedings",
)
GUPTA = Reference(
    "gupta-hemachandra",
    ("M. K. Gupta", "N. Hemachandra"),
    "On 2-moment completeness of non pre-emptive, non anticipative work conserving scheduling "
    "policies in some single class queues",
    "Industrial Engineering and Operations Research, IIT Bombay",
    kind="misc",
)
LUI = Reference(
    "lui-priority",
    ("J. C. S. Lui",),
    "Priority Queueing Systems (M/G/1)",
    "Lecture slides, The Chinese University of Hong Kong",
    kind="misc",
)
DUFKOVA_ZITEK = Reference(
    "dufkova1974",
    ("V. Dufková", "F. Zítek"),
    "On a class of queue disciplines",
    "Aplikace Matematiky",
    1974,
    "20",
    "345–357",
)
ESCHENFELDT = Reference(
    "eschenfeldt2011",
    ("P. Eschenfeldt", "B. Gross", "N. Pippenger"),
    "A bound on the variance of the waiting time in a queueing system",
    "arXiv:1106.0074",
    2011,
    kind="misc",
)
FAYOLLE = Reference(
    "fayolle1980",
    ("G. Fayolle", "I. Mitrani", "R. Iasnogorodski"),
    "Sharing a processor among many job classes",
    "Journal of the ACM",
    1980,
    "27(3)",
    "519–532",
)
FUHRMANN_ILIADIS = Reference(
    "fuhrmann1994",
    ("S. W. Fuhrmann", "I. Iliadis"),
    "A comparison of three random disciplines",
    "Queueing Systems",
    1994,
    "18",
    "249–271",
)
KESTEN_RUNNENBURG = Reference(
    "kesten1957",
    ("H. Kesten", "J. T. Runnenburg"),
    "Priority in Waiting Line Problems",
    "Koninklijke Nederlandse Akademie van Wetenschappen",
    1957,
    kind="book",
)
KINGMAN = Reference(
    "kingman1962",
    ("J. F. C. Kingman",),
    "The effect of queue discipline on waiting time variance",
    "Mathematical Proceedings of the Cambridge Philosophical Society",
    1962,
    "58",
    "163–164",
)
KLEINROCK = Reference(
    "kleinrock1976",
    ("L. Kleinrock",),
    "Queueing Systems, Volume 2",
    "John Wiley and Sons",
    1976,
    kind="book",
)
LITTLE = Reference(
    "little1961",
    ("J. D. C. Little",),
    "A proof for the queuing formula: L = λW",
    "Operations Research",
    1961,
    "9",
    "383–387",
)
OZEKICI = Reference(
    "ozekici1995",
    ("S. Özekici", "J. Li", "F. S. Chou"),
    "Waiting time in M/G/1 queues with impolite arrival disciplines",
    "Probability in the Engineering and Informational Sciences",
    1995,
    "9",
    "255–267",
)
RAZ = Reference(
    "raz2004",
    ("D. Raz", "H. Levy", "B. Avi-Itzhak"),
    "RAQFM: A resource allocation queueing fairness measure",
    "Proceedings of ACM SIGMETRICS",
    2004,
    kind="inproceedings",
)
TAKACS = Reference(
    "takacs1963",
    ("L. Takács",),
    "Delay distributions for one line with Poisson input, general holding times, and various "
    "orders of service",
    "Bell System Technical Journal",
    1963,
    "42",
    "487–503",
)
WIERMAN = Reference(
    "wierman2007",
    ("A. Wierman",),
    "Scheduling for Today's Computer Systems: Bridging Theory and Practice",
    "Carnegie Mellon University",
    2007,
    kind="phdthesis",
)
YASHKOV = Reference(
    "yashkov1987",
    ("S. F. Yashkov",),
    "Processor sharing queues: Some progress in analysis",
    "Queueing Systems",
    1987,
    "2",
    "1–17",
)
SOAP = Reference(
    "scully2018",
    ("Z. Scully", "M. Harchol-Balter", "A. Scheller-Wolf"),
    "SOAP: one clean analysis of all age-based scheduling policies",
    "Proceedings of the ACM on Measurement and Analysis of Computing Systems",
    2018,
    "2(1)",
)
ERLANG = Reference(
    "erlang1917",
    ("A. K. Erlang",),
    "Solution of some problems in the theory of probabilities of significance in automatic "
    "telephone exchanges",
    "Post Office Electrical Engineers' Journal",
    1917,
    "10",
    "189–197",
)
KARLIN_MCGREGOR = Reference(
    "karlin1957",
    ("S. Karlin", "J. McGregor"),
    "The classification of birth and death processes",
    "Transactions of the American Mathematical Society",
    1957,
    "86",
    "366–400",
)
KEILSON_SERVI = Reference(
    "keilson1988",
    ("J. Keilson", "L. D. Servi"),
    "A distributional form of Little's law",
    "Operations Research Letters",
    1988,
    "7(5)",
    "223–227",
)
KELLY = Reference(
    "kelly1979",
    ("F. P. Kelly",),
    "Reversibility and Stochastic Networks",
    "John Wiley and Sons",
    1979,
    kind="book",
)
KLEINROCK_THEORY = Reference(
    "kleinrock1975",
    ("L. Kleinrock",),
    "Queueing Systems, Volume 1",
    "John Wiley and Sons",
    1975,
    kind="book",
)
WOLFF_PASTA = Reference(
    "wolff1982",
    ("R. W. Wolff",),
    "Poisson arrivals see time averages",
    "Operations Research",
    1982,
    "30(2)",
    "223–231",
)
