import pytest

from qmddcheck import InputError
from qmddcheck.formats import parse


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("  cnot\t0   1 # comment", "CX 0 1"),
        ("H 007#comment", "H 7"),
        ("TICK[100ns]\nM[a#b\\C](0) 0", "M 0"),
        ("M() 0\nDETECTOR(1,,2e0) rec[-1]", "M 0\nDETECTOR rec[-1]"),
        ("MPP x0 * !Z1 Y2", "MPP !X0*Z1\nMY 2"),
        ("MPP X0*Y0*Y1*Z1", "MPP !Z0*X1"),
        ("REPEAT[tag] 2 {\n  S 0\n  repeat 2{\nH 0\n}\n}", "S 0\nH 0 0\nS 0\nH 0 0"),
        ("REPEAT 2 { H 0\n} S 0", "H 0 0\nS 0"),
        ("H 0\nREPEAT 1000000000000000000 {\nTICK\nH\n}", "H 0"),
        ("QUBIT_COORDS(1, 2) 3\nSHIFT_COORDS(1)", "I 3"),
        ("MPAD 0\nCX rec[-1] 0\nMPAD 1 0\nCZ rec[-1] rec[-2]", "MPAD 0 1 0"),
    ],
)
def test_other_spellings(text, plain):
    found, expected = parse(text, "stim"), parse(plain, "stim")
    assert (found.lines, found.gates, found.interface.bits) == (expected.lines, expected.gates, expected.interface.bits)
    assert not found.warnings


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("H 0\nT 0", 2, "unknown gate 'T'"),
        ("H !0", 1, "H takes qubits"),
        ("H -1", 1, "cannot read the target '-1'"),
        ("H 0,1", 1, "cannot read the target '0,1'"),
        ("CX 0 1 2", 1, "has 3 targets"),
        ("MXX 0 !0", 1, "twice in one pair"),
        ("M 0\nCX 0 rec[-1]", 2, "a rec or sweep bit as the control"),
        ("M 0\nSWAP rec[-1] 0", 2, "SWAP takes pairs of qubits"),
        ("M 0\nMZZ rec[-1] 0", 2, "MZZ takes pairs of qubits"),
        ("M 0\nDETECTOR rec[-2]", 2, "before the first measurement"),
        ("REPEAT 2 {\nCX rec[-1] 0\nM 0\n}", 2, "before the first measurement"),
        ("M 0\nDETECTOR rec[-0]", 2, "no measurement"),
        ("DETECTOR sweep[0]", 1, "DETECTOR takes measurements"),
        ("MPP X0*Z0", 1, "Hermitian"),
        ("MPP X0*", 1, "cannot read the target"),
        ("MPP 0", 1, "Pauli products"),
        ("MPAD 2", 1, "0 and 1"),
        ("TICK 0", 1, "no targets"),
        ("H(0.1) 0", 1, "takes 0 arguments"),
        ("X_ERROR 0", 1, "takes 1 argument"),
        ("X_ERROR(2) 0", 1, "probabilities"),
        ("X_ERROR(1e) 0", 1, "numbers"),
        ("M (0.1) 0", 1, r"'\('"),
        ("OBSERVABLE_INCLUDE(0.5)", 1, "integer"),
        ("OBSERVABLE_INCLUDE(1e999)", 1, "integer"),
        ("H[\\q] 0", 1, "backslash"),
        ("REPEAT 0 {\n}", 1, "0 times"),
        ("REPEAT 2\nH 0", 1, "'{'"),
        ("REPEAT 2 {\nH 0", 2, "cut short"),
        ("H 0\n}", 2, "closes no REPEAT"),
        ("H 100000", 1, "limit"),
        ("H 0\nREPEAT 1000000 {\nREPEAT 1000000 {\nH 0\n}\n}", 2, "20,000,000 gates"),
        ("REPEAT 100001 {\nM 0\n}", 1, "100,000 measurements"),
        ("REPEAT 1 {\n" * 101, 101, "nesting"),
    ],
)
def test_refusals(text, line, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        parse(text, "stim")
    assert refusal.value.line == line


def test_noise_is_left_out_with_one_warning_and_heralds_keep_their_places():
    noise = "X_ERROR(0.1) 0\nDEPOLARIZE2(0.1) 0 1\nE(0.1) X0 Z1*Y2\nHERALDED_ERASE(0.1) 0 1\nM(0.01) 0"
    found = parse(f"H 0\n{noise}", name="noisy.stim")
    assert found.warnings == ("noisy.stim:2: noise is left out, here and wherever else the file has it",)
    assert found.gates == parse("H 0", "stim").gates
    assert found.lines == ("q[0]", "q[1]", "q[2]")
    assert found.interface.bits == ((None, "rec[0]"), (None, "rec[1]"), (0, "rec[2]"))


@pytest.mark.parametrize(("text", "cause"), [("S[T] 0", "tags"), ("OBSERVABLE_INCLUDE(0) X0 Z1", "Pauli targets")])
def test_what_another_tool_gives_a_meaning_is_ignored_with_a_warning(text, cause):
    (warning,) = parse(f"{text}\n{text}", "stim").warnings
    assert cause in warning


@pytest.mark.parametrize("text", ["# a code\nQUBIT_COORDS(0, 1) 0", "R 0 1", "MPP X0*X1", "REPEAT 2 {\nH 0\n}"])
def test_the_format_is_told_from_the_content(text):
    assert parse(text).format == "stim"
