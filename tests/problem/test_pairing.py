"""What is compared, and how lines are paired."""

import pytest
from texts import checked, qasm, real, tfc, verdict

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats import load_circuit, parse
from qmddcheck.formats.qasm.writer import write_qasm

SAME, DIFFERENT = "equivalent", "not equivalent"
AND = tfc(".v a,b,z;.i a,b;.o z;.c 0", "t3 a,b,z")
MEASURE_CROSSED = "measure q[1] -> c[0]; measure q[0] -> c[1];"


def test_outputs_is_the_default_only_for_reversible_formats_with_garbage():
    assert checked(AND, AND).compare == "outputs"
    assert checked(AND, qasm(3, "ccx q[0],q[1],q[2];")).compare == "ancilla"
    assert checked(tfc(".v a,b"), tfc(".v a,b;.o a,b")).compare == "ancilla"


@pytest.mark.parametrize(
    ("extra", "expected"),
    [
        (["t2 z,a"], [DIFFERENT, SAME, SAME]),
        (["t1 a"] * 2 + ["t2 a,b", "t2 a,b"], [SAME] * 3),
        (["t1 z"], [DIFFERENT] * 3),
    ],
)
def test_the_three_comparisons(extra, expected):
    other = tfc(".v a,b,z;.i a,b;.o z;.c 0", *extra, "t3 a,b,z")
    assert [verdict(AND, other, compare=each) for each in ("unitary", "ancilla", "outputs")] == expected


def test_lines_pair_by_name_if_they_can_and_else_by_position():
    first, reordered, renamed = tfc(".v a,b", "t2 a,b"), tfc(".v b,a", "t2 a,b"), tfc(".v x,y", "t2 x,y")
    assert checked(first, reordered).pairing == ["lines are paired by name"]
    assert [verdict(first, other) for other in (reordered, renamed)] == [SAME, SAME]
    assert verdict(first, reordered, match="position") == DIFFERENT
    with pytest.raises(InputError, match="by name"):
        checked(first, renamed, match="name")


def test_matching_by_name_allows_extra_lines():
    first, wider = tfc(".v a,b", "t2 a,b"), tfc(".v w,a,b", "t2 a,w", "t2 w,b", "t2 a,w")
    assert verdict(first, wider, match="name") == SAME
    assert verdict(first, wider, match="name", compare="unitary") == DIFFERENT


def test_an_extra_line_starts_at_its_constant_and_must_end_there():
    first, header = tfc(".v a,b", "t2 a,b"), ".v a,b,w;.i a,b;.o a,b,w;.c 1"
    assert verdict(first, tfc(header, "t3 a,w,b")) == SAME
    assert verdict(first, tfc(header, "t3 a,w,b", "t1 w")) == DIFFERENT


def test_each_circuit_keeps_its_own_constants():
    assert verdict(AND, tfc(".v a,b,z;.i a,b;.o z;.c 1", "t3 a,b,z")) == DIFFERENT
    assert verdict(AND, tfc(".v a,b,z;.i a,b;.o z;.c 1", "t3 a,b,z", "t1 z"), compare="ancilla") == SAME


def test_outputs_pair_ports_in_declared_order():
    first = tfc(".v a,b,z;.i a,b;.o z,a;.c 0", "t3 a,b',z")
    assert verdict(first, tfc(".v w,u,y,x;.i x,y;.o u,x;.c 1,0", "t4 w,x,y',u")) == SAME
    assert verdict(first, tfc(".v w,u,y,x;.i y,x;.o u,x;.c 1,0", "t4 w,x,y',u")) == DIFFERENT
    assert verdict(first, tfc(".v a,b,z;.i a,b;.o a,z;.c 0", "t3 a,b',z")) == DIFFERENT


def test_reordered_inputs_pair_by_name_and_take_the_outputs_along():
    first, second = (tfc(f".v a,b,z;{ports};.c 0", "t3 a,b',z") for ports in (".i a,b;.o z,a", ".i b,a;.o a,z"))
    assert verdict(first, second) == SAME
    assert verdict(first, second, match="position") == DIFFERENT


