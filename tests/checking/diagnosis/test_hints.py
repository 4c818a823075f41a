"""Counterexamples, and what is said to make circuits agree."""

import math
import shlex

import pytest
from texts import checked, hinted, qasm, real, tfc, verdict

from qmddcheck.checking.evidence import confirmation
from qmddcheck.methods.ddmf import check as ddmf
from qmddcheck.methods.findings import different
from qmddcheck.problem.witness import Witness


def hints(first, second, **options):
    return {hint.kind: hint.text for hint in hinted(first, second, **options)}


def fourier(width):
    turns = [
        f"h q[{t}];" + "".join(f"cu1(pi/{2 ** (c - t)}) q[{c}],q[{t}];" for c in range(t + 1, width))
        for t in range(width)
    ]
    return "\n".join(turns)


def test_a_counterexample_uses_each_files_own_names():
    example = checked(tfc(".v a,b,z;.i a,b;.o z;.c 0", "t3 a,b,z"), tfc(".v x,y,w;.i x,y;.o w;.c 0")).counterexample
    assert [term.values for term in example.input] == [{"a": 1, "b": 1}]
    assert [(term.values, term.probability) for term in (*example.first, *example.second)] == [
        ({"z": 1}, 1),
        ({"w": 0}, 1),
    ]


@pytest.mark.parametrize("method", ["auto", "qmdd", "ddmf", "miter", "rotations", "simulation"])
def test_a_difference_in_phase_alone_is_shown_on_a_superposition(method):
    example = checked(qasm(2, "cz q[0],q[1];"), qasm(2, ""), method=method).counterexample
    assert len(example.input) == 2
    assert {"q[0]": 1, "q[1]": 1} in [term.values for term in example.input]
    assert example.deviation == pytest.approx(math.sqrt(2))


def test_distributions_that_differ_on_no_basis_input():
    example = checked(qasm(1, "h q;"), qasm(1, "t q; h q;"), compare="outputs").counterexample
    assert len(example.input) == 2
    assert example.deviation > 0.1


def test_permuted_outputs_of_a_reversible_circuit():
    gates = ["t3 a,b,c", "t2 c,d", "t2 d,a"]
    found = hints(tfc(".v a,b,c,d", *gates), tfc(".v a,b,c,d", *gates, "f2 a,b", "f2 b,c"))
    assert found["output-permutation"].endswith("a -> c, b -> a, c -> b: --outputs a,b,c,d --outputs c,a,b,d")


def test_permuted_outputs_of_a_wide_dense_circuit():
    found = hints(qasm(16, fourier(16)), qasm(16, fourier(16) + "swap q[3],q[9]; swap q[9],q[10];"))
    assert "q[3] -> q[10], q[9] -> q[3], q[10] -> q[9]:" in found["output-permutation"]


def test_reversed_lines():
    assert "reversed-lines" in hints(qasm(3, "h q[0]; cx q[0],q[1]; t q[2];"), qasm(3, "h q[2]; cx q[2],q[1]; t q[0];"))


def test_lines_are_not_reversed_without_their_measurements():
    found = hints(qasm(2, "x q[0]; measure q[0] -> c[0];"), qasm(2, "x q[1]; measure q[0] -> c[0];"))
    assert "reversed-lines" not in found
    found = hints(qasm(2, "t q[0]; h q[0]; measure q[0] -> c[0];"), qasm(2, "t q[1]; h q[1]; measure q[1] -> c[0];"))
    assert shlex.split(found["reversed-lines"])[-4:] == ["--inputs", "q[0],q[1]", "--inputs", "q[1],q[0]"]


@pytest.mark.parametrize("compare", [None, "outputs", "channel"])
@pytest.mark.parametrize("after", ["", "reset q;"])
def test_permuted_bits_are_named_as_bits(compare, after):
    gates = "h q[0]; t q[0]; h q[0]; cx q[0],q[1];"
    crossed = qasm(2, f"{gates} measure q[0] -> c[1]; measure q[1] -> c[0]; {after}")
    found = hints(qasm(2, f"{gates} measure q -> c; {after}"), crossed, compare=compare)
    assert "c[0] -> c[1], c[1] -> c[0]:" in found["output-permutation"]


def test_permuted_outputs_beside_garbage():
    header = ".numvars 3;.variables a b c;.garbage --1"
    found = hints(real(header, "t2 c a", "t1 b"), real(header, "t2 c a", "t1 b", "f2 a b", "t1 c"))
    assert found["output-permutation"].endswith("--compare outputs --outputs a,b --outputs b,a")


