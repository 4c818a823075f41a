"""Goes through a Cirq circuit: its qubits, measurements, resets, classical controls and subcircuits."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.objects.builder import Builder, natural_order, reading, unsupported
from qmddcheck.formats.objects.cirq_gates import Gates
from qmddcheck.formats.qasm.refusals import check_nesting
from qmddcheck.formats.qasm.results import FALSE, TRUE, Truth
from qmddcheck.formats.qasm.words import Integer

_cirq: Any = import_module("cirq")


def from_cirq(circuit: Any, name: str = "<Cirq circuit>") -> Circuit:
    with reading(name):
        qubits = sorted(circuit.all_qubits())
        builder = Builder(name, "cirq", map(line_name, qubits), [qubit.dimension for qubit in qubits])
        builder.clean.update(line for line, qubit in enumerate(qubits) if _is_clean(qubit))
        builder.angles.parameters = dict.fromkeys(sorted(_cirq.parameter_names(circuit), key=natural_order))
        walk = _Walk(builder, qubits)
        for op in builder.listed(list(circuit.all_operations())):
            walk.run(op, 0)
        # Moments can be rearranged, so the order of the keys' first use means nothing.
        names = {bit: name for name, bit in builder.bits.items()}
        records = [bits for key in sorted(walk.records, key=natural_order) for bits in walk.records[key]]
        builder.bits = {names[bit]: bit for bits in records for bit in bits}
        return builder.circuit(sparse=True)


def _is_clean(qubit: Any) -> bool:
    """Whether the qubit starts at 0, as those do that `defer_measurements` adds to hold results."""
    return isinstance(qubit, _cirq.ops.CleanQubit) or type(qubit).__name__ == "_MeasurementQid"


def line_name(qubit: Any) -> str:
    if isinstance(qubit, _cirq.LineQubit | _cirq.LineQid):
        return f"q[{qubit.x}]"
    if isinstance(qubit, _cirq.GridQubit | _cirq.GridQid):
        return f"q_{qubit.row}_{qubit.col}"
    return str(qubit.name if isinstance(qubit, _cirq.NamedQubit | _cirq.NamedQid) else qubit)


class _Walk:
    def __init__(self, builder: Builder, qubits: Sequence[Any]) -> None:
        self._builder, self._logic, self._words, self._gates = builder, builder.logic, builder.words, Gates(builder)
        self._line_of = {qubit: line for line, qubit in enumerate(qubits)}
        # Cirq keeps every measurement under a key. Each is a list of bits, with the most significant first.
        self.records: defaultdict[str, list[list[int]]] = defaultdict(list)

    def run(self, op: Any, depth: int) -> None:
        check_nesting(depth)
        op, builder = op.untagged, self._builder
        if not all(qubit in self._line_of for qubit in op.qubits):
            raise InputError("a decomposition that measures also allocates qubits, so decompose it first")
        lines = [self._line_of[qubit] for qubit in op.qubits]
        if type(op) is _cirq.ClassicallyControlledOperation:
            holds = self._logic.all_of([self._holds(each) for each in sorted(op.classical_controls, key=str)])
            builder.when(holds, partial(self.run, op._sub_operation, depth + 1))
        elif type(op.gate) is _cirq.MeasurementGate:
            self._measure(op.gate, lines)
        elif type(op.gate) is _cirq.ResetChannel:
            builder.reset(lines[0])
        elif type(op) is _cirq.CircuitOperation:
            self._subcircuit(op, depth)
        elif type(op.gate).__module__.startswith("cirq.ops.") and type(op.gate) is not _cirq.PauliMeasurementGate:
            builder.apply(self._gates.template(op, depth), lines)
        elif _is_classical(op) and (parts := _cirq.decompose_once(op, None)) is not None:
            for part in parts:
                self.run(part, depth + 1)
        else:
            builder.apply(self._gates.template(op, depth), lines)

    def _subcircuit(self, op: Any, depth: int) -> None:
        if op.repeat_until is not None:
            raise unsupported("repeat_until", "the number of repetitions has no bound")
        if not _is_classical(op) or _cirq.is_parameterized(op.repetitions):
            self._builder.apply(self._gates.template(op, depth), [self._line_of[qubit] for qubit in op.qubits])
            return
        with self._builder.work.passes_over(range(abs(op.repetitions))):
            parts = op.mapped_circuit().all_operations()
        for part in parts:
            self.run(part, depth + 1)

    def _measure(self, gate: Any, lines: Sequence[int]) -> None:
        if gate.confusion_map:
            raise unsupported("confusion_map", "noise is not modelled")
        builder, earlier = self._builder, self.records[gate.key]
        # Lists of bits are separated by commas, and the default key has some.
        register = gate.key.replace(",", ";") + f"#{len(earlier) + 1}" * bool(earlier)
        bits = [builder.add_bit(f"{register}[{k}]" if len(lines) > 1 else register) for k in range(len(lines))]
        for line, bit, is_inverted in zip(lines, bits, gate.full_invert_mask(), strict=True):
            builder.measure(line, bit)
            if is_inverted:
                builder.store(bit, self._logic.negation(builder.recorder.value(bit)))
        earlier.append(bits)

    def _bits(self, key: Any, index: int = -1) -> list[int]:
        """The bits of one measurement under a key, with the least significant first."""
        if self._builder.radices:
            raise InputError("a circuit with qudits can have no classical control")
        records = self.records[str(key)]
        if not -len(records) <= index < len(records):
            raise InputError(f"a condition reads the key '{key}' before it is measured")
        return records[index][::-1]

    def _holds(self, condition: Any) -> Truth:
        if type(condition) is _cirq.SympyCondition:
            return self._truth(condition.expr, 0)
        if type(condition) is _cirq.KeyCondition:
            return self._words.is_nonzero(self._builder.number(self._bits(condition.key, condition.index)))
        if type(condition) is not getattr(_cirq, "BitMaskKeyCondition", None):
            raise unsupported(type(condition).__name__, "it is no condition of Cirq's own")
        number, wanted = self._builder.number(self._bits(condition.key, condition.index)), int(condition.target_value)
        masked = number if condition.bitmask is None else self._words.bitwise("&", number, int(condition.bitmask))
        return self._words.holds("==" if condition.equal_target else "!=", masked, wanted)

    def _truth(self, expression: Any, depth: int) -> Truth:
        """Where a SymPy expression in the keys is true, or is not 0."""
        check_nesting(depth)
        kind, logic = type(expression).__name__, self._logic
        if kind in ("And", "Or", "Xor", "Not"):
            parts = [self._truth(each, depth + 1) for each in expression.args]
            if kind in ("And", "Or"):
                return logic.all_of(parts) if kind == "And" else logic.any_of(parts)
            return logic.parity(*parts, TRUE if kind == "Not" else FALSE)
        if kind in ("BooleanTrue", "BooleanFalse"):
            return TRUE if expression else FALSE
        if not expression.is_Relational:
            return self._words.is_nonzero(self._number(expression))
        return self._words.holds(expression.rel_op, *map(self._number, expression.args))

    def _number(self, expression: Any) -> Integer:
        """The value of a key, of one of its digits or of a natural number."""
        kind = type(expression).__name__
        if kind == "Symbol":
            return self._builder.number(self._bits(expression.name))
        if kind == "Indexed" and len(expression.indices) == 1 and expression.indices[0].is_Integer:
            digits, index = self._bits(expression.base.name)[::-1], int(expression.indices[0])
            if -len(digits) <= index < len(digits):
                return self._builder.number([digits[index]])
        if expression.is_Integer and expression >= 0:
            return int(expression)
        raise unsupported(expression, "a condition can only compare keys, their digits and natural numbers")


def _is_classical(op: Any) -> bool:
    """Whether the operation measures, resets or reads a key, at any depth."""
    op = op.untagged
    if type(op) is _cirq.CircuitOperation:
        return any(map(_is_classical, op.circuit.all_operations()))
    return bool(type(op.gate) is _cirq.ResetChannel or _cirq.is_measurement(op) or _cirq.control_keys(op))
