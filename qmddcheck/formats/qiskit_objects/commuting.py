"""Opens a `Commuting2qBlock`, which has no definition, into the gates that Qiskit's router takes from it."""

from collections import defaultdict
from importlib import import_module
from itertools import combinations
from typing import Any

from qmddcheck.formats.objects.angles import sample
from qmddcheck.formats.objects.builder import unsupported
from qmddcheck.formats.objects.synthesis import SYNTHESIS_ERROR

_qiskit: Any = import_module("qiskit.circuit")
_Operator: Any = import_module("qiskit.quantum_info").Operator


def opened(instruction: Any) -> list[Any]:
    """Returns the instructions of a block. They name the circuit's own qubits, and not the block's operands."""
    block = instruction.operation
    inner = [_qiskit.CircuitInstruction(node.op, node.qargs) for node in block.node_block]
    if {qubit for each in inner for qubit in each.qubits} != set(instruction.qubits):
        raise unsupported(block.name, "it has been moved to other qubits, which its gates have not followed")
    holders = [_holder(each.operation) for each in inner]
    names = sorted({parameter.name for holder in holders for parameter in holder.parameters})
    if names != sorted(map(str, block.params)):
        raise unsupported(block.name, "values or new names have been given to parameters that its gates still have")
    point = {name: sample(index) for index, name in enumerate(names)}
    if not _commute(inner, [_Operator(holder.assign_parameters(point, strict=False)) for holder in holders]):
        raise unsupported(block.name, "its gates do not commute, and the router takes them in any order")
    place = {qubit: index for index, qubit in enumerate(instruction.qubits)}
    return sorted(inner, key=lambda each: [place[qubit] for qubit in each.qubits])


def _holder(gate: Any) -> Any:
    circuit = _qiskit.QuantumCircuit(2)
    circuit.append(gate, circuit.qubits)
    return circuit


def _commute(instructions: list[Any], operators: list[Any]) -> bool:
    import numpy

    diagonal = [not (each.data - numpy.diag(each.data.diagonal())).any() for each in operators]
    users = defaultdict(list)
    for index, instruction in enumerate(instructions):
        for qubit in instruction.qubits:
            users[qubit].append(index)
    for pair in {pair for indices in users.values() for pair in combinations(indices, 2)}:
        if not (diagonal[pair[0]] and diagonal[pair[1]]):
            qubits = list({qubit for index in pair for qubit in instructions[index].qubits})
            a, b = (
                _Operator(numpy.eye(1 << len(qubits)))
                .compose(operators[index], [qubits.index(qubit) for qubit in instructions[index].qubits])
                .data
                for index in pair
            )
            if abs(a @ b - b @ a).max() > SYNTHESIS_ERROR:
                return False
    return True
