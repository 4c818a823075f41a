"""A program that is read with its loops kept must unroll to what it is read as without."""

import pytest
from random_loops import operand, program

from qmddcheck.circuit import loops
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.loops import Looped, unrolled_size
from qmddcheck.formats import parse

STEP = "gate step a, b { h a; cx a, b; gphase(pi/8); }\n"
KEPT = [
    "h q[2]; for int i in [0:19] { h q[0]; swap q[0], q[1]; gphase(pi/8); } t q[0];",
    "for int i in [40:-2:0] { for int j in [0:2] h q[j]; float a = 0.5; rz(a) q[0]; }",
    "for int i in [0:9] { for int j in [0:29] { h q[0]; t q[1]; } x q[2]; for int j in [0:7] s q[0]; }",
    "for int _ in [0:9] for int _ in [0:29] h q[0];",
    "for int i in [0:2] { for int j in [0:29] { h q[i]; t q[1]; } }",
    "def f(qubit a) { for int i in [0:29] { h a; continue; } }\nf(q[0]); f(q[1]);",
    "input float a; for int i in [0:19] { rz(a) q[0]; h q[0]; gphase(a); }",
    "bit[2] c; c[0] = measure q[0]; if (c[0]) x q[1]; for int i in [0:19] { h q[0]; t q[0]; } c[1] = measure q[0];",
    "bit c; for int i in [0:19] { h q[0]; t q[0]; } c = measure q[2]; for int i in [0:19] { h q[1]; t q[1]; }",
    STEP + "pow(20) @ step q[0], q[1];",
    STEP + "pow(-5) @ pow(4) @ step q[0], q[1:2];",
]
UNROLLED = [
    "for int i in [0:19] { h q[0]; rz(i) q[1]; }",
    "for int i in [0:19] for int j in [0:i] h q[j % 3];",
    "int k = 0; for int i in [0:19] { k += 1; h q[0]; rz(k) q[1]; }",
    "def f(mutable array[int, 1] a) -> int { a[0] += 1; return a[0]; }\n"
    "array[int, 1] k = {0}; for int i in [0:19] { h q[0]; rz(f(k)) q[1]; }",
    "reset q[0]; for int i in [0:19] { reset q[0]; h q[0]; t q[0]; }",
    "bit c; for int i in [0:19] { h q[0]; t q[0]; measure q[0] -> c; }",
    "bit c; c = measure q[0]; for int i in [0:19] { h q[1]; if (c) t q[1]; }",
    "bit c; c = measure q[0]; for int i in [0:19] { h q[1]; t q[1]; if (c) break; }",
    "bit c; c = measure q[0]; if (c) for int i in [0:19] { h q[1]; t q[1]; }",
    "for int i in [0:99] { h q[1]; break; }",
    "for int i in [0:9] h q[1];",
    "gate turn a { rz(pi/64) a; }\npow(50) @ turn q[0];",
    STEP + "gate all a, b { for int i in [0:19] { step a, b; } }\nall q[0], q[1];",
]


@pytest.mark.parametrize("body", KEPT + UNROLLED)
def test_keeping_loops_changes_nothing_in_the_circuit(body, monkeypatch):
    monkeypatch.setattr(loops, "LONG", 20)
    read, expected = operand(program(body)), parse(program(body), "qasm", "a")
    assert isinstance(read, Looped) == (body in KEPT)
    found = read.unrolled() if body in KEPT else read
    assert found == expected


def test_the_phase_of_a_controlled_power_is_in_each_pass():
    read = operand(program(STEP + "ctrl @ pow(400000) @ step q[2], q[0], q[1];"))
    assert len(read.listing.gates) == 3 and unrolled_size(read.parts) == 1_200_000 and not read.listing.phase


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("for int i in [0:99999999999] for int j in [0:99999999999] h q[0];", "more than 10\\^18 gates"),
        ("for int i in [0:99999999] rz(i) q[0];", "more than 2,000,000 times"),
        ("for int i in [0:99999999] { h q[0]; reset q[0]; }", "more than 2,000,000 times"),
    ],
)
def test_limits_hold_where_loops_are_kept(body, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        operand(program(body))
    assert refusal.value.line == 4
