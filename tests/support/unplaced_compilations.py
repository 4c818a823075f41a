"""Seeded circuits of 6 to 40 qubits, compiled by real compilers and checked without their layouts.

The families are those in which a placement is easy to get wrong: nearly symmetric circuits, tiny angles, parameters,
resynthesised ends and dynamic circuits. Every eleventh seed gets a fault. Qiskit is needed. PyZX and pytket are used if
they are installed, and their seeds are skipped otherwise.

For a long run: unplaced_compilations.py COUNT [FIRST_SEED].
"""

import math
from collections import Counter
from importlib.util import find_spec
from random import Random
from typing import NamedTuple

import numpy as np
from long_runs import run_seeds
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import CXGate, LinearFunction, PauliEvolutionGate, RXGate, RYGate
from qiskit.quantum_info import Clifford, SparsePauliOp, Statevector
from qiskit.synthesis import synth_clifford_greedy, synth_cnot_count_full_pmh
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HLSConfig
from texts import checked

import qmddcheck

SECONDS = 10
PLAIN_GATES = ["h", "s", "sdg", "x", "z", "rz", "rx", "cx"]


def small(random):
    """A difference between angles, from far below the tolerance to a little above it."""
    return 10 ** random.uniform(-4.5, -1.7)


def edges_of(random, n):
    """A chain, a ring, a star, a ladder or a nearly regular graph, with disjoint edges together."""
    ring = [(k, (k + 1) % n) for odd in (0, 1) for k in range(odd, n, 2)]
    order = random.sample(range(n), n)
    return random.choice(
        [
            [edge for edge in ring if edge[1]],
            ring,
            [(0, k) for k in range(1, n)],
            [(k, k + 1) for k in range(0, n - 1, 2)] + [(k, k + 2) for k in range(n - 2)],
            ring + [(order[k], order[k + 1]) for k in range(0, n - 1, 2)],
        ]
    )


