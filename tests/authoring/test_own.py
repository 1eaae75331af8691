"""An author's own facts and random variables, and the messages for common slips."""

from pathlib import Path

import pytest
import sympy
from click.testing import CliRunner

import conserva
from conserva import ConservaError, InputError
from conserva.checking.derivations import settle
from conserva.cli import main
from conserva.derive import (
    Defined,
    E,
    Eq,
    Number,
    Queue,
    cited,
    define,
    fact,
    function,
    let,
    random_variable,
    reals,
    result,
    substitute,
)
from conserva.records import Clause, Fact
from conserva.terms import replace

EXAMPLE = str(Path(__file__).parents[2] / "examples" / "vacations.py")
V, (a,), w = random_variable("V"), reals("a"), function("w", "")()
q = Queue(classes=1)


def call(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def from_facts(statement, *facts):
    def argument(proof):
        proof.use(*facts)
        return statement

    return result("mine.it")(argument)


def test_a_second_random_variable_has_moments_of_its_own():
    def claim(statement):
        def argument(proof):
            proof.assume(*q.stable(), Defined(E(V**2)))
            return statement

        return result("mine.moments")(argument)

    jensen = conserva.law(claim(E(V**2) >= E(V) ** 2))
    assert sympy.latex(jensen.lhs) == r"\mathbb{E}\left[V^{2}\right]"
    for false in (Eq(E(V**2), E(V) ** 2), Eq(E(V), E(q[1].X))):
        assert settle(claim(false)).verdict in ("refuted", "unknown")


@pytest.mark.parametrize("put", [substitute, replace])
def test_a_name_is_not_kept_for_something_else(put):
    (b,) = reals("b")
    r, s = let("r", a + b), define("s", "a", lambda x: x + b)
    assert repr(put(Eq(r, s(a)), {a: Number(1)})) == "1 + b = s(1)"
    assert repr(put(Eq(r, s(a)), {b: Number(1)})) == "a + 1 = a + 1"
    assert repr(E(let("Y", a * V))) == "E[Y]"


def test_the_expectation_of_a_plain_variable_is_itself_with_a_warning():
    with pytest.warns(UserWarning, match=r"random_variable\('a'\)"):
        assert E(a**2) is a**2
    assert E(q[1].lam) is q[1].lam and repr(E(a * V)) == "E[a*V]"


def test_a_users_fact_is_named_as_theirs(tmp_path):
    (proved,) = conserva.prove(EXAMPLE)
    assert proved.verdict == "proved" and proved.rests_on == ("user.decomposition",)

    certificate = str(tmp_path / "proof.json")
    call("prove", EXAMPLE, "--certificate", certificate)
    verified = call("verify", certificate)
    assert verified.exit_code == 0 and "if the user's own facts are true" in verified.stdout
    assert "user's fact user.decomposition: " in verified.stdout
    assert verified.stdout.endswith("1 of 1 verified, 1 of them on the user's own facts\n")

    call("report", EXAMPLE, "--out", str(tmp_path), "--format", "tex", "--format", "html")
    exported = call("export", EXAMPLE, "--steps").stdout
    for page in (exported, *(each.read_text("utf-8") for each in tmp_path.glob("vacations.*"))):
        assert "residual vacation, the user" in page


def test_a_report_names_a_users_fact_beneath_an_imported_result(tmp_path):
    (tmp_path / "vacations_base.py").write_text(Path(EXAMPLE).read_text("utf-8"), "utf-8")
    (tmp_path / "later.py").write_text(
        "from vacations_base import *\n"
        "@result('later.cost')\n"
        "def cost(proof):\n"
        "    proof.assume(*setting)\n"
        "    proof.use(least_cost)\n"
        "    return wait > ordinary\n"
    )
    call("report", str(tmp_path / "later.py"), "--out", str(tmp_path), "--format", "tex")
    assert "residual vacation, the user" in (tmp_path / "later.tex").read_text("utf-8")


def test_a_users_fact_cannot_pass_for_the_librarys():
    own = fact("fact.palm", "Palm", w > 0)
    assert from_facts(w > 0, own).result.rests_on == ("user.fact.palm",)
    for id in ("fact.palm", "fact.new"):
        forged = Fact(id, "Palm", cited("fact.palm").sources, (Clause("it", (), w > 0),))
        with pytest.raises(InputError, match="no such fact"):
            _ = from_facts(w > 0, forged).result


def test_two_facts_cannot_share_an_id():
    both = fact("w", "Above", w > 0), fact("w", "Below", w < 1)
    with pytest.raises(InputError, match=r"two different facts have the id user\.w"):
        _ = from_facts(w * (1 - w) > 0, *both).result


def test_a_fact_that_fixes_a_quantity_by_a_stray_variable_is_refused():
    with pytest.raises(ConservaError, match="for every a"):
        fact("mean", "The mean", Eq(E(V), 1 / a), given=[a > 0])
    assert conserva.law(fact("mean", "The mean", Eq(E(V), 1 / w))).id == "user.mean"
    assert fact("even", "Even", Eq(function("h")(a), 1)).is_users


@pytest.mark.parametrize(
    ("line", "mend"),
    [
        ("proof.have(a >= a, by='ayesta.kleinrock')", r"write cited\('ayesta.kleinrock'\)"),
        ("proof.use('fact.palm')", r"write cited\('fact.palm'\)"),
        ("proof.have(a >= a)", "end it with `return`"),
        ("return proof.have(a >= a)", "return the statement"),
        ("proof.assume(Queue().stable())", r"assume\(\*q.stable\(\)\)"),
        ("return a(1 - a) <= 1", r"a product needs its \*"),
        ("return (a^2) >= 0", r"a power is written a\*\*2"),
    ],
)
def test_a_slip_gets_its_mend(tmp_path, line, mend):
    file = tmp_path / "slip.py"
    start = "from conserva.derive import *\n(a,) = reals('a')\n@result('it')\ndef it(proof):\n"
    file.write_text(f"{start}    {line}\n")
    with pytest.raises(InputError, match=mend) as caught:
        conserva.prove(file)
    assert caught.value.line == (3 if "`return`" in mend or "statement" in mend else 5)
