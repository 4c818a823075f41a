"""Runs MQT QCEC, with its default settings, on what rival_inputs.py wrote, and prints its answer."""

import json
import sys

from mqt import qcec
from mqt.core import load


def with_parameters(paths: list[str], starts: list[int], ends: list[int]) -> list:
    """The second gets the layout that `transpile` had given it."""
    from qiskit import QuantumRegister, qpy
    from qiskit.circuit import AncillaRegister
    from qiskit.transpiler import Layout, TranspileLayout

    with open(paths[0], "rb") as first, open(paths[1], "rb") as second:
        (source,), (compiled,) = qpy.load(first), qpy.load(second)
    # Parameters of one name are two objects after reading.
    own = {each.name: each for each in source.parameters}
    compiled.assign_parameters({each: own[each.name] for each in compiled.parameters}, inplace=True)
    width, count = compiled.num_qubits, source.num_qubits
    starts, ends = ([*each[:count], *sorted(set(range(width)) - set(each[:count]))] for each in (starts, ends))
    registers = QuantumRegister(count, "q"), AncillaRegister(width - count, "ancilla")
    virtual = [*registers[0], *registers[1]]
    initial = Layout(dict(zip(virtual, starts, strict=True)))
    for register in registers:
        initial.add_register(register)
    final = Layout({compiled.qubits[start]: end for start, end in zip(starts, ends, strict=True)})
    compiled._layout = TranspileLayout(
        initial, {bit: k for k, bit in enumerate(virtual)}, final, count, compiled.qubits
    )
    return [source, compiled]


with open(sys.argv[1]) as file:
    task = json.load(file)
if "starts" in task:
    circuits = with_parameters(task["files"], task["starts"], task["ends"])
else:
    circuits = [load(path) for path in task["files"]]
for circuit in circuits:
    for qubit in task["ancillary"]:
        circuit.set_circuit_qubit_ancillary(qubit)
    for qubit in task["garbage"]:
        circuit.set_circuit_qubit_garbage(qubit)
print(qcec.verify(*circuits, check_partial_equivalence=bool(task["garbage"])).equivalence.name)
