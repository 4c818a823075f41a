"""Goes through a PennyLane tape or QNode: its state preparations, measurements and conditions, and its gates."""

from collections.abc import Sequence
from functools import partial
from importlib import import_module
from inspect import signature
from numbers import Integral
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.objects.builder import MOST_TABULATED_BITS, Builder, reading, unsupported
from qmddcheck.formats.objects.pennylane_gates import Gates
from qmddcheck.formats.qasm.refusals import check_nesting
from qmddcheck.formats.qasm.results import Truth

_qml: Any = import_module("pennylane")
_EMPTIED = "merge_rotations empties the tape that it is given, so hand it a copy"


def from_qnode(qnode: Any) -> Circuit:
    """The tape of a QNode without arguments, after the transforms that its user has given it."""
    name = getattr(qnode.func, "__name__", "<QNode>")
    try:
        signature(qnode.func).bind()
    except TypeError:
        advice = "pass qml.workflow.construct_tape(qnode)(*arguments)"
        raise InputError(f"the QNode needs arguments; {advice}", name) from None
    tapes, _ = _qml.workflow.construct_batch(qnode, level="user")()
    if len(tapes) != 1:
        raise InputError(f"the QNode's transforms make {len(tapes)} tapes, and exactly one is needed", name)
    return from_tape(tapes[0], name, qnode.device.wires)


def from_tape(tape: Any, name: str = "<PennyLane tape>", device_wires: Sequence[Any] | None = None) -> Circuit:
    # Otherwise the operators that are made on the way would join a tape that the caller is recording.
    with reading(name), _qml.QueuingManager.stop_recording():
        # A transform may have changed the list of operations since the tape noted its wires.
        tape = _qml.tape.QuantumScript(tape.operations, tape.measurements)
        wires = list(dict.fromkeys([*(device_wires or ()), *tape.wires]))
        if all(isinstance(wire, Integral) for wire in wires):
            wires.sort()
        if not wires:
            raise InputError(f"it has no wires; {_EMPTIED}")
        builder = Builder(name, "pennylane", [f"q[{w}]" if isinstance(w, Integral) else str(w) for w in wires])
        if not tape.operations:
            builder.warnings[f"it has no operations; {_EMPTIED}"] = None
        walk = _Walk(builder, wires)
        for op in builder.listed(tape.operations):
            walk.run(op, 0)
        for measurement in tape.measurements:
            walk.finish(measurement, device_wires or _simulated_order(tape))
        return builder.circuit(sparse=True)


def _simulated_order(tape: Any) -> list[Any]:
    """The order in which a device without wires of its own reports all of them."""
    return sorted(tape.wires, key=dict(zip(tape.wires, tape.map_to_standard_wires().wires, strict=True)).__getitem__)


class _Walk:
    def __init__(self, builder: Builder, wires: Sequence[Any]) -> None:
        self._builder, self._gates = builder, Gates(builder)
        self._line_of = {wire: line for line, wire in enumerate(wires)}
        self._used: set[int] = set()
        # The bit of each measurement in mid-circuit.
        self._results: dict[Any, int] = {}

    def run(self, op: Any, depth: int) -> None:
        check_nesting(depth)
        builder, lines, kind = self._builder, [self._line_of[wire] for wire in op.wires], type(op).__name__
        if kind == "Conditional":
            builder.when(self._truth(op.meas_val), partial(self.run, op.base, depth + 1))
        elif kind in ("MidMeasure", "MidMeasureMP"):
            if op.postselect is not None:
                raise unsupported("postselect", "runs that are thrown away are not modelled")
            self._results[op] = builder.add_bit()
            builder.measure(lines[0], self._results[op])
            if op.reset:
                builder.reset(lines[0])
        elif isinstance(op, _qml.operation.StatePrepBase):
            if depth or not self._used.isdisjoint(lines) or op.batch_size is not None:
                raise unsupported(op.name, "a state can be prepared only once, on wires that nothing has acted on")
            builder.clean.update(lines)
            builder.apply(self._gates.sequence(op.decomposition(), op.wires, depth), lines)
        else:
            builder.apply(self._gates.template(op, depth), lines)
        self._used.update(lines)

    def finish(self, measurement: Any, all_wires: Sequence[Any]) -> None:
        """Adds one of the measurements that the tape returns."""
        builder, kind = self._builder, type(measurement).__name__
        if kind == "StateMP":
            return
        if kind not in ("ProbabilityMP", "SampleMP", "CountsMP") or measurement.obs is not None:
            what = kind if measurement.obs is None else f"{kind}({measurement.obs.name})"
            raise unsupported(what, "only states and measured wires are compared; return qml.state() or qml.probs()")
        if measurement.mv is None:
            for wire in measurement.wires or all_wires:
                builder.measure(self._line_of[wire], builder.add_bit(f"c[{len(builder.bits)}]"))
            return
        for value in measurement.mv if isinstance(measurement.mv, Sequence) else [measurement.mv]:
            builder.store(builder.add_bit(f"c[{len(builder.bits)}]"), self._truth(value, is_returned=True))

    def _truth(self, value: Any, is_returned: bool = False) -> Truth:
        """Where a function of measurements is not 0. PennyLane holds it as Python code, so it is tabulated."""
        count = len(value.measurements)
        if count > MOST_TABULATED_BITS:
            raise InputError(f"a value depends on more than {MOST_TABULATED_BITS} measurements")
        if not all(each in self._results for each in value.measurements):
            raise InputError("a value depends on a measurement that the tape has not made by then")
        table = [value.processing_fn(*[row >> place & 1 for place in range(count)]) for row in range(1 << count)]
        if is_returned and any(entry not in (0, 1) for entry in table):
            raise InputError("a returned function of measurements must be 0 or 1; return a list of them")
        held = [self._builder.recorder.value(self._results[each]) for each in value.measurements]
        return self._builder.tabulated([int(bool(entry)) for entry in table], held)
