"""What pytket writes for circuits with symbols, and Quartz's gates."""

import math

import numpy as np
import pytest
from dense import PAULI_X, PAULI_Y, unitary
from qasm_texts import assert_close

from qmddcheck import InputError, check, parse
from qmddcheck.circuit.parameters import bound


def read(body, width=1):
    return parse(f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{width}];\n{body}')


def verdict(first, second, **options):
    return check(read(first), read(second), seed=1, **options).verdict.value


def test_symbols_become_parameters_with_one_warning():
    circuit = read("creg c[1];\nu3((a/2 + sin(t))*pi,0.5*pi, (1e-3*b)*pi) q[0];\nif(c==0) rz((g_1)*pi) q[0];")
    assert circuit.parameters == ("a", "t", "b", "g_1")
    (warning,) = circuit.warnings
    assert warning.startswith("<string>:5: ")
    assert warning.endswith("a, t, b, g_1")


def test_declared_names_are_no_symbols():
    circuit = read("gate g(a) r { rz((a/pi)*pi) r; }\nconst float b = 0.5;\ng((b)*pi) q[0]; rz((1/2)*pi) q[0];")
    assert (circuit.parameters, circuit.warnings) == ((), ())


@pytest.mark.parametrize("angle", ["pie/2", "theta", "a*pi", "sin(a)*pi", "2*(a)*pi", "(a)*pi/2", "(tau)*pi", "(E)*pi"])
def test_other_unknown_names_and_those_of_constants_are_refused(angle):
    with pytest.raises(InputError, match=r"known here|rename it") as caught:
        read(f"rz({angle}) q[0];")
    assert caught.value.line == 4


def test_a_misspelt_symbol_is_pointed_out():
    result = check(read("rz((alpha)*pi) q[0];"), read("rz((alpah)*pi) q[0];"))
    assert result.verdict.value == "not equivalent"
    assert any("alpah" in warning for warning in result.warnings)
    assert any("only" in note and "alpah" in note for note in result.pairing)


ATAN2 = {
    "atan2(sin(a), cos(a))": lambda a: math.atan2(math.sin(a), math.cos(a)),
    "atan2(-2*cos(3*a + 1), 2*sin(3*a + 1))": lambda a: math.atan2(-math.cos(3 * a + 1), math.sin(3 * a + 1)),
    "atan2(2*sin(a)*cos(a), sin(a)**2 - cos(a)**2)": lambda a: math.atan2(math.sin(2 * a), -math.cos(2 * a)),
    "atan2(sin(a), 2*cos(a))": lambda a: math.atan2(math.sin(a), 2 * math.cos(a)),
    "atan2(sin(a)*cos(a), cos(a)**2)": lambda a: math.atan2(math.sin(a) * math.cos(a), math.cos(a) ** 2),
    "atan2(a, -1) + atan2(1, -2)": lambda a: math.atan2(a, -1) + math.atan2(1, -2),
}


@pytest.mark.parametrize("factor", [0.5, 1, 2])
@pytest.mark.parametrize("text", ATAN2)
def test_atan2_keeps_its_value_on_every_branch(text, factor):
    circuit = read(f"rx(({factor}*({text})/pi)*pi) q[0];")
    for value in (-9.0, -2.0, 0.3, 2.0, 4.0, 11.0):
        half = factor * ATAN2[text](value) / 2
        assert_close(unitary(bound(circuit, {"a": value})), math.cos(half) * np.eye(2) - 1j * math.sin(half) * PAULI_X)


def test_atan2_is_proved_only_where_its_jumps_do_not_show():
    assert verdict("rz((2*atan2(sin(pi*a), cos(pi*a))/pi)*pi) q[0];", "rz((2*a)*pi) q[0];") == "equivalent"
    assert verdict("rz((atan2(sin(pi*a), cos(pi*a))/pi/2)*pi) q[0];", "rz((a/2)*pi) q[0];") == "not equivalent"
    assert verdict("rz((2*atan2(cos(pi*a), sin(pi*a))/pi)*pi) q[0];", "rz((2*a)*pi) q[0];") == "not equivalent"


@pytest.mark.parametrize(
    ("statement", "diagonal", "off", "axis"),
    [
        ("rx1 q[0];", 1, -1j, PAULI_X),
        ("rx3 q[0];", 1, 1j, PAULI_X),
        ("ry1 q[0];", 1, -1j, PAULI_Y),
        ("ry3 q[0];", -1, -1j, PAULI_Y),
        ("rxx1 q[0], q[1];", 1, -1j, np.kron(PAULI_X, PAULI_X)),
        ("rxx3 q[0], q[1];", -1, -1j, np.kron(PAULI_X, PAULI_X)),
        ("pdg(pi/2) q[0];", 0, 2**0.5, np.diag([1, -1j])),
    ],
)
def test_the_gates_of_quartz(statement, diagonal, off, axis):
    assert_close(unitary(read(statement, len(axis) // 2)), (diagonal * np.eye(len(axis)) + off * axis) / 2**0.5)


def test_a_constant_is_one_in_a_file_that_pytket_cannot_have_written():
    assert verdict("rz((tau/pi)*pi) q[0]; rx(0.5) q[0];", "rx(0.5) q[0];") == "equivalent"
    with pytest.raises(InputError, match="rename it"):
        read("creg c[1]; rz((tau/pi)*pi) q[0]; if(c==0) rx(0.5*pi) q[0];")


def test_a_symbol_is_not_taken_for_the_register_of_its_name():
    with pytest.raises(InputError, match="may be a register"):
        read("creg c[1]; rz((c)*pi) q[0];")
