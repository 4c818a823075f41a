"""Claims that one circuit is the other with its wires, and perhaps its bits, under other numbers.

PennyLane's exporter numbers the wires in the order of their first use, and may measure wire k into bit k. The guesses
here come from that order, and from the gates along each wire. None of them is a proof.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from qmddcheck.checking.diagnosis.claims import Claim
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.model import Circuit
from qmddcheck.problem.lists import Names, Place
from qmddcheck.problem.pairing import shown
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import has_layout

# Each further round tells wires apart by the wires that they meet one step further away.
_ROUNDS = 3


def renumberings(first: Circuit, second: Circuit, question: Question, compare: str) -> Iterator[Claim]:
    """Yields claims for circuits that say nothing of their inputs and outputs, and are given no lists."""
    declares = any(has_layout(each) or each.interface.inputs is not None for each in (first, second))
    if declares or question.inputs or question.outputs:
        return
    entering, leaving = ([Names(flag, each) for each in (first, second)] for flag in ("--inputs", "--outputs"))

    def lists(names: Sequence[Names], pairs: Sequence[tuple[Place, Place]]) -> tuple[str, ...]:
        return tuple(names[side].list_text([pair[side] for pair in pairs]) for side in range(2))

    def moves(pairs: Sequence[tuple[Place, Place]]) -> str:
        return shown([(leaving[0].name(a), leaving[1].name(b)) for a, b in pairs if a != b])

    for partners in _guesses(first, second):
        wires = sorted(partners.items())
        inputs = lists(entering, [pair for pair in wires if pair[0] not in first.start_values])
        asked = question._replace(inputs=inputs, compare="ancilla" if compare == "unitary" else question.compare)
        # A plain reversal has a claim of its own.
        if question.compiled or any(a + b != first.qubit_count - 1 for a, b in wires):
            yield Claim("renumbered", f"they agree if the wires have only been renumbered, {moves(wires)}", asked)
        bits = _bit_partners(first, second, partners)
        if any(a != b for a, b in bits):
            outputs = lists(leaving, bits if compare == "outputs" else [*wires, *bits])
            text = f"they agree if the wires and bits have only been renumbered, {moves(wires)}; {moves(bits)}"
            yield Claim(
                "renumbered", text, asked._replace(outputs=outputs, compare=compare if compare == "outputs" else None)
            )


def _guesses(first: Circuit, second: Circuit) -> Iterator[dict[Line, Line]]:
    """Yields maps from the first circuit's qubits to the second's under which the same pairs of qubits share gates."""
    circuits = first, second
    used, plain = [_by_first_use(each) for each in circuits], [range(each.qubit_count) for each in circuits]
    wanted, joined, tried = _joined(second), _joined(first), []
    for orders in (used, (used[0], plain[1]), (plain[0], used[1]), [*map(_by_gates, circuits)]):
        # Exporters leave out the wires that nothing acts on, and those come last.
        partners = dict(zip(*orders, strict=False))
        if partners not in tried and any(a != b for a, b in partners.items()):
            tried.append(partners)
            is_whole = len(partners) >= max(first.qubits_used, second.qubits_used)
            if is_whole and {frozenset(partners.get(line, -1) for line in pair) for pair in joined} == wanted:
                yield partners


def _by_first_use(circuit: Circuit) -> list[Line]:
    lines = [line for gate in circuit.gates for line in (*dict(gate.written_controls), *gate.targets)]
    lines += [port.line for port in circuit.interface.written]
    return [line for line in dict.fromkeys([*lines, *range(circuit.qubit_count)]) if line < circuit.qubit_count]


def _by_gates(circuit: Circuit) -> list[Line]:
    """Returns the qubits in an order that follows from the gates along them, and not from their numbers."""
    colours = [0] * len(circuit.lines)
    for _ in range(_ROUNDS):
        refined = list(colours)
        for gate in circuit.gates:
            # The names of operations hash differently in each process, so their letters are summed.
            kind = sum(gate.operation.name.encode()), tuple(sorted(colours[line] for line in gate.lines))
            for line in gate.lines:
                refined[line] = hash((refined[line], kind, line in gate.targets))
        colours = refined
    return sorted(range(circuit.qubit_count), key=lambda line: (not colours[line], colours[line]))


def _joined(circuit: Circuit) -> set[frozenset[Line]]:
    """Returns the pairs of qubits that share a gate. Of a wide gate, only those with its first target count."""
    pairs: set[frozenset[Line]] = set()
    for gate in set(circuit.gates):
        lines = [line for line in gate.lines if line < circuit.qubit_count]
        wide = ((line, gate.targets[0]) for line in lines if line != gate.targets[0])
        pairs.update(map(frozenset, combinations(lines, 2) if len(lines) <= 3 else wide))
    return pairs


def _bit_partners(first: Circuit, second: Circuit, partners: Mapping[Line, Line]) -> list[tuple[Place, Place]]:
    """Pairs the bits that end on paired qubits, and the other written bits in order. Empty if any is left over."""
    ours, theirs = (
        {~bit: line for bit, (line, _) in enumerate(each.interface.bits) if line is not None}
        for each in (first, second)
    )
    if len(ours) != len(theirs):
        return []
    offered = {line: bit for bit, line in theirs.items()}
    pairs = {bit: offered.pop(partners[line]) for bit, line in ours.items() if partners.get(line) in offered}
    taken = set(pairs.values())
    rest = (bit for bit in theirs if bit not in taken)
    return [(bit, pairs[bit] if bit in pairs else next(rest)) for bit in ours]
