"""Checks each step of a pipeline, bridges those that stay undecided, and adds up their errors."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from qmddcheck.checking.options import Options
from qmddcheck.checking.result import Result, Side, side_of
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.methods.findings import Verdict
from qmddcheck.pipeline.allowances import NONE, Allowance, Allowances, named
from qmddcheck.pipeline.comparison import compare, in_terms_of, tolerance_for
from qmddcheck.pipeline.recording import is_empty, record
from qmddcheck.pipeline.report import PassReport, PassStep
from qmddcheck.pipeline.snapshots import Moves, Snapshot

WHOLE_PIPELINE = "all passes together"
_NO_QUBITS = Circuit("<empty>", "built", 2, (), ())


class _Version(NamedTuple):
    """A snapshot that differs from the one before it."""

    snapshot: Snapshot
    # How many passes ran before the one that made it.
    position: int
    # In the source's terms, or else why it cannot be read.
    circuit: Circuit | InputError


class _Link(NamedTuple):
    """The check of one version against a later one, by their numbers."""

    start: int
    stop: int
    result: Result
    used: Allowances


def check_passes(
    passes: Any, circuit: Any, read: Callable[[Any], Circuit], allow: Mapping[str, Any], options: Options
) -> PassReport:
    """`read` takes a tool's object, and `allow` has further allowances by the name of a pass."""
    granted, source = {name: named(given) for name, given in allow.items()}, read(circuit)
    qubits = {name: name for name in source.lines[: source.qubit_count]}
    unmoved = Moves(qubits, qubits, {bit.name: bit.name for bit in source.interface.bits})
    snapshots = record(passes, Snapshot("the input", circuit, unmoved))
    if unknown := sorted(allow.keys() - {each.name for each in snapshots[1:]}):
        raise InputError(f"allow names {unknown[0]!r}, but no pass of that name has run")
    snapshots = [each._replace(allowances=each.allowances | granted.get(each.name, NONE)) for each in snapshots]
    chain = _Chain(list(_versions(source, snapshots, read)), source.qubit_count, options)
    steps, deviation = chain.checked()
    verdicts = {step.result.verdict for step in steps}
    verdict = next(filter(verdicts.__contains__, (Verdict.NOT_EQUIVALENT, Verdict.UNDECIDED)), Verdict.EQUIVALENT)
    return PassReport(verdict, steps, snapshots[-1].circuit, len(snapshots) - 1, deviation)


def _versions(source: Circuit, snapshots: list[Snapshot], read: Callable[[Any], Circuit]) -> Iterator[_Version]:
    last = _Version(snapshots[0], -1, in_terms_of(source, source, snapshots[0].moves))
    yield last
    previous, as_read = snapshots[0], source
    for position, snapshot in enumerate(snapshots[1:]):
        if snapshot.circuit is previous.circuit and snapshot.moves == previous.moves:
            continue
        circuit: Circuit | InputError
        try:
            if snapshot.circuit is not previous.circuit or isinstance(last.circuit, InputError):
                as_read = _NO_QUBITS if is_empty(snapshot.circuit) else read(snapshot.circuit)
            circuit = in_terms_of(source, as_read, snapshot.moves)
        except InputError as error:
            circuit = error
        previous = snapshot
        if not _are_identical(last.circuit, circuit):
            yield (last := _Version(snapshot, position, circuit))


def _are_identical(first: Circuit | InputError, second: Circuit | InputError) -> bool:
    if isinstance(first, InputError) or isinstance(second, InputError):
        return False
    return (first.interface, first.phase) == (second.interface, second.phase) and list(first.gates) == list(
        second.gates
    )


