"""Checks against specifications with functions, `ensure` and `phase`: verdicts by brute force, and what is reported."""

import math

import pytest
from random_specs import FUNCTIONS, OPERATORS, assert_agrees_with_brute_force
from subroutines import comparison_oracle, look_up, product_oracle, satisfiability_oracle
from sweeps import sweep

import qmddcheck
from qmddcheck import InputError
from qmddcheck.passes.errors import Unsuitable
from qmddcheck.report.rows import plain
from qmddcheck.report.verdict import verdict_report

MIXED = OPERATORS + FUNCTIONS * 3
HEAD = 'OPENQASM 3; include "stdgates.inc"; '


def check(circuit, spec, format="spec", **options):
    return qmddcheck.check(qmddcheck.parse(HEAD + circuit), qmddcheck.parse(spec, format=format), seed=1, **options)


def report(result):
    return " ".join(plain(verdict_report(result)).split())


@pytest.mark.parametrize("seed", sweep(range(4), quick=1))
@pytest.mark.parametrize(
    ("statement", "method", "quantum"),
    [
        *[(None, method, False) for method in ("simulation", "exhaustive", "sat", "bdd")],
        *[("ensure", method, False) for method in ("simulation", "exhaustive", "sat", "bdd")],
        ("ensure", "auto", True),
        *[("phase", method, True) for method in ("auto", "paths")],
    ],
)
def test_random_pairs_agree_with_brute_force(statement, method, quantum, seed):
    verdicts = assert_agrees_with_brute_force(method, [seed], quantum, statement=statement, operators=MIXED)
    assert verdicts["undecided"] <= (1 if method == "paths" else 0)


@pytest.mark.slow
def test_random_phases_on_sign_lines_agree_with_brute_force(monkeypatch):
    def give_up(*_):
        raise Unsuitable("no path sum on all inputs")

    monkeypatch.setattr("qmddcheck.methods.paths.check._attempt", give_up)
    verdicts = assert_agrees_with_brute_force("paths", range(4), True, statement="phase", operators=MIXED)
    assert min(verdicts["equivalent"], verdicts["not equivalent"]) > 0


@pytest.mark.parametrize(
    ("statement", "methods"),
    [("ensure a' == 0", ["anf", "rewriting"]), ("phase a / 2", ["anf", "rewriting", "sat", "bdd", "exhaustive"])],
)
def test_a_method_that_cannot_honour_a_statement_declines(statement, methods):
    assert check("qubit[2] a;", statement).verdict == "not equivalent"
    for method in methods:
        result = check("qubit[2] a;", statement, method=method)
        assert result.verdict == "undecided"
        assert f"takes no `{statement.split()[0]}`" in result.reason


@pytest.mark.parametrize(
    ("spec", "options", "cause"),
    [
        ("phase a / 2\ngarbage t", {}, "with `garbage` only values count"),
        ("phase a / 2\nensure t' == t", {}, "with `ensure` only values count"),
        ("phase a / 2", {"compare": "outputs"}, "with --compare outputs only values count"),
        ("ensure a' == a", {"compare": "ancilla"}, "speaks only of values"),
        ("ensure a' == a", {"strict_phase": True}, "no global phase"),
        ("phase a / t", {}, "positive constant"),
        ("phase a / 0", {}, "positive constant"),
        ("phase a / 2**5000", {}, "4,096 bits"),
        ("phase 1 // a / 2", {}, "no value on a=0"),
        ("t := T[a]\nlet T = [1, 0, 1]", {}, "3 entries has no index 3"),
        ("t := T[signed(a)]\nlet T = [1, 0, 1]", {}, "no index -"),
        ("a := inverse(a, 4)\nassume a", {}, "no value on a=2"),
        ("a := gfinv(a, 5)\nassume a", {}, "no value on a=3"),
        ("a := pow(3, a << 5000, 7)", {}, "4,096 bits"),
        ("t := t ^ a", {"bind": {"a": 1}}, "a register or a line"),
        ("t := t ^ a", {"bind": {"n": 1}}, "no parameter"),
    ],
)
def test_a_question_that_would_not_be_checked_is_refused(spec, options, cause):
    with pytest.raises(InputError, match=cause):
        check("qubit[2] a; qubit t;", spec, **options)


def test_wide_inverses_have_values_without_euclids_algorithm():
    for spec in (
        "let p = 2**255 - 19\nassume 0 < a < p\na := inverse(a, p)",
        "assume 0 < a < 2**128\na := gfinv(a, 2**128 + 0x87)",
    ):
        assert check("qubit[255] a;", spec).verdict == "not equivalent"


def test_bind_sets_a_constant_and_a_parameter_together():
    circuit = "input float t; qubit[4] q; p(t) q[2];"
    spec = "let n = 2\nword a = q[0:n-1]\nphase (a >> n - 1) / K"
    assert check(circuit, spec, bind={"n": 3, "K": 8, "t": "pi/4"})
    assert check(circuit, spec, bind={"K": 8, "t": "pi/4"}).verdict == "not equivalent"


def test_a_broken_relation_is_quoted_with_the_final_values():
    result = check("qubit[2] a; qubit[2] b; cx a[0], b[0];", "zero b\nensure b' <= a\nensure b' * 2 >= a")
    assert "a=2 gives b=0 which does not meet `ensure b' * 2 >= a`" in report(result)
    assert result.counterexample.words.unmet == "ensure b' * 2 >= a"


