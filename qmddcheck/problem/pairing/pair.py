"""Turns two circuits into one problem: pairs their lines, fixes constants and undoes layouts."""

from collections.abc import Sequence
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.operations import shift
from qmddcheck.diagrams.fields import root_order
from qmddcheck.problem.pairing.inputs import Matching, match_inputs, match_lines
from qmddcheck.problem.pairing.outputs import observed_pairs, state_pairs
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.question import Question

_REVERSIBLE_FORMATS = ("tfc", "real", "mvl")
# The others have no list of inputs; their resets only mark lines as constant.
FORMATS_WITH_INPUTS = (*_REVERSIBLE_FORMATS, "qc", "built")


class Pairing(NamedTuple):
    """A problem, and what it takes to speak of it in the files' own terms."""

    problem: Problem
    compare: str
    # For each circuit, the name of every line of the problem.
    names: tuple[Sequence[str], Sequence[str]]
    # How lines were paired, where not simply in order.
    notes: Sequence[str]
    # For each circuit, the line of the problem that each of its own lines became.
    places: tuple[Sequence[Line], Sequence[Line]]


def default_comparison(*circuits: Circuit) -> str:
    if all(circuit.format in _REVERSIBLE_FORMATS for circuit in circuits):
        for circuit in circuits:
            if circuit.interface.outputs is not None and len(circuit.interface.outputs) < len(circuit.lines):
                return "outputs"
    return "ancilla"


def pair(first: Circuit, second: Circuit, question: Question) -> Pairing:
    if first.radix != second.radix:
        raise InputError(f"{first.name} has radix {first.radix}, but {second.name} has radix {second.radix}")
    compare = question.compare or default_comparison(first, second)
    listed = all(each.interface.inputs is not None and each.format in FORMATS_WITH_INPUTS for each in (first, second))
    if compare == "outputs" and listed:
        matching = match_inputs(first, second, question.match)
    else:
        matching = match_lines(first, second, compare, question.match)
    if compare == "outputs":
        pairs = observed_pairs(matching, question.match)
    else:
        pairs = state_pairs(matching, compare, question.match)

    constants = matching.constants[0]
    corrections = [
        Gate(shift(value - constants[line], first.radix), (line,))
        for line, value in matching.constants[1].items()
        if value != constants[line]
    ]
    gates = placed(first.gates, matching.places[0]), corrections + placed(second.gates, matching.places[1])
    phase = second.phase - first.phase
    # A phase that cannot change the verdict must not force floating point.
    binding_phase = phase if question.strict_phase and compare != "outputs" else 0
    order = root_order(set(map(itemgetter(0), chain(*gates))), binding_phase, first.radix)
    problem = Problem(
        radix=first.radix,
        width=matching.width,
        first=gates[0],
        second=gates[1],
        constants=constants,
        pairs=pairs,
        measured=compare == "outputs",
        phase=phase,
        strict_phase=question.strict_phase,
        order=order,
        tolerance=question.tolerance,
    )
    return Pairing(problem, compare, (_names(matching, 0), _names(matching, 1)), matching.notes, matching.places)


def placed(gates: Sequence[Gate], places: Sequence[Line] | None = None) -> list[Gate]:
    """The gates, lowered to one target each and moved to other lines."""
    if places is not None and list(places) == list(range(len(places))):
        places = None
    several = any(operation.kind.steps for operation in set(map(itemgetter(0), gates)))
    if places is None and not several:
        return list(gates)
    # Readers make one object per distinct statement, and its identity hashes much faster than its contents.
    distinct = dict(zip(map(id, gates), gates, strict=True))
    parts = {key: (gate if places is None else gate.moved(places)).lowered() for key, gate in distinct.items()}
    return list(chain.from_iterable(map(parts.__getitem__, map(id, gates))))


def _names(matching: Matching, side: int) -> list[str]:
    """A line that a circuit lacks goes by the other circuit's name for it."""
    own = dict(zip(matching.places[side], matching.circuits[side].lines, strict=True))
    other = dict(zip(matching.places[1 - side], matching.circuits[1 - side].lines, strict=True))
    taken = set(own.values())
    return [
        own[line] if line in own else other[line] + " (extra)" * (other[line] in taken)
        for line in range(matching.width)
    ]
