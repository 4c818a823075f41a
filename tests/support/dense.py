"""The reference model: whole matrices in numpy. It reads a circuit's fields and calls nothing of the product.

Line 0 is the least significant digit of an index, and inputs are columns.
"""

import functools
import itertools

import numpy as np

PAULI_X = np.array([[0, 1], [1, 0]], dtype=complex)
PAULI_Y = np.array([[0, -1j], [1j, 0]])
PAULI_Z = np.diag([1, -1]).astype(complex)
ROOT_OF_NOT = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2
FIXED = {
    "x": PAULI_X,
    "y": PAULI_Y,
    "z": PAULI_Z,
    "h": (PAULI_X + PAULI_Z) / np.sqrt(2),
    "s": np.diag([1, 1j]),
    "sdg": np.diag([1, -1j]),
    "t": np.diag([1, (1 + 1j) / np.sqrt(2)]),
    "tdg": np.diag([1, (1 - 1j) / np.sqrt(2)]),
    "v": ROOT_OF_NOT,
    "vdg": ROOT_OF_NOT.conj().T,
}
ON_SEVERAL = {
    "swap": lambda a, b: (b, a),
    "peres": lambda a, b, c: (a, a ^ b, c ^ (a & b)),
    "peresdg": lambda a, b, c: (a, a ^ b, c ^ (a & (a ^ b))),
}


def turn(angle):
    return np.exp(1j * np.pi * float(angle))


def rotation(axis, angle):
    half = np.pi * float(angle) / 2
    return np.cos(half) * np.eye(2) - 1j * np.sin(half) * axis


def small_matrix(name, parameters):
    match name, parameters:
        case "p", (angle,):
            return np.diag([1, turn(angle)])
        case "rx" | "ry" | "rz", (angle,):
            return rotation(FIXED[name[1]], angle)
        case "u", (theta, phi, lam, gamma):
            return turn(gamma) * np.diag([1, turn(phi)]) @ rotation(PAULI_Y, theta) @ np.diag([1, turn(lam)])
        case "permutation", images:
            return np.eye(len(images))[:, list(images)]
        case "diagonal", angles:
            return np.diag([turn(angle) for angle in angles])
        case "fourier", (radix, sign):
            return np.exp(2j * np.pi * sign * np.outer(range(radix), range(radix)) / radix) / np.sqrt(radix)
        case "fourier", (radix, sign, size):
            matrix = np.eye(size, dtype=complex)
            matrix[:radix, :radix] = small_matrix(name, (radix, sign))
            return matrix
        case "two-level", (radix, low, high, theta, phi):
            matrix = np.eye(radix, dtype=complex)
            axis = turn(phi).real * PAULI_X + turn(phi).imag * PAULI_Y
            matrix[np.ix_([low, high], [low, high])] = rotation(axis, theta)
            return matrix
    return FIXED[name]


def digits(index, width, radix):
    return [index // radix**line % radix for line in range(width)]


def index_of(values, radix):
    return sum(value * radix**line for line, value in enumerate(values))


@functools.lru_cache(maxsize=256)
def gate_matrix(gate, width, radix):
    name = gate.operation.name
    small = None if name in ON_SEVERAL else small_matrix(name, gate.operation.parameters)
    matrix = np.zeros((radix**width, radix**width), dtype=complex)
    for column in range(radix**width):
        values = digits(column, width, radix)
        before = [values[line] for line in gate.targets]
        if any(values[line] != value for line, value in gate.controls):
            results = [(before, 1)]
        elif small is None:
            results = [(ON_SEVERAL[name](*before), 1)]
        else:
            results = [([value], small[value, before[0]]) for value in range(radix)]
        for after, amplitude in results:
            for line, value in zip(gate.targets, after, strict=True):
                values[line] = value
            matrix[index_of(values, radix), column] = amplitude
    return matrix


def product(gates, width, radix):
    matrix = np.eye(radix**width, dtype=complex)
    for gate in gates:
        matrix = gate_matrix(gate, width, radix) @ matrix
    return matrix


def unitary(circuit):
    return turn(circuit.phase) * product(circuit.gates, len(circuit.lines), circuit.radix)


def allowed_columns(circuit):
    """The circuit's matrix on the inputs in which its constant lines hold their values."""
    width, radix = len(circuit.lines), circuit.radix
    held = {**circuit.interface.constants, **dict.fromkeys(circuit.interface.zeroed, 0)}.items()
    columns = [x for x in range(radix**width) if all(digits(x, width, radix)[line] == value for line, value in held)]
    return unitary(circuit)[:, columns]


def effects(circuit):
    """For each measured outcome, the operator whose expectation on an input state is the outcome's probability."""
    width, radix, matrix = len(circuit.lines), circuit.radix, allowed_columns(circuit)
    lines = [port.line for port in circuit.interface.written or circuit.interface.outputs]
    seen = [tuple(digits(row, width, radix)[line] for line in lines) for row in range(radix**width)]
    blocks = [
        matrix[[found == wanted for found in seen]] for wanted in itertools.product(range(radix), repeat=len(lines))
    ]
    return np.array([block.conj().T @ block for block in blocks])


def distance(first, second, compare, strict_phase=False):
    """The largest entry by which two circuits on the same lines differ; zero if they are equivalent."""
    if compare == "outputs":
        return np.abs(effects(first) - effects(second)).max()
    a, b = (unitary(circuit) if compare == "unitary" else allowed_columns(circuit) for circuit in (first, second))
    overlap = np.vdot(a, b)
    phase = 1 if strict_phase or abs(overlap) < 1e-9 else overlap / abs(overlap)
    return np.abs(a * phase - b).max()
