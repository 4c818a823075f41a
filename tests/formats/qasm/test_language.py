from fractions import Fraction

import numpy as np
import pytest
from qasm_texts import assert_close, matrix, read, refusal

from qmddcheck.formats import parse


def angle_of(expression, version=2):
    return read(f"p({expression}) q[0];", version=version).gates[0].operation.parameters[0]


@pytest.mark.parametrize(
    ("expression", "pis"),
    [
        ("-3*pi/4", "-3/4"),
        ("π/2 + τ", "5/2"),
        ("pi/2^40", f"1/{2**40}"),
        ("-2^2*pi", "-4"),
        ("pi*2^3^2", "512"),
        ("pi*2^-1", "1/2"),
        ("pi/2/4", "1/8"),
        ("pi-pi/2-pi/4", "1/4"),
        ("pi*0.1234", "617/5000"),
        ("(1+pi/3)-1", "1/3"),
        ("0.785398163397448", "1/4"),
        ("-1.5707963267948966e0", "-1/2"),
        ("pi*0.3333333333333333", "1/3"),
        ("3/4*pi", "3/4"),
        ("pi*pi/pi", "1"),
        ("2*arcsin(1)", "1"),
        ("0x10*pi + 0b11*pi + 1_0*pi", "29"),
        (".5*pi + 1.*pi", "3/2"),
        ("mod(7, 4)*pi + 5 % 3 * pi", "5"),
    ],
)
def test_multiples_of_pi_stay_exact(expression, pis):
    angle = angle_of(expression)
    assert isinstance(angle, Fraction)
    assert angle == Fraction(pis)


@pytest.mark.parametrize(
    ("expression", "radians"),
    [
        ("0.785398", 0.785398),
        ("1e-3", 0.001),
        ("1+pi", 1 + np.pi),
        ("pi*0.3501408748", np.pi * 0.3501408748),
        ("sin(1)+cos(2)*tan(3)-exp(1)/ln(5)+sqrt(2)", np.sin(1) + np.cos(2) * np.tan(3) - np.e / np.log(5) + 2**0.5),
        ("2^0.5", 2**0.5),
    ],
)
def test_other_angles_are_floats(expression, radians):
    angle = angle_of(expression)
    assert isinstance(angle, float)
    assert angle * np.pi == pytest.approx(radians, rel=1e-14)


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("h q;", "h q[0]; h q[1]; h q[2];"),
        ("cx q[0], q[1:2];", "cx q[0], q[1]; cx q[0], q[2];"),
        ("cx q[{0, 1}], q[{1, 2}];", "cx q[0], q[1]; cx q[1], q[2];"),
        ("cx q[2:-1:1], q[1:-1:0];", "cx q[2], q[1]; cx q[1], q[0];"),
        ("x q[0:2:2]; y q[-2]; z q[1:]; s q[:0];", "x q[0]; x q[2]; y q[1]; z q[1]; z q[2]; s q[0];"),
        ("for int i in [0:1] { cx q[i], q[i+1]; }", "cx q[0], q[1]; cx q[1], q[2];"),
        ("for uint[8] i in [2:-2:0] x q[i];", "x q[2]; x q[0];"),
        ("for i in [1:0] x q[0];", ""),
        ("for float a in {0.5, pi} { rz(a/2) q[0]; } t q[1];", "rz(0.25) q[0]; rz(pi/2) q[0]; t q[1];"),
        (
            "for int i in [1:2] for int j in [0:i-1] cp(pi/2**i) q[j], q[i];",
            "cp(pi/2) q[0], q[1]; cp(pi/4) q[0:1], q[2];",
        ),
        ("for int i in [0:2] { if (i < 1) x q[i]; else { const int k = i; y q[k]; } }", "x q[0]; y q[1]; y q[2];"),
        ("const int n = 5/2; const float a = pi/n; rx(a) q[n];", "rx(pi/2) q[2];"),
        ("const angle[4] a = pi/4; rx(a) q[0];", "rx(pi/4) q[0];"),
        ("gate g(a, b) x, y { rx(a/b) y; barrier x; cx x, y; } g(1, 2) q[2], q[0];", "rx(0.5) q[0]; cx q[2], q[0];"),
        ("const int a = 1; gate g(a) x { rx(a) x; } g(2) q[0]; ry(a) q[0];", "rx(2) q[0]; ry(1) q[0];"),
        ("gate g a { for int i in [1:2] { p(pi/i) a; } } g q[1];", "p(pi) q[1]; p(pi/2) q[1];"),
        (
            "rz(1) q[0]; rz(-.5e1) q[1]; rz(1-2) q[2]; rz( +2 ) q[02];",
            "rz(1) q[0]; rz(0-5) q[1]; rz(-1) q[2]; rz(1+1) q[2];",
        ),
        ("rz(1) q[0]; gate rz(a) b { rx(a) b; } rz(2) q[0];", "rz(1) q[0]; rx(2) q[0];"),
        ("gate g() a { } g() q[0];", ""),
        ("gate g(k) a { pow(k) @ s a; } g(2) q[0]; g(-1) q[1];", "z q[0]; sdg q[1];"),
        ("gate g a { h a; t a; } inv @ g q[0];", "tdg q[0]; h q[0];"),
        ("x q[0]; gate g a { x a; } gate x a { y a; } x q[0]; g q[0];", "x q[0]; y q[0]; x q[0];"),
        ("x /* ; } */ q[0]; // y q[0];\n/* // */ z\nq\n[\n1];;", "x q[0]; z q[1];"),
        (
            "qreg bit[1]; qreg in[1]; qreg elsewhere[1]; cx bit, in; x elsewhere[0];",
            "qreg r[3]; cx r[0], r[1]; x r[2];",
        ),
        ("opaque never(a) b; barrier; barrier q, q[0]; id q[0];", ""),
        ("pow(1/2) @ x q[0]; pow(0.25) @ z q[1]; pow(1000000000002) @ t q[2];", "sx q[0]; t q[1]; s q[2];"),
        ("inv @ pow(0.5) @ z q[0]; pow(0.5) @ inv @ z q[1];", "sdg q[0]; s q[1];"),
    ],
)
def test_two_spellings_give_the_same_gates(short, long):
    assert list(read(short).gates) == list(read(long).gates)


