"""Quotes what the user wrote where two circuits differ: the lines of a file, or the instructions of an object."""

from collections.abc import Callable, Sequence
from functools import partial

from qmddcheck.checking.diagnosis.location import differing_run
from qmddcheck.checking.evidence.counterexamples import gate_text
from qmddcheck.checking.result import Excerpt, Fault, Hint, Quote
from qmddcheck.circuit.model import Circuit
from qmddcheck.problem.pairing import Pairing

_MOST_QUOTES, _MOST_CHARACTERS = 12, 200


def excerpts(
    first: Circuit, second: Circuit, pairing: Pairing, fault: Fault | None, hints: Sequence[Hint]
) -> list[Excerpt]:
    """One for each circuit, of the place that the diagnosis names, or none if there is no such place."""
    gates: Sequence[Sequence[int]] | None = fault and (fault.first_gates, fault.second_gates)
    # Objects get no hint about their gate lists, as it would have no lines to name.
    if any(hint.kind == "stretch" for hint in hints) or not (fault or (first.positions and second.positions)):
        gates = differing_run(first, second, pairing)
    return [_excerpt(first, gates[0]), _excerpt(second, gates[1])] if gates and any(gates) else []


def _excerpt(circuit: Circuit, gates: Sequence[int]) -> Excerpt:
    origin = circuit.origin
    text_of: Callable[[int], str]
    if circuit.positions and origin.text:
        unit, numbers = "line", sorted({circuit.positions[gate] for gate in gates} - {0})
        rows = origin.text.split("\n", max(numbers[:_MOST_QUOTES], default=0))
        text_of = ["", *rows].__getitem__
    elif origin.instruction is not None and len(origin.numbers) == len(circuit.gates):
        unit, text_of = "instruction", origin.instruction
        numbers = sorted({origin.numbers[gate] - 1 for gate in gates} - {-1})
    else:
        unit, numbers, text_of = "gate", list(gates), partial(_own_text, circuit)
    quotes = [Quote(number, _one_line(text_of(number))) for number in numbers[:_MOST_QUOTES]]
    return Excerpt(circuit.name, unit, quotes, len(numbers) - len(quotes))


def _own_text(circuit: Circuit, index: int) -> str:
    return gate_text(circuit.gates[index], circuit.lines)


def _one_line(text: str) -> str:
    """A tool may print a block as a whole diagram, and a file may be a single line."""
    first, *others = text.strip().split("\n", 1)
    return f"{first[:_MOST_CHARACTERS]}..." if others or len(first) > _MOST_CHARACTERS else first
