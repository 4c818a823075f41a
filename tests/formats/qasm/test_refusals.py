import os
import time
import tracemalloc

import pytest
from qasm_texts import read, refusal
from sweeps import sweep

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats import load


@pytest.mark.parametrize(
    ("statement", "culprit"),
    [
        ("wobble q[0];", "wobble"),
        ("x r[0];", "'r'"),
        ("x q[3];", "index 3"),
        ("x q[0.5];", "integer"),
        ("x c[0];", "qubit register"),
        ("x q[2:1];", "empty"),
        ("x q[1::2];", "':'"),
        ("x $0;", "physical"),
        ("cx q[0], q[0];", "twice"),
        ("cx q, q[1];", "twice"),
        ("cx q[0];", "2 qubits"),
        ("cx q[0] q[1];", "'q'"),
        ("cx q[0],, q[1];", "','"),
        ("cx q[0:1], q;", "differ in size"),
        ("rz q[0];", "1 parameter"),
        ("rz(a) q[0];", "'a'"),
        ("rz(?0) q[0];", "?0"),
        ("rz(1 2) q[0];", "'2'"),
        ("rz(1) q[0]; rz(1e999) q[0];", "too large"),
        ("rz(1) q[0]; rz(1.2.3) q[0];", "'.3'"),
        ("rz(1) q[0]; rz(1, 2) q[0];", "1 parameter"),
        ("rz(1/0) q[0];", "division by zero"),
        ("rz(0.0**-1) q[0];", "division by zero"),
        ("rz(1e999) q[0];", "too large"),
        ("rz(1e200*1e200) q[0];", "too large"),
        ("rz(1e18) q[0];", "too large"),
        ("rz(sqrt(-1)) q[0];", "no finite real value"),
        ("rz((-1)**0.5) q[0];", "no real value"),
        ("rz(3/4*pi) q[0];", "remainder"),
        ("rz(pi/2^2) q[0];", "exclusive or"),
        ("rz(f(1)) q[0];", "'f'"),
        ("ctrl(0) @ x q[0];", "number of controls"),
        ("pow(0.5) @ swap q[0], q[1];", "'pow'"),
        ("qreg q[1];", "twice"),
        ("const uint n = -1;", "does not fit"),
        ("const int[4] n = 8;", "does not fit"),
        ("angle[4] a = pi / 8; angle[2] b = a;", "round it or truncate it"),
        ("gate g a { g a; }", "calls itself"),
        ("gate g a { x b; }", "'b'"),
        ("gate g a { x q[0]; }", "'q'"),
        ("gate g a { x a[0]; }", "no index"),
        ("gate g a { rz(t) a; }", "'t'"),
        ("gate g a, a { }", "one name"),
        ("gate g a { reset a; }", "only gates"),
        ("gate g a { x a }", "'}'"),
        ("gate g a { } gate g a { }", "twice"),
        ("const int n = 1; gate g(n) a, b { ctrl(n) @ x a, b; }", "'n'"),
        ("opaque h a; h q[0];", "opaque"),
        ("measure q -> c[0];", "3 qubits into 1 bit"),
        ("c = measure q; while (c == 1) { x q[0]; }", "'while'"),
        ("while (true) { c[0] = measure q[0]; if (c[0]) break; }", "within 100 passes"),
        ("def f(qubit a) -> bit { bit b = measure a; if (b) return b; } c[0] = f(q[0]);", "returns no value"),
        ("def f() { break; } for int i in [0:1] f();", "outside any loop"),
        ("return;", "outside any subroutine"),
        ("continue;", "outside any loop"),
        ("end;", "'end'"),
        ("extern f(bit[2]) -> bit;", "'extern'"),
        ("defcal x $0 { play(d0, drag(1)); }", "'defcal'"),
        ("cal { extern port d0; }", "'cal'"),
        ('defcalgrammar "openpulse";', "'defcalgrammar'"),
        ("complex[float[64]] z = 1 + 2im;", "'complex'"),
        ("const complex z = 1;", "'complex'"),
        ("x[10ns] q[0];", "with a duration"),
        ("rx(0.1)[10ns] q[0];", "with a duration"),
        ("input int a;", "--bind a=VALUE"),
        ("rz(10ns) q[0];", "duration"),
        ("duration d = 1ns; rz(d) q[0];", "duration"),
        ("int[2] n = 2;", "does not fit"),
        ("const int n = 1; n = 2;", "constant"),
        ("int n = 1; gate g a { rz(n) a; }", "'n'"),
        ("c = measure q; float f = c;", "depends on a measurement"),
        ("c = measure q; int n = 6 / c;", "division by zero"),
        ("c = measure q; int[3] n = c + c[0];", "does not fit"),
        ("int n = -3; x q[n / 2];", "how to round"),
        ("int n = 3; rz(n / 2) q[0];", "remainder"),
        ("uint n = 0; if (n - 1 > 0) x q[0];", "overflows its type, uint"),
        ("uint[32] n = 0; if (n > -1) x q[0];", "overflows its type, uint[32]"),
        ("angle[2] a = pi; x q[int(a)];", "cannot be cast"),
        ("angle[2] a = pi; if (a < 2 * pi) x q[0];", "outside [0, 2"),
        ("float[16] f = 0.1;", "rounding"),
        ("int k = 0; def f() { x q[k]; } f();", "cannot see the global variable 'k'"),
        ("def f() { c[0] = 1; } f();", "cannot see the global variable 'c'"),
        ("def f(qubit a, qubit b) { x a; z b; } f(q[0], q[0]);", "one qubit twice"),
        ("def f(mutable array[uint[2], 1] a) { } array[int[8], 1] b; f(b);", "array of uint[2]"),
        ("int a = 1; int b = a ++ a;", "'++'"),
        ("c = measure q; float f = 1; if (c[0]) f = 2;", "type float"),
        ('c = "01";', "2 bits, not 3"),
        ("let r = q ++ q[0];", "twice"),
        ("x q[0, 1];", "one index"),
        ("def f(qubit[2] a) { } f(q);", "2 qubits, not 3"),
        ("def f(qubit a, qubit b) { cx a, b; } f(q[0], q[0]);", "twice"),
        ("def f() { } c[0] = f();", "returns no value"),
        ("switch (c) { case 1 { } case 1 { } }", "same case"),
        ("array[int, 2] a = {1, 2, 3};", "shape"),
        ("rz(pi/(2^3)) q[0];", "exclusive or"),
        ("#pragma noise\nx q[0];", "'pragma'"),
        ("#pragma braket noise bit_flip(0.1) q[0]", "adds a gate or noise"),
        ("#pragma braket unitary([[0, 1], [1, 0]]) q[0]", "adds a gate or noise"),
        ("@twirl x q[0];", "hide a statement"),
        ("else x q[0];", "'else'"),
        ("x q[0]", "end of the file"),
        ("x q[0]\ny q[0];", "';'"),
        ("/* open", "never closed"),
        ("OPENQASM 4.0;", "only versions"),
        ('include "more.inc";', "only a file"),
    ],
)
def test_refusal_names_the_culprit_and_the_line(statement, culprit):
    error = refusal(f"x q[2];\n\n{statement}")
    assert culprit in error.cause
    assert error.line == 4


