"""Exact gates for what Qiskit has no definition of, or one that may only approximate it."""

import cmath
import math
from collections.abc import Sequence
from importlib import import_module
from itertools import pairwise
from typing import Any

from qmddcheck.circuit.angles import ZERO, Angle, from_radians
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate, inverted
from qmddcheck.circuit.operations import SWAP, H, V, X, operation
from qmddcheck.formats.qasm.arithmetic import Value, as_real, of_real, to_angle
from qmddcheck.formats.qasm.refusals import check_gate_count
from qmddcheck.formats.qasm.templates import Template, phase_gates

WIDEST_MATRIX = 10
# Each projector doubles the number of Pauli terms.
_MOST_PROJECTORS = 12
_SparsePauliOp: Any = import_module("qiskit.quantum_info").SparsePauliOp


def permutation(pattern: Sequence[int]) -> Template:
    """Qubit k ends with what qubit pattern[k] began with."""
    holds, place_of, gates = list(range(len(pattern))), list(range(len(pattern))), []
    for place, wanted in enumerate(pattern):
        other = place_of[wanted]
        if other != place:
            gates.append(Gate(SWAP, (place, other)))
            holds[other], place_of[holds[place]] = holds[place], other
    return Template(gates)


def unitary(matrix: Any) -> Template:
    """Givens rotations between neighbours in a Gray code, so that each is one gate with controls on all the rest."""
    size = len(matrix)
    width, rest = size.bit_length() - 1, matrix.astype(complex)
    order = [index ^ index >> 1 for index in range(size)]
    rotations = []
    for done, column in enumerate(order):
        for place in range(size - 1, done, -1):
            upper, lower = order[place - 1], order[place]
            a, b = complex(rest[upper, column]), complex(rest[lower, column])
            if not b:
                continue
            norm = math.hypot(abs(a), abs(b))
            a, b = a / norm, b / norm
            rest[upper], rest[lower] = (
                a.conjugate() * rest[upper] + b.conjugate() * rest[lower],
                a * rest[lower] - b * rest[upper],
            )
            target = (upper ^ lower).bit_length() - 1
            if upper > lower:
                a, b = a.conjugate(), -b.conjugate()
            first, second = cmath.phase(a), cmath.phase(b)
            angles = 2 * math.atan2(abs(b), abs(a)), second - first, -second - first, first
            controls = tuple((line, upper >> line & 1) for line in range(width) if line != target)
            rotations.append(Gate(operation("u", *map(from_radians, angles)), (target,), controls))
    phases = [
        gate
        for state in range(size)
        for gate in phase_gates(
            from_radians(cmath.phase(rest[state, state])), [(line, state >> line & 1) for line in range(width)]
        )
    ]
    return Template(phases + rotations[::-1])


def evolution(hamiltonian: Any, time: Value) -> Template:
    """exp(-i time H), which is a product of rotations only if the terms of H commute."""
    parts = hamiltonian if isinstance(hamiltonian, list) else [hamiltonian]
    total = _SparsePauliOp.sum([_in_paulis(part) for part in parts]).simplify(atol=0, rtol=0)
    paulis = total.paulis
    if not all(paulis.commutes(pauli).all() for pauli in paulis if pauli.x.any()):
        raise InputError(
            "the terms of 'PauliEvolution' do not commute, so its definition only approximates it: decompose it first"
        )
    gates: list[Gate] = []
    phase: Angle = ZERO
    for axes, lines, coefficient in total.to_sparse_list():
        radians = as_real(time) * complex(coefficient).real
        if not lines:
            phase += to_angle(of_real(-radians))
            continue
        outer = [Gate(H if axis == "X" else V, (line,)) for axis, line in zip(axes, lines, strict=True) if axis != "Z"]
        outer += [Gate(X, (after,), ((line, 1),)) for line, after in pairwise(lines)]
        gates += [*outer, Gate(operation("rz", to_angle(of_real(2 * radians))), (lines[-1],)), *inverted(outer)]
        check_gate_count(len(gates))
    return Template(gates, phase)


def _in_paulis(part: Any) -> Any:
    if isinstance(part, _SparsePauliOp):
        return part
    if any(sum(axis not in "XYZ" for axis in axes) > _MOST_PROJECTORS for axes, _, _ in part.to_sparse_list()):
        raise InputError(f"a term of 'PauliEvolution' has more than {_MOST_PROJECTORS} projectors")
    return _SparsePauliOp.from_sparse_observable(part)
