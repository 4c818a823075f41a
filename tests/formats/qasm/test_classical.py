"""Variables, subroutines and control flow, and what is computed from measured bits."""

import itertools
import random

import numpy as np
import pytest
from dense import effects
from qasm_texts import assert_close, final_bits, final_registers, read, refusal
from sweeps import sweep
from texts import checked

from qmddcheck.formats import parse
from qmddcheck.sizes.resets import without_resets


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("int n = 1; x q[n]; n += 1; x q[n]; n = 0; x q[n];", "x q[1]; x q[2]; x q[0];"),
        ("float a = pi; rz(a) q[0]; a /= 2; rz(a) q[0];", "rz(pi) q[0]; rz(pi/2) q[0];"),
        ("uint[3] a = 5; for int i in [0:2] { if (bool(a[i])) x q[i]; }", "x q[0]; x q[2];"),
        ('bit[3] k = "011"; for int i in [0:2] { if (k[i]) x q[i]; }', "x q[0]; x q[1];"),
        (
            "uint[2] a = 3; a += 2; x q[a]; a <<= 1; x q[a]; x q[~a]; x q[7 >> 2 | 0];",
            "x q[1]; x q[2]; x q[1]; x q[1];",
        ),
        ("uint[4] a = 9; x q[popcount(a)]; x q[rotl(a, 1) - 2]; x q[int(1.9)];", "x q[2]; x q[1]; x q[1];"),
        ("angle[3] a = pi/4; a <<= 1; rz(a) q[0];", "rz(pi/2) q[0];"),
        ("int i = 0; while (i < 9) { i += 1; if (i == 1) continue; if (i > 2) break; x q[i]; }", "x q[2];"),
        ("for int i in [0:2] { for int j in [0:2] { if (j > 0) break; x q[i]; } }", "x q;"),
        ("let r = q[2] ++ q[0:1]; cx r[0], r[1]; let s = r[{2}]; x s;", "cx q[2], q[0]; x q[1];"),
        ("switch (1 + 1) { case 0, 1, { x q[0]; } case 2 { y q[0]; } default { z q[0]; } }", "y q[0];"),
        ("switch (5) { case 0 { x q[0]; } default { z q[0]; } }", "z q[0];"),
        (
            "def f(float a, qubit[2] q,) { rz(a/2) q[1]; } f(1, q[{2, 0}]); f(pi, q[1:2]);",
            "rz(0.5) q[0]; rz(pi/2) q[2];",
        ),
        ("def f(int n) -> int { if (n < 2) return n; return f(n - 1) + f(n - 2); } x q[f(3)];", "x q[2];"),
        ("def f(int n) { n = 2; } int n = 0; f(n); x q[n];", "x q[0];"),
        (
            "def rx(qubit a) { h a; } rx(q[1]); rx(1) q[1]; def g(qubit a) { y a; } g q[0];",
            "h q[1]; rx(1) q[1]; y q[0];",
        ),
        ("array[int, 2, 2] a = {{0, 1}, {2, 0}}; a[0] = a[1]; x q[a[0, 0]]; x q[sizeof(a) - 1];", "x q[2]; x q[1];"),
        ("array[float, 2] a = {0.5, pi}; for float t in a { rz(t) q[0]; }", "rz(0.5) q[0]; rz(pi) q[0];"),
        ("def f(mutable array[int, #dim = 1] a) { a[0] = 2; } array[int, 1] b = {0}; f(b); x q[b[0]];", "x q[2];"),
        ("int n = 0; { int n = 1; x q[n]; } x q[n];", "x q[1]; x q[0];"),
        ("gate g(a,) x, y, { rz(a,) y,; } g(1,) q[0], q[1],;", "rz(1) q[1];"),
        ("x q[1 | 2 & 0]; x q[3 ^ 1 | 0]; x q[1 << 1 == 2]; x q[1 || 0 && 0];", "x q[1]; x q[2]; x q[1]; x q[1];"),
        ("if (1.5 < pi / 2 && !(2 > 3 || false)) x q[0];", "x q[0];"),
        ("c = measure q; if (int[3](c) == 1) x q[1];", "c = measure q; if (c == 1) x q[1];"),
        ('c = measure q; if (c == "001") x q[1];', "c = measure q; if (c == 1) x q[1];"),
        ("gate r2(angle, end) box { rz(angle + end) box; } r2(1, 2) q[0];", "rz(3) q[0];"),
        ("const float angle = 1; const float b = angle / 2; rz(b) q[0];", "rz(0.5) q[0];"),
        ("for uint[2] i in [0:2] { t q[i << 1 >> 1]; }", "t q[0]; t q[1]; t q[0];"),
        ("for uint[2] i in [2:3] { x q[(i + 1) % 3]; }", "x q[0]; x q[1];"),
        ("for int i in [0:1] { i += 1; if (i[0]) x q[i]; }", "x q[1];"),
        ('const bit[2] b = "10"; int k = 0; for bit e in b { if (e) x q[k]; k += 1; }', "x q[1];"),
        ("int[4] k = 1; if ((k | 8) > 0) x q[0]; int[8] m = -1; if ((m & 0xff) > 0) x q[1];", "x q[0]; x q[1];"),
        ("uint[4] u = 15; if (int[4](u) == -1) x q[0]; if (int[4](u) == 15) x q[1];", "x q[0];"),
        ("int k = 2; bit b = k; if (b) x q[0];", "x q[0];"),
        ("def f(bit hi, bit lo) -> int { return (hi << 1) | lo; } x q[f(1, 0)];", "x q[2];"),
        ("int n = 3; pow(n / 2) @ x q[0];", "x q[0];"),
        (
            "const angle a = -pi / 2; crz(a) q[0], q[1]; crz(a + a) q[0], q[1];",
            "crz(3*pi/2) q[0], q[1]; crz(pi) q[0], q[1];",
        ),
        ("angle a = pi / 3; rz(a) q[0]; angle[64] b = 0.3; rz(b) q[0];", "rz(pi/3) q[0]; rz(0.3) q[0];"),
        ("angle[8] a = 6.283185307179586 * (127. / 512.); rz(a) q[0];", "rz(pi/2) q[0];"),
        ("angle[4] a = 7 * pi / 8; rz(a / 2) q[0]; x q[a / angle[4](3 * pi / 8)];", "rz(3*pi/8) q[0]; x q[2];"),
        ("angle[2] a = pi / 2; angle[4] b = pi / 8; rz(a + b) q[0]; rz(-a) q[0];", "rz(5*pi/8) q[0]; rz(3*pi/2) q[0];"),
        ('def f(bit[4] b) { rz(angle[4](b)) q[0]; } f("0100");', "rz(pi/2) q[0];"),
        ("const uint[4] k = 5; gate g a { rz(pi * k[0] / popcount(k)) a; } g q[0];", "rz(pi/2) q[0];"),
        ("array[int, 1] a = {0}; array[int, 3] j = a ++ a ++ a; j[1:2] = a ++ a; x q[j[2]];", "x q[0];"),
        ('bit[2] a = "01"; bit[1] b = "0"; bit[3] j = b ++ a; x q[j];', "x q[2];"),
        ("array[int, 2, 2] m = {{0, 1}, {2, 0}}; for int k in m[0:1, 0] x q[k];", "x q[0]; x q[2];"),
        ("uint[4] k = 4; x q[k[-1:-4]];", "x q[2];"),
        ("pow(2)\n@x q[0]; ctrl\n@x q[0], q[1];", "cx q[0], q[1];"),
    ],
)
def test_two_spellings_give_the_same_gates(short, long):
    assert list(read(short).gates) == list(read(long).gates)


