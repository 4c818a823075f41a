"""Moves measurements to the end of a circuit.

A measurement commutes with every gate that leaves its qubit's value alone, so such a qubit can stand for its own
bit, and a gate that depends on the bit becomes a controlled gate. Where the value is changed later, a CNOT first
copies it to a record line. Only controls read that line, so it keeps the qubit decohered, whether it ends up measured
or discarded. Once its bit is overwritten it is reset and used again, so the lines do not grow with the measurements.
A bit that is computed from results gets a record line too.
"""

import math
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Control, Gate, Line
from qmddcheck.circuit.limits import MAX_LINES
from qmddcheck.circuit.model import Bit, Circuit
from qmddcheck.circuit.operations import RESET, X
from qmddcheck.formats.qasm.refusals import check_gate_count
from qmddcheck.formats.qasm.results import Measurement
from qmddcheck.formats.qasm.templates import phase_gates

# The gates before something, then the measurements before it; a gate comes after all those with its count of gates.
Moment = tuple[float, float]
_NEVER: Moment = (math.inf, 0)
# A computed result that nothing reads, such as the last carry of a sum, is left out.
_NO_LINE = -1


def deferred(
    circuit: Circuit, measurements: Sequence[Measurement], finals: Sequence[int | None], conditional: bool
) -> Circuit:
    """If `conditional`, gates may depend on the result of measurement m, through the line ~m.

    The finals are the results that the circuit's bits end with.
    """
    gates = circuit.gates
    last_change = _last_changes(gates, measurements[0].gates_before if measurements else len(gates))
    last_reads = _last_reads(gates if conditional else (), measurements, finals)
    rewriter, collapsed = _Rewriter(circuit, conditional, last_reads), dict[Line, int]()
    for number, measurement in enumerate(measurements):
        rewriter.advance(measurement.gates_before)
        qubit = measurement.qubit
        if qubit is None and number not in last_reads:
            rewriter.holders.append(_NO_LINE)
        elif (
            qubit is not None
            and measurement.condition is None
            and last_change.get(qubit, -1) < measurement.gates_before
        ):
            rewriter.holders.append(qubit)
            collapsed.setdefault(qubit, len(rewriter.gates))
        else:
            rewriter.record(measurement)
    rewriter.advance(len(gates))
    bits = [
        Bit(None if result is None else rewriter.holders[result], bit.name)
        for bit, result in zip(circuit.interface.bits, finals, strict=True)
    ]
    later = range(min(collapsed.values(), default=len(rewriter.gates)), len(rewriter.gates))
    early = any(collapsed.get(line, math.inf) <= index for index in later for line in rewriter.gates[index].lines)
    records = rewriter.width - len(circuit.lines)
    dynamic = circuit.interface.dynamic or records > 0
    return circuit._replace(
        # No declared name has a space in it.
        lines=(*circuit.lines, *[f"record {number}" for number in range(records)]),
        gates=rewriter.gates,
        positions=rewriter.positions,
        interface=circuit.interface._replace(
            bits=tuple(bits),
            collapsed=frozenset(collapsed),
            measured_at=collapsed,
            measures_early=early,
            records=records,
            dynamic=dynamic,
        ),
    )


def _last_changes(gates: Sequence[Gate], start: int) -> dict[Line, int]:
    return {
        line: index
        for index in range(start, len(gates))
        if len(gates[index].targets) > 1 or not gates[index].operation.is_diagonal
        for line in gates[index].targets
    }


def _last_reads(
    gates: Sequence[Gate], measurements: Sequence[Measurement], finals: Sequence[int | None]
) -> dict[int, Moment]:
    reads: dict[int, Moment] = {}
    for index, gate in enumerate(gates):
        if _reads_results(gate):
            reads.update((~line, (index, math.inf)) for line in gate.lines if line < 0)
    reads.update((result, _NEVER) for result in finals if result is not None)
    for number in reversed(range(len(measurements))):
        index, qubit, _, _, condition, otherwise = measurements[number]
        if condition is not None and (qubit is not None or number in reads):
            for result in {otherwise, *[result for cube in condition for result in cube]}:
                if result is not None:
                    reads[result] = max(reads.get(result, (0, 0)), (index, number))
    return reads