@pytest.mark.parametrize("exponent", [0.5, -0.3, 1.75])
@pytest.mark.parametrize(
    "gate",
    [
        *("x", "y", "z", "h", "sdg", "sx", "id", "rx(4)", "ry(-7)", "rz(2*pi)", "p(5)", "u(1, 2, 3)", "u(pi, 0, pi)"),
        *("u(0, 1, 4)", "mine", "pow(0.5) @ h"),
    ],
)
def test_fractional_powers_take_the_principal_branch(gate, exponent):
    definition = "gate mine a { h a; t a; gphase(2); ry(1) a; }"
    values, vectors = np.linalg.eig(matrix(f"{definition} {gate} q[0];", 1))
    phases = np.where(abs(values + 1) < 1e-9, np.pi, np.angle(values))
    expected = vectors @ np.diag(np.exp(1j * exponent * phases)) @ np.linalg.inv(vectors)
    assert_close(matrix(f"{definition} pow({exponent}) @ {gate} q[0];", 1), expected)
    controlled = matrix(f"{definition} pow({exponent}) @ ctrl @ {gate} q[1], q[0];", 2)
    assert_close(controlled, np.block([[np.eye(2), np.zeros((2, 2))], [np.zeros((2, 2)), expected]]))


def test_roots_of_simple_gates_are_exact():
    assert all(gate.operation.is_exact for gate in read("pow(1/3) @ h q[0]; pow(0.1) @ y q[0];").gates)


def test_global_phase_is_kept_and_becomes_a_gate_under_control():
    assert read("gate g a { gphase(pi/4); } g q; gphase(pi/8);").phase == Fraction(7, 8)
    assert_close(matrix("gate g a { gphase(pi/2); } negctrl @ g q[0], q[1];", 2), np.diag([1j, 1, 1j, 1]))


def test_a_huge_exact_angle_does_not_swamp_a_float():
    assert_close(matrix("u(pi * (2**2000 + 1), 1, 2) q[0];", 1), matrix("u(pi, 1, 2) q[0];", 1))


def test_lines_are_named_in_declared_order():
    assert parse("qubit[2] b; qubit a; qreg c[1];", "qasm").lines == ("b[0]", "b[1]", "a", "c[0]")
    physical = parse("OPENQASM 3; cx $2, $0;", "qasm")
    assert (physical.lines, physical.gates[0].lines) == (("$0", "$1", "$2"), (2, 0))


def test_positions_are_the_lines_of_the_statements():
    body = "x q[0]; x q[0];\n/*\n*/ x q[0];\ncx q[0],\n q[1];\n\nfor int i in [0:1] {\n y q[0];\n}\n x q[0]; h q;"
    assert list(read(body).positions) == [2, 2, 4, 5, 9, 9, 11, 11, 11, 11]


def test_a_repeated_statement_shares_its_gate():
    gates = read("\nrz(0.1) q[0];" * 3).gates
    assert gates[1] is gates[2]


def test_statements_are_found_across_the_chunks_of_a_long_file():
    body = "measure q[0] -> c[0];\n" + ("x q[1];\n" * 9 + "if (c[0]) y q[1];" + " " * 9000 + "else z q[1];\n") * 100
    circuit = read(body)
    assert [gate.operation.name for gate in circuit.gates] == [*"xxxxxxxxxyz"] * 100
    assert circuit.positions[-1] == 1002


def test_an_undeclared_interface_stays_undeclared():
    interface = read("h q;").interface
    assert (interface.inputs, interface.outputs, interface.starts, interface.ends) == (None,) * 4


def test_leading_resets_are_constants():
    interface = read("x q[0]; reset q[1]; cx q[0], q[1]; reset q[2]; reset q[2];").interface
    assert (interface.zeroed, interface.dynamic) == ({1, 2}, False)


def test_layout_comments():
    circuit = read("// i 2 0 1\n//o 1 2\n// i think 1\n// o\nbarrier q; // i 0\nx q[0];\n// o 0 1")
    assert (circuit.interface.starts, circuit.interface.ends) == ((2, 0, 1), (1, 2))
    assert len(circuit.warnings) == 1
    assert "twice" in refusal("// i 0 0").cause
    assert "beyond" in refusal("// o 3").cause
    assert refusal("// i 0\n// i 1").line == 3
