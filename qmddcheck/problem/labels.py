"""Gives a circuit that lists only the qubits that it uses the lines of the other circuit, in their order.

Cirq, pytket, PennyLane and Braket know a qubit by its label. Pairing such lines by position would shift them wherever
one is idle in only one circuit, and would hold a last one at 0, which hides a gate that it controls.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qmddcheck.circuit.model import Circuit
from qmddcheck.problem.lists import abridged
from qmddcheck.problem.pairing import shown
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import has_layout, is_physical, logical_count, unpairable


class Aligned(NamedTuple):
    first: Circuit
    second: Circuit
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


def aligned(first: Circuit, second: Circuit, question: Question) -> Aligned:
    """The circuits with corresponding qubits at the same positions, for a pair of which at least one is sparse."""
    is_searched = question.compiled and not (has_layout(first) or has_layout(second))
    if question.match == "position" or is_searched or len(question.inputs) == 2:
        return Aligned(first, second)
    if not first.interface.sparse:
        found = aligned(second, first, question)
        return found._replace(first=found.second, second=found.first)
    if not question.outputs and _may_have_renumbered_keys(first, second):
        cause = "Cirq's export has numbered the keys as they are measured; make them identifiers, or try --outputs"
        raise unpairable(cause, first, second)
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
    if len(ours) != len(theirs) or (first.format == second.format and second.interface.sparse):
        cause = (
            "the qubits' labels do not tell which correspond; try --compiled, --match position, or --inputs for each"
        )
        raise unpairable(cause, first, second)
    pairs = shown(list(zip(first.lines, theirs, strict=False)))
    return Aligned(first, second, warnings=[f"the qubits' labels do not match, so they are paired in order: {pairs}"])


def _may_have_renumbered_keys(circuit: Circuit, export: Circuit) -> bool:
    """Cirq exports keys such as q(1) and q(0) as m0 and m1, whose numbers would then pair the wrong bits."""
    ours, theirs = ({bit.name.partition("[")[0] for bit in each.interface.bits} for each in (circuit, export))
    is_renamed = len(theirs) > 1 and any(re.fullmatch("m[0-9]+", name) for name in theirs - ours)
    is_in_order = [bit.line for bit in circuit.interface.bits] == list(circuit.interface.measured_at)
    return circuit.format == "cirq" and not export.interface.sparse and is_renamed and not is_in_order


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
    return not set(ours).isdisjoint(theirs) or None not in map(_number, [*ours, *theirs])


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
