"""A second opinion that shares nothing with qmddcheck: a tool's own matrices, applied for each outcome in turn."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from types import ModuleType
from typing import Any, NamedTuple

import numpy
from drawing import PARAMETERS

Bits = Mapping[Hashable, int]


class Event(NamedTuple):
    """A gate if it has a matrix, whose first qubit is the most significant. Otherwise a measurement or a reset."""

    qubits: Sequence[Hashable]
    matrix: Any = None
    bit: Hashable | None = None
    is_inverted: bool = False
    # It takes place only for these values of the bits.
    condition: Callable[[Bits], bool] | None = None
    # For a classical step, the bits that it sets.
    update: Callable[[Bits], Bits] | None = None


def difference(
    tool: ModuleType, source: Any, output: Any, starts: Mapping, ends: Mapping, allowances: Sequence[str], seed: int
) -> float:
    """How far the two circuits' outputs are apart on one input. The maps lead from the source's qubits."""
    generator, logical = numpy.random.default_rng(seed), list(starts)
    values = {name: generator.uniform(0.2, 1.3) for name in PARAMETERS}
    state = generator.normal(size=(2 ** len(logical), 2)) @ [1, 1j]
    if "zero inputs" in allowances:
        state[1:] = 0
    state /= numpy.linalg.norm(state)
    kept = [] if {"bits only", "measured qubits"} & set(allowances) else logical
    ours = _densities(list(tool.events(source, values)), state, logical, kept)
    theirs = _densities(list(tool.events(output, values)), state, list(starts.values()), [ends[each] for each in kept])
    return float(sum(numpy.linalg.norm(ours[bits] - theirs[bits]) for bits in {*ours, *theirs}))


def _densities(events: Sequence[Event], state: Any, starts: Sequence, kept: Sequence) -> Any:
    """By the bits that are 1, the state of the kept qubits, weighted with the probability of those bits."""
    qubits = list(dict.fromkeys([*starts, *kept, *[qubit for event in events for qubit in event.qubits]]))
    whole = numpy.kron(state, numpy.eye(2 ** (len(qubits) - len(starts)))[0]).reshape([2] * len(qubits))
    branches = [({}, whole)]
    for event in events:
        axes = [qubits.index(qubit) for qubit in event.qubits]
        branches = [each for bits, vector in branches for each in _after(event, axes, bits, vector)]
    densities = defaultdict(float)
    for bits, vector in branches:
        rows = numpy.moveaxis(vector, [qubits.index(each) for each in kept], range(len(kept)))
        rows = rows.reshape(2 ** len(kept), -1)
        densities[frozenset(bit for bit in bits if bits[bit] and "scratch" not in str(bit).lower())] += (
            rows @ rows.conj().T
        )
    return densities


def _after(event: Event, axes: list[int], bits: Bits, vector: Any) -> Iterable[tuple[Bits, Any]]:
    if event.condition is not None and not event.condition(defaultdict(int, bits)):
        yield bits, vector
    elif event.update is not None:
        yield {**bits, **event.update(defaultdict(int, bits))}, vector
    elif event.matrix is not None:
        yield bits, _applied(event.matrix, axes, vector)
    else:
        for value in (0, 1):
            projection = numpy.zeros((2, 2))
            projection[0 if event.bit is None else value, value] = 1
            if numpy.linalg.norm(part := _applied(projection, axes, vector)) > 1e-10:
                yield bits if event.bit is None else {**bits, event.bit: value ^ event.is_inverted}, part


def _applied(matrix: Any, axes: list[int], vector: Any) -> Any:
    moved = numpy.moveaxis(vector, axes, range(len(axes)))
    return numpy.moveaxis((matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape), range(len(axes)), axes)