def sweep(random, n):
    """Copies of one small circuit, whose angles differ a little."""
    circuit, size, step = QuantumCircuit(n), random.randint(1, 4), small(random)
    angles = [random.uniform(0.2, 2.9) for _ in range(size)]
    varied = random.randrange(size)
    for copy in range(n // size):
        for k in range(size):
            circuit.ry(angles[k] + step * copy * (k == varied), copy * size + k)
            if k:
                circuit.cx(copy * size + k - 1, copy * size + k)
        circuit.h(copy * size)
    return circuit


def trotter(random, n):
    """Uniform couplings, with a little disorder everywhere, on one qubit, or nowhere."""
    circuit, edges, disorder = QuantumCircuit(n), edges_of(random, n), small(random)
    fields = random.choice([[random.uniform(-disorder, disorder) for _ in range(n)], [0] * n, [0] * n])
    fields[random.randrange(n)] += random.choice([0, disorder, 0.3])
    couplings = random.choice([["rzz"], ["rzz"], ["rxx", "ryy", "rzz"]])
    circuit.h(range(n))
    for _ in range(random.randint(1, 2)):
        for edge in edges:
            for name in couplings:
                getattr(circuit, name)(0.37, *edge)
        for qubit in range(n):
            circuit.rx(0.61 + fields[qubit], qubit)
    return circuit


def graph_state(random, n):
    """Commuting gates, which a compiler may reorder, and few rotations to tell the qubits apart."""
    circuit, edges = QuantumCircuit(n), edges_of(random, n)
    circuit.h(range(n))
    for edge in random.sample(edges, len(edges)):
        circuit.cz(*edge)
    for qubit in range(n):
        circuit.ry(math.pi / 2 + random.choice([0, 0, small(random), 0.4]), qubit)
    return circuit


def tiny_angles(random, n):
    circuit = QuantumCircuit(n)
    for _ in range(random.randint(n, 3 * n)):
        a, b = random.sample(range(n), 2)
        angle = random.choice([small(random), small(random), random.uniform(0.2, 2.9)])
        name = random.choice(["ry", "rx", "rz", "cp", "crx", "cx", "cz"])
        getattr(circuit, name)(*[angle] * (name not in ("cx", "cz")), *[a, b][: 1 + name.startswith("c")])
    return circuit


def ansatz(random, n, angle=None):
    circuit, edges = QuantumCircuit(n), edges_of(random, n)
    angle = angle or (lambda: random.uniform(0.1, 3))
    for layer in range(random.randint(1, 3)):
        for edge in edges if layer else ():
            circuit.cx(*edge)
        for qubit in range(n):
            circuit.ry(angle(), qubit)
            circuit.rz(angle(), qubit)
    return circuit


def with_parameters(random, n):
    names = iter(ParameterVector("θ", 6 * n))
    if random.random() < 0.6:
        return ansatz(random, n, names.__next__)
    circuit, edges = QuantumCircuit(n), edges_of(random, n)
    circuit.h(range(n))
    for _ in range(random.randint(1, 2)):
        gamma, beta = next(names), next(names)
        for edge in edges:
            circuit.rzz(2 * gamma, *edge)
        circuit.rx(2 * beta, range(n))
    return circuit


def clifford_t(random, n):
    circuit = QuantumCircuit(n)
    for _ in range(random.randint(2 * n, 5 * n)):
        name = random.choice(["h", "t", "s", "tdg", "cx", "cx", "cx", "ccx"])
        getattr(circuit, name)(*random.sample(range(n), 1 + name.count("c")))
    return circuit


def dynamic(random, n):
    """Rounds of parity measurements with resets and corrections."""
    circuit, data = QuantumCircuit(n, n + n // 2), range(0, n, 2)
    for qubit in data:
        circuit.ry(random.choice([0.6, random.uniform(0.2, 2.9)]), qubit)
    for bit, helper in enumerate(range(1, n - 1, 2), n):
        circuit.cx(helper - 1, helper)
        circuit.cx(helper + 1, helper)
        circuit.measure(helper, bit)
        if random.random() < 0.5:
            circuit.reset(helper)
        if random.random() < 0.5:
            with circuit.if_test((bit, 1)):
                circuit.x(helper + 1)
    for qubit in data:
        circuit.rx(0.2, qubit)
    circuit.measure(data, data)
    return circuit


def resynthesised_end(random, n):
    """An ansatz with CNOT or Clifford gates at one end, and the same with those synthesised afresh."""
    end, is_linear = QuantumCircuit(min(n, random.choice([4, 6, 8, 12]))), random.random() < 0.6
    for _ in range(2 * end.num_qubits):
        a, b = random.sample(range(end.num_qubits), 2)
        end.cx(a, b)
        if not is_linear:
            getattr(end, random.choice(["h", "s"]))(a)
    again = synth_cnot_count_full_pmh(LinearFunction(end).linear) if is_linear else synth_clifford_greedy(Clifford(end))
    body, qubits, front = ansatz(random, n), random.sample(range(n), end.num_qubits), random.random() < 0.5
    return [body.compose(each, qubits, front=front) for each in (end, again)]


def pauli_network(random, n):
    """Rotations about Pauli products, spelled one by one and by Rustiq."""
    terms = []
    for _ in range(random.randint(n, 2 * n)):
        qubits = random.sample(range(n), random.randint(2, 4))
        terms.append(("".join(random.choices("XYZ", k=len(qubits))), qubits, random.choice([0.21, random.random()])))
    circuit = QuantumCircuit(n)
    circuit.append(PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, n), 1.0), range(n))
    configs = None, HLSConfig(PauliEvolution=[("rustiq", {"upto_phase": True})])
    return [transpile(circuit, basis_gates=PLAIN_GATES, optimization_level=0, hls_config=each) for each in configs]


