"""Exact gates for what Qiskit has no definition of, or one that may only approximate it."""

from importlib import import_module
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.objects.synthesis import joined, pauli_rotation
from qmddcheck.formats.qasm.arithmetic import Value, as_real, of_real, to_angle
from qmddcheck.formats.qasm.templates import Template

# Each projector doubles the number of Pauli terms.
_MOST_PROJECTORS = 12
_SparsePauliOp: Any = import_module("qiskit.quantum_info").SparsePauliOp


def evolution(hamiltonian: Any, time: Value) -> Template:
    """exp(-i time H), which is a product of rotations only if the terms of H commute."""
    parts = hamiltonian if isinstance(hamiltonian, list) else [hamiltonian]
    total = _SparsePauliOp.sum([_in_paulis(part) for part in parts]).simplify(atol=0, rtol=0)
    paulis = total.paulis
    if not all(paulis.commutes(pauli).all() for pauli in paulis if pauli.x.any()):
        raise InputError(
            "the terms of 'PauliEvolution' do not commute, so its definition only approximates it: decompose it first"
        )
    return joined(
        pauli_rotation(zip(lines, axes, strict=True), to_angle(of_real(2 * as_real(time) * complex(weight).real)))
        for axes, lines, weight in total.to_sparse_list()
    )


def _in_paulis(part: Any) -> Any:
    if isinstance(part, _SparsePauliOp):
        return part
    if any(sum(axis not in "XYZ" for axis in axes) > _MOST_PROJECTORS for axes, _, _ in part.to_sparse_list()):
        raise InputError(f"a term of 'PauliEvolution' has more than {_MOST_PROJECTORS} projectors")
    return _SparsePauliOp.from_sparse_observable(part)
