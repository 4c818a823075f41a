"""Gives a circuit that lists only the qubits that it uses the lines of the other circuit, in their order.

Cirq, pytket, PennyLane and Braket know a qubit by its label. Pairing such lines by position would shift them wherever
one is idle in only one circuit, and would hold a last one at 0, which hides a gate that it controls.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qmddcheck.circuit.model import Circuit
from qmddcheck.problem.keys import refuse_guessed_keys
from qmddcheck.problem.lists import abridged
from qmddcheck.problem.pairing import shown
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import has_layout, is_physical, logical_count, unpairable

_GUESSED_ORDER = (
    "they differ with the qubits paired in order, but that order is a guess; "
    "confirm it with --match position, or give --inputs for each"
)


class Aligned(NamedTuple):
    first: Circuit
    second: Circuit
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    # Why a difference would mean nothing, if the qubits may have been meant in another order.
    doubt: str | None = None


def aligned(first: Circuit, second: Circuit, question: Question) -> Aligned:
    """The circuits with corresponding qubits at the same positions, for a pair of which at least one is sparse."""
    both = _by_labels(first, second, question)
    refuse_guessed_keys(both.first, both.second, question)
    refuse_guessed_keys(both.second, both.first, question)
    return both


def _by_labels(first: Circuit, second: Circuit, question: Question) -> Aligned:
    is_searched = question.compiled and not (has_layout(first) or has_layout(second))
    if question.match == "position" or is_searched or len(question.inputs) == 2:
        return Aligned(first, second)
    if not first.interface.sparse:
        found = _by_labels(second, first, question)
        return found._replace(first=found.second, second=found.first)
    _refuse_guessed_words(first, second)
    second = _with_exported_labels(first, second)
    ours, theirs = _labels(first), _labels(second)
    if is_physical(first) != is_physical(second) and set(ours).isdisjoint(theirs):
        return Aligned(first, second)
    if second.interface.sparse and _have_like_labels(first, second):
        labels = list(dict.fromkeys([*ours, *theirs]))
        labels.sort(key=lambda label: _number(label) or 0)
        return _on_lines(first, second, labels, ours, theirs)
    if not second.interface.sparse and (places := _places_among(first, second)) is not None:
        return _on_lines(first, second, list(dict.fromkeys([*theirs, *places])), places, None)
    if question.match == "name":
        return Aligned(first, second)
    place_of = {label: place for place, label in enumerate(theirs)}
    # An export without gaps has the same numbers in other places, but a name stays with its qubit.
    is_crossed = any(_number(label) is None and place_of.get(label, k) != k for k, label in enumerate(ours))
    if len(ours) != len(theirs) or is_crossed or (first.format == second.format and second.interface.sparse):
        cause = (
            "the qubits' labels do not tell which correspond; try --compiled, --match position, or --inputs for each"
        )
        raise unpairable(cause, first, second)
    pairs = shown(list(zip(first.lines, theirs, strict=False)))
    warning = f"the qubits' labels do not match, so they are paired in order: {pairs}"
    is_certain = _are_numbered(first) and (not second.interface.sparse or _are_numbered(second))
    return Aligned(first, second, warnings=[warning], doubt=None if is_certain else _GUESSED_ORDER)


def _are_numbered(circuit: Circuit) -> bool:
    """Whether the labels differ only in numbers that ascend, so that the lines have their only order."""
    labels = _labels(circuit)
    numbers = [[int(number) for number in re.findall("-?[0-9]{1,18}", label)] for label in labels]
    return len({re.sub("-?[0-9]+", "", label) for label in labels}) == 1 and numbers == sorted(numbers)


def _with_exported_labels(sparse: Circuit, export: Circuit) -> Circuit:
    """Cirq's export numbers the qubits without gaps, and says in a comment which they were."""
    labels = export.interface.exported_lines
    if sparse.format != "cirq" or has_layout(export) or set(labels).isdisjoint(sparse.lines):
        return export
    lines = (*labels, *export.lines[len(labels) :])
    return export._replace(lines=lines, interface=export.interface._replace(sparse=True))


def _refuse_guessed_words(sparse: Circuit, bloq: Circuit) -> None:
    """A bloq's lines begin with the least significant bit of a word, but Qualtran hands Cirq the most significant."""
    has_words = bloq.format == "qualtran" and any(len(word) > 1 for word in bloq.interface.registers.values())
    if has_words and sparse.format == "cirq" and not set(_labels(sparse)) <= set(_labels(bloq)):
        cause = (
            "nothing tells which of Cirq's qubits is the least significant bit of a register; give --inputs for each"
        )
        raise unpairable(cause, sparse, bloq)