def through_pyzx(random, n):
    import pyzx

    source = transpile(random.choice([clifford_t, ansatz])(random, n), basis_gates=PLAIN_GATES, optimization_level=0)
    graph = pyzx.Circuit.from_qasm(qasm2.dumps(source)).to_graph()
    pyzx.full_reduce(graph)
    return source, QuantumCircuit.from_qasm_str(pyzx.extract_circuit(graph).to_basic_gates().to_qasm())


def through_tket(random, n):
    from pytket import OpType, passes, qasm

    source = pauli_network(random, n)[0]
    circuit = qasm.circuit_from_qasm_str(qasm2.dumps(source))
    random.choice([passes.PauliSimp(), passes.GreedyPauliSimp(), passes.FullPeepholeOptimise()]).apply(circuit)
    circuit.replace_implicit_wire_swaps()
    passes.AutoRebase({OpType.CX, OpType.H, OpType.Rz, OpType.Rx, OpType.S, OpType.Sdg}).apply(circuit)
    return source, QuantumCircuit.from_qasm_str(qasm.circuit_to_qasm_str(circuit))


# Each with its weight, its most qubits, and the package that it needs.
FAMILIES = {
    sweep: (12, 40, "qiskit"),
    trotter: (14, 40, "qiskit"),
    graph_state: (10, 40, "qiskit"),
    tiny_angles: (12, 40, "qiskit"),
    with_parameters: (14, 40, "qiskit"),
    resynthesised_end: (16, 40, "qiskit"),
    ansatz: (4, 40, "qiskit"),
    clifford_t: (4, 30, "qiskit"),
    dynamic: (5, 24, "qiskit"),
    pauli_network: (4, 24, "qiskit"),
    through_pyzx: (3, 20, "pyzx"),
    through_tket: (2, 16, "pytket"),
}


class Case(NamedTuple):
    family: str
    source: QuantumCircuit
    # With its layout.
    compiled: QuantumCircuit
    level: int