class _Chain:
    """Step k leads from version k - 1 to version k."""

    def __init__(self, versions: list[_Version], logical: int, options: Options) -> None:
        self._versions, self._logical, self._options = versions, logical, options
        self._links: dict[int, _Link] = {}
        self._bridged: set[int] = set()

    def checked(self) -> tuple[list[PassStep], float]:
        """The steps, and a bound on the deviation of the whole pipeline."""
        last = len(self._versions) - 1
        for stop in range(1, last + 1):
            circuit = self._versions[stop].circuit
            # A loop that keeps its best circuit returns to an earlier version, which needs no allowance.
            start = next((k for k in range(stop) if _are_identical(self._versions[k].circuit, circuit)), stop - 1)
            self._links[stop] = self._link(start, stop, self._versions[stop].snapshot.allowances)
        own = dict(self._links)
        for step in own:
            if self._is_undecided(step) and not (step > 1 and self._is_undecided(step - 1)):
                self._bridge(step)
        steps = [self._step(step, link) for step, link in self._links.items()]
        if not all(step.result for step in steps):
            return steps, 2.0
        used = NONE.union(*[link.used for link in self._links.values()], [Allowance.ROUNDING])
        deviation = self._deviation()
        if deviation <= tolerance_for(used, self._options):
            return steps, deviation
        # Errors that are each allowed may be too much together, but their sum is only a bound.
        whole = self._link(0, last, used)
        first, final = self._versions[0], self._versions[-1]
        allowances = sorted(each.value for each in whole.used)
        steps.append(
            PassStep(
                WHOLE_PIPELINE, final.position, first.snapshot.circuit, final.snapshot.circuit, whole.result, allowances
            )
        )
        return steps, whole.result.deviation_at_most if whole.result else 2.0

    def _is_undecided(self, step: int) -> bool:
        return step in self._links and self._links[step].result.verdict is Verdict.UNDECIDED

    def _link(self, start: int, stop: int, allowances: Allowances) -> _Link:
        first, second = self._versions[start].circuit, self._versions[stop].circuit
        names = f"{self._versions[start + 1].snapshot.name}.before", f"{self._versions[stop].snapshot.name}.after"
        try:
            if isinstance(first, InputError):
                raise InputError(f"its input cannot be read: {first.cause}")
            if isinstance(second, InputError):
                raise InputError(f"its output cannot be read: {second.cause}")
            first, second = first._replace(name=names[0]), second._replace(name=names[1])
            return _Link(start, stop, *compare(first, second, self._logical, allowances, self._options))
        except InputError as error:
            ours, theirs = (
                side_of(each) if isinstance(each, Circuit) else Side(name)
                for each, name in zip((first, second), names, strict=True)
            )
            return _Link(start, stop, Result(Verdict.UNDECIDED, ours, theirs, reason=error.cause), NONE)

    def _bridge(self, step: int) -> None:
        """Checks across the undecided steps from here on: alone, with a neighbour, to the end, and from the start."""
        last, start, stop = len(self._versions) - 1, step - 1, step
        while self._is_undecided(stop + 1):
            stop += 1
        spans = (start, stop), (start, min(stop + 1, last)), (max(start - 1, 0), stop), (start, last), (0, last)
        for low, high in dict.fromkeys(spans):
            inside = range(low + 1, high + 1)
            if len(inside) < 2 or any(self._links[k].result.verdict is Verdict.NOT_EQUIVALENT for k in inside):
                continue
            undecided = list(filter(self._is_undecided, inside))
            # A pass that was proved on its own lends only the allowances that it needed.
            allowances = NONE.union(
                *[self._versions[k].snapshot.allowances if k in undecided else self._links[k].used for k in inside]
            )
            link = self._link(low, high, allowances)
            if link.result.verdict is not Verdict.UNDECIDED:
                self._links |= dict.fromkeys(undecided, link)
                self._bridged.update(undecided)
                return

    def _deviation(self) -> float:
        """The least sum of errors along proved links from the first version to the last. Deviation is a metric."""
        distances = [0.0] + [math.inf] * len(self._links)
        for _ in self._links:
            for start, stop, result, _used in self._links.values():
                distances[stop] = min(distances[stop], distances[start] + result.deviation_at_most)
                distances[start] = min(distances[start], distances[stop] + result.deviation_at_most)
        return distances[-1]

    def _step(self, step: int, link: _Link) -> PassStep:
        versions = self._versions
        across = [each.snapshot.name for each in versions[link.start + 1 : link.stop + 1]] * (step in self._bridged)
        before, after = versions[link.start].snapshot.circuit, versions[link.stop].snapshot.circuit
        allowances = sorted(each.value for each in link.used)
        return PassStep(
            versions[step].snapshot.name, versions[step].position, before, after, link.result, allowances, across
        )
