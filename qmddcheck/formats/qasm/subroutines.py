"""Notes where a program calls its own gates and subroutines. That is slow, so it takes a reading of its own."""

import re
from array import array
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from fractions import Fraction

from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.subroutines import Subroutine, in_place, outermost_first, placed_calls
from qmddcheck.formats.qasm.arithmetic import Exact
from qmddcheck.formats.qasm.definitions import Definition
from qmddcheck.formats.qasm.expressions import Scope
from qmddcheck.formats.qasm.library import Call, Values
from qmddcheck.formats.qasm.memory import Variable
from qmddcheck.formats.qasm.recorder import Recorder
from qmddcheck.formats.qasm.registers import Selected, listed
from qmddcheck.formats.qasm.values import Typed

# The gates and the measurements that have been recorded at some moment.
Progress = tuple[int, int]
# Qiskit names the inverse of a gate so, and may number a name to tell gates apart.
_INVERSE = re.compile(r"_dg(?=(_dg)*(_[0-9]+)?$)")


class CallLog:
    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        # Each call with the moments at which it starts and stops, and after the calls inside it.
        self._calls: list[tuple[Subroutine, Progress, Progress]] = []
        self._known: dict[tuple[Definition, Values], list[Subroutine]] = {}

    def add_gate(self, call: Call, values: Values, lines: Sequence[Line]) -> None:
        """Notes the call of a gate whose gates are recorded next."""
        gates, measurements = self._recorder.progress()
        if self._recorder.condition is None:
            for each in reversed(placed_calls(self._of_call(call, values), gates, lines)):
                self._calls.append((each, (each.start, measurements), (each.stop, measurements)))

    def add_subroutine(self, name: str, arguments: Mapping[str, object], start: Progress) -> None:
        """Notes the call of a subroutine that has just ended."""
        qubits = {
            key: listed(each.selection)
            for key, each in arguments.items()
            if isinstance(each, Selected) and each.noun == "qubit"
        }
        lines = tuple([line for register in qubits.values() for line in register])
        operands = in_place({key: len(register) for key, register in qubits.items()})
        call = Subroutine(name, 0, 0, lines, operands, _integers(arguments))
        self._calls.append((call, start, self._recorder.progress()))

    def finished(self, qubits: Sequence[str], bits: Mapping[str, int]) -> list[Subroutine]:
        """The calls, with their places among the gates as they stand once the measurements are deferred."""
        recorder = self._recorder
        moments = sorted({moment for _, *ends in self._calls for moment in ends})
        # A gate keeps its position through the deferral, so each gets the number of moments before it for one.
        recorder.positions = array("i")
        for rank, (gates, _) in enumerate([*moments, recorder.progress()]):
            recorder.positions += array("i", [rank]) * (gates - len(recorder.positions))
        counts = [measurements for _, measurements in moments]
        recorder.place_measurements(lambda number: bisect_right(counts, number))
        ranks = recorder.circuit("", "qasm", qubits, bits).positions
        places = {moment: bisect_right(ranks, rank) for rank, moment in enumerate(moments)}
        calls = [call._replace(start=places[start], stop=places[stop]) for call, start, stop in self._calls]
        return outermost_first(calls[::-1])

    def _of_call(self, call: Call, values: Values) -> list[Subroutine]:
        """The call itself and those inside it, on the lines from 0 on. One under controls or a power is none."""
        if not isinstance(definition := call.gate, Definition) or call.controls or any(call.exponents):
            return []
        if (definition, values) not in self._known:
            self._known[definition, values] = self._of_definition(definition, values)
        calls = self._known[definition, values]
        return [each.mirrored(calls[0].stop) for each in calls] if len(call.exponents) % 2 else calls

    def _of_definition(self, definition: Definition, values: Values) -> list[Subroutine]:
        scope: Scope = dict(zip(definition.parameter_names, values, strict=True))
        inner, size = [], 0
        for template, calling in definition.statements(values):
            if calling is not None:
                given = calling.call.parameters({**calling.constants, **scope})
                inner += placed_calls(self._of_call(calling.call, given), size, calling.places)
            size += len(template.gates)
        name, inversions = _INVERSE.subn("", definition.name)
        lines, operands = tuple(range(definition.width)), in_place(dict.fromkeys(definition.operands, 1))
        return [Subroutine(name, 0, size, lines, operands, _integers(scope), inversions % 2 == 1), *inner]


def _integers(arguments: Mapping[str, object]) -> dict[str, int]:
    found = {}
    for name, value in arguments.items():
        value = value.value if isinstance(value, Variable) else value
        if isinstance(value, Typed):
            value = None if value.type.is_real else value.integer
        elif isinstance(value, Exact):
            value = None if value[1] else value[0]
        if isinstance(value, int | Fraction) and value.denominator == 1:
            found[name] = int(value)
    return found
