"""A located fault is quoted in the user's own terms, and only the faulty gates are."""

import gzip
import io
import json
import random
import sys

import pytest
from sweeps import sweep

import qmddcheck
from qmddcheck import CircuitBuilder
from qmddcheck.cli.main import main

HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def quoted(result):
    return [(each.unit, [tuple(quote) for quote in each.quotes]) for each in result.excerpts]


def test_gzip_and_standard_input(tmp_path, monkeypatch, capsys):
    text = HEADER + "qubit[2] q;\nh q[0];\n  t q[1];  // [bold]\ncx q[0], q[1];\n"
    (tmp_path / "a.qasm.gz").write_bytes(gzip.compress(text.replace("\n", "\r\n").encode()))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.replace("t q[1]", "s q[1]").encode())))
    assert main(["equiv", "--json", str(tmp_path / "a.qasm.gz"), "-"]) == 1
    first, second = json.loads(capsys.readouterr().out)["excerpts"]
    assert first["quotes"] == [{"number": 5, "text": "t q[1];  // [bold]"}]
    assert (second["name"], second["quotes"][0]["text"]) == ("<stdin>", "s q[1];  // [bold]")


def test_an_included_file_is_not_quoted(tmp_path):
    (tmp_path / "secret.inc").write_text("t q[1];")
    (tmp_path / "a.qasm").write_text(HEADER + 'qubit[2] q;\nh q[0];\ninclude "secret.inc";\n')
    result = qmddcheck.check(tmp_path / "a.qasm", qmddcheck.parse(HEADER + "qubit[2] q;\nh q[0];"))
    assert quoted(result) == [("line", [(5, 'include "secret.inc";')]), ("line", [])]


def test_many_and_long_lines_are_cut():
    first = qmddcheck.parse(HEADER + "qubit q;\nh q;\n" + f"t q; //{'x' * 500}\n" * 15)
    excerpt = qmddcheck.check(first, qmddcheck.parse(HEADER + "qubit q;\nh q;")).excerpts[0]
    assert (len(excerpt.quotes), excerpt.omitted, len(excerpt.quotes[0].text)) == (12, 3, 203)


def test_equivalent_circuits_have_none(examples):
    assert not qmddcheck.check(examples / "phases.qasm", examples / "phases-optimised.qasm").excerpts


def test_a_built_circuit_shows_its_gates():
    first, second = (CircuitBuilder(["a", "b"]).add("x", "a").add(name, "b", controls=["a"]).build() for name in "xy")
    assert quoted(qmddcheck.check(first, second)) == [("gate", [(1, "x a=1,b")]), ("gate", [(1, "y a=1,b")])]


def in_qiskit(angle):
    circuit = pytest.importorskip("qiskit").QuantumCircuit(3)
    circuit.ccx(0, 1, 2), circuit.barrier(), circuit.rzz(angle, 0, 1), circuit.cx(1, 2)
    return circuit


def in_cirq(angle):
    cirq = pytest.importorskip("cirq")
    a, b, c = cirq.LineQubit.range(3)
    return cirq.Circuit(cirq.CCX(a, b, c), cirq.CX(a, c), cirq.ZZ(a, b) ** angle, cirq.CX(b, c))


def in_pytket(angle):
    return pytest.importorskip("pytket").Circuit(3).CCX(0, 1, 2).CX(0, 2).ZZPhase(angle, 0, 1).CX(1, 2)


def in_pennylane(angle):
    qml = pytest.importorskip("pennylane")
    gates = [qml.Toffoli([0, 1, 2]), qml.CNOT([0, 2]), qml.IsingZZ(angle, [0, 1]), qml.CNOT([1, 2])]
    return qml.tape.QuantumScript(gates)


@pytest.mark.parametrize(
    ("make", "text"),
    [
        (in_qiskit, "rzz(0.3) q[0], q[1]"),
        (in_cirq, "ZZ**0.3(q(0), q(1))"),
        (in_pytket, "ZZPhase(0.3) q[0], q[1];"),
        (in_pennylane, "IsingZZ(0.3, wires=[0, 1])"),
    ],
)
def test_an_object_shows_its_own_instructions(make, text):
    result = qmddcheck.check(make(0.3), make(0.4))
    assert [unit for unit, _ in quoted(result)] == ["instruction"] * 2
    assert (2, text) in quoted(result)[0][1] and (2, text.replace("0.3", "0.4")) in quoted(result)[1][1]
    assert not (result.fault and result.fault.first_lines)


def qaoa(width, angle_of, routed):
    """Rows of two layers on a ring. Routing swaps neighbours at random, and the layout says where they end."""
    generator, places, rows = random.Random(1), list(range(width)), [f"h q[{line}];" for line in range(width)]
    for layer in range(2):
        for line in range(width):
            pair = f"q[{places[line]}], q[{places[(line + 1) % width]}]"
            rows += [f"cx {pair};", f"rz({angle_of('g', layer, line)}) q[{places[(line + 1) % width]}];", f"cx {pair};"]
        rows += [f"rx({angle_of('b', layer, line)}) q[{places[line]}];" for line in range(width)]
        for _ in range(width * routed):
            one, other = generator.sample(range(width), 2)
            a, b = places[other], places[one] = places[one], places[other]
            rows += [f"cx q[{a}], q[{b}];", f"cx q[{b}], q[{a}];", f"cx q[{a}], q[{b}];"]
    inputs = "".join(f"input float {name}{layer};\n" for name in "gb" for layer in range(2))
    layout = f"// o {' '.join(map(str, places))}\n" * routed
    return qmddcheck.parse(f"{layout}{HEADER}{inputs}qubit[{width}] q;\n" + "\n".join(rows))


@pytest.mark.parametrize("fault", sweep([("g", 0, 20), ("g", 1, 7), ("b", 0, 11), ("b", 1, 3)], quick=1))
def test_a_negated_parameter_blames_only_its_line(fault):
    def angle(*place):
        return f"2*{place[0]}{place[1]}"

    source = qaoa(30, lambda *place: "+" * (place == fault) + angle(*place), routed=False)
    compiled = qaoa(30, lambda *place: "-" * (place == fault) + angle(*place), routed=True)
    first, second = qmddcheck.check(source, compiled, seed=1).excerpts
    assert [quote.text[3] for quote in (*first.quotes, *second.quotes)] == ["+", "-"]


def test_a_fault_before_a_swap_is_found_on_the_line_where_the_qubit_was():
    def angle(*place):
        return 0.3 + 0.1 * place[2] + place[1]

    compiled = qaoa(8, lambda *place: -0.9 if place == ("b", 0, 5) else angle(*place), routed=True)
    quotes = qmddcheck.check(qaoa(8, angle, routed=False), compiled, seed=1).excerpts[1].quotes
    assert "rx(-0.9) q[5];" in [quote.text for quote in quotes] and len(quotes) <= 3
