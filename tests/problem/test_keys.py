import pytest

from qmddcheck import InputError, Verdict, check, parse

HEADER = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2];'


def measuring(*qubits, gates="x q[0];", after=""):
    """Bit k is measured from the k-th of the qubits."""
    measurements = "".join(f"measure q[{qubit}] -> c[{bit}];" for bit, qubit in enumerate(qubits))
    return parse(f"{HEADER} creg c[2]; {gates} {measurements} {after}")


def named(circuit, names, format="qasm"):
    bits = tuple(bit._replace(name=name) for bit, name in zip(circuit.interface.bits, names.split(), strict=True))
    return circuit._replace(format=format, interface=circuit.interface._replace(bits=bits, sparse=format != "qasm"))


@pytest.mark.parametrize("gates", ["x q[0];", "x q[0]; swap q[0], q[1];"])
@pytest.mark.parametrize("keys", ["bottom top", "q(0) q(1)"])
def test_keys_whose_sorted_order_is_a_guess_are_refused(keys, gates):
    pair = named(measuring(1, 0), keys, "cirq"), measuring(0, 1, gates=gates)
    for first, second in (pair, pair[::-1]):
        with pytest.raises(InputError, match="keys have no order"):
            check(first, second)


@pytest.mark.parametrize("after", ["", "h q[0]; h q[1];"])
def test_keys_pair_with_bits_of_the_same_qubits(after):
    keyed = named(measuring(1, 0, after=after), "a b", "cirq")
    assert check(keyed, measuring(1, 0, after=after))
    assert check(keyed, measuring(1, 0, gates="", after=after)).verdict is Verdict.NOT_EQUIVALENT


def test_keys_that_have_only_one_order_or_numbers_of_their_own_pair():
    assert check(named(measuring(0, 1), "a b", "cirq"), measuring(1, 0)).verdict is Verdict.NOT_EQUIVALENT
    assert check(named(measuring(1, 0), "c0 c1", "cirq"), measuring(0, 1)).verdict is Verdict.NOT_EQUIVALENT


@pytest.mark.parametrize(("names", "format"), [("m0[0] m1[0]", "pytket"), ("m0_0 m1_0", "cirq")])
def test_keys_that_an_export_has_numbered_stay_doubtful_in_any_tool(names, format):
    with pytest.raises(InputError, match="numbered the keys"):
        check(named(measuring(0, 1), "q(0) q(1)", "cirq"), named(measuring(1, 0), names, format))


def test_the_order_of_measurements_does_not_move_labelled_qubits():
    keyed = named(measuring(1, 0), "m[0] m[1]", "cirq")
    assert check(keyed, parse(f"{HEADER} x q[0];"))
    assert check(keyed, parse(f"{HEADER} x q[0]; swap q[0], q[1];")).verdict is Verdict.NOT_EQUIVALENT