def test_a_line_inside_a_block_is_named():
    assert refusal("gate g a {\n x a;\n wobble a;\n}").line == 4
    assert refusal("for int i in [0:5] {\n x q[0];\n x q[i];\n}").line == 4


def tower(body, levels=60, base="x a;"):
    definitions = [f"gate g{k + 1}(t) a {{ {body.replace('g', f'g{k}')} }}" for k in range(levels)]
    return "\n".join([f"gate g0(t) a {{ {base} }}", *definitions, f"g{levels}(2) q[0];"])


OVERSIZED = {
    "doubling": tower("g(t) a; g(t) a;"),
    "doubling with new angles": tower("g(t+1) a; g(t*3) a;"),
    "doubling nothing": tower("g(t) a; g(t) a;", base=""),
    "squaring": tower("pow(2) @ g(t) a;"),
    "powers by parameter": tower("pow(t) @ g(t) a;"),
    "doubling a power": tower("g(t) a; g(t) a;", 10, "pow(1000000) @ u(1, 2, 3) a;"),
    "deep definitions": tower("g(t) a;", 200),
    "power": "pow(10**9) @ iswap q[0], q[1];",
    "register": "qreg r[999999999];",
    "bits": "bit[10**30] b;",
    "controls": "ctrl(999999999) @ x q[0];",
    "loop": "for int i in [0:10**30] x q[0];",
    "empty loop": "for int i in [0:999999999] { }",
    "nested loops": "for int i in [0:9999] for int j in [0:9999] { }",
    "growing loops": "for int i in [0:999999] for int j in [i:i+10] { }",
    "loop over a register": "qreg r[1000]; for int i in [0:999999] h r;",
    "loop in a definition": "gate g a { for int i in [0:999999999] { x a; } }",
    "number": "rz(9**9**9**9) q[0];",
    "digits": f"rz({'9' * 9999}) q[0];",
    "squared constants": "const int n0 = 9;" + "".join(f"const int n{k + 1} = n{k} * n{k};" for k in range(60)),
    "signs": f"rz({'-' * 2000}1) q[0];",
    "brackets": f"rz({'1+(' * 1000}1{')' * 1000}) q[0];",
    "recursion": "def f(qubit a) { f(a); } f(q[0]);",
    "array": "array[int, 99999, 99999] a;",
    "arrays in a loop": "for int i in [0:99999] { array[int, 9999] a; }",
    "shift": "int n = 1 << 10**9;",
    "word": "uint[999999999] n = 1; n[0] = 1;",
    "blocks": "if (c == 0) " * 300 + "x q[0];",
}