def test_labelled_outputs_pair_by_label():
    first = real(".numvars 3;.variables a b c;.outputs f g x;.garbage --1", "t2 c a")
    second = real(".numvars 3;.variables a b c;.outputs g f x;.garbage --1", "t2 c a", "f2 a b")
    assert verdict(first, second) == verdict(first, second, compare="outputs") == SAME


@pytest.mark.parametrize(
    "permuted",
    [
        tfc(".v a,b;.i a,b;.o b,a", "t2 a,b", "f2 a,b"),
        real(".numvars 2;.variables a b;.outputs b a", "t2 a b", "f2 a b"),
    ],
)
def test_ancilla_honours_a_declared_permutation_and_unitary_does_not(permuted):
    plain = tfc(".v a,b;.i a,b;.o a,b", "t2 a,b")
    assert verdict(plain, permuted) == verdict(permuted, plain) == SAME
    assert verdict(plain, permuted, compare="unitary") == DIFFERENT


def test_a_file_without_an_interface_takes_the_others():
    other = qasm(3, "cx q[2],q[0]; ccx q[0],q[1],q[2]; x q[0];")
    assert [verdict(other, AND, compare=each) for each in ("ancilla", "outputs")] == [DIFFERENT, SAME]


@pytest.mark.parametrize(
    ("other", "compare", "cause"),
    [
        (tfc(".v a,b,z;.i a,b,z;.o z"), "outputs", "2 inputs and the other 3"),
        (tfc(".v a,b,z;.i a,b;.o a,z;.c 0"), "outputs", "1 outputs and the other 2"),
        (tfc(".v a,b,z;.i a,b,z;.o z"), "ancilla", "constant in one circuit"),
        (qasm(2, ""), "outputs", "the other lacks"),
    ],
)
def test_interfaces_that_cannot_be_paired_are_both_shown(other, compare, cause):
    with pytest.raises(InputError, match=cause) as caught:
        checked(AND, other, compare=compare)
    assert "a: lines (3) a b z; inputs (2) a b; constants (1) z=0; outputs (1) z" in str(caught.value)
    assert "b: lines" in str(caught.value)


def test_radices_must_agree():
    with pytest.raises(InputError, match="radix"):
        checked(tfc(".v a"), tfc(".radix 3;.v a"))


@pytest.mark.parametrize("compare", ["unitary", "ancilla", "outputs"])
def test_layouts_and_measurements_always_apply(compare):
    plain = qasm(2, "h q[0]; cx q[0],q[1];")
    assert (
        verdict(plain, qasm(3, "h q[2]; cx q[2],q[0]; swap q[0],q[1];", "// i 2 0 1\n// o 2 1 0\n"), compare=compare)
        == SAME
    )
    assert verdict(plain, qasm(2, "h q[0]; cx q[0],q[1];", "// i 0 1\n// o 1 0\n"), compare=compare) == DIFFERENT
    crossed = qasm(2, "h q[0]; cx q[0],q[1]; swap q[0],q[1];" + MEASURE_CROSSED)
    assert (
        verdict(plain + "measure q -> c;", crossed, compare=compare) == verdict(plain, crossed, compare=compare) == SAME
    )


def test_unlisted_lines_of_a_layout_may_end_anywhere():
    compiled = qasm(4, "x q[0]; swap q[0],q[3]; swap q[1],q[2];", "// i 0 1 2 3\n// o 3\n")
    assert verdict(qasm(1, "x q[0];"), compiled) == SAME


def test_a_deferred_measurement_is_compared_with_its_record():
    first = qasm(2, "measure q[0] -> c[0]; h q[0]; if (c == 1) x q[1]; measure q[1] -> c[1];")
    second = qasm(2, "cx q[0],q[1]; measure q -> c;")
    assert verdict(first, first) == verdict(first, second, compare="outputs") == SAME
    assert (checked(first, second).compare, verdict(first, second)) == ("channel", DIFFERENT)


