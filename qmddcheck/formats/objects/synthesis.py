"""Gates for what a tool gives as a matrix, a permutation or a product of Pauli operators."""

import cmath
import math
from collections.abc import Iterable, Sequence
from itertools import pairwise, product
from typing import Any

from qmddcheck.circuit.angles import HALF_PI, ZERO, Angle, from_radians
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Control, Gate, Line, swaps
from qmddcheck.circuit.operations import SWAP, H, V, X, diagonal, operation, permutation
from qmddcheck.formats.qasm.refusals import check_gate_count
from qmddcheck.formats.qasm.templates import Template, conjugated, joined

# In qubits. A matrix takes about half as many gates as it has entries.
WIDEST_MATRIX = 10
# In qubits. Up to here a tool's decomposition of a gate is compared with its matrix for it.
WIDEST_COMPARED = 8
SYNTHESIS_ERROR = 1e-9
# A matrix in single precision is this far from unitary.
_UNITARITY_ERROR = 3e-7
# What is left of an entry that should be 0, as in cos(pi/2).
_NOISE = 1e-15

State = tuple[int, ...]


def qubit_permutation(sources: Sequence[int]) -> Template:
    """Qubit k ends with what qubit sources[k] began with."""
    moves = swaps((source, place) for place, source in enumerate(sources))
    return Template([Gate(SWAP, (wanted, current)) for current, wanted in moves])


def pauli_rotation(axes: Iterable[tuple[Line, str]], angle: Angle) -> Template:
    """exp(-i angle/2 P), where P has one of I, X, Y and Z on each of the lines."""
    factors = [(line, axis) for line, axis in axes if axis != "I"]
    if not factors:
        return Template((), -angle / 2)
    lines = [line for line, _ in factors]
    outer = [Gate(H if axis == "X" else V, (line,)) for line, axis in factors if axis != "Z"]
    outer += [Gate(X, (after,), ((line, 1),)) for line, after in pairwise(lines)]
    return conjugated(Template(outer), Template([Gate(operation("rz", angle), (lines[-1],))]))


def phases(angles: Sequence[Angle], radices: Sequence[int]) -> Template:
    """The diagonal gate with an angle for each basis state. The first operand is the most significant."""
    if not radices:
        return Template((), angles[0])
    gates, target, radix = [], len(radices) - 1, radices[-1]
    for row, values in enumerate(product(*map(range, radices[:-1]))):
        own = angles[row * radix : (row + 1) * radix]
        if any(own):
            action = operation("p", own[1]) if radix == 2 and not own[0] else diagonal(own)
            gates.append(Gate(action, (target,), tuple(enumerate(values))))
    return Template(gates)


def basis_permutation(images: Sequence[int], radices: Sequence[int]) -> Template:
    """Takes basis state k to basis state images[k]. The first operand is the most significant."""
    if len(radices) == 1:
        return Template([Gate(permutation(images), (0,))] if list(images) != sorted(images) else [])
    states, rest = list(product(*map(range, radices))), list(images)
    gates: list[Gate] = []
    for start in range(len(rest)):
        while (image := rest[start]) != start:
            gates += _transposition(states[start], states[image], radices)
            check_gate_count(len(gates))
            rest[start], rest[image] = rest[image], image
    return Template(gates)


def _transposition(first: State, second: State, radices: Sequence[int]) -> list[Gate]:
    """Exchanges two basis states, by way of those between them that differ in one digit at a time."""
    steps, state = [], list(first)
    for line, (ours, theirs) in enumerate(zip(first, second, strict=True)):
        if ours != theirs:
            images = [{ours: theirs, theirs: ours}.get(value, value) for value in range(radices[line])]
            steps.append(Gate(permutation(images), (line,), _all_but(state, line)))
            state[line] = theirs
    return steps + steps[-2::-1]


def _all_but(state: Sequence[int], target: Line) -> tuple[Control, ...]:
    return tuple(control for control in enumerate(state) if control[0] != target)


