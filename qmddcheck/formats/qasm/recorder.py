"""Collects gates, measurements and resets in program order, and turns them into a circuit."""

from array import array
from collections.abc import Sequence
from functools import lru_cache

from qmddcheck.circuit.angles import ZERO, Angle, principal
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.model import Bit, Circuit, Interface
from qmddcheck.circuit.operations import RESET
from qmddcheck.formats.qasm.refusals import DiscreetError, check_gate_count
from qmddcheck.formats.qasm.results import Cube, Measurement
from qmddcheck.formats.qasm.templates import under_controls

_MOST_MEASUREMENTS = 1_000_000


class Recorder:
    """Until the end, a gate that depends on the result of measurement m has a control on ~m, which is negative."""

    def __init__(self) -> None:
        self.gates: list[Gate] = []
        self.positions = array("i")
        self.phase: Angle = ZERO
        # Gates apply only where one of these disjoint cubes of results holds; None outside every `if`.
        self.condition: list[Cube] | None = None
        self._was_conditional = False
        self._measurements: list[Measurement] = []
        # The measurement that last wrote each bit.
        self._writers: dict[int, int] = {}
        self._resets_in_mid_circuit = False
        self._zeroed: set[Line] = set()
        self._used: set[Line] = set()
        self._gates_in_used = 0

    def apply(self, gates: Sequence[Gate], phase: Angle, position: int) -> None:
        if self.condition is None:
            self._extend(gates, phase, position)
            return
        check_gate_count(len(self.gates) + len(gates) * len(self.condition))
        self._was_conditional = True
        for cube in self.condition:
            controls = tuple(sorted((~result, value) for result, value in cube.items()))
            self._extend(under_controls(gates, phase, controls) if cube else gates, ZERO if cube else phase, position)

    def _extend(self, gates: Sequence[Gate], phase: Angle, position: int) -> None:
        check_gate_count(len(self.gates) + len(gates))
        self.gates += gates
        if len(gates) == 1:
            self.positions.append(position)
        else:
            self.positions += array("i", (position,)) * len(gates)
        if phase:
            self.phase += phase

    def on_present_values(self, cubes: Sequence[Cube]) -> list[Cube]:
        """Cubes of bits as cubes of results, so that a block keeps its condition if it overwrites those bits."""
        writers = self._writers
        return [
            {writers[bit]: value for bit, value in cube.items() if bit in writers}
            for cube in cubes
            if all(bit in writers or not value for bit, value in cube.items())
        ]

    def measure(self, qubit: Line, bit: int | None, position: int) -> None:
        if len(self._measurements) == _MOST_MEASUREMENTS:
            raise DiscreetError(f"there are more than {_MOST_MEASUREMENTS:,} measurements")
        condition, otherwise = None if self.condition == [{}] else self.condition, None
        if bit is not None:
            otherwise = None if condition is None else self._writers.get(bit)
            self._writers[bit] = len(self._measurements)
        self._measurements.append(Measurement(len(self.gates), qubit, bit, position, condition, otherwise))
        self._used.add(qubit)

    def reset(self, qubit: Line, position: int) -> None:
        if qubit not in self._used:
            for gate in set(self.gates[self._gates_in_used :]):
                self._used.update(gate.lines)
            self._gates_in_used = len(self.gates)
        if qubit in self._used or self.condition is not None:
            self._resets_in_mid_circuit = True
            self.apply((_reset(qubit),), ZERO, position)
        else:
            self._zeroed.add(qubit)

    def progress(self) -> tuple[int, int]:
        return len(self.gates), len(self._measurements)

    def attribute(self, progress: tuple[int, int], position: int) -> None:
        """Gives everything since then this position."""
        gates, measurements = progress
        self.positions[gates:] = array("i", (position,)) * (len(self.gates) - gates)
        self._measurements[measurements:] = [
            old._replace(position=position) for old in self._measurements[measurements:]
        ]

    def circuit(self, name: str, format_name: str, lines: Sequence[str], bits: Sequence[str]) -> Circuit:
        interface = Interface(
            zeroed=frozenset(self._zeroed),
            bits=tuple(Bit(None, bit) for bit in bits),
            dynamic=self._resets_in_mid_circuit,
        )
        circuit = Circuit(name, format_name, 2, tuple(lines), self.gates, interface, self.phase, self.positions)
        if self._measurements or self._was_conditional:
            from qmddcheck.formats.qasm.deferral import deferred

            circuit = deferred(circuit, self._measurements, self._was_conditional)
        return circuit._replace(phase=principal(circuit.phase))


@lru_cache(maxsize=1024)
def _reset(qubit: Line) -> Gate:
    return Gate(RESET, (qubit,))