def _labels(circuit: Circuit) -> list[str]:
    """The names of the logical lines. Cirq's importer writes a[1] as a_1."""
    if circuit.interface.source_lines:
        return list(circuit.interface.source_lines)
    if has_layout(circuit):
        return [f"q[{line}]" for line in range(circuit.interface.source_qubits or logical_count(circuit))]
    names = circuit.lines[: circuit.qubit_count - len(circuit.interface.settings)]
    labels = [re.sub(r"_([0-9]+)$", r"[\1]", name) for name in names]
    return labels if len(set(labels)) == len(labels) else list(names)


def _number(label: str) -> int | None:
    found = re.fullmatch(r"(?:q|node)\[([0-9]{1,18})\]", label)
    return int(found[1]) if found else None


def _have_like_labels(first: Circuit, second: Circuit) -> bool:
    ours, theirs = _labels(first), _labels(second)
    is_round_trip = first.format == second.format == "cirq" and _is_imported(first) != _is_imported(second)
    if is_round_trip and set(first.lines).isdisjoint(second.lines):
        # After a way through OpenQASM, q_1 is the second of the qubits that were used, and need not be q[1].
        return set(ours) == set(theirs)
    return not set(ours).isdisjoint(theirs) or None not in map(_number, [*ours, *theirs])


def _is_imported(circuit: Circuit) -> bool:
    return all(re.fullmatch("q_[0-9]+", name) for name in circuit.lines[: circuit.qubit_count])


def _places_among(sparse: Circuit, full: Circuit) -> list[str] | None:
    """For each line of the sparse circuit, the other's label for it, or its own if it is a further line."""
    ours, theirs = _labels(sparse), _labels(full)
    by_name = ours if set(ours) <= set(theirs) or set(theirs) <= set(ours) else None
    numbers = [number for label in ours if (number := _number(label)) is not None]
    if len(numbers) < len(ours) or not (max(numbers) < len(theirs) or set(numbers) >= set(range(len(theirs)))):
        return by_name
    by_number = [theirs[number] if number < len(theirs) else f"line {number}" for number in numbers]
    if by_name is not None and any(a != b for a, b, k in zip(ours, by_number, numbers, strict=True) if k < len(theirs)):
        if len(ours) == len(theirs):
            return by_name
        raise unpairable("the qubits' names and numbers pair them differently; try --match position", sparse, full)
    return by_number


def _on_lines(
    first: Circuit, second: Circuit, labels: Sequence[str], ours: Sequence[str], theirs: Sequence[str] | None
) -> Aligned:
    """Puts the first circuit on the labelled lines, and the second too if its labels are given."""
    circuits, notes = [first, second], []
    radix_of = dict(zip(theirs or _labels(second), second.line_radices, strict=False))
    radix_of |= zip(ours, first.line_radices, strict=False)
    for side, own in enumerate((ours, theirs)):
        if own is not None:
            if idle := sorted(set(labels) - set(own), key={label: k for k, label in enumerate(labels)}.__getitem__):
                notes.append(f"{circuits[side].name} leaves these lines idle: {abridged(idle)}")
            circuits[side] = _spread(circuits[side], own, labels, radix_of)
    # The labels have said where the qubits are, so no placement is left to search for.
    circuits[0] = circuits[0]._replace(interface=circuits[0].interface._replace(physical=is_physical(second)))
    return Aligned(circuits[0], circuits[1], notes)


def _spread(circuit: Circuit, own: Sequence[str], labels: Sequence[str], radix_of: Mapping[str, int]) -> Circuit:
    if list(own) == list(labels):
        return circuit
    place_of, interface = {label: place for place, label in enumerate(labels)}, circuit.interface
    places = [*[place_of[label] for label in own], *range(len(labels), len(labels) + interface.records)]
    names = dict(zip(places, circuit.lines, strict=True))
    taken = set(circuit.lines)
    for place, label in enumerate(labels):
        names.setdefault(place, label + " (idle)" * (label in taken))
    moved = {gate: gate.moved(places) for gate in set(circuit.gates)}
    interface = interface._replace(
        constants={places[line]: value for line, value in interface.constants.items()},
        zeroed=frozenset(places[line] for line in interface.zeroed),
        zeroed_late=frozenset(places[line] for line in interface.zeroed_late),
        bits=tuple(bit if bit.line is None else bit._replace(line=places[bit.line]) for bit in interface.bits),
        collapsed=frozenset(places[line] for line in interface.collapsed),
        measured_at={places[line]: count for line, count in interface.measured_at.items()},
    )
    lines = tuple(names[place] for place in range(len(names)))
    radices = dict(enumerate(map(radix_of.__getitem__, labels))) | dict(zip(places, circuit.line_radices, strict=True))
    circuit = circuit._replace(lines=lines, gates=[moved[gate] for gate in circuit.gates], interface=interface)
    return circuit.with_radices([radices[place] for place in range(len(lines))])