def test_a_relation_may_allow_several_outputs_and_frees_only_its_words():
    assert check("qubit[2] a; h a[0];", "ensure a' >> 1 == a >> 1")
    assert "with probability 0.5" in report(check("qubit[2] a; h a[0];", "ensure a' <= a"))
    assert "gives t=1, expected 0" in report(check("qubit[2] a; qubit t; x t;", "word t = t\nensure a' == a"))
    assert check("qubit[2] a; rx(0.01) a[0];", "ensure a' == a", tolerance=1e-4)
    assert check("qubit[2] a; rx(0.01) a[0];", "ensure a' == a", tolerance=1e-5).verdict == "not equivalent"


def test_a_wrong_phase_is_shown_beside_the_expected_one():
    result = check("qubit a; sdg a;", "phase a / 4")
    assert "with a phase of -pi/2 against the first, expected pi/2" in report(result)
    assert [hint.kind for hint in result.diagnosis] == ["phase-sign"]
    assert "phase of 0 against the first, expected pi" in report(check("qubit a;", "phase a / 2"))


def test_a_constant_phase_counts_only_when_strict():
    assert check("qubit a; z a;", "phase (a + 1) / 2")
    assert check("qubit a; z a;", "phase (a + 1) / 2", strict_phase=True).verdict == "not equivalent"
    assert check("qubit a; x a; s a; x a;", "phase (1 - a) / 4", strict_phase=True)


ERASING = "qubit a; qubit b; qubit t; bit m; ccx a, b, t; {} h t; m = measure t; if (m) {{ cz a, b; }} reset t;"


@pytest.mark.parametrize(
    ("middle", "statement", "is_right"),
    [
        ("s t;", "phase (a & b) / 4", True),
        ("", "phase (a & b) / 4", False),
        ("z t;", "phase (a | b) / 2", False),
        ("cx t, c;", "ensure c' ^ c == a & b", True),
        ("cx t, c;", "ensure c' ^ c <= a", True),
        ("", "ensure c' ^ c == a & b", False),
    ],
)
@pytest.mark.parametrize("method", ["auto", "sat"])
def test_erasure_by_measurement_honours_the_statements(middle, statement, is_right, method):
    result = check("qubit c; " + ERASING.format(middle), f"zero t\n{statement}", method=method)
    assert result.verdict == ("equivalent" if is_right else "not equivalent")


@pytest.mark.parametrize("options", [{}, {"outputs": "q[0]"}])
def test_a_table_against_a_phase_oracle_leads_to_a_specification_that_holds(options):
    circuit, table = (
        "qubit[3] q; x q[1]; ccx q[0], q[1], q[2]; z q[2]; ccx q[0], q[1], q[2]; x q[1];",
        ".i 2\n.o 1\n01 1\n.e\n",
    )
    try:
        (advice,) = [hint.text for hint in check(circuit, table, "pla", **options).diagnosis]
    except InputError as error:
        advice = error.cause
    assert "phase oracle" in advice
    assert check(circuit, "\n".join(advice.split("`")[1::2]))


def assert_decides(generate, *arguments):
    """With default flags, the circuit is proved and its fault is found."""
    for faulty in (False, True):
        circuit, spec = generate(*arguments, faulty=faulty)
        result = qmddcheck.check(qmddcheck.parse(circuit), qmddcheck.parse(spec, format="spec"), seed=1)
        assert result.verdict == ("not equivalent" if faulty else "equivalent")


@pytest.mark.parametrize(
    ("address_bits", "kind"), [(5, "write"), (5, "add"), pytest.param(12, "xor", marks=pytest.mark.slow)]
)
def test_table_look_ups(address_bits, kind):
    assert_decides(look_up, address_bits, 24 if address_bits < 12 else 12, kind)


@pytest.mark.parametrize(
    ("style", "divisor"), [("z", 2), ("cz", 2), ("hadamard", 2), ("minus", 2), ("phase", 3), ("phase", 64)]
)
def test_phase_oracles_of_comparisons(style, divisor):
    assert_decides(comparison_oracle, 24, style, divisor)


@pytest.mark.parametrize("divisor", sweep([7, 2**48], quick=0))
def test_phases_that_are_products(divisor):
    assert_decides(product_oracle, 24, divisor)


@pytest.mark.parametrize("strict", sweep([True, False], quick=0))
def test_an_oracle_too_wide_for_diagrams_is_proved_on_sign_lines(strict):
    circuit, spec = satisfiability_oracle(60, 150, "minus")
    turned = qmddcheck.parse(circuit + "gphase(pi/2);" * strict)
    result = qmddcheck.check(turned, qmddcheck.parse(spec + "\nphase 1 / 4", format="spec"), strict_phase=strict)
    assert result.verdict == "equivalent"
    assert any(name.startswith("gates_handed_to") for name in result.statistics)
    assert result.global_phase == pytest.approx(0 if strict else math.pi / 2)


@pytest.mark.parametrize(("join", "assumed"), [("and", "c60"), ("or", "not c60")])
def test_a_value_that_is_shared_many_times_over_is_worked_out_once(join, assumed):
    rows = ["let c0 = a < 9", *[f"let c{k + 1} = c{k} {join} c{k}" for k in range(60)], f"assume {assumed}"]
    assert check("qubit[40] a;", "\n".join([*rows, "a := a if c60 else a + 0"]), method="bdd")
