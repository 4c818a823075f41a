"""A naive model of circuits in which each line has its own radix. Line 0 is the most significant digit of an index."""

import itertools

import dense
import numpy as np


def basis(circuit):
    return list(itertools.product(*map(range, circuit.radices)))


def unitary(circuit):
    index = {values: place for place, values in enumerate(basis(circuit))}
    total = dense.turn(circuit.phase) * np.eye(len(index))
    for gate in circuit.gates:
        (target,), matrix = gate.targets, np.zeros_like(total)
        small = dense.small_matrix(gate.operation.name, gate.operation.parameters)
        for values, column in index.items():
            if any(values[line] != value for line, value in gate.controls):
                matrix[column, column] = 1
                continue
            for value, amplitude in enumerate(small[:, values[target]]):
                matrix[index[*values[:target], value, *values[target + 1 :]], column] = amplitude
        total = matrix @ total
    return total


def vertices_per_level(circuit, order):
    """For the lines in `order`, from the terminal up: the unlike blocks, up to a factor, that split further."""
    width, counts = len(order), []
    tensor = unitary(circuit).reshape(circuit.radices * 2)
    blocks = [tensor.transpose([axis for line in order[::-1] for axis in (line, width + line)])]
    for line in order[::-1]:
        distinct = []
        for block in blocks:
            size = np.linalg.norm(block)
            if size > 1e-9 and all(np.linalg.norm(block - np.vdot(each, block) * each) > 1e-9 for each in distinct):
                distinct.append(block / size)
        parts = [block.reshape(circuit.radices[line] ** 2, -1) for block in distinct]
        counts.append(sum(not np.allclose(each, each[0]) for each in parts))
        blocks = [part for each in parts for part in each]
    return counts[::-1]
