"""What single tools add to .qc, .real and .pla."""

import numpy as np
import pytest
from dense import unitary
from qasm_texts import assert_close, read

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats import parse


def qc(body):
    return parse(f".v a b c\nBEGIN pair(x y)\ncnot x y; H c\nEND\nBEGIN\n{body}\nEND", "qc")


def real(body):
    return parse(f".variables a b c d\n.begin\n{body}\n.end", "real")


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("ctrl a | X b", "tof a b"),
        ("ctrl c | ctrl a' | H^3 b", "H a' c b"),
        ("ctrl a, b | Rz(pi) c", "Z a b c"),
        ("Rx(pi) a", "X a"),
        ("Rx*(0.3) a", "H a; Rz(-0.3) a; H a"),
    ],
)
def test_qc_gates(short, long):
    assert_close(unitary(qc(short)), unitary(qc(long)))


def test_qc_measurements_are_those_of_openqasm():
    found, expected = qc("measure a\nH a\nmeasure b"), read("measure q[0]; h q[0]; measure q[1];")
    # A .qc file has no bits, and where a qubit is measured matters only for pairing those.
    without_bits = expected.interface._replace(bits=(), measured_at={}, ordered=False)
    assert (found.gates, found.interface) == (expected.gates, without_bits)


@pytest.mark.parametrize(
    ("reader", "body", "cause"),
    [
        (qc, "ctrl a | cnot b", "at least 2"),
        (qc, "ctrl a | X a", "twice"),
        (qc, "ctrl | X a", "the controls"),
        (qc, "ctrl a | END", "then a gate"),
        (qc, "ctrl c | pair a b", "also uses by name"),
        (qc, "ctrl a | measure b", "controlled"),
        (qc, "measure* b", "inverted"),
        (real, "stg3[80] a b c", "4 bits"),
        (real, "stg3[8] -a b c", "'-a'"),
        (real, "stg99[8] a", "from 1 to 17"),
        (real, "t3[8] a b c", "takes a table"),
        (real, "c a b c", "2 operands"),
    ],
)
def test_refusals(reader, body, cause):
    with pytest.raises(InputError, match=cause) as caught:
        reader(body)
    assert caught.value.line == (6 if reader is qc else 3)


@pytest.mark.parametrize("table", [0x00, 0x02, 0x1B, 0x96, 0xCA, 0xFF])
def test_a_single_target_gate_flips_by_its_table(table):
    images = np.argmax(abs(unitary(real(f"stg4[{table:02x}] a b c d"))), axis=0)
    assert list(images) == [value ^ (table >> value % 8 & 1) << 3 for value in range(16)]


def test_the_spellings_of_mqt():
    assert real("c a b\nn1 c\nsi1 a\nvp a d").gates == real("t2 a b\nt1 c\ns+1 a\nv+ a d").gates


def test_a_row_can_run_over_several_lines():
    wrapped, plain = (
        parse(f".i 3\n.o 2\n.p 2\n{rows}\n.e", "pla") for rows in ("0\n1- \n1\n0\n111 01", "01- 10\n111 01")
    )
    assert wrapped == plain
    with pytest.raises(InputError, match=r":3: expected 3 \+ 2"):
        parse(".i 3\n.o 2\n01 10\n111 01\n.e", "pla")


@pytest.mark.parametrize(("phase", "warnings"), [(".phase 11", 0), (".phase 10", 1), ("#.phase 10", 1)])
def test_a_phase_leaves_the_rows_as_they_are(phase, warnings):
    table = parse(f".i 1\n.o 2\n{phase}\n1 11\n.e", "pla")
    assert (table.columns[0], len(table.warnings)) == (table.columns[1], warnings)
