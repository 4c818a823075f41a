"""Writes a folder of compiled pairs with a pairs.tsv, for compare.py. The sources come from MQT Bench and Qiskit.

`placed` is Qiskit's output for a heavy-hex device of 115 qubits, with its layout as `// i` and `// o`. `miscompiled` is
the same after one gate of the source was lost, turned by 0.02 or had its operands exchanged. `exported` has no layout.
`rewritten` is phase estimation on 64 qubits after PyZX's optimiser, and then with one gate lost or flipped.
"""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path
from random import Random

import pyzx
from listing import write_listing
from mqt.bench import BenchmarkLevel, get_benchmark
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import quantum_volume
from qiskit.quantum_info import random_clifford
from qiskit.transpiler import CouplingMap

SOURCE_GATES = ["h", "x", "s", "sdg", "t", "tdg", "rx", "ry", "rz", "cx", "cz", "cp", "ccx", "swap"]
DEVICE_GATES = ["rz", "sx", "x", "cz"]
SOURCES = {
    "bmw_quark_copula": 16,
    "cdkm_ripple_carry_adder": 100,
    "draper_qft_adder": 32,
    "graphstate": 100,
    "hrs_cumulative_multiplier": 13,
    "qaoa": 30,
    "qft": 50,
    "qnn": 100,
    "qpeinexact": 40,
    "randomcircuit": 24,
    "vqe_su2": 100,
    "vqe_two_local": 24,
    "wstate": 110,
    "clifford": 60,
    "quantum_volume": 40,
}
# Qiskit drops the finest rotations of a Fourier transform.
FOURIER = ("draper_qft_adder", "qft", "qpeinexact")
FAULTS = ("lost", "turned", "flipped")


def source(name: str, qubits: int, seed: int) -> QuantumCircuit:
    if name == "clifford":
        circuit = random_clifford(qubits, seed).to_circuit()
    elif name == "quantum_volume":
        circuit = quantum_volume(qubits, seed=seed)
    else:
        circuit = get_benchmark(name, BenchmarkLevel.ALG, qubits).remove_final_measurements(inplace=False)
    flat = transpile(circuit, basis_gates=SOURCE_GATES, optimization_level=0)
    plain = QuantumCircuit(flat.num_qubits)
    for instruction in flat.data:
        if instruction.name != "barrier":
            plain.append(instruction.operation, [flat.find_bit(qubit).index for qubit in instruction.qubits])
    return plain


def with_fault(circuit: QuantumCircuit, fault: str, random: Random) -> tuple[QuantumCircuit, int] | None:
    """And the index of the gate. None if no gate suits the fault."""
    names = {"lost": ("cx", "cz", "h"), "turned": ("rx", "ry", "rz", "cp"), "flipped": ("cx",)}[fault]
    if not (suitable := [index for index, each in enumerate(circuit.data) if each.name in names]):
        return None
    faulty, index = circuit.copy(), random.choice(suitable)
    old = faulty.data[index]
    if fault == "lost":
        del faulty.data[index]
    elif fault == "flipped":
        faulty.data[index] = old.replace(qubits=old.qubits[::-1])
    else:
        faulty.data[index] = old.replace(operation=type(old.operation)(float(old.params[0]) + 0.02))
    return faulty, index


def compiled(circuit: QuantumCircuit, level: int, seed: int, device: CouplingMap, layout: bool = True) -> str:
    result = transpile(
        circuit, basis_gates=DEVICE_GATES, coupling_map=device, optimization_level=level, seed_transpiler=seed
    )
    places = {"i": result.layout.initial_index_layout(), "o": result.layout.final_index_layout()}
    comments = "".join(f"// {side} {' '.join(map(str, lines))}\n" for side, lines in places.items())
    return comments * layout + qasm2.dumps(result) + "\n"


def rows(folder: Path, seed: int) -> Iterator[list[str]]:
    random, device = Random(seed), CouplingMap.from_heavy_hex(7)
    for number, (name, qubits) in enumerate(SOURCES.items()):
        circuit, stem, level = source(name, qubits, seed), f"{name}_{qubits}", 2 + (number + seed) % 2
        text = qasm2.dumps(circuit) + "\n"
        (folder / f"{stem}.qasm").write_text(text)
        flags = f"--tolerance {0.05 if name in FOURIER else 0.001}"
        faults = [fault for fault in random.sample(FAULTS, 3) if fault != "turned" or name not in FOURIER]
        fault, (faulty, index) = next((each, found) for each in faults if (found := with_fault(circuit, each, random)))
        line = text.count("\n") - len(circuit.data) + index + 1
        for group, ending, content, more, evidence in (
            ("placed", f"O{level}", compiled(circuit, level, seed, device), "", ""),
            ("miscompiled", fault, compiled(faulty, level, seed, device), "", f"line {line} of the first was {fault}"),
            ("exported", "exported", compiled(circuit, level, seed + 1, device, layout=False), " --compiled", ""),
        ):
            (folder / f"{stem}-{ending}.qasm").write_text(content)
            expected = "different" if evidence else "equivalent"
            yield [
                group,
                f"{stem}.qasm",
                f"{stem}-{ending}.qasm",
                flags + more,
                expected,
                evidence or "by construction",
            ]


def rewritten_rows(folder: Path, seed: int) -> Iterator[list[str]]:
    random = Random(seed)
    for name in ("qpeexact", "qpeinexact"):
        flat = transpile(source(name, 64, seed), basis_gates=["h", "x", "rz", "cx", "swap"], optimization_level=0)
        (folder / f"{name}_64.qasm").write_text(text := qasm2.dumps(flat))
        # PyZX reads no exponents.
        spelled = re.sub(r"\d[\d.]*e-\d+", lambda number: f"{float(number[0]):.30f}", text)
        optimised = pyzx.basic_optimization(pyzx.Circuit.from_qasm(spelled).to_basic_gates()).to_basic_gates()
        for number, fault in enumerate(("lost", "flipped") * 3):
            faulty, _ = with_fault(qasm2.loads(optimised.to_qasm()), fault, random)
            (folder / (second := f"{name}_64-{fault}-{number}.qasm")).write_text(qasm2.dumps(faulty))
            yield ["rewritten", f"{name}_64.qasm", second, "", "different", f"a gate of the second was {fault}"]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folder", type=Path)
    options.add_argument("--seed", type=int, default=1)
    arguments = options.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    routed = sorted(rows(arguments.folder, arguments.seed), key=lambda row: row[0], reverse=True)
    write_listing(arguments.folder, "evidence", [*routed, *rewritten_rows(arguments.folder, arguments.seed)])


if __name__ == "__main__":
    main()
