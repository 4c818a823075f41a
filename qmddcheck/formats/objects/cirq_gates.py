"""What Cirq's unitary operations stand for: the matrix that `cirq.unitary` gives, with its global phase.

Cirq lets a decomposition differ from its gate by a global phase, and some only approximate it. So a decomposition is
compared with the gate's own matrix wherever that is small enough.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from importlib import import_module
from typing import Any

from qmddcheck.circuit.angles import HALF_PI, PI, QUARTER_PI, ZERO, Angle, principal
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import diagonal, fourier, operation, shift
from qmddcheck.formats.objects import synthesis
from qmddcheck.formats.objects.angles import sample
from qmddcheck.formats.objects.builder import Builder, unsupported
from qmddcheck.formats.qasm.arithmetic import to_angle
from qmddcheck.formats.qasm.powers import power
from qmddcheck.formats.qasm.refusals import check_gate_count, check_nesting
from qmddcheck.formats.qasm.standard import standard
from qmddcheck.formats.qasm.templates import Template, conjugated, joined, placed

# By name, so that type checking gives the same result with and without Cirq.
_cirq: Any = import_module("cirq")
_NAMED_POWERS: dict[str, dict[Angle, str]] = {
    "x": {PI: "x", HALF_PI: "sx", -HALF_PI: "sxdg"},
    "y": {PI: "y"},
    "z": {PI: "z", HALF_PI: "s", -HALF_PI: "sdg", QUARTER_PI: "t", -QUARTER_PI: "tdg"},
}


def _is_odd(exponent: Angle) -> bool:
    return isinstance(exponent, Fraction) and exponent % 2 == 1


def _pauli_power(axis: str, exponent: Angle) -> Template:
    """Turns the -1 eigenspace of a Pauli operator by the exponent."""
    if isinstance(exponent, Fraction) and (name := _NAMED_POWERS[axis].get(principal(exponent))):
        return standard(name)
    return standard("p", exponent) if axis == "z" else joined([standard(f"r{axis}", exponent)], exponent / 2)


def _controlled_power(axis: str, controls: int) -> Callable[[Angle], Template]:
    return lambda exponent: _pauli_power(axis, exponent).controlled([1] * controls, 1)


def _parity_power(name: str) -> Callable[[Angle], Template]:
    return lambda exponent: joined([standard(name, exponent)], exponent / 2)


def _hadamard_power(exponent: Angle) -> Template:
    return standard("h") if _is_odd(exponent) else conjugated(standard("ry", -QUARTER_PI), standard("p", exponent))


def _swap_power(exponent: Angle) -> Template:
    if _is_odd(exponent):
        return standard("swap")
    return conjugated(standard("cx", on=(1, 0)), _controlled_power("x", 1)(exponent))


def _iswap_power(exponent: Angle) -> Template:
    return standard("iswap") if exponent == PI else standard("xx_plus_yy", -exponent, ZERO)


# The subclasses of `EigenGate`, as functions of the exponent, without their global shift.
_POWERS: dict[str, Callable[[Angle], Template]] = {
    **dict.fromkeys(("XPowGate", "_PauliX", "Rx"), _controlled_power("x", 0)),
    **dict.fromkeys(("YPowGate", "_PauliY", "Ry"), _controlled_power("y", 0)),
    **dict.fromkeys(("ZPowGate", "_PauliZ", "Rz"), _controlled_power("z", 0)),
    **{f"{'C' * count}{axis.upper()}PowGate": _controlled_power(axis, count) for axis in "xyz" for count in (1, 2)},
    **dict.fromkeys(("XXPowGate", "MSGate"), _parity_power("rxx")),
    "YYPowGate": _parity_power("ryy"),
    "ZZPowGate": _parity_power("rzz"),
    "HPowGate": _hadamard_power,
    "SwapPowGate": _swap_power,
    "ISwapPowGate": _iswap_power,
}
# With a global shift of -1/2 these are the usual rotations.
_ROTATIONS = {kind: f"r{axis}" for axis in "xyz" for kind in (f"R{axis}", f"{axis.upper()}PowGate")}


def _qudit_power(kind: str, exponent: Angle, radix: int) -> Template:
    """A power of the clock gate, or of the shift gate, which is the clock gate in the Fourier basis."""
    if kind == "XPowGate" and isinstance(exponent, Fraction) and exponent.denominator == 1:
        return Template([Gate(shift(int(exponent), radix), (0,))])
    clock = Template([Gate(diagonal([exponent * Fraction(2 * value, radix) for value in range(radix)]), (0,))])
    return conjugated(Template([Gate(fourier(radix), (0,))]), clock) if kind == "XPowGate" else clock


def _fsim(theta: Angle, phi: Angle, zeta: Angle = ZERO, chi: Angle = ZERO, gamma: Angle = ZERO) -> Template:
    exchange = Gate(
        operation("u", 2 * theta, zeta - chi - HALF_PI, zeta + chi + HALF_PI, -gamma - zeta), (0,), ((1, 1),)
    )
    return joined([conjugated(standard("cx"), Template([exchange])), standard("cp", -2 * gamma - phi)])


def _phased_x(exponent: Angle, axis: Angle) -> Template:
    return joined([standard("r", exponent, axis)], exponent / 2)


def name_of(op: Any) -> str:
    return type(op.untagged if op.gate is None else op.gate).__name__


def _library_name(thing: Any) -> str:
    """A subclass that a user has written may mean anything, so it goes by no name."""
    return type(thing).__name__ if type(thing).__module__.startswith("cirq.ops.") else ""


class Gates:
    def __init__(self, builder: Builder) -> None:
        self._builder, self._angles = builder, builder.angles
        # By id, along with the gate, which must stay alive for that. Cirq's own equality ignores some global phases.
        self._known: dict[Hashable, tuple[Any, Template]] = {}

    def template(self, op: Any, depth: int = 0) -> Template:
        """The gates of an operation, on its qubits in their order."""
        check_nesting(depth)
        op = op.untagged
        if type(op) is _cirq.ControlledOperation:
            return self._controlled(op, op.control_values, op.sub_operation, depth)
        if type(op) is _cirq.CircuitOperation:
            return self._subcircuit(op, depth)
        gate = op.gate
        if gate is None:
            return self._composite(op, depth)
        if id(gate) not in self._known:
            listed = self._listed(gate, op, depth)
            self._known[id(gate)] = gate, self._composite(op, depth) if listed is None else listed
        return self._known[id(gate)][1]

    def _listed(self, gate: Any, op: Any, depth: int) -> Template | None:
        kind, turns, radians = _library_name(gate), self._angles.half_turns, self._angles.radians
        if kind in _POWERS:
            return self._power(kind, gate, op.qubits[0].dimension)
        match kind:
            case "IdentityGate":
                return Template(())
            case "WaitGate":
                self._builder.ignored["delays"] = None
                return Template(())
            case "CSwapGate":
                return standard("cswap")
            case "ControlledGate":
                return self._controlled(
                    op, gate.control_values, gate.sub_gate.on(*op.qubits[gate.num_controls() :]), depth
                )
            case "PhasedXPowGate":
                exponent = turns(gate.exponent)
                return joined([_phased_x(exponent, turns(gate.phase_exponent))], self._shift(gate))
            case "PhasedXZGate":
                tilt = _phased_x(turns(gate.x_exponent), turns(gate.axis_phase_exponent))
                return joined([tilt, standard("p", turns(gate.z_exponent))])
            case "FSimGate":
                return _fsim(radians(gate.theta), radians(gate.phi))
            case "PhasedFSimGate":
                return _fsim(*map(radians, (gate.theta, gate.phi, gate.zeta, gate.chi, gate.gamma)))
            case "DiagonalGate" | "TwoQubitDiagonalGate" | "ThreeQubitDiagonalGate":
                return synthesis.phases([radians(each) for each in gate.diag_angles_radians], _cirq.qid_shape(gate))
            case "QubitPermutationGate":
                return synthesis.qubit_permutation(gate.permutation).inverse()
            # Cirq simulates this gate by its decomposition, which in version 1.7 takes an identity in the string for Z.
            case "PauliStringPhasorGate" if all(gate.dense_pauli_string.pauli_mask):
                string, plus, minus = gate.dense_pauli_string, turns(gate.exponent_pos), turns(gate.exponent_neg)
                axes = enumerate("IXYZ"[axis] for axis in string.pauli_mask)
                return joined([synthesis.pauli_rotation(axes, minus - plus)], (minus + plus) / 2)
            case "GlobalPhaseGate" if _cirq.is_parameterized(gate):
                return Template((), self._argument(gate.coefficient))
            case "MatrixGate" | "GlobalPhaseGate":
                return self._matrix(op)
        return None

    def _power(self, kind: str, gate: Any, radix: int) -> Template:
        exponent = self._angles.half_turns(gate.exponent)
        if radix != 2:
            return joined([_qudit_power(kind, exponent, radix)], self._shift(gate))
        if kind in _ROTATIONS and gate.global_shift == -0.5:
            return standard(_ROTATIONS[kind], exponent)
        return joined([_POWERS[kind](exponent)], self._shift(gate))

    def _shift(self, gate: Any) -> Angle:
        if not gate.global_shift:
            return ZERO
        # In floating point, the product with a symbol's coefficient would not cancel against the gate's own phase.
        if _cirq.is_parameterized(gate) and gate.global_shift * 4 % 1 == 0:
            return self._angles.half_turns(gate.exponent * Fraction(gate.global_shift))
        return self._angles.half_turns(gate.exponent * gate.global_shift)

    def _argument(self, coefficient: Any) -> Angle:
        """The angle of a number of modulus 1 with symbols, which Cirq writes as a power such as 1j ** (2 * t)."""
        base, exponent = coefficient.as_base_exp()
        if base.free_symbols or not math.isclose(abs(complex(base)), 1):
            raise unsupported("GlobalPhaseGate", "its coefficient is a symbol, and not a power of a phase")
        direction = math.atan2(complex(base).imag, complex(base).real)
        return to_angle(self._angles.value(exponent * direction))

    def _controlled(self, op: Any, values: Any, target: Any, depth: int) -> Template:
        inner = self.template(target, depth + 1)
        cases = sorted({tuple(map(int, case)) for case in values.expand()})
        check_gate_count(len(cases) * len(inner.gates))
        gates, radix = list[Gate](), op.qubits[len(cases[0]) - 1].dimension
        for case in cases:
            gates += Template(inner.gates).controlled(case, len(target.qubits)).gates
            if principal(inner.phase):
                turn = synthesis.phases([inner.phase if value == case[-1] else ZERO for value in range(radix)], [radix])
                gates += turn.controlled(case[:-1], 1).gates
        return Template(gates)

    def _subcircuit(self, op: Any, depth: int) -> Template:
        if _cirq.is_parameterized(op.repetitions):
            raise unsupported("CircuitOperation", "its number of repetitions is a symbol")
        once = op.replace(repetitions=1, repetition_ids=None).mapped_circuit()
        return power(self._sequence(once.all_operations(), op.qubits, depth), Fraction(int(op.repetitions)))

    def _sequence(self, ops: Any, qubits: Sequence[Any], depth: int) -> Template:
        place = {qubit: index for index, qubit in enumerate(qubits)}
        return joined(placed(self.template(op, depth + 1), [place[qubit] for qubit in op.qubits]) for op in ops)

    def _composite(self, op: Any, depth: int) -> Template:
        parts = _cirq.decompose_once(op, None)
        if parts is None or not set(op.qubits).issuperset(qubit for part in parts for qubit in part.qubits):
            is_wide = math.prod(_cirq.qid_shape(op)) > 1 << synthesis.WIDEST_MATRIX
            if parts is not None and (is_wide or not _cirq.has_unitary(op)):
                raise unsupported(name_of(op), "its decomposition allocates qubits, so decompose it first")
            return self._matrix(op)
        own = op if op.gate is None else op.gate
        if not any(hasattr(own, method) for method in ("_unitary_", "_apply_unitary_")):
            return self._sequence(parts, op.qubits, depth)
        if math.prod(_cirq.qid_shape(op)) > 1 << synthesis.WIDEST_COMPARED:
            return self._sequence(parts, op.qubits, depth) if _library_name(own) else self._matrix(op)
        phase = _phase_lost(op, parts)
        return self._matrix(op) if phase is None else joined([self._sequence(parts, op.qubits, depth)], phase)

    def _matrix(self, op: Any) -> Template:
        if _cirq.is_parameterized(op):
            raise InputError(f"Cirq defines '{name_of(op)}' only for numbers: use resolve_parameters")
        if not _cirq.has_unitary(op):
            raise unsupported(name_of(op), "it is not unitary, and noise is not modelled")
        return self._builder.matrix(name_of(op), _cirq.qid_shape(op), lambda: _cirq.unitary(op))


def _phase_lost(op: Any, parts: Sequence[Any]) -> Angle | None:
    """The global phase that the parts lack, or None if they are not the operation. With symbols it must be 0."""
    point = {name: sample(index) for index, name in enumerate(sorted(_cirq.parameter_names(op)))}
    op, whole = (_cirq.resolve_parameters(each, point) for each in (op, _cirq.Circuit(parts)))
    if not (_cirq.has_unitary(op) and _cirq.has_unitary(whole)):
        return None
    phase = synthesis.phase_between(_cirq.unitary(op), whole.unitary(op.qubits, op.qubits))
    return None if point and phase else phase
