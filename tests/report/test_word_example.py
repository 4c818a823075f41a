"""Counterexamples in words, and their diagnosis, as text, as JSON and in a batch."""

import json
import shutil

import pytest

from qmddcheck import check, parse
from qmddcheck.cli.main import main
from qmddcheck.report.documents import result_document
from qmddcheck.report.rows import plain
from qmddcheck.report.verdict import verdict_report

INCREMENT, WORD = "cx q[0], q[1]; x q[0];", "word a = q[0:1]\na := a + 1\n"


def checked(gates, text, width=3, **options):
    circuit = parse(f'OPENQASM 3.0; include "stdgates.inc"; qubit[{width}] q; {gates}')
    return check(circuit, parse(text), seed=0, **options)


@pytest.mark.parametrize(
    ("gates", "text", "options", "sentence", "hint"),
    [
        ("x q[0];", WORD, {}, "a=1 gives a=0, expected 2", None),
        ("cx q[1], q[0]; x q[1];", WORD, {}, "a=0 gives a=2, expected 1", "the other way round"),
        (INCREMENT + "cx q[1], q[2];", WORD + "zero 2", {}, "a=1 leaves q[2] at 1, expected 0", "`garbage q[2]`"),
        (INCREMENT + "cx q[2], q[1];", WORD, {}, "a=0 with q[2] at 1 gives a=3, expected 1", "`zero q[2]`"),
        (
            "cx q[0], q[1];",
            "word a = 0\nword r = 1\nzero 2\nr := a",
            {},
            "a=0 r=1 gives r=1, expected 0",
            "`zero q[1]`",
        ),
        ("x q[0]; x q[2];", WORD + "assume a == 1", {}, "gives a=0, expected 2, and leaves q[2] at 1", None),
        (INCREMENT + "h q[1];", WORD, {}, "a=0 gives a=3, expected 1 (with probability 0.5)", None),
        (INCREMENT + "s q[1];", WORD, {}, "the second with a phase of pi/2 against the first", "--compare outputs"),
        (INCREMENT + "gphase(pi / 4);", WORD, {"strict_phase": True}, "with a phase of pi/4", "without --strict-phase"),
        (INCREMENT + "rx(0.002) q[1];", WORD, {}, "(with probability 1e-06)", "--tolerance"),
        (INCREMENT + "cx q[1], q[2]; reset q[2];", WORD + "zero 2", {}, "not in a superposition", "--compare outputs"),
    ],
)
def test_sentences_and_hints(gates, text, options, sentence, hint):
    result = checked(gates, text, method="simulation", **options)
    assert sentence in plain(verdict_report(result))
    assert [hint in each.text for each in result.diagnosis] == [True] * (hint is not None)


@pytest.mark.slow
def test_huge_numbers_are_shortened_in_text_and_whole_in_json():
    result = checked("x q[0];", "word a = q\na := ~a ^ 1 << 7", width=20_000, method="simulation")
    report = plain(verdict_report(result))
    assert "expected 0xffffffffffffffff...ffffffffffffff7f" in report and len(report) < 1000
    (case,) = json.loads(json.dumps(result_document(result)))["counterexample"]["words"]["cases"]
    assert int(case["expected"]["a"], 16) == (1 << 20_000) - 1 - 128


def test_states_too_dense_for_terms_are_replayed_on_diagrams():
    """In the Fourier basis every line is in a superposition. This adder lacks one rotation."""
    size = 24
    fourier = [
        f"cp(pi / {1 << high - low}) q[{size + low}], q[{size + high}];" if low < high else f"h q[{size + high}];"
        for high in reversed(range(size))
        for low in reversed(range(high + 1))
    ]
    adding = [
        f"cp(pi / {1 << k - j}) q[{j}], q[{size + k}];" for k in range(size) for j in range(k + 1) if j < size - 1
    ]
    gates = "".join([*fourier, *adding, *[f"inv @ {gate}" for gate in reversed(fourier)]])
    result = checked(gates, "word a = q[0:23]\nword b = q[24:47]\nb := a + b", width=48, method="simulation")
    (case,) = result.counterexample.words.cases
    assert case.output["b"] ^ case.expected["b"] == 1 << 23 and result.counterexample.replay == "whole"


def test_a_batch_pairs_specifications_by_their_stem(examples, tmp_path):
    for folder in ("circuits", "specifications"):
        (tmp_path / folder).mkdir()
    for name in ("modular-adder", "modular-adder-faulty"):
        shutil.copy(examples / f"{name}.qasm", tmp_path / "circuits")
        shutil.copy(examples / "modular-adder.spec", tmp_path / "specifications" / f"{name}.spec")
    log = tmp_path / "log.jsonl"
    assert main(["batch", str(tmp_path / "circuits"), str(tmp_path / "specifications"), "--jsonl", str(log)]) == 1
    records = {record["name"]: record for record in map(json.loads, log.read_text().splitlines())}
    assert records["modular-adder"]["passed"]
    assert "gives b=4294967291, expected 0" in records["modular-adder-faulty"]["report"]


@pytest.mark.parametrize("command", [["stats"], ["draw"], ["convert"]])
def test_other_commands_need_a_circuit(examples, command, capsys):
    assert main([*command, str(examples / "modular-adder.spec")]) == 2
    assert "this is a specification" in capsys.readouterr().err