def compilation(random):
    family = random.choices(list(FAMILIES), [weight for weight, _, _ in FAMILIES.values()])[0]
    _, most, package = FAMILIES[family]
    if not find_spec(package):
        return None
    n = round(6 * (most / 6) ** random.random())
    made = family(random, n)
    source, rewritten = (made, made) if isinstance(made, QuantumCircuit) else made
    if not source.clbits and random.random() < 0.4:
        source, rewritten = (each.measure_all(inplace=False) for each in (source, rewritten))
    rows = math.isqrt(n)
    grid = CouplingMap.from_grid(rows, -(-n // rows) + random.randint(0, 1))
    device = random.choice([grid, grid, CouplingMap.from_heavy_hex(3 if n <= 19 else 5), CouplingMap.from_ring(n + 1)])
    level = random.randint(0, 3)
    compiled = transpile(
        rewritten,
        basis_gates=["rz", "sx", "x", random.choice(["cx", "cz", "ecr"]), "reset", "measure", "if_else"],
        coupling_map=device,
        initial_layout=random.sample(range(n), n) if device is grid or device.size() == n + 1 else None,
        layout_method="sabre",
        optimization_level=level,
        seed_transpiler=random.getrandbits(30),
        qubits_initially_zero=False,
    )
    return Case(family.__name__, source, compiled, level)


def with_fault(random, circuit):
    """The circuit with a gate lost, a CNOT reversed or put in place of another gate, or a stray rotation."""
    circuit = circuit.copy()
    gates = [index for index, each in enumerate(circuit.data) if each.name in ("sx", "cx", "cz", "ecr")]
    index = random.choice(gates)
    instruction, kind = circuit.data[index], random.choice(["lost", "reversed", "turned"])
    if kind == "lost":
        del circuit.data[index]
    elif kind == "reversed" and len(instruction.qubits) == 2:
        circuit.data[index] = instruction.replace(operation=CXGate(), qubits=instruction.qubits[::-1])
    else:
        gate = random.choice([RXGate, RYGate])(10 ** random.uniform(-1.7, 0))
        circuit.data.insert(index, instruction.replace(operation=gate, qubits=instruction.qubits[:1]))
    return circuit


def exported(circuit):
    is_plain = not circuit.parameters and "if_else" not in circuit.count_ops()
    return qmddcheck.parse((qasm2 if is_plain else qasm3).dumps(circuit))


def agree_in_qiskit(case, compiled, placement):
    """Whether Qiskit's own simulator finds the pair alike on a random product state under a placement that was found.

    None where it cannot say.
    """
    source, random = case.source, np.random.default_rng(1)
    if compiled.num_qubits > 20 or case.family == "dynamic":
        return None
    values = {each: random.uniform(0.2, 3) for each in source.parameters}
    starts, ends = (listed_qubits(each[1]) for each in (placement.inputs, placement.outputs))
    angles, outputs = random.uniform(0.3, 2.8, (source.num_qubits, 2)), []
    for circuit, inputs, results in ((source, range(source.num_qubits), None), (compiled, starts, ends)):
        whole = QuantumCircuit(circuit.num_qubits)
        for qubit, (theta, phi) in zip(inputs, angles, strict=True):
            whole.u(theta, phi, 0, qubit)
        measured = {}
        for each in circuit.assign_parameters(values, strict=False).data:
            qubits = [circuit.find_bit(qubit).index for qubit in each.qubits]
            if each.name == "measure":
                measured[circuit.find_bit(each.clbits[0]).index] = qubits[0]
            else:
                whole.append(each.operation, qubits)
        order = [measured[bit] for bit in sorted(measured)] or results or range(source.num_qubits)
        rows = sum((np.arange(2 ** len(order)) >> k & 1) << qubit for k, qubit in enumerate(order))
        state = Statevector(whole)
        outputs.append(np.sqrt(state.probabilities(order)) if measured else state.data[rows])
    return abs(np.vdot(*outputs)) > 1 - 1e-5


def listed_qubits(text):
    """The numbers in a list such as `q[3],q[5:7]` or `$2,$0`."""
    qubits = []
    for item in text.split(","):
        first, *last = map(int, item.rpartition("[")[2].strip("]$").split(":"))
        qubits += (
            range(first, last[0] + (1 if last[0] > first else -1), 1 if last[0] > first else -1) if last else [first]
        )
    return qubits


def try_pair(seed):
    random, is_faulty = Random(seed), seed % 11 == 10
    if (case := compilation(random)) is None:
        return Counter([("correct", "skipped")])
    compiled = with_fault(random, case.compiled) if is_faulty else case.compiled
    result = checked(exported(case.source), exported(compiled), compiled=True, diagnose=False, timeout=SECONDS)
    verdict, where = result.verdict.value, f"seed {seed}: {case.family} at level {case.level}"
    if verdict == ("not equivalent" if is_faulty else "equivalent"):
        return Counter([("faulty", f"refuted, {result.placement.ground}") if is_faulty else ("correct", verdict)])
    laid_out = qmddcheck.check(case.source, compiled, compiled=True, timeout=SECONDS, workers=1).verdict.value
    if is_faulty and laid_out == "equivalent":
        assert verdict != "not equivalent", where
        return Counter([("changed", "no output shows it")])
    if is_faulty and verdict == "equivalent":
        if (is_hidden := agree_in_qiskit(case, compiled, result.placement)) is None:
            print(f"{where} passes, and is beyond Qiskit's simulator: look at its fault", flush=True)
            return Counter([("faulty", "undecided whether another placement hides it")])
        assert is_hidden, where
        return Counter([("changed", "another placement hides it")])
    if not is_faulty and laid_out == "not equivalent":
        return Counter([("changed", "compiled beyond the tolerance")])
    assert verdict == "undecided", where
    print(f"{where}, {case.source.num_qubits} qubits, undecided; with its layout {laid_out}", flush=True)
    return Counter([("faulty" if is_faulty else "correct", f"undecided; with its layout {laid_out}")])


if __name__ == "__main__":
    run_seeds(try_pair)