def number(chooser, depth):
    """An expression over 3-bit words, as text and as a function of the measured a and b."""
    if not depth:
        constant = chooser.randrange(8)
        return chooser.choice(
            [("a", lambda a, b: a), ("b", lambda a, b: b), (f'"{constant:03b}"', lambda a, b: constant)]
        )
    (left, f), (right, g) = number(chooser, depth - 1), number(chooser, chooser.randrange(depth))
    return chooser.choice(
        [
            (f"({left} + {right})", lambda *v: (f(*v) + g(*v)) % 8),
            (f"({left} - {right})", lambda *v: (f(*v) - g(*v)) % 8),
            (f"({left} & ~{right})", lambda *v: f(*v) & ~g(*v)),
            (f"({left} | {right} >> 1)", lambda *v: f(*v) | g(*v) >> 1),
            (f"({left} ^ {right} << 1)", lambda *v: (f(*v) ^ g(*v) << 1) % 8),
            (f"uint[3](popcount({left}))", lambda *v: f(*v).bit_count()),
        ]
    )


def condition(chooser):
    (left, f), (right, g) = number(chooser, chooser.randrange(3)), number(chooser, 1)
    return chooser.choice(
        [
            (f"{left} < {right}", lambda *v: f(*v) < g(*v)),
            (f"{left} >= 3 && {right} != 2", lambda *v: f(*v) >= 3 and g(*v) != 2),
            (f"({left})[0] || !({right} <= 4)", lambda *v: f(*v) & 1 or g(*v) > 4),
            (f"int[3]({left}) < -1", lambda *v: 4 <= f(*v) < 7),
            (f"{left} == {right}", lambda *v: f(*v) == g(*v)),
        ]
    )


