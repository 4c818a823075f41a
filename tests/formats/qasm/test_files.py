"""Whole files: saved in other ways, damaged at random, and written by other people."""

import random
import re

import pytest
from saved_files import SAVED_AS
from sweeps import sizes

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats import load, parse

SAMPLES = {
    "qasm": """// i 1 0 2
OPENQASM 3.0;
include "stdgates.inc";
// café
const int n = 3;
qubit[n] q;
creg c[2];
gate mix(a, b) x, y {
  rz(a / 2 + sin(b)) x; /* both */
  ctrl @ gphase(-b) y;
}
reset q[2];
for int i in [0:n - 2] { inv @ mix(pi / 2 ** i, 0.25) q[i], q[i + 1]; }
negctrl @ pow(0.5) @ h q[0], q[{1, 2}];
measure q[0] -> c[0];
if (c == 1) x q[0];
else u3(1e-3, -pi, 2) q[1];
c[1] = measure q[1];
""",
    "classical": """OPENQASM 3.0;
#pragma note
qubit[3] q; bit[2] c = "01"; output uint[2] n;
array[int[8], 2, 2] a = {{0, 1}, {2, 1}}; angle[2] t = pi; duration d = 2 * durationof({ x q[0]; });
def m(qubit r, float f, readonly array[int[8], #dim = 2] b) -> bit { rx(f) r; int i = sizeof(b, 1); return measure r; }
let s = q[0] ++ q[1:2];
@mark
box[d] { c[0] = m(s[a[0, 1]], 0.5, a); }
t[1] = measure q[2]; n = uint[2](c) + popcount(t) << 1; n ^= ~rotl(c, 1);
switch (n) { case 0, 1 { p(t) q[0]; } default { cnot q[0], q[1]; } }
for bit b in c { if (b || n >= 2) x s[2]; }
while (a[0][0] < 2) { a[0, 0] += 1; if (bool(a[1, 1] & 1)) continue; else break; }
""",
    "ditqasm": """DITQASM 2.0;
// café
qreg q [3][3,3,3];
creg meas[3];
h q[0];
rxy (0, 2, pi/2, 0.25) q[1] ctl q[0] q[2] [1, 2];
cx (0, 1, 2, 0.0) q[0], q[1];
pm (2, 0, 1) q[2];
ms (0.5) q[1], q[2];
measure q[0] -> meas[0];
""",
}
ODD_TOKENS = (
    "0",
    "-1",
    "1e308",
    "9" * 30,
    "0.5",
    "$1",
    "?0",
    "²",
    "\u0663",
    '"',
    "/*",
    "//",
    "\n",
    "\x0c",
    "",
    "%",
    "!",
)
REFUSED_IN_CORPUS = {
    "unknown-gate-a.qasm": "unknown gate",
    "vqe_uccsd_n4.qasm": "not a declared",
}


@pytest.mark.parametrize("way", SAVED_AS)
@pytest.mark.parametrize("format_name", SAMPLES)
def test_the_way_of_saving_makes_no_difference(format_name, way):
    text = SAMPLES[format_name]
    format_name = format_name.replace("classical", "qasm")
    found, expected = parse(SAVED_AS[way](text), format_name), parse(text, format_name)
    assert found._replace(positions=(), warnings=()) == expected._replace(positions=(), warnings=())
    assert [text.split(":", 2)[2] for text in found.warnings] == [text.split(":", 2)[2] for text in expected.warnings]


def mutated(text, chooser):
    tokens = re.findall(r"\w+|\s+|.", text)
    for _ in range(chooser.randint(1, 2)):
        place = chooser.randrange(len(tokens))
        tokens[place : place + chooser.choice([0, 1, 1, 3])] = [chooser.choice(chooser.choice([tokens, ODD_TOKENS]))]
    return "".join(tokens)


def assert_well_formed(circuit):
    assert len(circuit.positions) == len(circuit.gates)
    for gate in set(circuit.gates):
        assert len(set(gate.lines) & set(range(len(circuit.lines)))) == len(gate.lines)
        assert list(gate.controls) == sorted(gate.controls)


@pytest.mark.parametrize("format_name", SAMPLES)
@sizes("count", quick=100, full=600)
def test_damage_gives_a_circuit_or_a_clean_error(format_name, count):
    chooser, outcomes = random.Random(1), set()
    for _ in range(count):
        text = mutated(SAMPLES[format_name], chooser)
        try:
            assert_well_formed(parse(text, format_name.replace("classical", "qasm"), "damaged"))
            outcomes.add("read")
        except InputError as error:
            outcomes.add(error.file)
            assert error.line is None or 1 <= error.line <= text.count("\n") + 1
    assert outcomes == {"read", "damaged"}


def test_the_corpus_is_read(corpus):
    refused = {}
    for path in corpus.glob("*/*.qasm"):
        try:
            assert_well_formed(load(str(path)))
        except InputError as error:
            refused[path.name] = error.cause
    assert refused.keys() == REFUSED_IN_CORPUS.keys()
    assert all(REFUSED_IN_CORPUS[name] in cause for name, cause in refused.items())
