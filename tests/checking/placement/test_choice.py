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
        (qasm(3, SOURCE + readout(0, 1, 2)), qasm(8, MOVED), {"compiled": True, "compare": "ancilla"}),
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
    pair = qasm(4, "h q[3]; cx q[3],q[2];"), "OPENQASM 3; h $0; cx $0, $1;"
    result = checked(*pair)
    assert result
    assert checked(*pair, **options_of(result.placement.flags))


@pytest.mark.slow
def test_circuits_that_have_nothing_in_common_are_not_refuted_by_a_guess():
    first, second = (circuit_of(random_gates(Random(seed), "clifford", 30, 300), 30) for seed in (1, 2))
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


@pytest.mark.parametrize(
    ("tail", "moved_tail", "options"),
    [
        ("c[0] = measure q[0];", "c[0] = measure $6;", {}),
        ("c[0] = measure q[0];", "c[0] = measure $6;", {"compiled": True, "compare": "ancilla"}),
        ("c[0] = measure q[0]; if (c[0]) h q[1];", "c[0] = measure $6; if (c[0]) h $5;", {}),
        ("c = measure q;", "c[0] = measure $6; c[1] = measure $5; c[2] = measure $7;", {"compare": "channel"}),
        ("c[0] = measure q[0];", "c[0] = measure $6;", {"compiled": True, "outputs": ("q[1]",)}),
    ],
)
def test_ends_are_searched_for_where_the_measurements_do_not_tell_them(tail, moved_tail, options):
    first = "OPENQASM 3; qubit[3] q; bit[3] c;" + SOURCE + tail
    second = PHYSICAL + "bit[3] c;" + moved_tail
    assert checked(first, second, **options)
    assert not checked(first, second.replace("ry(0.4)", "ry(0.9)"), **options)


def test_a_dynamic_circuit_with_an_idle_line_gets_a_qubit_for_it():
    first = "OPENQASM 3; qubit[3] q; bit c; h q[2]; c = measure q[2]; h q[2]; cx q[2],q[1];"
    assert checked(first, "OPENQASM 3; bit c; h $0; c = measure $0; h $0; cx $0,$1;")


@pytest.mark.slow
def test_an_unplaced_difference_gives_no_lower_bound():
    first, second = (circuit_of(random_gates(Random(seed), "clifford", 30, 300), 30) for seed in (1, 2))
    result = checked(first, second, compiled=True)
    assert result.deviation_at_least == 0
    assert result.fault is None or result.fault.size is None


def test_the_compiled_circuit_given_first_is_not_refuted_by_position():
    assert checked(PHYSICAL, qasm(3, SOURCE), compiled=True)
    result = checked(qasm(8, MOVED), qasm(3, SOURCE), compiled=True)
    assert (result.verdict, "output second" in result.reason) == ("undecided", True)


def test_ends_that_only_agree_from_zero_are_not_ruled_out():
    first = qasm(3, "x q[0]; cx q[0],q[1]; cx q[2],q[1]; cx q[2],q[0]; h q[2];")
    result = checked(first, qasm(3, "h q[0]; cx q[1],q[2]; x q[1]; x q[2];"), compiled=True, inputs=("none",))
    assert result


def test_a_layout_that_the_gates_do_not_follow_is_not_passed_over():
    qiskit = pytest.importorskip("qiskit")
    source = qiskit.QuantumCircuit(2)
    source.sx(0)
    source.cx(0, 1)
    faulty = qiskit.transpile(source, coupling_map=[[0, 1], [1, 0]], initial_layout=[1, 0], optimization_level=0)
    faulty.data = list(source.data)
    assert qmddcheck.check(source, faulty).verdict == "undecided"
    assert qmddcheck.check(source, faulty, compiled=True).verdict == "not equivalent"


@pytest.mark.parametrize("seed", range(12))
def test_a_routed_dynamic_circuit_is_never_refuted(seed):
    qiskit, random = pytest.importorskip("qiskit"), Random(seed)
    source = qiskit.QuantumCircuit(6, 2)
    for turn in range(10):
        a, b = random.sample(range(6), 2)
        source.ry(random.random(), a)
        source.cx(a, b)
        if turn in (3, 6):
            source.measure(a, turn % 2)
            with source.if_test((turn % 2, 1)):
                source.x(random.randrange(6))
    device = qiskit.transpiler.CouplingMap.from_line(7)
    compiled = qiskit.transpile(source, coupling_map=device, optimization_level=1, seed_transpiler=seed)
    exported = qmddcheck.parse(import_module("qiskit.qasm3").dumps(compiled))
    for options in ({}, {"compiled": True}):
        assert qmddcheck.check(source, exported, timeout=2, **options).verdict != "not equivalent"