@pytest.mark.parametrize("compare", ["unitary", "ancilla", "outputs"])
@pytest.mark.parametrize(
    "text",
    [
        tfc(".v a,b,z;.i b,a;.o z,a;.c 1", "t3 a,b',z"),
        tfc(".v a,b,c;.i a,b,c;.o c,a,b", "t3 a,b',c", "t1 a"),
        real(".numvars 2;.variables a b;.outputs b a", "t2 a b"),
        real(".numvars 3;.variables a b c;.constants -1-;.garbage 1--", "h1 a", "v a b", "t2 b c"),
    ],
)
def test_a_circuit_agrees_with_its_conversion(text, compare):
    assert verdict(text, write_qasm(parse(text), with_interface=False), compare=compare) == SAME
    assert compare == "unitary" or verdict(text, write_qasm(parse(text)), compare=compare) == SAME


def test_the_examples(examples):
    def between(first, second):
        return checked(load_circuit(str(examples / first)), load_circuit(str(examples / second)))

    for other in ("adder-v.real", "adder-v-short.real"):
        assert between("adder-toffoli.tfc", other).method == "ddmf"
        assert between("adder-toffoli.tfc", other)
    assert between("adder-toffoli.tfc", "adder-faulty.tfc").verdict == DIFFERENT
    assert between("entangler.real", "entangler.qasm").method == "qmdd"
    assert between("ternary-adder.mvl", "ternary-adder-after.mvl")


def test_labels_that_permute_inputs_and_outputs_alike_declare_no_permutation():
    plain, relabelled = (f".numvars 2;.variables x y;.inputs {order};.outputs {order}" for order in ("a b", "b a"))
    assert verdict(real(plain), real(relabelled)) == SAME
    assert verdict(real(plain), real(relabelled, "f2 x y")) == DIFFERENT


@pytest.mark.parametrize("compare", ["ancilla", "outputs"])
def test_a_permutation_is_read_against_the_declared_inputs(compare):
    first, crossed = tfc(".v a,b;.i b,a;.o b,a", "t2 a,b"), ".v a,b;.i b,a;.o a,b"
    assert verdict(first, tfc(crossed, "t2 a,b"), compare=compare) == DIFFERENT
    assert verdict(first, tfc(crossed, "t2 a,b", "f2 a,b"), compare=compare) == SAME
    assert verdict(tfc(".v a,b;.i a,b;.o a,b", "t2 a,b"), tfc(crossed, "t2 a,b"), compare=compare) == SAME


def test_independent_measurements_in_mid_circuit_may_come_in_any_order():
    early, rest = ["measure q[0] -> c[0];", "measure q[1] -> c[1];"], "h q; measure q -> c;"
    assert verdict(qasm(2, "".join(early) + rest), qasm(2, "".join(early[::-1]) + rest)) == SAME


@pytest.mark.parametrize("compare", ["ancilla", "outputs"])
def test_measurements_into_other_bits_differ(compare):
    first = qasm(3, "measure q[0] -> c[0]; measure q[1] -> c[1];")
    assert verdict(first, qasm(3, "measure q[0] -> c[1]; measure q[1] -> c[2];"), compare=compare) == DIFFERENT
    assert verdict(first, first.replace("c[", "meas["), compare=compare) == SAME


@pytest.mark.parametrize("bits", ["01", "10"])
def test_one_sided_measurements_say_nothing_where_lines_pair_by_name(bits):
    text = 'OPENQASM 2.0; include "qelib1.inc"; qreg {}[1]; qreg {}[1]; cx a,b;'
    measuring = f"creg c[2]; measure a[0] -> c[{bits[0]}]; measure b[0] -> c[{bits[1]}];"
    assert verdict(text.format("a", "b"), text.format("b", "a") + measuring) == SAME


def test_no_outputs_is_not_a_pass():
    with pytest.raises(InputError, match="no output"):
        checked(real(".numvars 1;.variables a;.garbage 1", "t1 a"), real(".numvars 1;.variables a;.garbage 1"))


