"""A naive model of programs that measure, reset and branch: Kraus operators for each value of the classical bits.

It shares no code with the product, and reads no files. Qubit 0 is the first axis of every array.
"""

from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np


class Gate(NamedTuple):
    name: str
    targets: tuple
    controls: tuple = ()
    # A Fraction of pi, or a float in radians.
    angle: Fraction | float | None = None


class Measure(NamedTuple):
    qubit: int
    # None if the result is dropped.
    bit: int | None


class Reset(NamedTuple):
    qubit: int


class If(NamedTuple):
    # Pairs of a bit and its value, which must all hold.
    tests: tuple
    then: tuple
    otherwise: tuple = ()


class View(NamedTuple):
    """One side of a question."""

    steps: tuple
    width: int
    inputs: tuple
    # The lines that start at 1. All others that are no inputs start at 0.
    ones: frozenset
    # The qubits that count as states.
    kept: tuple
    # What counts as classical values: ("bit", k), or ("qubit", k) for one that is measured at the end.
    read: tuple = ()


FIXED = {
    "x": np.array([[0, 1], [1, 0]]),
    "y": np.array([[0, -1j], [1j, 0]]),
    "z": np.diag([1, -1]),
    "h": np.array([[1, 1], [1, -1]]) / np.sqrt(2),
    "s": np.diag([1, 1j]),
    "sdg": np.diag([1, -1j]),
    "v": np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2,
    "t": np.diag([1, np.exp(0.25j * np.pi)]),
    "tdg": np.diag([1, np.exp(-0.25j * np.pi)]),
    "swap": np.eye(4)[[0, 2, 1, 3]],
}
PROJECTORS = np.diag([1, 0]), np.diag([0, 1])
LOWERING = np.array([[0, 1], [0, 0]])


def radians(angle):
    return float(angle) * np.pi if isinstance(angle, Fraction) else angle


def matrix(gate):
    """On the controls and then the targets."""
    if gate.name in FIXED:
        core = FIXED[gate.name]
    elif gate.name == "p":
        core = np.diag([1, np.exp(1j * radians(gate.angle))])
    else:
        half = radians(gate.angle) / 2
        core = np.cos(half) * np.eye(2) - 1j * np.sin(half) * FIXED[gate.name[1]]
    whole = np.eye(len(core) << len(gate.controls), dtype=complex)
    whole[-len(core) :, -len(core) :] = core
    return whole


def applied(operator, qubits, array):
    order = [*qubits, *(axis for axis in range(array.ndim) if axis not in qubits)]
    moved = array.transpose(order)
    result = (operator @ moved.reshape(len(operator), -1)).reshape(moved.shape)
    return result.transpose([order.index(axis) for axis in range(array.ndim)])


def run(steps, branches):
    """A branch is the set of bits that are 1, and an array: an axis for each qubit, the input, the Kraus operator."""
    for step in steps:
        following = []
        for bits, array in branches:
            match step:
                case Gate():
                    following.append((bits, applied(matrix(step), step.controls + step.targets, array)))
                case Measure(qubit, None):
                    following += [(bits, applied(each, (qubit,), array)) for each in PROJECTORS]
                case Measure(qubit, bit):
                    following.append((bits - {bit}, applied(PROJECTORS[0], (qubit,), array)))
                    following.append((bits | {bit}, applied(PROJECTORS[1], (qubit,), array)))
                case Reset(qubit):
                    following += [(bits, applied(each, (qubit,), array)) for each in (PROJECTORS[0], LOWERING)]
                case If(tests, then, otherwise):
                    holds = all((bit in bits) == value for bit, value in tests)
                    following += run(then if holds else otherwise, [(bits, array)])
        branches = following if isinstance(step, Gate) else gathered(following)
    return branches


def gathered(branches):
    """One branch for each value of the bits, without the operators that are zero."""
    arrays = {}
    for bits, array in branches:
        alive = np.abs(array).reshape(-1, array.shape[-1]).max(axis=0) > 1e-13
        if alive.any():
            arrays.setdefault(bits, []).append(array[..., alive])
    return [(bits, np.concatenate(parts, axis=-1)) for bits, parts in arrays.items()]


def kraus(view, state=None):
    """The branches on every basis state of the inputs, or on just this state of them."""
    start = np.zeros((2,) * view.width + (2 ** len(view.inputs), 1), dtype=complex)
    for column, values in enumerate(product((0, 1), repeat=len(view.inputs))):
        given = dict(zip(view.inputs, values, strict=True))
        start[(*(given.get(line, int(line in view.ones)) for line in range(view.width)), column)] = 1
    if state is not None:
        start = (start[..., 0] @ state)[..., None, None]
    return run(view.steps, [(frozenset(), start)])


def isometry(view, state=None):
    """Of a program that is not dynamic, with its measurements left out: their projectors add up to nothing done."""
    whole = sum(array.sum(axis=-1) for _, array in kraus(view, state))
    return whole.transpose([*view.kept, view.width]).reshape(2**view.width, -1)


def densities(view, state=None):
    """For each value of what is read, the Choi matrix of the kept qubits; or, given a state, their density matrix."""
    measured = sorted({index for kind, index in view.read if kind == "qubit"})
    order = [*measured, *view.kept, view.width]
    found = {}
    for bits, array in kraus(view, state):
        array = array.transpose([*order, *(axis for axis in range(array.ndim) if axis not in order)])
        for values in product((0, 1), repeat=len(measured)):
            key = tuple(int(k in bits) if kind == "bit" else values[measured.index(k)] for kind, k in view.read)
            rows = array[values].reshape(array.shape[len(order) - 1] << len(view.kept), -1)
            found[key] = found.get(key, 0) + rows @ rows.conj().T
    return found


def trace_distance(first, second, state):
    one, other = densities(first, state), densities(second, state)
    gaps = [one.get(key, 0) - other.get(key, 0) for key in one.keys() | other.keys()]
    return sum(np.abs(np.linalg.eigvalsh(gap)).sum() for gap in gaps) / 2


def distance(first, second, coherent, strict_phase=False, state=None):
    """Zero just if the two agree, on all inputs or on this one. Only its order of magnitude has a meaning."""
    if coherent:
        one, other = isometry(first, state), isometry(second, state)
        overlap = np.vdot(one, other)
        phase = 1 if strict_phase or abs(overlap) < 1e-9 else overlap / abs(overlap)
        return np.abs(one * phase - other).max()
    one, other = densities(first, state), densities(second, state)
    return max(np.abs(one.get(key, 0) - other.get(key, 0)).max() for key in one.keys() | other.keys())
