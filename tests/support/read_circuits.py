"""What a circuit that was read from another tool does, by the dense model, with line 0 as the most significant."""

import dense
import numpy as np

from qmddcheck.circuit.parameters import bound


def _reversal(circuit):
    width, radix = len(circuit.lines), circuit.radix
    return [dense.index_of(dense.digits(index, width, radix)[::-1], radix) for index in range(radix**width)]


def matrix_of(circuit, values=None):
    order = _reversal(circuit)
    return dense.unitary(bound(circuit, values or {}))[np.ix_(order, order)]


def assert_same(found, expected, error=1e-9):
    assert np.shape(found) == np.shape(expected)
    assert abs(found - expected).max() <= error


def branches_of(circuit, state):
    """What the gates make of a state with an axis for each line: one state for each way that the resets can go."""
    states = [dense.turn(circuit.phase) * state]
    for gate in circuit.gates:
        if gate.operation.name == "reset":
            states = [_moved(state, gate.targets[0], value, 0) for state in states for value in (0, 1)]
            states = [state for state in states if abs(state).max() > 1e-12]
        else:
            states = [_applied(gate, state) for state in states]
    return states


def outcomes_of(circuit, values=None):
    """For each list of the bits' values, the qubits' density matrix times its probability. All qubits start at 0."""
    circuit = bound(circuit, values or {})
    width, qubits = len(circuit.lines), circuit.qubit_count
    states = branches_of(circuit, np.eye(1, 2**width, dtype=complex).reshape([2] * width))
    interface, outcomes = circuit.interface, {}
    classical = sorted({*interface.collapsed, *range(qubits, width)})
    branches = [(state, {}) for state in states]
    for line in classical:
        branches = [
            (part, read | {line: value})
            for state, read in branches
            for value in (0, 1)
            if abs(part := _moved(state, line, value, value)).max() > 1e-12
        ]
    for state, read in branches:
        bits = tuple(0 if bit.line is None else read[bit.line] for bit in interface.bits)
        columns = state.reshape(2**qubits, -1)
        outcomes[bits] = outcomes.get(bits, 0) + columns @ columns.conj().T
    return outcomes


def _at(values):
    return tuple(values.get(line, slice(None)) for line in range(max(values) + 1))


def _moved(state, line, value, to):
    result = np.zeros_like(state)
    result[_at({line: to})] = state[_at({line: value})]
    return result


def _applied(gate, state):
    size, result = len(gate.targets), state.copy()
    small = dense.gate_matrix(gate._replace(targets=tuple(range(size)), controls=()), size, 2)
    places = [
        _at(dict(gate.controls) | dict(zip(gate.targets, dense.digits(index, size, 2), strict=True)))
        for index in range(2**size)
    ]
    for row, place in zip(small, places, strict=True):
        result[place] = sum(entry * state[source] for entry, source in zip(row, places, strict=True))
    return result
