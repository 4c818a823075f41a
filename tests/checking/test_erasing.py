"""Whole checks of circuits that erase by measurement: which question is asked, and what a difference reports."""

import math

import pytest

import qmddcheck
from qmddcheck.report.verdict import verdict_report

HEAD = 'OPENQASM 3; include "stdgates.inc"; qubit a; qubit b; qubit t; qubit w; bit m; reset w;\n'
AND = "ccx a, b, w; cx w, t;\n"
ERASE = "h w; m = measure w; reset w;\n"
CORRECT = "if (m) cz a, b;\n"
TOFFOLI = "t := t ^ a & b"


def check(first, second, **options):
    return qmddcheck.check(qmddcheck.parse(first, name="first"), qmddcheck.parse(second), seed=1, **options)


def kickmix(rows, **registers):
    head = [
        row
        for number, (name, members) in enumerate(registers.items())
        for row in [*[f"APPEND_TO_REGISTER {each} r{number}" for each in members], f'REGISTER r{number} "{name}"']
    ]
    return "\n".join([*head, *rows])


def wide_and(count, corrected):
    """Adds a & b to t with as many erasures as bits, all before the first correction."""
    a, b, t, w = ([f"q{start * count + k}" for k in range(count)] for start in range(4))
    rows = [row for k in range(count) for row in (f"CCX {a[k]} {b[k]} {w[k]}", f"CX {w[k]} {t[k]}", f"HMR {w[k]} b{k}")]
    return kickmix(rows + [f"CZ {a[k]} {b[k]} if b{k}" for k in corrected], a=a, b=b, t=t)


def test_a_lost_correction_is_shown_by_two_inputs_and_its_outcome():
    assert check(wide_and(100, range(100)), TOFFOLI).statistics["sign_lines"] == 0
    text = wide_and(100, {*range(100)} - {77})
    example = check(text, TOFFOLI).counterexample
    assert {(case.input["a"] & case.input["b"]) >> 77 & 1 for case in example.words.cases} == {0, 1}
    assert (example.replay, example.words.phase, example.outcomes.phase) == ("branch", math.pi, math.pi)
    ((qubit, _, line),) = example.outcomes.ones
    assert (qubit, text.split("\n")[line - 1]) == ("q377", "HMR q377 b77")


def test_a_helper_that_is_reset_before_it_is_clean_is_named():
    result = check(HEAD + AND + "reset w;", TOFFOLI)
    assert result.counterexample.outcomes.discarded == ("w", 2, 3)
    assert ("cause", "w differs between the two inputs when it is discarded at first:3") in verdict_report(result).rows


def test_a_helper_that_is_measured_and_not_reset_does_not_end_at_zero():
    result = check(HEAD + AND + "h w; m = measure w; if (m) cz a, b; x w; x w;", TOFFOLI)
    assert result.counterexample.words.cases[0].dirty == {"w": 1}


def test_a_phase_that_depends_on_the_outcome_alone_does_not_count():
    assert check(HEAD + AND + "x w;" + ERASE + CORRECT + "if (m) gphase(pi / 4);", TOFFOLI)


def test_a_correction_is_needed_only_on_the_inputs_that_count():
    for assumption in ("not (a and b)", "a and b"):
        assert check(HEAD + AND + ERASE, f"assume {assumption}\n{TOFFOLI}")
    assert check(HEAD + AND + ERASE, f"assume a\n{TOFFOLI}").verdict == "not equivalent"


def test_a_table_and_compare_outputs_ask_for_values_alone():
    table = ".i 3\n.o 1\n011 1\n100 1\n101 1\n110 1\n.e"
    assert check(HEAD + AND + ERASE, TOFFOLI, compare="outputs").statistics["erasures"] == 1
    assert check(HEAD + AND + ERASE, table, outputs="t").statistics["erasures"] == 1
    assert check(HEAD + AND + ERASE + "if (m) x t;", table, outputs="t").counterexample.outcomes.ones


def test_outcomes_that_stay_in_bits_are_outputs_of_two_circuits():
    right = HEAD + AND + ERASE + CORRECT
    assert check(right, HEAD + AND + "x w;" + ERASE + CORRECT).statistics["erasures"] == 2
    unwritten = HEAD + AND + "ccx a, b, w; m = measure w; reset w;"
    assert check(right, unwritten).verdict == "not equivalent"
    assert check(right, unwritten, outputs="a,b,t,w")


def test_two_circuits_that_leak_the_same_are_equivalent():
    assert check(HEAD + AND + ERASE, HEAD + AND + "reset w;", outputs="a,b,t,w")


def test_a_hadamard_gate_that_is_not_measured_is_no_erasure():
    both = HEAD + AND + ERASE + CORRECT
    assert check(both + "h t; z t; h t;", both + "x t;")
    assert check(both + "h t;", both + "h t; z t;").verdict == "not equivalent"


def test_the_global_phase_counts_where_whole_states_are_compared():
    early = 'OPENQASM 3; include "stdgates.inc"; qubit a; qubit b; bit m; m = measure a; if (m) x b;'
    assert check(early, early + "gphase(pi); x b; x b;", strict_phase=True).verdict == "not equivalent"


@pytest.mark.parametrize(("row", "verdict"), [("NEG if b0", "equivalent"), ("Z q0 if b0", "not equivalent")])
def test_a_phase_that_depends_on_classical_inputs_alone_does_not_count(row, verdict):
    circuit = kickmix(["X q1 if b0", "HMR q1 b1", "X q0 if b0", row], k=["b0"], t=["q0"])
    assert check(circuit, "t := t ^ k").verdict == verdict
    assert check(circuit, kickmix(["X q0 if b0"], k=["b0"], t=["q0"])).verdict == verdict
    assert check(circuit, "t := t ^ k", method="paths").verdict in (verdict, "undecided")


def test_conditional_blocks_that_share_a_scratch_bit_stay_small():
    block = ["PUSH_CONDITION if b0", "CCX q0 q1 q3", "Z q3", "HMR q3 b1", "CZ q0 q1 if b1", "POP_CONDITION"]
    circuit = kickmix(["CCX q0 q1 q3", "CX q3 q2", "HMR q3 b0", *block] * 41, a=["q0"], b=["q1"], t=["q2"])
    assert check(circuit, TOFFOLI).statistics["erasures"] == 82


def test_a_forced_boolean_method_gets_the_reversible_form():
    assert check(wide_and(30, range(30)), TOFFOLI, method="sat").method == "sat"


def test_interleaved_t_gates_are_recovered_and_replayed():
    """Cirq writes a circuit moment by moment, so that all of these ANDs are half done at once."""
    head = 'OPENQASM 3; include "stdgates.inc"; qubit[40] a; qubit[40] b; qubit[40] c; qubit[40] w; bit[40] m; reset w;'
    body = "h w; t w; cx a, w; cx b, w; cx w, a; cx w, b; tdg a; tdg b; t w; cx w, a; cx w, b; h w; s w; cx w, c;"
    body += "h w; m = measure w; reset w; for int k in [0:38] { if (m[k]) cz a[k], b[k]; }"
    specification = "c := c ^ a & b"
    assert check(head + body + "if (m[39]) cz a[39], b[39];", specification).statistics["sign_lines"] == 0
    assert check(head + body, specification).counterexample.outcomes.ones[0].qubit == "w[39]"
