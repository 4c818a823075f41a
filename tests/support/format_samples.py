"""One small file per format that uses most of what the format has, and helpers for reading them."""

import pytest

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import operation
from qmddcheck.formats import parse

SAMPLES = {
    "quipper": """\
Inputs: 0:Qbit, 1:Qbit
Comment["größer"](0:"a", 1:"b")
QInit1(2) with nocontrol
QGate["not"](2) with controls=[+0,-1] with nocontrol
Subroutine(x3)["turn", shape "Q"]* (2) -> (2) with controls=[+0]
QGate["not"](2) with controls=[+0,-1]
QTerm1(2)
Outputs: 0:Qbit, 1:Qbit

Subroutine: "turn"
Shape: "Q"
Controllable: yes
Inputs: 0:Qbit
QRot["exp(-i%Z)",3.926990816987241e-1](0)
Outputs: 0:Qbit
""",
    "tfc": """\
# größer
.v a,b,ü,d
.i a,b,ü
.o d,a
.ol carry,same
.c 1
BEGIN
t3 a',b,d
f3 d,a,ü # swap
v'2 a,b
t3 b,ü,a
t1 d
END
""",
    "real": """\
# größer
.version 2.0
.numvars 4
.variables a b ü d
.inputs "a.0" b ü 0
.outputs g g sum carry
.constants ---0
.garbage 11--
.inputbus in a b
.define twice x y
v x y
v x y
.enddefine
.module both
.variables p q
.begin
t1 p
twice p q
.end
.begin
t3 -a b d
p a b ü
Q2:4 a b
both a ü d
t3 b ü a
.end
""",
    "mvl": """\
# größer
.radix 4
.v a,ü,s
.i a,ü
.o s
.c 2
BEGIN
C1 a=1,s
P:2,0,1,3 a,ü=0,s
C1 ü=2,a
H a
END
""",
    "qc": """\
# größer
.v a b ü
.i a b
BEGIN pair(x y)
H x; cnot x y
END
BEGIN
tof a b ü
T* a
pair*^2 b ü
Rz(3pi/2^4) b
tof ü b a
END
""",
    "pla": """\
# größer
.i 3
.o 2
.ilb a b ü
.type fr
.p 3
1-0 1~
011 01
00- 00
.e
""",
    "permutation": """\
# größer
2
[0, 2,
 3, 1]
""",
}


def gate(name, *targets, on=(), off=(), parameters=()):
    controls = sorted([(line, 1) for line in on] + [(line, 0) for line in off])
    return Gate(operation(name, *parameters), targets, tuple(controls))


def assert_refused(text, format, line, cause):
    with pytest.raises(InputError) as caught:
        parse(text, format, "some file")
    error = caught.value
    assert cause in error.cause
    assert (error.file, error.line) == ("some file", line)
    assert error.text == text.split("\n")[line - 1].strip()
