"""Collects gates, measurements and resets in program order, and turns them into a circuit."""

from array import array
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

from qmddcheck.circuit.angles import ZERO, Angle, principal
from qmddcheck.circuit.formulas import total
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.model import Bit, Circuit, Interface
from qmddcheck.circuit.operations import RESET
from qmddcheck.formats.qasm.logic import Logic
from qmddcheck.formats.qasm.refusals import DiscreetError, check_gate_count
from qmddcheck.formats.qasm.results import FALSE, Cube, Measurement, Truth
from qmddcheck.formats.qasm.templates import under_controls

_MOST_MEASUREMENTS = 1_000_000


class Recorder:
    """Until the end, a gate that depends on the result of measurement m has a control on ~m, which is negative."""

    def __init__(self, position: Callable[[], int] = int) -> None:
        self.gates: list[Gate] = []
        self.positions = array("i")
        self.phases: list[Angle] = []
        # Gates apply only where one of these disjoint cubes of results holds; None outside every `if`.
        self.condition: list[Cube] | None = None
        self.logic = Logic(self._settled)
        self._position = position
        self._was_conditional = False
        self._measurements: list[Measurement] = []
        # What each bit holds, unless it is 0: one result, or a function of results.
        self._values: dict[int, int | Truth] = {}
        self.resets = 0
        self._resets_in_mid_circuit = False
        # Each with whether any gate came before.
        self._zeroed: dict[Line, bool] = {}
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
        if phase is not ZERO and phase:
            self.phases.append(phase)

    @property
    def measures(self) -> bool:
        return bool(self._measurements)

    def value(self, bit: int) -> Truth:
        value = self._values.get(bit, FALSE)
        return ({value: 1},) if isinstance(value, int) else value

    def assign(self, bit: int, value: Truth) -> None:
        is_result = len(value) == 1 and [*value[0].values()] == [1]
        self._values[bit] = next(iter(value[0])) if is_result else value

    def holding(self, cube: Cube) -> list[Cube]:
        """Where bits have these values, in terms of results, so that a block may overwrite the bits."""
        if len(cube) == 1:
            ((bit, wanted),) = cube.items()
            if isinstance(result := self._values.get(bit), int):
                return [{result: wanted}]
        logic = self.logic
        factors = [self.value(bit) if wanted else logic.negation(self.value(bit)) for bit, wanted in cube.items()]
        return logic.cases(logic.all_of(factors))

    def measure(self, qubit: Line, bit: int | None, position: int) -> None:
        condition = None if self.condition == [{}] else self.condition
        otherwise = None if condition is None or bit is None else self._result_in(bit)
        declared = None if bit is None or bit < 0 else bit
        result = self._add(Measurement(len(self.gates), qubit, declared, position, condition, otherwise))
        if bit is not None:
            self._values[bit] = result
        self._used.add(qubit)

    def _result_in(self, bit: int) -> int | None:
        value = self._values.get(bit, FALSE)
        return value if isinstance(value, int) else self._settled(value) if value else None

    def _settled(self, truth: Truth) -> int:
        return self._add(Measurement(len(self.gates), None, None, self._position(), truth, None))

    def _add(self, measurement: Measurement) -> int:
        if len(self._measurements) == _MOST_MEASUREMENTS:
            raise DiscreetError(f"there are more than {_MOST_MEASUREMENTS:,} measurements and computed bits")
        self._measurements.append(measurement)
        return len(self._measurements) - 1

    def reset(self, qubit: Line, position: int) -> None:
        self.resets += 1
        if qubit not in self._used:
            for gate in set(self.gates[self._gates_in_used :]):
                self._used.update(gate.lines)
            self._gates_in_used = len(self.gates)
        if qubit in self._used or self.condition is not None:
            self._resets_in_mid_circuit = True
            self.apply((_reset(qubit),), ZERO, position)
        else:
            self._zeroed.setdefault(qubit, bool(self.gates))

    def progress(self) -> tuple[int, int]:
        return len(self.gates), len(self._measurements)

    def source_of(self, result: int, first_new: int) -> int:
        """A result before the first new one, from which this computed result follows in part."""
        while result >= first_new:
            result = next(source for cube in self._measurements[result].condition or () for source in cube)
        return result

    def attribute(self, progress: tuple[int, int], position: int) -> None:
        """Gives everything since then this position."""
        gates, measurements = progress
        self.positions[gates:] = array("i", (position,)) * (len(self.gates) - gates)
        self._measurements[measurements:] = [
            old._replace(position=position) for old in self._measurements[measurements:]
        ]

    def place_measurements(self, position_of: Callable[[int], int]) -> None:
        """Gives each measurement the position that goes with its number."""
        self._measurements = [each._replace(position=position_of(k)) for k, each in enumerate(self._measurements)]

    def circuit(self, name: str, format_name: str, lines: Sequence[str], bits: Mapping[str, int]) -> Circuit:
        """The bits are those that count as outputs, by name."""
        interface = Interface(
            zeroed=frozenset(self._zeroed),
            zeroed_late=frozenset(qubit for qubit, is_late in self._zeroed.items() if is_late),
            bits=tuple(Bit(None, bit) for bit in bits),
            dynamic=self._resets_in_mid_circuit,
            derived=self._derived(bits),
        )
        circuit = Circuit(name, format_name, 2, tuple(lines), self.gates, interface, total(self.phases), self.positions)
        finals = [self._result_in(bit) for bit in bits.values()]
        if self._measurements or self._was_conditional:
            from qmddcheck.formats.qasm.deferral import deferred

            circuit = deferred(circuit, self._measurements, finals, self._was_conditional)
        return circuit._replace(phase=principal(circuit.phase))

    def _derived(self, bits: Mapping[str, int]) -> frozenset[str]:
        """The bits that were computed from nothing but what the other bits show."""
        shown, computed = set(), {}
        for name, bit in bits.items():
            value = self._values.get(bit, FALSE)
            if isinstance(value, int) and self._measurements[value].bit == bit:
                shown.add(value)
            elif value != FALSE:
                computed[name] = {result for cube in self.value(bit) for result in cube}
        if not computed:
            return frozenset()
        for name, results in list(computed.items()):
            # A function of one result that is not constant shows it.
            if len(results) == 1 and not results <= shown and self._measurements[min(results)].qubit is not None:
                shown |= computed.pop(name)
        for number, (_, qubit, _, _, condition, _) in enumerate(self._measurements):
            if qubit is None and all(shown.issuperset(cube) for cube in condition or ()):
                shown.add(number)
        return frozenset(name for name, results in computed.items() if results <= shown)


@lru_cache(maxsize=1024)
def _reset(qubit: Line) -> Gate:
    return Gate(RESET, (qubit,))