@pytest.mark.parametrize("name", sweep(OVERSIZED, quick=8))
def test_oversized_input_is_refused_quickly_and_in_little_memory(name):
    read("x q[0];")
    tracemalloc.start()
    started = time.process_time()
    cause = refusal(OVERSIZED[name]).cause
    spent, peak = time.process_time() - started, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert any(words in cause for words in ("more than", "too large", "deeper than", "from 1 to"))
    assert spent < 2
    assert peak < 20_000_000


def load_beside(folder, body, **files):
    for name, text in {"main": f"qreg q[1];\n{body}", **files}.items():
        (folder / name).write_text(text, encoding="utf-8")
    return load(str(folder / "main"), "qasm")


def test_includes_define_gates_and_lend_their_line(tmp_path):
    circuit = load_beside(tmp_path, 'include "a";\ng q[0];', a='\n\n\ninclude "b"; g q[0];', b="gate g a { y a; }")
    assert [gate.operation.name for gate in circuit.gates] == ["y", "y"]
    assert list(circuit.positions) == [2, 3]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a": 'include "a";'}, "includes itself"),
        ({"a": 'include "main";'}, "includes itself"),
        ({"a": "\nsecret q[0];"}, "line 2 of the included file"),
        ({"a": "secret: secret"}, "line 1 of the included file"),
        ({"a": 'include "secret";'}, "no such file"),
        ({"a": "gate g a { rz(secret(1)) a; }"}, "included file"),
        ({"a": "gate g(t) secret { rz(1/t) secret; }"}, "division by zero"),
        ({"a": 'include "0";', **{str(k): f'include "{k + 1}";' * 2 for k in range(40)}, "40": ";"}, "1,000 includes"),
    ],
)
def test_errors_in_includes_quote_nothing(tmp_path, files, cause):
    with pytest.raises(InputError, match=cause) as caught:
        load_beside(tmp_path, 'include "a"; g(0) q[0];', **files)
    assert caught.value.line == 2
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize("way", ["relative", "absolute", "link", "similar folder"])
def test_includes_stay_inside_the_folder(tmp_path, way):
    inner, outer = tmp_path / "in", tmp_path / "in2" / "lib"
    inner.mkdir()
    outer.parent.mkdir()
    for path in (outer, tmp_path / "lib"):
        path.write_text("x q[0];")
    if way == "link":
        os.symlink(outer, inner / "link")
    name = {"relative": "../lib", "absolute": outer, "link": "link", "similar folder": "../in2/lib"}[way]
    with pytest.raises(InputError, match="outside"):
        load_beside(inner, f'include "{name}";')
