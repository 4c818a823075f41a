"""Where two circuits part, in the lines of their files: by their gate lists, or else by their blocks."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import accumulate

from qmddcheck.checking.block_matching import briefly_matched
from qmddcheck.checking.result import Fault, Hint
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.parameters import Values, names_of_gates
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps
from qmddcheck.methods.description import Traits
from qmddcheck.methods.running import run
from qmddcheck.methods.table import described
from qmddcheck.problem.instances import has_sample, sample_of
from qmddcheck.problem.lists import shortened
from qmddcheck.problem.pairing import Pairing
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Parting

_RUNS_SHOWN = 8
# A longer run of differing gates says too little to be worth a hint.
_MOST_GATES = 20
# Circuits that match around a fault take few steps. Those that an optimiser has rebuilt use up any number in vain.
_STEPS = 20_000
# For circuits whose blocks have been matched at other values of their parameters.
_STEPS_IF_MATCHED = 1_000_000


def differing_gates(first: Circuit, second: Circuit, pairing: Pairing) -> Iterator[Hint]:
    """Says where two gate lists differ, if they are equal but for a few consecutive gates."""
    if first.positions and second.positions and (runs := differing_run(first, second, pairing)):
        spans = [_span(circuit, run.start, run.stop) for circuit, run in zip((first, second), runs, strict=True)]
        yield Hint("stretch", f"the gate lists differ only at {spans[0]} and {spans[1]}")


def differing_run(first: Circuit, second: Circuit, pairing: Pairing) -> tuple[range, range] | None:
    """The few consecutive gates of each circuit without which the two lists are equal, if there are such."""
    ours, theirs = first.gates, second.gates
    if abs(len(ours) - len(theirs)) > _MOST_GATES:
        return None
    back = dict(zip(pairing.places[0], range(len(first.lines)), strict=True))
    places = [back.get(line, -1) for line in pairing.places[1]]
    unmoved = places == list(range(len(places)))

    def same(our_index: int, their_index: int) -> bool:
        return ours[our_index] == (theirs[their_index] if unmoved else theirs[their_index].moved(places))

    shorter = min(len(ours), len(theirs))
    head = next((index for index in range(shorter) if not same(index, index)), shorter)
    tail = next((index for index in range(shorter - head) if not same(-1 - index, -1 - index)), shorter - head)
    if head + tail and 0 < max(len(ours), len(theirs)) - head - tail <= _MOST_GATES:
        return range(head, len(ours) - tail), range(head, len(theirs) - tail)
    return None


def _span(circuit: Circuit, start: int, stop: int) -> str:
    positions = circuit.positions
    if start == stop:
        where = f"after line {positions[start - 1]}" if start else f"before line {positions[0]}"
        return f"{circuit.name} (no gate, {where})"
    low, high = min(positions[start:stop]), max(positions[start:stop])
    return f"{circuit.name}:{low}" + f"-{high}" * (high > low)


def parting_of(problem: Problem, budget: Budget) -> Parting | None:
    """For a difference that another method has found. A short try of `blocks` may say where it is."""
    if not Traits(problem).reversible:
        with suppress(OutOfBudget):
            return briefly_matched(problem, budget, _STEPS).parting
    return None


def is_worth_telling(first: Circuit, parting: Parting) -> bool:
    """Which result differs first says little, unless the results come in order and have their places in the file."""
    return parting.first_output is None or bool(first.interface.bit_labels)


def parting_of_frames(first: Circuit, problem: Problem, budget: Budget) -> Parting | None:
    """For a channel, a short try of `rotations` may name an uncorrected result, or the first that differs."""
    is_dynamic = problem.mixed or (problem.measured and bool(first.interface.bit_labels))
    if is_dynamic and not problem.varies and described("rotations").serves(problem):
        with suppress(OutOfBudget, OutOfSteps):
            found = run("rotations", problem, budget.limited(_STEPS, "diagnosing")).parting
            return found if found and found.is_about_results and is_worth_telling(first, found) else None
    return None


def result_hint(circuits: tuple[Circuit, Circuit], pairing: Pairing, parting: Parting) -> Hint:
    """For a parting that `is_about_results`."""
    if parting.first_output is not None:
        name = pairing.outputs[parting.first_output][0].name
        return Hint(
            "first-output", f"the first result that differs is {circuits[0].interface.bit_labels.get(name, name)}"
        )
    side, fault = int(not parting.gates[0]), located(circuits, pairing, parting)
    lines, gates = ((fault.first_lines, fault.first_gates), (fault.second_lines, fault.second_gates))[side]
    place = f"{'line' if lines else 'gate'} {shortened([str(number) for number in lines or gates])}"
    qubits = shortened([pairing.names[side][line] for line in parting.lines if line < len(pairing.names[side])])
    text = (
        f"the outputs of {circuits[side].name} depend on the random value of {qubits}, which is measured or discarded"
    )
    return Hint("correction", f"{text} at or after {place}; a correction for it is lost or wrong")


def generic_parting(problem: Problem, values: Values, budget: Budget, has_matched: bool) -> Parting | None:
    """Where a problem with parameters parts at values that are like no others, and not at those of its counterexample.

    These are as simple as can be. But at 0 a gate vanishes, and at pi/2 it may commute with its neighbours, which
    spreads a fault over gates that have nothing to do with it.
    """
    parting = None
    with suppress(OutOfBudget):
        if all(map(has_sample, problem.sides)):
            parting = briefly_matched(sample_of(problem), budget, _STEPS_IF_MATCHED if has_matched else _STEPS).parting
    if parting is None:
        return None
    # A counterexample sets only the parameters that it needs, so the fault is in the gates that have them.
    needed = {name for name, value in values.items() if value}
    narrowed = [
        [index for index in indices if needed.intersection(names_of_gates([gates[index]]))]
        for gates, indices in zip(problem.sides, parting.gates, strict=True)
    ]
    if any(narrowed):
        return parting._replace(gates=(narrowed[0] or parting.gates[0], narrowed[1] or parting.gates[1]))
    return parting if parting.enclosed else None


def located(circuits: tuple[Circuit, Circuit], pairing: Pairing, parting: Parting) -> Fault:
    gates = [own_gates(circuits[side], pairing.openings[side], parting.gates[side]) for side in range(2)]
    first, second = (
        sorted({circuit.positions[index] for index in own}) if circuit.positions else []
        for circuit, own in zip(circuits, gates, strict=True)
    )
    qubits = [pairing.names[0][line] for line in parting.lines if pairing.is_declared(line)]
    return Fault(parting.enclosed, qubits, first, second, gates[0], gates[1], parting.size, parting.matched)


def fault_hint(circuits: tuple[Circuit, Circuit], fault: Fault) -> Hint:
    ours = _where(circuits[0], fault.first_lines, fault.first_gates)
    theirs = _where(circuits[1], fault.second_lines, fault.second_gates)
    qubits = f"the qubit{'s' * (len(fault.qubits) > 1)} that began as {shortened(fault.qubits)}"
    qubits = qubits if fault.qubits else "the results of measurements"
    if not fault.first_gates and not fault.second_gates:
        return Hint("fault", f"they part at no gate, but in the start or the end of {qubits}")
    if not fault.enclosed:
        return Hint("fault", f"{fault.matched:.0%} of the blocks match; they part at {ours} and {theirs}, on {qubits}")
    size = "" if fault.size is None else f", by at least {fault.size:.2g}"
    return Hint("fault", f"they differ at {ours} and {theirs}, on {qubits}{size}")


def step_hint(circuit: Circuit, fault: Fault, is_reached: bool) -> Hint:
    """For a step of a product that was not proved. It names the call that best coincides with the step."""
    start, stop = fault.first_gates[0], fault.first_gates[-1] + 1

    overlaps = [
        ((min(stop, call.stop) - max(start, call.start)) / (max(stop, call.stop) - min(start, call.start)), call.name)
        for call in circuit.origin.subroutines()
    ]
    place = _where(circuit, fault.first_lines, fault.first_gates)
    overlap, name = max(overlaps, key=lambda each: each[0], default=(0, ""))
    if overlap > 0:
        place += f", in {name}"
    return Hint("step", f"the first step that {'fails' if is_reached else 'was not proved'} is at {place}")


def own_gates(circuit: Circuit, opening: int, indices: Sequence[int]) -> list[int]:
    """The problem has some gates before the circuit's, and several for each that has several targets."""
    ends = list(accumulate([len(gate[0].kind.steps) or 1 for gate in circuit.gates]))
    return sorted({bisect_right(ends, index - opening) for index in indices if index >= opening} - {len(ends)})


def _where(circuit: Circuit, lines: Sequence[int], gates: Sequence[int]) -> str:
    if not gates:
        return f"{circuit.name} (no gate)"
    runs = list(_runs(lines or gates))
    listed = ",".join(runs) if len(runs) <= _RUNS_SHOWN else f"{(lines or gates)[0]}-{(lines or gates)[-1]}"
    return f"{circuit.name}{':' if lines else ' gates '}{listed} ({len(gates):,} gate{'s' * (len(gates) > 1)})"


def _runs(numbers: Sequence[int]) -> Iterator[str]:
    present = set(numbers)
    starts, ends = ([number for number in numbers if number + step not in present] for step in (-1, 1))
    return (f"{start}-{end}" if end > start else str(start) for start, end in zip(starts, ends, strict=True))
