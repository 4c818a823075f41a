"""What PennyLane's operators stand for: the matrix that `qml.matrix` gives, with its global phase."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from importlib import import_module
from typing import Any

from qmddcheck.circuit.angles import Angle
from qmddcheck.formats.objects import synthesis
from qmddcheck.formats.objects.builder import Builder, unsupported
from qmddcheck.formats.qasm.dialects import exported
from qmddcheck.formats.qasm.powers import power
from qmddcheck.formats.qasm.refusals import check_nesting
from qmddcheck.formats.qasm.standard import standard
from qmddcheck.formats.qasm.templates import Template, joined, placed

_qml: Any = import_module("pennylane")
_SAME_NAME = "S T SX RX RY RZ U1 U2 U3 CY CZ CH CRX CRY CRZ CCZ SWAP CSWAP ISWAP ECR"
_RENAMED = {
    **{f"Pauli{axis}": axis.lower() for axis in "XYZ"},
    **{f"Ising{axes}": f"r{axes.lower()}" for axes in ("XX", "YY", "ZZ")},
    "Hadamard": "h",
    "PhaseShift": "p",
    "ControlledPhaseShift": "cp",
    "CNOT": "cx",
    "Toffoli": "ccx",
}


def _rotation(first: Angle, middle: Angle, last: Angle) -> Template:
    return joined([standard("u", middle, last, first)], -(first + last) / 2)


# By class name. Each takes the operator's parameters as angles.
_GATES: dict[str, Callable[..., Template]] = {
    **{name: partial(standard, name.lower()) for name in _SAME_NAME.split()},
    **{name: partial(standard, other) for name, other in _RENAMED.items()},
    **{name: partial(exported, name.lower()) for name in ("PSWAP", *[f"CPhaseShift{k:02b}" for k in range(3)])},
    **dict.fromkeys(("Identity", "Barrier", "WireCut", "Snapshot"), lambda: Template(())),
    "IsingXY": partial(exported, "xy"),
    "GlobalPhase": lambda angle: Template((), -angle),
    "Rot": _rotation,
    "CRot": lambda *angles: _rotation(*angles).controlled([1], 1),
}


class Gates:
    def __init__(self, builder: Builder) -> None:
        self._builder = builder

    def template(self, op: Any, depth: int = 0) -> Template:
        """The gates of an operator, on its wires in their order."""
        check_nesting(depth)
        # A subclass that a user has written may mean anything, so it goes by no name.
        kind = type(op).__name__ if type(op).__module__.startswith("pennylane.") else ""
        radians = self._builder.angles.radians
        if not isinstance(op, _qml.operation.Operator) or isinstance(op, _qml.operation.StatePrepBase):
            raise unsupported(type(op).__name__, "it is no gate, and stands where only a gate can")
        if op.batch_size is not None:
            raise unsupported(op.name, "it has a batch of parameters")
        if kind in _GATES:
            return _GATES[kind](*map(radians, op.data))
        if kind in ("MultiRZ", "PauliRot"):
            axes = op.hyperparameters.get("pauli_word", "Z" * len(op.wires))
            return synthesis.pauli_rotation(enumerate(axes), radians(op.data[0]))
        if kind and isinstance(op, _qml.ops.Controlled):
            inner = self.template(op.base, depth + 1).controlled([*map(int, op.control_values)], len(op.base.wires))
            return placed(inner, op.wires.indices([*op.control_wires, *op.base.wires]))
        if kind and isinstance(op, _qml.ops.Adjoint):
            return self.template(op.base, depth + 1).inverse()
        if kind and isinstance(op, _qml.ops.Pow) and isinstance(op.z, int):
            return power(self.template(op.base, depth + 1), Fraction(op.z))
        return self._composite(op, depth)

    def _composite(self, op: Any, depth: int) -> Template:
        """The decomposition is shorter than the gates for a matrix, and is used if it is shown to agree with that."""
        is_wide = len(op.wires) > synthesis.WIDEST_COMPARED
        is_symbolic = any(hasattr(each, "free_symbols") for each in op.data)
        try:
            parts = self._decomposition(op)
        except (ImportError, TypeError):  # PennyLane looks in SymPy for the functions of numpy
            if not is_symbolic:
                raise
            parts = None
        # PennyLane's decompositions of a matrix, an exponential and a fractional power may only approximate them.
        is_exact = type(op).__module__.startswith("pennylane.") and not isinstance(op, _APPROXIMATED)
        if parts is not None and (not op.has_matrix or (is_exact and (is_wide or is_symbolic))):
            return self.sequence(parts, op.wires, depth)
        if not op.has_matrix:
            raise unsupported(op.name, "it has neither a matrix nor a decomposition into gates on its own wires")
        if is_symbolic:
            raise unsupported(op.name, "it has no exact decomposition, so give its symbols values")
        if parts and is_exact:
            whole = _qml.matrix(_qml.tape.QuantumScript(parts), wire_order=op.wires)
            if (phase := synthesis.phase_between(_qml.math.unwrap([op.matrix()])[0], whole)) is not None:
                return joined([self.sequence(parts, op.wires, depth)], phase)
        return self._builder.matrix(op.name, [2] * len(op.wires), op.matrix)

    def _decomposition(self, op: Any) -> Sequence[Any] | None:
        if not op.has_decomposition:
            return None
        parts: Sequence[Any] = op.decomposition()
        return parts if all(op.wires.contains_wires(part.wires) for part in parts) else None

    def sequence(self, parts: Sequence[Any], wires: Any, depth: int) -> Template:
        place = {wire: index for index, wire in enumerate(wires)}
        return joined(placed(self.template(part, depth + 1), [place[wire] for wire in part.wires]) for part in parts)


_APPROXIMATED = (_qml.QubitUnitary, _qml.ops.Exp, _qml.ops.Pow)