@pytest.mark.parametrize("seed", sweep(range(40), quick=10))
def test_what_is_computed_from_measured_bits(seed):
    chooser = random.Random(seed)
    (first, f), (second, g), (test, holds) = number(chooser, 2), number(chooser, 1), condition(chooser)
    circuit = parse(
        f"""qubit[3] p; qubit[3] q; qubit[2] r; bit[3] a = measure p; bit[3] b = measure q; reset p; x q;
        uint[3] n = {first};
        if ({test}) {{ n = {second}; x r[0]; b[0] = measure q[0]; }} else a ^= b;
        switch (n) {{ case 1, 6 {{ x r[1]; }} case 2 {{ }} default {{ cx r[0], r[1]; }} }}
        bit[3] d = n; bit[2] e = measure r;""",
        "qasm",
    )
    for a, b in itertools.product(range(8), repeat=2):
        bits = final_bits(circuit, [(a | b << 3) >> place & 1 for place in range(8)])
        found = [sum(bits.get(f"{name}[{place}]", 0) << place for place in range(3)) for name in "abde"]
        taken = int(bool(holds(a, b)))
        n = g(a, b) if taken else f(a, b)
        assert found == [a if taken else a ^ b, b ^ taken, n, taken + 2 * (n in (1, 6) or (n != 2 and taken))]


def test_a_long_parity_costs_gates_in_proportion():
    circuit = read(f"c = measure q; if ({' ^ '.join(f'c[{k}]' for k in range(200))}) x q[0];", 200)
    assert len(circuit.gates) < 450


def test_phase_estimation_with_a_measured_angle():
    circuit = parse(
        """qubit q; qubit r; angle[3] c = 0; reset q; reset r; x r;
        for int i in [2:-1:0] {
          c >>= 1; reset q; h q; ctrl @ pow(2 ** i) @ p(5 * pi / 4) q, r; inv @ p(c) q; h q; measure q -> c[2];
        }""",
        "qasm",
    )
    assert [bit.name for bit in circuit.interface.bits] == ["c[0]", "c[1]", "c[2]"]
    assert_close(effects(without_resets(circuit))[:, 0, 0], np.eye(8)[5])


def test_an_index_can_depend_on_a_measurement():
    circuit = read("bit b = measure q[0]; x q[1 + b]; c = measure q;")
    assert [list(final_bits(circuit, [b, 0, 0]).values()) for b in (0, 1)] == [[0, 1, 0, 0], [1, 0, 1, 1]]


def test_a_subroutine_returns_its_measurement_and_lends_the_line_of_its_call():
    circuit = read("def m(qubit a) -> bit {\n bit b;\n x a;\n b = measure a;\n return b;\n}\nc[1] = m(q[2]);")
    assert ([bit.line for bit in circuit.interface.bits], list(circuit.positions)) == ([None, 2, None], [8])
    assert refusal("def m(qubit a) {\n wobble a;\n}\nm(q[0]);").line == 3


@pytest.mark.parametrize(
    ("body", "derived"),
    [
        ("c[0:1] = measure q[0:1]; c[2] = c[0] ^ c[1];", {"c[2]"}),
        ("c[0] = measure q[0]; c[0] ^= 1; c[1] = c[0]; c[2] = 1;", {"c[1]", "c[2]"}),
        ("c[0:1] = measure q[0:1]; c[2] = c[0] ^ c[1]; c[0] = 0;", set()),
    ],
)
def test_a_bit_is_derived_only_if_the_others_show_what_it_does(body, derived):
    assert read(body).interface.derived == derived


def test_declared_outputs_are_the_only_ones():
    circuit = read("output uint[2] n; c = measure q; n = popcount(c);")
    assert final_bits(circuit, [1, 0, 1]) == {"n[0]": 0, "n[1]": 1}


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        ("c = measure q; int n = c;", "is not compared"),
        ("c[0] = 1;", "nothing is measured"),
        ("uint[1] a = 1; x q[a + a];", "can wrap around"),
        ("int n = 3; pow(n / 2) @ x q[0];", "drops its remainder"),
        ("int[2] n = -1; if (n == 3) x q[0];", "never equal"),
        ("int n; x q[n];", "before it has a value"),
        ("c = measure q; if (int[3](c) == 5) x q[0];", "as if it were unsigned"),
    ],
)
def test_warnings(body, warning):
    (found,) = read(body).warnings
    assert warning in found


