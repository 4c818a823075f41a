"""When a placement is searched for, and what is said about it."""

from importlib import import_module
from random import Random

import pytest
from random_circuits import circuit_of, random_gates
from random_compilations import compilation, measuring
from texts import checked, hinted, options_of, qasm

import qmddcheck
from qmddcheck.report.verdict import verdict_report

SOURCE = "h q[0]; t q[0]; cx q[0],q[1]; ry(0.4) q[1]; cx q[1],q[2];"
MOVED = "h q[6]; t q[6]; cx q[6],q[4]; ry(0.4) q[4]; swap q[4],q[5]; cx q[5],q[7];"
PHYSICAL = "OPENQASM 3; " + MOVED.replace("q[", "$").replace("]", "")


def readout(*lines):
    return "".join(f"measure q[{line}] -> c[{bit}];" for bit, line in enumerate(lines))


@pytest.mark.parametrize(
    ("first", "second", "options"),
    [
        (qasm(3, SOURCE), qasm(8, MOVED), {"compiled": True}),
        (qasm(3, SOURCE), PHYSICAL, {}),
        (qasm(3, SOURCE + readout(0, 1, 2)), qasm(8, MOVED + readout(6, 5, 7)), {}),
        (qasm(3, SOURCE + "t q[2];" + readout(0, 1, 2)), qasm(8, MOVED + readout(6, 5, 7)), {"compiled": True}),
        (qasm(3, SOURCE), qasm(8, MOVED + readout(6, 5, 7)), {"compiled": True}),
        (qasm(3, SOURCE + readout(0, 1, 2)), qasm(8, MOVED), {"compiled": True}),
    ],
)
def test_a_placement_is_found_stated_and_accepted_back(first, second, options):
    result = checked(first, second, **options)
    assert verdict_report(result).headline == "equivalent, under the placement that was found"
    assert result.placement.inputs[1] in ("q[6],q[4],q[7]", "$6,$4,$7")
    again = checked(first, second, **options_of(result.placement.flags))
    assert again
    assert not (again.placement and again.placement.found)
    assert options or checked(second, first)


def test_without_the_flag_position_stands_and_the_flag_is_named():
    assert hinted(qasm(3, SOURCE), qasm(8, MOVED))[-1].flags == ["--compiled"]


def test_a_declared_layout_is_not_overruled():
    result = checked(qasm(3, SOURCE), qasm(8, MOVED, "// i 4 6 7\n// o 6 5 7\n"), compiled=True)
    assert (result.verdict, result.placement.found) == ("not equivalent", False)


def test_a_lost_gate_is_a_difference_under_every_placement():
    result = checked(qasm(3, SOURCE), qasm(8, MOVED.replace("t q[6];", "")), compiled=True)
    assert (result.verdict, result.placement.inputs[1]) == ("not equivalent", "q[6],q[4],q[7]")


def test_an_idle_line_needs_no_physical_qubit():
    assert checked(qasm(4, "h q[3]; cx q[3],q[2];"), "OPENQASM 3; h $0; cx $0, $1;")


def test_circuits_that_have_nothing_in_common_are_not_refuted_by_a_guess():
    first, second = (circuit_of(random_gates(Random(seed), "clifford+t", 9, 80), 9) for seed in (1, 2))
    result = checked(first, second, compiled=True)
    assert (result.verdict, "no placement" in result.reason) == ("undecided", True)


@pytest.mark.parametrize("measured", [False, True])
def test_a_ring_that_only_one_gate_orients(measured):
    steps = "".join(f"rzz(0.3) q[{k % 24}],q[{(k + 1) % 24}];" for odd in (0, 1, 0, 1) for k in range(odd, 24, 2))
    first = qmddcheck.parse(qasm(24, "h q; rx(0.2) q[7];" + steps + "rx(0.5) q;"))
    gates, starts, ends = compilation(Random(3), first.gates, 24, 40)
    second = circuit_of(gates, 40)
    if measured:
        first, second = measuring(first, range(24)), measuring(second, ends)
    result = checked(first, second, compiled=True)
    assert result
    assert result.placement.inputs[1] == ",".join(f"l{line}" for line in starts)


@pytest.mark.parametrize("level", [1, 2, 3])
def test_what_qiskit_exports(level):
    qiskit = pytest.importorskip("qiskit")
    source = import_module("qiskit.circuit.random").random_circuit(
        9, 12, max_operands=3, measure=level != 2, seed=level
    )
    device = qiskit.transpiler.CouplingMap.from_heavy_hex(3)
    compiled = qiskit.transpile(
        source, basis_gates=["rz", "sx", "x", "cz"], coupling_map=device, optimization_level=level, seed_transpiler=1
    )
    for exporter in ("qiskit.qasm2", "qiskit.qasm3"):
        exported = qmddcheck.parse(import_module(exporter).dumps(compiled))
        assert qmddcheck.assert_equivalent(source, exported, compiled=True, timeout=60).placement.found
        assert "layout is left out" in qmddcheck.assert_equivalent(compiled, exported, timeout=60).warnings[0]
    qmddcheck.assert_equivalent(compiled.decompose(), compiled, timeout=60)