def _reads_results(gate: Gate) -> bool:
    return gate.targets[0] < 0 or (bool(gate.controls) and gate.controls[0][0] < 0)


class _Rewriter:
    """Copies gates, with each result replaced by the line that holds it."""

    def __init__(self, circuit: Circuit, conditional: bool, last_reads: dict[int, Moment]) -> None:
        self.gates: list[Gate] = []
        self.positions = array("i")
        self.width = len(circuit.lines)
        # For each measurement so far.
        self.holders: list[Line] = []
        self._circuit = circuit
        self._conditional = conditional
        self._last_reads = last_reads
        # For each bit, its record lines and when each is last read. Dropped results go under None.
        self._records: defaultdict[int | None, dict[Line, Moment]] = defaultdict(dict)
        # Rounds of a long run make the same gates again and again.
        self._made: dict[Gate, Gate] = {}
        self._done = self._position = 0

    def advance(self, end: int) -> None:
        gates, positions = self._circuit.gates, self._circuit.positions
        if not self._conditional:
            self.gates += gates[self._done : end]
            self.positions.extend(positions[self._done : end])
            self._done = end
        for index in range(self._done, end):
            gate, self._position = gates[index], positions[index]
            if not _reads_results(gate):
                self.gates.append(gate)
                self.positions.append(self._position)
            elif gate.operation is RESET:
                scratch = self._fresh_record(None, (index, math.inf), (0, 0))
                self._flip(scratch, [*gate.controls, (gate.targets[0], 1)])
                self._flip(gate.targets[0], [(scratch, 1)])
            else:
                self._add_resolved(gate)
        self._done = end

    def record(self, measurement: Measurement) -> None:
        index, qubit, bit, self._position, condition, otherwise = measurement
        number = len(self.holders)
        line = self._fresh_record(bit, (index, number), self._last_reads.get(number, (0, 0)))
        if otherwise is not None:
            self._flip(line, [(~otherwise, 1)])
        for cube in [{}] if condition is None else condition:
            controls = [(~result, value) for result, value in cube.items()]
            self._flip(line, controls if qubit is None else [*controls, (qubit, 1)])
            if otherwise is not None:
                self._flip(line, [*controls, (~otherwise, 1)])
        self.holders.append(line)
        check_gate_count(len(self.gates))

    def _fresh_record(self, bit: int | None, now: Moment, last_read: Moment) -> Line:
        records = self._records[bit]
        line = next((line for line, needed in records.items() if needed < now), self.width)
        if line < self.width:
            self._add(Gate(RESET, (line,)))
        elif line < MAX_LINES:
            self.width += 1
        else:
            raise InputError(f"deferring this measurement needs more than {MAX_LINES:,} lines", line=self._position)
        records[line] = last_read
        if last_read == _NEVER:
            del records[line]
        return line

    def _flip(self, target: Line, controls: Iterable[Control]) -> None:
        self._add_resolved(Gate(X, (target,), tuple(controls)))

    def _add(self, gate: Gate) -> None:
        self.gates.append(self._made.setdefault(gate, gate))
        self.positions.append(self._position)

    def _add_resolved(self, gate: Gate) -> None:
        required: dict[Line, int] = {}
        for line, value in gate.controls:
            if not self._require(required, line, value):
                return
        target = gate.targets[0]
        if target >= 0 and target not in required:
            self._add(Gate(gate.operation, gate.targets, tuple(sorted(required.items()))))
            return
        # The target is a result, or holds one. Then the gate is diagonal, and gives each value of the target a phase.
        for value in (0, 1):
            case, phase = dict(required), gate.operation.matrix.entries[3 * value][0]
            if self._require(case, target, value):
                for part in phase_gates(phase, sorted(case.items())):
                    self._add(part)

    def _require(self, required: dict[Line, int], line: Line, value: int) -> bool:
        """Notes that the line must hold the value; False if it cannot."""
        return required.setdefault(self.holders[~line] if line < 0 else line, value) == value