def test_an_endless_loop_is_refused(monkeypatch):
    monkeypatch.setattr("qmddcheck.formats.qasm.loops.MAX_OPEN_STEPS", 100)
    assert "more than 100" in refusal("while (true) { }").cause
    assert "more than 100" in refusal("def f(int n) { if (n > 0) { f(n - 1); f(n - 1); } } f(30);").cause


@pytest.mark.parametrize(
    ("program", "condition"),
    [
        ("if (c[0] + c[1] == 2)", "c == 3"),
        ("if (c[0] + 1 == 2)", "c[0]"),
        ("if (((c[1] << 1) | c[0]) == 2)", "c == 2"),
        ("int k = 1; k += c[0]; if (k == 2)", "c[0]"),
        ("int k = 0; k -= c[0]; if (k < 0)", "c[0]"),
        ("const int k = 1; if (c + k == 4)", "c == 3"),
        ("int k = 1; if (((k ^ c[0]) << 1) == 2)", "!c[0]"),
        ("if ((c[0] == 1) + bool(c[1]) == 2)", "c == 3"),
        ("if (((c[0] ^ c[1]) << 1) == 2)", "c == 1 || c == 2"),
        ("def m(bit b) -> bit { return b; } int n = m(c[0]) + m(c[1]); if (n == 2)", "c == 3"),
        ("if (c + 5 == 8)", "c == 3"),
        ("if (c + 1 == 0)", "c == 3"),
    ],
)
def test_single_bits_and_unsized_integers_add_as_int(program, condition):
    start = "OPENQASM 3; qubit[3] q; bit[2] c; h q; c = measure q[0:1];"
    assert checked(f"{start} {program} z q[2];", f"{start} if ({condition}) z q[2];")


def test_a_sum_of_many_bits_grows_less_than_quadratically():
    body = "c = measure q; int n = 0; for bit b in c n += b; if (n == 5) x q[0];"
    assert len(read(body, 200).gates) < 3 * len(read(body, 100).gates)


def test_an_angle_and_an_index_can_be_any_function_of_measurements():
    body = "bit[5] m = measure q[0:4]; reset q; x q[popcount(m) * 3 % 7]; c = measure q;"
    circuit = read(body, 7)
    for start in range(32):
        assert final_registers(circuit, start)["c"] == 1 << start.bit_count() * 3 % 7


def test_a_product_in_an_angle_does_not_wrap_around():
    start = "OPENQASM 3.0; bit[3] c; qubit[3] q; c = measure q;"
    first, second = (parse(f"{start} rz({angle}) q[0];", "qasm") for angle in ("2 * c * pi / 16", "pi * c / 8"))
    assert first.gates == second.gates


def test_a_long_loop_can_break_on_each_pass():
    circuit = read(
        "for int i in [0:249] { c[i] = measure q[i]; if (c[i]) break; x q[250]; } c[250] = measure q[250];", 251
    )
    for first in (0, 7, 230, 249):
        assert final_registers(circuit, 1 << first | 1 << 249)["c"] == 1 << first | first % 2 << 250


def test_a_counter_stays_known_after_a_break():
    circuit = read(
        "int i = 0; while (i < 3) { if (bool(c[i]) || i > 5) break; c[i] = measure q[i]; if (c[i]) break; i += 1; }"
    )
    assert [final_registers(circuit, start)["c"] for start in (0b000, 0b110, 0b100, 0b111)] == [0, 2, 4, 1]


def test_either_kind_of_quotes_names_the_standard_header():
    first, second = (
        parse(f"include {name}; qubit[2] q; ms(0, 0, 0.25) q[0], q[1];", "qasm")
        for name in ('"stdgates.inc"', "'stdgates.inc'")
    )
    assert first.gates == second.gates


@pytest.mark.parametrize(("other", "verdict"), [("r[0] ^ 0", "equivalent"), ("r[1]", "not equivalent")])
def test_one_record_can_hold_several_bits(other, verdict):
    start = "OPENQASM 3; qubit[2] q; bit[2] r = measure q; reset q; bit d = "
    assert checked(f"{start} r[0];", f"{start} {other};").verdict == verdict