@pytest.mark.parametrize("width", [3, 5])
def test_a_second_transpilation_starts_from_the_qubits_of_the_first(width):
    qiskit = pytest.importorskip("qiskit")

    def routed(circuit, layout):
        device = qiskit.transpiler.CouplingMap.from_line(width)
        return qiskit.transpile(circuit, coupling_map=device, initial_layout=layout, seed_transpiler=1)

    source = qiskit.qasm2.loads(qasm(3, SOURCE + "cx q[0],q[2];"))
    once, sibling = routed(source, [2, 0, 1]), routed(source, [1, 2, 0])
    twice = routed(once, list(reversed(range(width))))
    assert qmddcheck.check(once, twice, compiled=True)
    assert qmddcheck.check(once, twice).verdict == ("undecided" if width == 3 else "equivalent")
    assert qmddcheck.check(once, sibling)
    assert qmddcheck.check(once, qmddcheck.parse(import_module("qiskit.qasm3").dumps(sibling)))
    twice.x(0)
    assert qmddcheck.check(once, twice, compiled=True).verdict == "not equivalent"


@pytest.mark.parametrize(
    "body",
    [
        "cx q[6],q[3]; ry(0.3) q[4]; ccx q[6],q[3],q[4]; rz(0.3) q[4];",
        "h q[2]; h q[0]; ccx q[4],q[5],q[1]; ccx q[3],q[2],q[1]; x q[3]; h q[4]; cx q[0],q[4]; x q[3];",
        "cx q[1],q[4]; rz(0.004) q[3]; rz(0.02) q[2]; rz(0.3) q[4];",
        "cz q[0],q[1]; cz q[0],q[2]; cz q[0],q[3]; ry(0.004) q[2]; rz(0.008) q[3]; cz q[4],q[5]; cz q[5],q[6];",
        "ry(0.004) q[1]; cz q[5],q[4]; cz q[2],q[0]; ry(0.01) q[5]; cu1(0.02) q[5],q[2];",
    ],
)
@pytest.mark.parametrize("seed", range(6))
def test_wires_that_are_almost_alike_are_told_apart(body, seed):
    qiskit = pytest.importorskip("qiskit")
    compiled = qiskit.transpile(
        qiskit.qasm2.loads(qasm(7, body)),
        basis_gates=["rz", "sx", "x", "cx"],
        coupling_map=qiskit.transpiler.CouplingMap.from_line(9),
        seed_transpiler=seed,
    )
    assert checked(qasm(7, body), qiskit.qasm2.dumps(compiled), compiled=True)


def test_qubits_that_the_default_comparison_passes_over_are_named():
    first, second = qasm(3, SOURCE + readout(0)), qasm(8, MOVED + "x q[7];" + readout(6))
    assert "q[1] and 1 more" in checked(first, second, compiled=True).warnings[0]
    assert not checked(first, second, compiled=True, compare="outputs").warnings
    assert checked(first, second, compiled=True, compare="channel").verdict == "not equivalent"
    assert not checked(qasm(3, SOURCE + readout(0, 1, 2)), qasm(8, MOVED + readout(6, 5, 7)), compiled=True).warnings


def test_a_chain_that_has_lost_many_blocks_is_not_taken_for_its_mirror_image():
    qiskit = pytest.importorskip("qiskit")
    source = import_module("qiskit.circuit.library").pauli_two_design(20, seed=1).measure_all(inplace=False)
    device = import_module("qiskit.transpiler").CouplingMap.from_heavy_hex(5)
    compiled = qiskit.transpile(source, basis_gates=["rz", "sx", "x", "cz"], coupling_map=device, seed_transpiler=1)
    exported = qmddcheck.parse(import_module("qiskit.qasm3").dumps(compiled))
    qmddcheck.assert_equivalent(source, exported, compiled=True, timeout=60)
