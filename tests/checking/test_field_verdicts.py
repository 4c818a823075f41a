"""Pairs as compilers and libraries write them, from the folders `field` and `frontier` beside the corpus."""

import csv
import filecmp
import gzip
import re
from importlib import import_module

import pytest
from listed_pairs import assert_expected_answers

import qmddcheck

GROUPS = (
    "interfaces",
    "dynamic",
    "placed",
    "exported",
    "approximate",
    "dialects",
    "symbolic",
    "arithmetic",
    "synthesis",
)


@pytest.mark.parametrize("group", GROUPS)
def test_every_pair_gets_its_expected_answer(field, monkeypatch, group):
    monkeypatch.chdir(field)
    assert_expected_answers(group, "120")


@pytest.mark.parametrize("group", ["unplaced", "classical", "narrow", "erasure", "gadgets", "t-count", "stabilizer"])
def test_every_pair_of_a_mastered_frontier_group_gets_its_expected_answer(frontier, monkeypatch, group):
    monkeypatch.chdir(frontier)
    assert_expected_answers(group, "120")


def test_the_modular_multipliers_of_up_to_32_bits_get_their_expected_answers(frontier, monkeypatch):
    monkeypatch.chdir(frontier)
    assert_expected_answers("modular", "120", left_out=lambda row: re.search(r"-(64|256)-", row["first"]))


def test_every_pair_in_another_tools_own_format_gets_its_expected_answer(frontier, monkeypatch):
    for package in ("qiskit", "cirq", "pytket", "pyqir", "quil"):
        pytest.importorskip(package)
    monkeypatch.chdir(frontier)

    def is_one_file_twice(row):
        """QPY has lost what told two circuits apart, so no reader can find the difference that is listed."""
        return row["expected"] == "different" and filecmp.cmp(row["first"], row["second"], shallow=False)

    assert_expected_answers("native", "120", left_out=is_one_file_twice)


@pytest.mark.parametrize("name", ["ipea_n2", "shor_n5", "square_root_n18"])
def test_a_circuit_with_resets_equals_its_compilation(corpus, name):
    qiskit = pytest.importorskip("qiskit")
    path = corpus / "qasmbench" / f"{name}.qasm"
    source = qiskit.QuantumCircuit.from_qasm_file(str(path))
    basis = ["rz", "sx", "x", "cx", "reset", "measure", "if_else"]
    compiled = qiskit.transpile(source, basis_gates=basis, optimization_level=1, seed_transpiler=1)
    for second in (compiled, qmddcheck.parse(import_module("qiskit.qasm3").dumps(compiled))):
        assert qmddcheck.assert_equivalent(path, second, timeout=120).compare == "channel"


def test_each_miscompilation_is_refuted_and_placed_within_sixty_gates(field):
    with open(field / "pairs.tsv", newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["group"] == "miscompiled"]
    assert rows
    for row in rows:
        flag, tolerance = row["flags"].split()
        assert (flag, row["expected"]) == ("--tolerance", "different")
        result = qmddcheck.check(field / row["first"], field / row["second"], tolerance=float(tolerance), timeout=120)
        assert result.verdict == "not equivalent", row
        fault = result.fault
        assert int(row["evidence"].split()[1]) in fault.first_lines, row
        assert len(fault.first_gates) <= 60, row


def test_variational_circuits_are_proved_without_their_layouts(field):
    compiled = sorted((field / "symbolic").glob("*-compiled.*"))
    assert compiled
    for path in compiled:
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        bare = qmddcheck.parse(re.sub(rb"(?m)^// [io] .*\n", b"", content))
        source = path.with_name(path.name.partition("-")[0] + ".qasm")
        assert qmddcheck.assert_equivalent(source, bare, compiled=True, timeout=120).placement.found
