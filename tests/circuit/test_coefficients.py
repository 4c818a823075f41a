import pickle

import pytest
from texts import checked

import qmddcheck
from qmddcheck.circuit.errors import InputError
from qmddcheck.formats import parse
from qmddcheck.formats.qasm.writer import write_qasm


def program(*angles):
    gates = "".join(f"rz({angle}) q;\n" for angle in angles)
    return f'OPENQASM 3.0;\ninclude "stdgates.inc";\ninput float u;\ninput float v;\nqubit q;\n{gates}'


@pytest.mark.parametrize(
    "angles",
    [
        ["1e14*u + u - 1e14*u"],
        ["(1e30*u + u) - 1e30*u"],
        ["(1.00000000000001*u - u)*1e14"],
        ["((v + 1.00000000000001)*u - u - u*v)*1e14"],
        ["(u*(v + 1.00000000000001) - u - u*v)/1e-14"],
        ["u*1e-200*1e-200*1e200*1e200"],
        ["1e14*u", "u", "-1e14*u"],
        ["1e20*u", "0.1234567891*u", "-1e20*u", "0.8765432109*u"],
        ["1e20*u + u", "-1e20*u"],
        ["1e20*pi*u + u", "0.123456789", "-1e20*pi*u", "-0.123456789"],
    ],
)
def test_nothing_is_lost_beside_a_large_coefficient_or_factor(angles):
    assert checked(program(*angles), program("u"))
    assert not checked(program(*angles), program())


def test_a_formula_built_in_python_loses_nothing():
    u = qmddcheck.parameter("u")
    assert (1.00000000000001 * u - u) * 1e14 == u == 1e17 * u + u - 1e17 * u


def test_an_integer_coefficient_stays_exact_after_the_equal_float_was_read():
    parse(program("1.23e14*u"))
    assert checked(program("123000000000000*u"), program("123000000000000*u")).arithmetic != "floating"


@pytest.mark.parametrize(
    "angle", ["10**400*u", "u/10**400", "sin(10**400*u)", "(10**400 + u)*0.1234567891", "10**400 + u + 0.1234567891"]
)
def test_a_number_beyond_floating_point_is_refused_with_its_line(angle):
    with pytest.raises(InputError) as refusal:
        parse(program(angle))
    assert refusal.value.line == 6


@pytest.mark.parametrize("angle", ["1e14*u", "1e20*u + u", "12345678.123456789*u", "sin(0.1234567891*u)"])
def test_a_coefficient_survives_writing_and_pickling(angle):
    circuit = parse(program(angle))
    assert checked(circuit, write_qasm(circuit, False)) and checked(circuit, pickle.loads(pickle.dumps(circuit)))
