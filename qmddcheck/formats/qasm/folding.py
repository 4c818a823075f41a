"""Records one pass of a loop whose passes are all alike, and keeps a long loop from being unrolled."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from qmddcheck.circuit import loops
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.limits import MAX_GATES_IN_LOOPS
from qmddcheck.circuit.loops import Loop, Part
from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.qasm.loops import Work
from qmddcheck.formats.qasm.powers import scaled
from qmddcheck.formats.qasm.recorder import Recorder
from qmddcheck.formats.qasm.refusals import DiscreetError


class _Folded(NamedTuple):
    """An outermost loop, whose body is the recorder's gates from `start` up to `stop`."""

    start: int
    stop: int
    passes: int
    inner: "Sequence[_Folded]"


class Folding:
    def __init__(self, recorder: Recorder, work: Work) -> None:
        self._recorder, self._work = recorder, work
        self._folded: list[_Folded] = []
        # How many more gates there would be if all loops were unrolled.
        self._saved = 0
        # Deferring measurements inserts gates, so each body is found again by its first gate, which is made unique.
        self._first_gates: dict[int, Gate] = {}

    def repeat(self, passes: int, run_pass: Callable[[], bool]) -> bool:
        """Runs the first pass, and tells whether that has taken care of all the others.

        `run_pass` returns whether it has left all variables as they were. The caller has made sure that the passes do
        not depend on their number, and that they stand under no condition.
        """
        recorder, saved = self._recorder, self._saved
        (start, results), resets, phases = recorder.progress(), recorder.resets, len(recorder.phases)
        if not run_pass() or (recorder.progress()[1], recorder.resets, recorder.condition) != (results, resets, None):
            return False
        body = recorder.gates[start:]
        # Negative lines stand for the results of measurements.
        if recorder.measures and any(line < 0 for gate in set(body) for line in gate.lines):
            return False
        recorder.phases[phases:] = [scaled(phase, passes) for phase in recorder.phases[phases:]]
        size = len(body) + self._saved - saved
        if size * passes >= loops.LONG:
            self._fold(start, passes, size)
        elif body:
            self._work.add_gates(len(body) * (passes - 1))
            recorder.gates += body * (passes - 1)
            recorder.positions += recorder.positions[start:] * (passes - 1)
        return True

    def _fold(self, start: int, passes: int, size: int) -> None:
        gates, folded = self._recorder.gates, self._folded
        self._saved += size * (passes - 1)
        if self._saved > MAX_GATES_IN_LOOPS:
            raise DiscreetError("the loops expand to more than 10^18 gates")
        gates[start] = self._first_gates[start] = type(gates[start])(*gates[start])
        outside = len(folded)
        while outside and folded[outside - 1].start >= start:
            outside -= 1
        folded[outside:] = [_Folded(start, len(gates), passes, folded[outside:])]

    def parts(self, circuit: Circuit) -> list[Part]:
        """The parts of the circuit that the recorder has made. There are none if no loop was long."""
        if not self._folded:
            return []
        starts = {id(gate): start for start, gate in self._first_gates.items()}
        moved = {starts[id(gate)]: index for index, gate in enumerate(circuit.gates) if id(gate) in starts}

        def between(start: int, stop: int, inside: Sequence[_Folded]) -> list[Part]:
            parts: list[Part] = []
            for loop in inside:
                first, end = moved[loop.start], moved[loop.start] + loop.stop - loop.start
                parts += [range(start, first), Loop(loop.passes, between(first, end, loop.inner))]
                start = end
            return [part for part in (*parts, range(start, stop)) if part]

        return between(0, len(circuit.gates), self._folded)
