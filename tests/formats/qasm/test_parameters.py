import math
import pickle

import dense
import numpy as np
import pytest

from qmddcheck import InputError
from qmddcheck.formats import parse
from qmddcheck.formats.qasm.writer import write_qasm
from qmddcheck.problem.parameters import with_values

HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
VALUES = {"a": 0.7, "b": -1.3}
ANGLES = [
    *("a", "-a", "pi + a", "-3*pi/4 - 2*a", "a + 0.25", "(-0.5)*b", "a/pi", "pi*a", "1/a", "a/(b + 2)", "a*a - b"),
    *("2*(pi - a)*(pi - b)", "a**3", "a**0.5", "2**a", "sin(a/3 + pi)*b", "arccos(a)", "abs(b) + sign(b)", "a - a + 1"),
    *("1e-3*a", "mod(a, 0.3)", "exp(1.0/3 + a)", "a - b - (a - 2*b) + pi/2"),
]


def read(body, bind=()):
    return parse(f"{HEADER}input float[64] a;\ninput angle b;\nqubit[2] q;\n{body}", bind=bind)


def matrix(circuit):
    return dense.unitary(with_values(circuit, tuple(VALUES.items())))


@pytest.mark.parametrize("angle", ANGLES)
@pytest.mark.parametrize(
    "shape",
    [
        "rx({0}) q[0]; rx({0}) q[1];",
        "gate g(t) u, v {{ cx u, v; ry(t/2) v; gphase(t); }} inv @ g({0}) q[0], q[1];",
        "pow(3) @ ctrl @ rz({0}) q[1], q[0]; cu({0}, 1, {0}, {0}) q[0], q[1];",
        "float v = {0}; for int k in [1:2] {{ p(k*v) q; }}",
    ],
)
def test_an_angle_means_what_it_does_with_numbers(shape, angle):
    functions = {**vars(math), "arccos": math.acos, "mod": math.fmod, "sign": np.sign}
    expected = dense.unitary(read(shape.format(f"({float(eval(angle, functions | VALUES))!r})")))
    circuit = read(shape.format(f"({angle})" if "v =" in shape else angle))
    for each in (circuit, parse(write_qasm(circuit)), pickle.loads(pickle.dumps(circuit))):
        assert np.allclose(matrix(each), expected, atol=1e-12)


def test_texts_of_one_shape_keep_their_own_names():
    circuit = read("rx(pi - 2*a) q[0]; ry(pi - 2*b) q[0]; rz(a*b - a/2) q[0]; rx(b - 2*a) q[1]; ry(a - 2*b) q[1];")
    numbers = "rx(pi - 1.4) q[0]; ry(pi + 2.6) q[0]; rz(-1.26) q[0]; rx(-2.7) q[1]; ry(3.3) q[1];"
    assert np.allclose(matrix(circuit), dense.unitary(read(numbers)))


def test_an_array_of_inputs_has_a_parameter_for_each_cell():
    circuit = parse(f"{HEADER}input array[float[64], 2] t; qubit q; for int k in [0:1] {{ rx(t[k]) q; }}")
    assert circuit.parameters == ("t[0]", "t[1]")
    assert "rx(_t_1_) q[0];" in write_qasm(circuit)


def test_a_parameter_called_q_keeps_its_name_when_converted():
    converted = parse(write_qasm(parse(f"{HEADER}input float q; qubit r; rx(q) r;")))
    assert (converted.parameters, converted.lines) == (("q",), ("q_0[0]",))


@pytest.mark.parametrize(
    "body",
    ["if (a > 0) x q[0];", "pow(a) @ x q[0];", "pow(0.5) @ rx(a) q[0];", "angle t = a; rx(t) q[0];", "x q[int(a)];"],
)
def test_what_needs_a_number_is_read_once_it_is_bound(body):
    with pytest.raises(InputError, match="--bind a=VALUE") as refusal:
        read(body)
    assert refusal.value.line == 6
    assert read(body, (("a", 0.5),)).gates


@pytest.mark.parametrize(
    "body, words",
    [
        ("input float a;", "declared twice"),
        ("qubit a;", "declared twice"),
        ("a = 1;", "cannot be assigned to"),
        ("const float c = a;", "cannot depend on an input"),
        ("gate g u { rx(a) u; }", "'a' is not"),
        ("rx(a/0) q[0];", "division by zero"),
        ("rx(a + 1e30) q[0];", "too large"),
        ("float v = a + b; for int k in [0:40] { v = v * v; }", "too large"),
        ("float v = a; for int k in [0:40] { v = sin(v) + cos(v); }", "too large"),
    ],
)
def test_refusals(body, words):
    with pytest.raises(InputError, match=words):
        read(body)
