"""Writes a folder of compiled variational circuits with a pairs.tsv, for compare.py. The sources come from Qiskit.

`symbolic` is Qiskit's output for a heavy-hex device, right and after one substitution of its parameters. `wide` is an
ansatz of 100 qubits and 10,000 parameters, and the same pair with numbers in their place.
"""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path
from random import Random

from listing import write_listing
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import library
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap

DEVICE_GATES = ["rz", "sx", "x", "cz"]


def weighted_qaoa(qubits: int, random: Random) -> QuantumCircuit:
    edges = {tuple(sorted(random.sample(range(qubits), 2))) for _ in range(3 * qubits // 2)}
    cost = SparsePauliOp.from_sparse_list([("ZZ", edge, random.random()) for edge in sorted(edges)], qubits)
    return library.qaoa_ansatz(cost, reps=2)


def sources(random: Random) -> dict[str, QuantumCircuit]:
    return {
        "su2_50": library.efficient_su2(50, entanglement="circular"),
        "real_amplitudes_16": library.real_amplitudes(16, entanglement="full"),
        "controlled_rotations_20": library.n_local(20, ["rx", "rz"], ["crx", "cp"], entanglement="circular"),
        "general_gates_20": library.n_local(20, "u", "rxx", entanglement="sca"),
        "excitation_preserving_12": library.excitation_preserving(12, mode="fsim", entanglement="circular"),
        "pauli_two_design_30": library.pauli_two_design(30, seed=1),
        "pauli_feature_map_10": library.pauli_feature_map(10, paulis=["Y", "ZZ", "XZ"]),
        "weighted_qaoa_40": weighted_qaoa(40, random),
    }


def compiled(circuit: QuantumCircuit, level: int, seed: int) -> str:
    device = CouplingMap.from_heavy_hex(7)
    result = transpile(
        circuit, basis_gates=DEVICE_GATES, coupling_map=device, optimization_level=level, seed_transpiler=seed
    )
    places = {"i": result.layout.initial_index_layout(), "o": result.layout.final_index_layout()}
    comments = "".join(f"// {side} {' '.join(map(str, lines))}\n" for side, lines in places.items())
    # The exporter would name the device's qubits `$k`, which QCEC does not read beside a layout.
    plain = QuantumCircuit(result.num_qubits)
    return comments + qasm3.dumps(plain.compose(result))


def replaced(text: str, new: dict[str, str], declared: bool = True) -> str:
    """With these texts for the parameters in the gates."""
    rows = text.split("\n")
    gates = [re.sub(r"\w+", lambda word: new.get(word[0], word[0]), row) for row in rows]
    kept = [
        (row if declared else "") if row.startswith("input") else gate for row, gate in zip(rows, gates, strict=True)
    ]
    return "\n".join(kept)


def names_in(text: str) -> list[str]:
    return re.findall(r"input float\[64\] (\w+);", text)


def pairs(seed: int) -> Iterator[tuple[str, str, str, str, str]]:
    """The group, a name, the two texts and the answer."""
    random = Random(seed)
    for number, (name, circuit) in enumerate(sources(random).items()):
        source, result = qasm3.dumps(circuit), compiled(circuit, 1 + (number + seed) % 3, seed)
        yield "symbolic", name, source, result, "equivalent"
        a, b = random.sample(names_in(source), 2)
        fault, new = [("negated", {a: f"(-{a})"}), ("halved", {a: f"({a}/2)"}), ("exchanged", {a: b, b: a})][number % 3]
        yield "symbolic", f"{name}-{fault}", source, replaced(result, new), "different"
    circuit = library.efficient_su2(100, reps=49)
    source, result = qasm3.dumps(circuit), compiled(circuit, 2, seed)
    yield "wide", "su2_100", source, result, "equivalent"
    numbers = {name: repr(random.uniform(0, 6)) for name in names_in(source)}
    yield "wide", "su2_100-numbers", replaced(source, numbers, False), replaced(result, numbers, False), "equivalent"


def rows(folder: Path, seed: int) -> Iterator[list[str]]:
    for group, name, source, result, expected in pairs(seed):
        files = f"{name}-source.qasm", f"{name}.qasm"
        for path, text in zip(files, (source, result), strict=True):
            (folder / path).write_text(text, encoding="utf-8")
        yield [group, *files, "", expected, "by construction"]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folder", type=Path)
    options.add_argument("--seed", type=int, default=1)
    arguments = options.parse_args()
    write_listing(arguments.folder, "evidence", rows(arguments.folder, arguments.seed))


if __name__ == "__main__":
    main()
