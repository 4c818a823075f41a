"""The order in which a file happens to declare things must not decide a verdict where names say more."""

import pytest
from texts import checked, qasm, real, tfc, verdict

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats import parse

SAME, DIFFERENT = "equivalent", "not equivalent"
CNOT = parse("[0, 3, 2, 1]", format="permutation")


def program(declarations, body):
    return f'OPENQASM 2.0;\ninclude "qelib1.inc";\n{declarations}\n{body}\n'


@pytest.mark.parametrize("compare", ["ancilla", "channel", "outputs"])
def test_the_same_inputs_and_outputs_on_lines_in_another_order(compare):
    first, second = (f".v {lines};.i a;.o a,b;.c 0" for lines in ("a,b", "b,a"))
    assert verdict(tfc(first, "t1 b"), tfc(second, "t1 b"), compare=compare) == SAME
    assert verdict(tfc(first, "t1 b"), tfc(second, "t1 b", "f2 a,b"), compare=compare) == DIFFERENT


@pytest.mark.parametrize("inputs", [(), ("a",), ("b,a",)])
def test_the_outputs_of_a_real_file_follow_its_lines(inputs):
    first, second = ".variables a b;.constants -0", ".variables b a;.constants 0-"
    options = {"compare": "outputs", "inputs": inputs}
    assert verdict(real(first, "t1 b"), real(second, "t1 b"), **options) == SAME
    assert verdict(real(first, "t1 b"), real(second, "t1 b", "f2 a b"), **options) == DIFFERENT


def test_listing_the_inputs_leaves_outputs_paired_by_name():
    first, second = tfc(".v a,b;.i a,b;.o a,b", "t2 a,b"), tfc(".v b,a;.i b,a;.o b,a", "t2 a,b")
    assert verdict(first, second, compare="outputs", inputs=("a,b",)) == SAME


def test_outputs_without_labels_follow_labelled_inputs():
    first, second = ".variables a b;.inputs i j;.garbage --", ".variables v u;.inputs j i;.garbage --"
    assert verdict(real(first), real(second)) == SAME
    assert verdict(real(first, "t2 a b"), real(second, "t2 u v")) == SAME
    assert verdict(real(first, "t2 a b"), real(second, "t2 v u")) == DIFFERENT


def test_registers_that_are_cut_differently_pair_in_order_though_one_is_not_written():
    cut = program("qreg q[1]; creg f[1]; creg g[2];", "measure q[0] -> g[0];")
    result = checked(cut, program("qreg q[1]; creg c[3];", "measure q[0] -> c[1];"))
    assert result
    assert "declared order" in result.warnings[0]


@pytest.mark.parametrize("compare", ["ancilla", "outputs"])
def test_cirq_bits_count_by_number_where_one_circuit_alone_measures(compare):
    body = "cx q[0],q[1]; measure q[1] -> m_c_1[0]; measure q[0] -> m_c_0[0];"
    cirq = program("qreg q[2]; creg m_c_1[1]; creg m_c_0[1];", body)
    for other in (qasm(2, "cx q[0],q[1];"), CNOT):
        assert verdict(cirq, other, compare=compare) == SAME
        assert verdict(cirq, other, compare=compare, match="position") == DIFFERENT
    assert verdict(cirq, qasm(2, "cx q[0],q[1]; swap q[0],q[1];"), compare=compare) == DIFFERENT


def test_a_bit_that_one_circuit_never_writes_does_not_unpair_its_qubit():
    first = qasm(2, "x q[1]; measure q[0] -> c[0]; measure q[0] -> c[1];")
    second = qasm(2, "x q[0]; measure q[1] -> c[0];")
    assert verdict(first, second, inputs=("none",)) == verdict(second, first, inputs=("none",)) == SAME


def test_an_output_can_be_on_a_qubit_outside_the_other_layout():
    first = tfc(".v a,b,z;.i a,b;.o z;.c 0", "t3 a,b,z")
    assert verdict(first, qasm(3, "// i 0 1\nccx q[0],q[1],q[2];"), compare="outputs") == SAME
    assert verdict(first, qasm(3, "// i 0 1\ncx q[0],q[2];"), compare="outputs") == DIFFERENT


def test_outputs_that_nothing_writes_are_refused():
    first, second = (qasm(1, f"creg meas[1]; {gate} q[0]; measure q -> meas;") for gate in "xh")
    with pytest.raises(InputError, match="only bits that neither circuit writes"):
        checked(first, second, outputs=("c",))


def test_one_list_cannot_name_a_line_beyond_the_layout_for_another_qubit():
    routed = qasm(3, "// i 2 0\n// o 2 0\ncx q[2],q[0];")
    assert verdict(routed, CNOT, inputs=("0,1",), outputs=("0,1",)) == SAME
    with pytest.raises(InputError, match=r"q\[2\] is beyond the 2 of the layout"):
        checked(routed, CNOT, inputs=("q[2],q[0]",))
    in_place = qasm(3, "// i 0 1\n// o 0 1\ncx q[0],q[1]; swap q[1],q[2];")
    assert verdict(in_place, CNOT, outputs=("q[0],q[2]",)) == SAME