@pytest.mark.parametrize("compare", [None, "unitary", "ancilla", "channel"])
def test_what_happens_to_a_qubit_after_its_measurement_counts(compare):
    first, second = (qasm(2, f"measure q -> c; cx {operands};") for operands in ("q[0],q[1]", "q[1],q[0]"))
    assert verdict(first, second, compare=compare) == DIFFERENT
    assert verdict(first, second, compare="outputs") == SAME
    idle = [qasm(2, f"measure q -> c; x q[{line}]; x q[{line}];") for line in range(2)]
    assert verdict(*idle, compare=compare) == verdict(idle[0], qasm(2, "measure q -> c;"), compare=compare) == SAME


@pytest.mark.parametrize("compare", [None, "unitary", "channel", "outputs"])
def test_a_lost_measurement_is_a_difference(compare):
    both, one = qasm(2, "h q[0]; measure q -> c;"), qasm(2, "h q[0]; measure q[0] -> c[0];")
    assert verdict(both, one, compare=compare) == verdict(one, both, compare=compare) == DIFFERENT
    assert verdict(both, one, compare=compare if compare != "unitary" else None, inputs=("0",)) == SAME


@pytest.mark.slow
def test_a_lost_measurement_of_a_circuit_too_wide_to_simulate():
    layers = "".join(f"ry({0.1 + k / 7}) q[{k % 60}]; cx q[{k % 60}],q[{(k * 7 + 1) % 60}];" for k in range(600))
    measurements = [f"measure q[{k}] -> c[{k}];" for k in range(60)]
    result = checked(qasm(60, layers + "".join(measurements)), qasm(60, layers + "".join(measurements[1:])))
    assert [terms[0].values["c[0]"] for terms in (result.counterexample.first, result.counterexample.second)] == [1, 0]


def test_a_measurement_whose_result_is_overwritten_still_counts():
    assert (
        verdict(qasm(2, "measure q[0] -> c[0]; measure q[1] -> c[0];"), qasm(2, "measure q[1] -> c[0];")) == DIFFERENT
    )


def measuring(declared, *bits):
    measurements = "".join(f"measure q[{line}] -> {bit};" for line, bit in enumerate(bits))
    return qasm(3, "").replace("creg c[3];", "".join(f"creg {each};" for each in declared.split())) + measurements


@pytest.mark.parametrize(
    ("first", "second", "expected", "warned"),
    [
        (("c[2]", "c[0]"), ("d[2]", "d[1]"), DIFFERENT, False),
        (("c[2]", "c[0]", "c[1]"), ("m_c_1[1] m_c_0[1]", "m_c_0[0]", "m_c_1[0]"), SAME, False),
        (("c[2]", "c[0]", "c[1]"), ("m_c_1[1] m_c_0[1]", "m_c_1[0]", "m_c_0[0]"), DIFFERENT, False),
        (("a[1] b[1]", "a[0]", "b[0]"), ("m_b_0[1] m_a_0[1]", "m_a_0[0]", "m_b_0[0]"), SAME, False),
        (("a[1] b[1]", "a[0]", "b[0]"), ("c[2]", "c[0]", "c[1]"), SAME, True),
        (("a[1] b[1]", "a[0]", "b[0]"), ("b[1] a[1]", "b[0]", "a[0]"), DIFFERENT, False),
        (("c[2] meas[2]", "meas[0]", "meas[1]"), ("d[2]", "d[0]", "d[1]"), SAME, False),
    ],
)
def test_bits_pair_by_name_then_by_number_then_in_order(first, second, expected, warned):
    for sides in ((first, second), (second, first)):
        result = checked(*[measuring(*side) for side in sides])
        assert (result.verdict, bool(result.warnings)) == (expected, warned)


