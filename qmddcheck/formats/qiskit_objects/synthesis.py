"""Exact gates for what Qiskit has no definition of, or one that may only approximate it."""

from importlib import import_module
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import Formula
from qmddcheck.formats.objects.builder import Builder
from qmddcheck.formats.objects.synthesis import WIDEST_COMPARED, pauli_rotation, unitary
from qmddcheck.formats.qasm.arithmetic import Value, as_real, of_real, to_angle, to_float
from qmddcheck.formats.qasm.templates import Template, joined, placed

# Each projector doubles the number of Pauli terms.
_MOST_PROJECTORS = 12
# In radians. Up to here, the rounding of the eigenvalues moves the matrix by less than 1e-10.
_LARGEST_PHASE = 1e4
_SparsePauliOp: Any = import_module("qiskit.quantum_info").SparsePauliOp


def evolution(hamiltonian: Any, time: Value, builder: Builder) -> Template:
    """exp(-i time H): a product of rotations if the terms of H commute, and otherwise gates for its matrix."""
    total = _summed(hamiltonian)
    if not terms_commute(total):
        return _by_matrix(total, time, builder)
    return joined(
        pauli_rotation(zip(lines, axes, strict=True), to_angle(of_real(2 * as_real(time) * complex(weight).real)))
        for axes, lines, weight in total.to_sparse_list()
    )


def terms_commute(hamiltonian: Any) -> bool:
    paulis = _summed(hamiltonian).paulis
    return all(paulis.commutes(pauli).all() for pauli in paulis if pauli.x.any())


def _summed(hamiltonian: Any) -> Any:
    parts = hamiltonian if isinstance(hamiltonian, list) else [hamiltonian]
    return _SparsePauliOp.sum([_in_paulis(part) for part in parts]).simplify(atol=0, rtol=0)


def _by_matrix(hamiltonian: Any, time: Value, builder: Builder) -> Template:
    import numpy

    terms = hamiltonian.to_sparse_list()
    lines = sorted({line for _, own, _ in terms for line in own})
    if isinstance(time, Formula) or len(lines) > WIDEST_COMPARED:
        raise InputError(
            "the terms of 'PauliEvolution' do not commute, so its definition only approximates it, and its matrix "
            f"needs a number for the time and at most {WIDEST_COMPARED} qubits: decompose it first"
        )
    narrowed = [(axes, [lines.index(line) for line in own], weight.real) for axes, own, weight in terms]
    energies, states = numpy.linalg.eigh(_SparsePauliOp.from_sparse_list(narrowed, len(lines)).to_matrix())
    if abs(energies).max() * abs(to_float(time)) > _LARGEST_PHASE:
        raise InputError("the time of 'PauliEvolution' is too long for floating point to give its matrix")
    matrix = (states * numpy.exp(-1j * to_float(time) * energies)) @ states.conj().T
    builder.warnings["a 'PauliEvolution' is taken as exp(-itH), which Qiskit's synthesis only approximates"] = None
    # Qiskit's first qubit is the least significant.
    return placed(unitary(matrix, [2] * len(lines)), lines[::-1])


def _in_paulis(part: Any) -> Any:
    if isinstance(part, _SparsePauliOp):
        return part
    if any(sum(axis not in "XYZ" for axis in axes) > _MOST_PROJECTORS for axes, _, _ in part.to_sparse_list()):
        raise InputError(f"a term of 'PauliEvolution' has more than {_MOST_PROJECTORS} projectors")
    return _SparsePauliOp.from_sparse_observable(part)
