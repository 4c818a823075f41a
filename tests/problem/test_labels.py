import pytest

from qmddcheck import CircuitBuilder, InputError, Verdict, check, parse


def built(lines, *cnots, tool="cirq"):
    """A circuit of CNOT gates. That of any tool but Qiskit lists only the qubits that it uses."""
    builder = CircuitBuilder([f"line{k}" for k in range(len(lines.split()))], name=tool)
    for control, target in cnots:
        builder.add("x", target, controls=[control])
    circuit = builder.build()
    interface = circuit.interface._replace(sparse=tool != "qiskit")
    return circuit._replace(format=tool, lines=tuple(lines.split()), interface=interface)


def verdicts(first, second, **options):
    return {check(first, second, **options).verdict, check(second, first, **options).verdict}


SAME, DIFFERENT = {Verdict.EQUIVALENT}, {Verdict.NOT_EQUIVALENT}


@pytest.mark.parametrize("lines", ["q[0] q[1] q[2]", "r[0] r[1] r[2]", "a b c"])
def test_an_idle_qubit_shifts_nothing(lines):
    sparse = built("q[0] q[2]", (0, 1))
    assert verdicts(sparse, built(lines, (0, 2), tool="qiskit")) == SAME
    assert verdicts(sparse, built(lines, (0, 1), tool="qiskit")) == DIFFERENT


@pytest.mark.parametrize("tool", ["cirq", "qiskit"])
def test_a_qubit_that_only_the_other_circuit_uses_is_an_input(tool):
    assert verdicts(built("q[0] q[1]", (0, 1)), built("q[0] q[1] q[2]", (0, 1), (2, 0), tool=tool)) == DIFFERENT


def test_the_same_gates_on_other_qubits_differ():
    assert verdicts(built("q[0] q[1]", (0, 1)), built("q[2] q[3]", (0, 1))) == DIFFERENT
    assert verdicts(built("a b", (0, 1)), built("a c", (0, 1))) == DIFFERENT
    assert verdicts(built("a b", (0, 1)), built("a c", (0, 1)), match="position") == SAME


def test_registers_pair_by_name_in_any_order():
    assert verdicts(built("a_0 b_1", (0, 1)), built("b[0] b[1] a[0]", (2, 1), tool="qiskit")) == SAME


def test_an_export_without_gaps_pairs_in_order_with_a_warning():
    result = check(built("q[3] q[7]", (0, 1)), built("q[0] q[1]", (0, 1), tool="qiskit"))
    assert result and "q[3] -> q[0], q[7] -> q[1]" in result.warnings[0]


@pytest.mark.parametrize(
    ("ours", "theirs", "tool"),
    [("a b", "c d", "cirq"), ("a b", "q[0] q[1] q[2]", "qiskit"), ("q[0] q[1]", "helper[0] q[0] q[1]", "qiskit")],
)
def test_labels_that_leave_a_guess_are_refused(ours, theirs, tool):
    with pytest.raises(InputError, match="--match position"):
        check(built(ours, (0, 1)), built(theirs, (0, 1), tool=tool))


def test_a_compiled_circuit_is_placed_whatever_its_labels():
    assert check(built("a b", (0, 1)), built("c d", (1, 0)), compiled=True)


def test_a_difference_under_a_guessed_order_is_no_verdict():
    named, numbered = built("bottom top", (1, 0)), built("q[0] q[1]", (0, 1), tool="qiskit")
    assert verdicts(named, numbered) == {Verdict.UNDECIDED}
    assert verdicts(named, numbered, match="position") == DIFFERENT
    assert verdicts(built("x2 x10", (1, 0)), numbered) == DIFFERENT


def test_a_name_is_not_paired_with_another_that_both_circuits_have():
    with pytest.raises(InputError, match="do not tell"):
        check(built("a b", (0, 1)), built("b c", (0, 1), tool="qiskit"))


def test_an_import_is_not_paired_by_the_numbers_that_an_export_gave_it():
    assert verdicts(built("q[0] q[1]", (0, 1)), built("q_0 q_1", (0, 1))) == SAME
    with pytest.raises(InputError, match="do not tell"):
        check(built("q[1] q[2]", (0, 1)), built("q_0 q_1", (0, 1)))


@pytest.mark.parametrize(
    ("lines", "listed"),
    [("q[0] q[1] q[2]", "q(1), q(2)"), ("q_0_0 q_0_1 q_1_0", "q(0, 1), q(1, 0)"), ("a b c", "b, c")],
)
def test_an_export_of_cirq_says_which_qubits_it_has(lines, listed):
    export = parse(f'// Qubits: [{listed}]\nOPENQASM 2.0; include "qelib1.inc"; qreg q[2]; cx q[0], q[1];')
    assert verdicts(built(lines, (1, 2)), export) == SAME
    assert verdicts(built(lines, (0, 1)), export) == DIFFERENT
