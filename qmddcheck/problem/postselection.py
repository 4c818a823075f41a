"""What `--postselect` names in each circuit, and which outputs are then left to pair."""

from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.operations import RESET
from qmddcheck.limits.polling import paced
from qmddcheck.problem.ends import End, EndPairs
from qmddcheck.problem.lists import Names, Place, abridged, in_each
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import Output, Roles, unpairable
from qmddcheck.problem.wires import Both

_FLAG = "--postselect"


class Selection(NamedTuple):
    """The lines of one circuit that must end at 0, and the names of the bits that this leaves nothing to tell."""

    lines: frozenset[Line]
    bits: frozenset[str]
    # What the list names.
    names: Sequence[str]


def selections(both: Both, question: Question) -> tuple[Selection, Selection]:
    for is_given, flag in ((question.strict_phase, "--strict-phase"), (question.compiled, "--compiled")):
        if is_given:
            raise InputError(f"{_FLAG} does not go with {flag}")
    if any(roles.circuit.radix != 2 for roles in both):
        raise InputError(f"{_FLAG} needs circuits on qubits")
    names = [Names(_FLAG, roles.circuit) for roles in both]
    lists = question.postselect
    places = in_each(names, lists[0]) if len(lists) == 1 else list(map(Names.selected, names, lists))
    return _selection(both[0], places[0]), _selection(both[1], places[1])


def _selection(roles: Roles, places: Sequence[Place]) -> Selection:
    qubits = {place for place in places if place >= 0}
    bits = [roles.bits[~place] for place in places if place < 0]
    return Selection(
        frozenset(qubits.union(bit.line for bit in bits if bit.line is not None)),
        frozenset(bit.name for bit in [*bits, *[bit for bit in roles.bits if bit.line in qubits]]),
        [roles.bits[~place].name if place < 0 else roles.circuit.lines[place] for place in places],
    )


def note(circuit: Circuit, selection: Selection) -> str:
    return f"{circuit.name} is post-selected on {abridged(selection.names)}"


def doubts(problem: Problem, selected: Sequence[Sequence[Line]], names: Sequence[Sequence[str]]) -> list[str]:
    """Warns of a post-selected qubit that takes an input although it looks like a helper of one circuit."""
    first_gates = [{line: gate for gate in paced(reversed(gates)) for line in gate.lines} for gates in problem.sides]
    return [
        f"{names[side][line]} is post-selected, but takes an input; if it starts at 0, leave it out of --inputs"
        for side in range(2)
        for line in selected[side]
        if line not in problem.constants and line not in first_gates[1 - side]
        if line in first_gates[side] and first_gates[side][line].operation is not RESET
    ][:1]


def without_selected(roles: Roles, selection: Selection, question: Question) -> Roles:
    """What must be 0 is no output, unless `--outputs` lists it."""

    def is_left(output: Output) -> bool:
        return output.name not in selection.bits if output.is_bit else output.line not in selection.lines

    left = roles._replace(bits=list(filter(is_left, roles.bits)))
    if question.outputs or roles.outputs is None:
        return left
    outputs = list(filter(is_left, roles.outputs))
    return left._replace(outputs=None if roles.measures and not outputs else outputs)


def remaining_pairs(pairs: EndPairs, both: Both, chosen: Sequence[Selection]) -> EndPairs:
    """The pairs of outputs without the post-selected qubits.

    Such a qubit can leave its partner behind, as when its state is teleported to a helper. If one qubit of each circuit
    is then without a partner, those two pair. If only one circuit has such qubits, they keep their partners, and so
    must end at 0 as well.
    """

    def is_output(side: int, end: End) -> bool:
        return not isinstance(end, int) and (end.is_bit or end.line not in chosen[side].lines)

    def has_lost_partner(side: int, pair: tuple[End, End]) -> bool:
        return is_output(side, pair[side]) and not isinstance(pair[1 - side], int)

    pairs = [pair for pair in pairs if is_output(0, pair[0]) or is_output(1, pair[1])]
    halves = [[pair for pair in pairs if not is_output(1 - side, pair[1 - side])] for side in range(2)]
    if not all(halves) or not any(has_lost_partner(side, pair) for side in range(2) for pair in halves[side]):
        return pairs
    if len(halves[0]) > 1 or len(halves[1]) > 1:
        cause = "the qubits that are not post-selected are in different places; say which pair with --outputs for each"
        raise unpairable(cause, both[0].circuit, both[1].circuit)
    (ours,), (theirs,) = halves
    return [(ours[0], theirs[1]) if pair is ours else pair for pair in pairs if pair is not theirs]
