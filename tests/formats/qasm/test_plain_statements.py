"""The quick way must give just what the interpreter does, to which a loop of one pass sends the same statements."""

import math
import random
import subprocess
import sys

import pytest
from qasm_texts import read
from sweeps import sweep

from qmddcheck.circuit.errors import InputError

DEFINITIONS = "gate turn(a, b) x, y { cx x, y; rz(a / 2) y; u(0.1, -pi/2, b) x; gphase(b); } "
HEADS = ("rz({})", "u3({},{}, {})", "ctrl @ rx({})", "negctrl @ p ({})", "rzz({})", "turn({}, {})", "inv @ turn({},{})")
HEADS += ("sx", "cz", "ecr", "ccx", "ctrl @ cx", "pow(2) @ t", "swap", "id", "u0({})", "gphase({})")
HEADS += (
    "ctrl(2) @ x",
    "negctrl@ctrl(1)@ry({})",
    "ctrl @ negctrl @ gphase({})",
    "negctrl(2) @ inv @ s",
    "ctrl @ u({},{},{})",
)
WIDTHS = (1, 1, 2, 2, 2, 2, 2, 1, 2, 2, 3, 3, 1, 2, 1, 1, 1, 3, 3, 2, 3, 2)


def angle(chooser):
    whole, small = chooser.randint(0, 40), chooser.randint(1, 12)
    number = chooser.choice([chooser.uniform(-7, 7), round(chooser.uniform(-2, 2), small), whole / small, 1.5e-7, -0.0])
    return chooser.choice(
        [
            *(f"{number}", f"{number}*pi", f"pi*{number}", f"-pi*{number}", f"{number}-1.5", f"({number})/3"),
            *(f"{whole * math.pi / small}", f"-{whole}*pi/{small}", f"pi / {small}", f"{whole}", f"1.5+{number}*pi"),
            *(f"{number * 1e4}", f"{whole * 10**5 + 1}*pi", "-pi"),
        ]
    )


def call(chooser, names):
    head, width = chooser.choice(list(zip(HEADS, WIDTHS, strict=True)))
    operands = chooser.choice([",", ", ", " ,\n"]).join(chooser.sample(names, width))
    return f"{head.format(*[angle(chooser) for _ in range(3)])} {operands};"


def statement(chooser):
    qubits, bit = ["q[0]", "q[1]", "q[2]"], f"c[{chooser.randrange(3)}]"
    test, qubit = chooser.choice([bit, f"!{bit}", f"{bit} == false", "c==5", "c == 9", "!c"]), chooser.choice(qubits)
    first, second = call(chooser, qubits), call(chooser, qubits)
    others = [f"{bit} = measure {qubit};", f"measure {qubit} -> {bit};", f"reset {qubit};", f"barrier q, {qubit};"]
    return chooser.choice([first] * 5 + [*others, f"if({test}) {first}", f"if ({test}) {{\n{first}\n{second}\n}}"])


def described(circuit):
    """With the types of the angles, since an exact half equals an inexact one."""
    return repr(list(circuit.gates)), list(circuit.positions), circuit.interface, repr(circuit.phase), circuit.decimals


@pytest.mark.parametrize("seed", sweep(range(60), quick=20))
def test_statements(seed):
    chooser = random.Random(seed)
    body = "\n".join(statement(chooser) for _ in range(seed + 1))
    assert described(read(DEFINITIONS + body)) == described(read(f"{DEFINITIONS}for int i in [0:0] {{ {body} }}"))


@pytest.mark.parametrize("seed", range(30))
def test_definitions(seed):
    chooser = random.Random(seed)
    body = " ".join([*[call(chooser, ["a", "b", "d"]) for _ in range(seed // 3)], "rz(tau) a;"])
    quick, slow = (
        read(f"{DEFINITIONS}gate g(tau) a, b, d {{ {text} }} g(1) q[2], q[0], q[1];")
        for text in (body, f"for int i in [0:0] {{ {body} }}")
    )
    assert described(quick) == described(slow)


@pytest.mark.parametrize("body", ["measure q -> c;", "h q[1];\nc = measure q;\nif (c[1]) x q[0];\nmeasure q -> c;"])
def test_measuring_a_register(body):
    assert described(read(body)) == described(read(f"for int i in [0:0] {{ {body} }}"))


@pytest.mark.parametrize(
    "angle",
    [
        *("(-pi + a)*(-pi + b)*2", "2*(pi/2 - 3*a)*b", "(-2)*a", "a*b*3", "(a)*(-b)", "0*(pi - a)", "(pi)*a"),
        *("(pi - a)/2*b", "(pi - a)*2 + b", "-(pi - a)*b", "(pi - a)**2*b", "((pi - a)*b)*2", "(a + b)*2", "1e1*(a)"),
    ],
)
def test_products_of_parameters(angle):
    inputs, body = "input float a; input float b; ", f"rz({angle}) q[0];"
    assert described(read(inputs + body)) == described(read(f"{inputs}for int i in [0:0] {{ {body} }}"))


@pytest.mark.parametrize(
    "fault", ["cx q[1],q[1];", "measure q[0] -> c;", "rz(1.2.3) q[0];", "rz(1.0 q[0];", "rz(pi/0) q[0];", "x q[0],,;"]
)
def test_a_fault_is_found_after_a_similar_statement(fault):
    with pytest.raises(InputError) as caught:
        read(f"cx q[0],q[1]; rz(1.2) q[0]; x q[0];\n{fault}")
    assert caught.value.line == 3


@pytest.mark.parametrize(
    "text",
    [
        'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[1]; rz(-0.1) q[0]; measure q[0] -> c[0];',
        'OPENQASM 3.0; include "stdgates.inc"; qubit[4] q; negctrl @ ctrl(2) @ x q[0], q[1], q[2], q[3];',
        'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[2]; measure q -> c;',
        'OPENQASM 3.0; include "stdgates.inc"; input float a; input float b; qubit[1] q; p((a)*(pi - b)*2) q[0];',
    ],
)
def test_a_plain_file_needs_no_parser(text):
    script = f"import sys, qmddcheck.formats as f; f.parse({text!r}); sys.exit('lark' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