def test_qubits_that_are_taken_to_start_at_zero():
    found = hints(
        qasm(3, "h q[0]; cx q[0],q[1]; cx q[1],q[2];"), qasm(3, "h q[1]; t q[0]; cx q[1],q[0]; cx q[1],q[2];")
    )
    assert found["zero-inputs"].endswith("--inputs none")


def test_a_weaker_comparison():
    header = ".v a,b,z;.i a,b;.o z;.c 0"
    first = tfc(header, "t3 a,b,z")
    assert hints(first, tfc(header, "t2 z,a", "t3 a,b,z"), compare="unitary")["compare"].endswith("ancilla")
    assert hints(first, tfc(header, "t3 a,b,z", "t1 a"), compare="unitary")["compare"].endswith("outputs")


def test_phases():
    assert "relative-phase" in hints(qasm(3, "ccx q[0],q[1],q[2];"), qasm(3, "rccx q[0],q[1],q[2];"))
    assert "global-phase" in hints(qasm(1, "rz(pi/4) q;"), qasm(1, "t q;"), strict_phase=True)


def test_the_tolerance_suggested_passes():
    first, second = qasm(2, "h q[0]; rx(0.3001) q[1]; cx q[0],q[1];"), qasm(2, "h q[0]; rx(0.3) q[1]; cx q[0],q[1];")
    text = hints(first, second)["tolerance"]
    assert "5e-05" in text
    assert verdict(first, second, tolerance=float(text.split()[-1])) == "equivalent"


def test_a_run_of_differing_gates_is_given_by_its_lines_in_both_files():
    first = tfc(".v a,b,c", "t1 a", "t2 a,b", "t3 a,b,c", "t2 c,a")
    assert hints(first, tfc("# note;.v a,b,c", "t1 a", "t2 b,a", "t1 c", "t2 c,a")) == {
        "stretch": "the gate lists differ only at a:4-5 and b:5-6"
    }
    assert "b (no gate, after line 4)" in hints(first, tfc(".v a,b,c", "t1 a", "t2 a,b", "t2 c,a"))["stretch"]


def test_the_swaps_of_a_routed_circuit_are_no_part_of_its_fault(examples):
    source, compiled = ((examples / "ci" / folder / "ladder.qasm").read_text() for folder in ("sources", "compiled"))
    found = hints(source, compiled, compiled=True)
    assert "stretch" not in found
    assert found["fault"].startswith("they differ at a:9 (1 gate) and b:8 (1 gate)")


def test_nothing_is_suggested_for_unrelated_circuits():
    assert hints(qasm(3, "h q[0]; cx q[0],q[1];"), qasm(3, "ccx q[0],q[1],q[2];")) == {}


def test_a_difference_that_no_replay_shows_is_a_fault_and_not_a_verdict(monkeypatch):
    monkeypatch.setattr(ddmf, "check", lambda problem, budget: different(Witness((0,))))
    with pytest.raises(RuntimeError, match="replay"):
        checked(tfc(".v a", "t1 a"), tfc(".v a", "t1 a"))
    assert verdict(qasm(1, "rx(0.3) q;"), qasm(1, "rx(0.3) q;"), method="ddmf") == "undecided"


def test_an_exact_difference_too_small_for_floating_point_still_counts():
    result = checked(qasm(1, f"rx(pi/{2**33}) q;"), qasm(1, ""))
    assert (result.verdict, result.arithmetic) == ("not equivalent", "exact")


@pytest.mark.slow
def test_a_fault_in_the_middle_of_a_circuit_too_deep_to_simulate(monkeypatch):
    monkeypatch.setattr(confirmation, "_STEPS_PER_SECOND", 0)
    layers = "".join(f"ry({0.1 + k / 7}) q[{k % 40}]; cx q[{k % 40}],q[{(k + 1) % 40}];\n" for k in range(400))
    result = checked(qasm(40, layers + "t q[5];" + layers), qasm(40, layers + layers), method="qmdd")
    assert (result.verdict, result.counterexample.replay) == ("not equivalent", "core")


def test_a_witness_may_be_prepared_with_finer_angles_than_the_circuits_have():
    opening = 'OPENQASM 3.0; include "stdgates.inc"; qubit[3] q;'
    result = checked(opening + f"ctrl(2) @ p(pi/{2**32}) q[0],q[1],q[2];", opening, method="rotations")
    assert (result.verdict, result.counterexample.replay) == ("not equivalent", "modular")