def check_matrix_size(name: str, radices: Sequence[int]) -> None:
    if math.prod(radices) > 1 << WIDEST_MATRIX:
        raise InputError(f"a '{name}' on more than {WIDEST_MATRIX} qubits is not supported")


def check_unitary(name: str, matrix: Any, radices: Sequence[int]) -> None:
    import numpy

    size = math.prod(radices)
    if matrix.shape != (size, size) or not abs(matrix.conj().T @ matrix - numpy.eye(size)).max() <= _UNITARITY_ERROR:
        raise InputError(f"the matrix of '{name}' is not a unitary one of its size")


def unitary(matrix: Any, radices: Sequence[int]) -> Template:
    """Gates for a unitary numpy matrix in which the first operand is the most significant.

    They are Givens rotations between neighbours in a Gray code, so that each is one gate with controls on all the
    rest. A matrix that only permutes and turns the basis states gets gates that do no more than that.
    """
    rest = matrix.astype(complex)
    rest.real[abs(rest.real) < _NOISE] = rest.imag[abs(rest.imag) < _NOISE] = 0
    if (rest != 0).sum() == len(rest):
        images = abs(rest).argmax(axis=0).tolist()
        turns = [_direction(rest[row, column]) for column, row in enumerate(images)]
        return joined([phases(turns, radices), basis_permutation(images, radices)])
    index_of = {state: index for index, state in enumerate(product(*map(range, radices)))}
    order, rotations = _gray_code(radices), []
    for done, column in enumerate(map(index_of.__getitem__, order)):
        for place in range(len(order) - 1, done, -1):
            upper, lower = index_of[order[place - 1]], index_of[order[place]]
            a, b = complex(rest[upper, column]), complex(rest[lower, column])
            if abs(b) < _NOISE:
                continue
            half, turn = math.atan2(abs(b), abs(a)), cmath.phase(b) - cmath.phase(a)
            cosine, sine = math.cos(half), cmath.rect(math.sin(half), turn)
            rest[upper], rest[lower] = (
                cosine * rest[upper] + sine.conjugate() * rest[lower],
                cosine * rest[lower] - sine * rest[upper],
            )
            rotations.append(_givens(order[place - 1], order[place], 2 * half, turn, radices))
    return joined([phases([_direction(entry) for entry in rest.diagonal()], radices), Template(rotations[::-1])])


def _gray_code(radices: Sequence[int]) -> list[State]:
    states: list[State] = [()]
    for radix in reversed(radices):
        states = [(value, *state) for value in range(radix) for state in (states[::-1] if value % 2 else states)]
    return states


def _givens(upper: State, lower: State, radians: float, turn: float, radices: Sequence[int]) -> Gate:
    """Takes the upper state to cos(radians/2) times itself plus exp(i turn) sin(radians/2) times the lower one."""
    target = next(line for line in range(len(radices)) if upper[line] != lower[line])
    theta, phi = from_radians(radians), from_radians(turn)
    if upper > lower:
        theta, phi = -theta, -phi
    if radices[target] == 2:
        action = operation("u", theta, phi, -phi, ZERO)
    else:
        action = operation("two-level", radices[target], *sorted((upper[target], lower[target])), theta, phi + HALF_PI)
    return Gate(action, (target,), _all_but(upper, target))


def _direction(number: complex) -> Angle:
    radians = cmath.phase(number)
    return from_radians(radians) if abs(radians) >= _NOISE else ZERO


def phase_between(matrix: Any, other: Any) -> Angle | None:
    """The global phase by which the other matrix must be turned to equal the first, or None if there is none."""
    overlap = complex((other.conj() * matrix).sum())
    if not overlap or not abs(matrix - other * (overlap / abs(overlap))).max() <= SYNTHESIS_ERROR:
        return None
    # The sum has more rounding in it than one number has.
    return _direction(overlap) if abs(cmath.phase(overlap)) > 1e-13 else ZERO
