"""A Stim circuit that is read with its loops kept must unroll to what it is read as without."""

import pytest

from qmddcheck.checking.check import check
from qmddcheck.checking.options import Options
from qmddcheck.circuit import loops
from qmddcheck.circuit.loops import Looped
from qmddcheck.formats import parse, read_operand
from qmddcheck.formats.files import source_from_content
from qmddcheck.limits.budget import Budget

KEPT = [
    "H 2\nREPEAT 11 {\nSQRT_Y 0\nCX 0 1\n}\nM 0 1\nOBSERVABLE_INCLUDE(0) rec[-1] rec[-2]",
    "M 2\nREPEAT 3 {\nSQRT_Y 1\nREPEAT 21 {\nSPP !X0*Z1\n}\nREPEAT 2 {\nS 0\n}\n}\nM 0",
    "REPEAT 3 {\nREPEAT 23 {\nSQRT_Y 0\n}\nMR 0\nCX rec[-1] 1\n}",
]
UNROLLED = ["M 0\nREPEAT 30 {\nCX rec[-1] 1\n}", "REPEAT 30 {\nH 0\nREPEAT 1 {\nM 0\n}\n}", "REPEAT 30 {\nH 0\nR 0\n}"]


def operand(text):
    return read_operand(source_from_content(text, "a"), "stim")


@pytest.mark.parametrize("text", KEPT + UNROLLED)
def test_keeping_loops_changes_nothing_in_the_circuit(text, monkeypatch):
    monkeypatch.setattr(loops, "LONG", 20)
    read = operand(text)
    assert isinstance(read, Looped) == (text in KEPT)
    assert (read.unrolled() if text in KEPT else read) == parse(text, "stim", "a")


def test_a_block_that_is_too_long_to_unroll_is_compared_once():
    first = operand("REPEAT 100000000 {\nCX 0 1\nSQRT_X 0\n}\nM 0 1")
    for passes, verdict in ((100_000_000, "equivalent"), (100_000_001, "not equivalent")):
        second = operand(f"H 1\nREPEAT {passes} {{\nCZ 0 1\nSQRT_X 0\n}}\nH 1\nM 0 1")
        assert check(first, second, Options(workers=1), Budget(seed=1)).verdict == verdict


@pytest.mark.slow
def test_a_detector_is_taken_against_its_value_after_all_passes():
    """After one pass the measurement would be 1, and the exported detector its negation."""
    first = operand("REPEAT 20000 {\nX 0\n}\nM 0\nDETECTOR rec[-1]")
    for detector, verdict in (("rec[0]", "equivalent"), ("rec[0] ^ 1", "not equivalent")):
        text = f"""OPENQASM 3; include "stdgates.inc"; qubit[1] q; bit[1] rec; bit[1] dets;
            for int i in [1:20000] x q[0]; rec[0] = measure q[0]; dets[0] = {detector};"""
        second = read_operand(source_from_content(text, "b"), "qasm")
        assert check(first, second, Options(workers=1), Budget(seed=1)).verdict == verdict