def test_bits_by_position_and_without_a_partner():
    first = measuring("a[1] b[1]", "a[0]", "b[0]")
    assert verdict(first, measuring("b[1] a[1]", "b[0]", "a[0]"), match="position") == SAME
    with pytest.raises(InputError, match=r"no partner.*--outputs"):
        checked(first, measuring("a[1]", "a[0]"))
    assert verdict(first, measuring("a[1]", "a[0]"), outputs=("a",)) == SAME


@pytest.mark.parametrize("compare", ["ancilla", "channel", "outputs"])
def test_labelled_inputs_pair_by_label(compare):
    header = ".numvars 2;.variables x y;.inputs {};.outputs f g"
    first = real(header.format("a b"), "t2 x y")
    assert verdict(first, real(header.format("b a"), "t2 x y"), compare=compare) == DIFFERENT
    assert verdict(first, real(header.format("b a"), "f2 x y", "t2 x y"), compare=compare) == SAME


def test_a_declared_input_that_only_one_circuit_has_stays_an_input():
    first, wider = tfc(".v a,b;.i a,b;.o a,b", "t2 a,b"), ".v a,b,c;.i a,b,c;.o a,b,c"
    assert verdict(first, tfc(wider, "t3 a,c',b")) == DIFFERENT
    assert verdict(first, tfc(wider, "t3 a,c',b", "t3 a,c,b")) == SAME
    assert verdict(first, tfc(".v c,a,b;.i c,a,b;.o a,b", "t3 a,c',b")) == DIFFERENT
    assert verdict(first, tfc(".v c,a,b;.i c,a,b;.o a,b", "t2 a,b", "t1 c")) == SAME


def test_qubits_outside_a_layout_are_constants():
    first = qasm(3, "h q[0];", "// i 0\n// o 0\n")
    assert verdict(first, qasm(3, "swap q[0],q[1]; swap q[1],q[2]; h q[2];", "// i 0\n// o 2\n")) == SAME
    dirty = qasm(3, "h q[0]; x q[1];", "// i 0\n// o 0\n")
    assert [verdict(first, dirty, compare=each) for each in ("ancilla", "channel")] == [DIFFERENT, SAME]
    assert verdict(tfc(".v a,b;.i a,b", "t2 b,a"), qasm(2, "", "// i 0\n")) == DIFFERENT


@pytest.mark.parametrize("compare", ["ancilla", "outputs"])
def test_outputs_that_are_a_set_or_implied_declare_no_permutation(compare):
    def qc(header):
        return parse("\n".join([*header.split(";"), "BEGIN", "tof a b", "END"]), "qc")

    for other in (".v a b;.i a b;.o b a", ".v b a;.i a b;.o a b"):
        assert verdict(qc(".v a b;.i a b;.o a b"), qc(other), compare=compare) == SAME
    assert verdict(tfc(".v a,b;.i b,a", "t2 a,b"), tfc(".v x,y;.i y,x;.o y,x", "t2 x,y"), compare=compare) == SAME


def test_a_leading_reset_is_a_constant_except_to_a_channel():
    first, second = qasm(2, "reset q[0]; h q[1];"), qasm(2, "cx q[0],q[1]; h q[1];")
    assert [verdict(first, second, compare=each) for each in ("ancilla", "channel")] == [SAME, DIFFERENT]
    assert verdict(qasm(2, "reset q[0];"), qasm(2, "cx q[0],q[1]; reset q[0];")) == DIFFERENT
    assert verdict(qasm(1, "reset q;"), qasm(1, "h q; reset q;"), compare="unitary") == SAME
    assert verdict(qasm(1, "reset q;"), qasm(1, ""), inputs=("0",)) == DIFFERENT


@pytest.mark.parametrize(
    "body", ["measure q -> c; h q; measure q[0] -> c[1];", "h q; if (c == 0) measure q -> c; reset q[1];"]
)
def test_a_dynamic_circuit_agrees_with_its_conversion(body):
    text = qasm(2, "creg input[1]; creg t[2];" + body + "measure q[1] -> t[1];")
    assert verdict(text, write_qasm(parse(text))) == SAME
