"""Spells expressions out as bits. A pass from the results back finds how many low bits of each term are needed."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Generic, NamedTuple

from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.words import Expression
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.methods.common.lowering.logic import Algebra, Bit, Logic
from qmddcheck.methods.common.lowering.terms import Term
from qmddcheck.methods.common.lowering.translation import Translation
from qmddcheck.problem.problem import WordDemands


class Lowered(NamedTuple, Generic[Bit]):
    # Where the assumption holds. It is right on every input.
    assumed: Bit
    # What each line that counts must end as, by the line on which it ends. Right only where the assumption holds.
    ends: dict[Line, Bit]


def lowered_demands(demands: WordDemands, algebra: Algebra[Bit], starts: Sequence[Bit], budget: Budget) -> Lowered[Bit]:
    """`starts` has each line's value at the start, constants included. Raises TooWide."""
    words = {name: [starts[line] for line in lines] for name, lines in demands.words.items()}
    wanted = [(each.value, len(each.lines)) for each in demands.assignments]
    assumed, values = lowered(algebra, words, demands.assumption, wanted, budget)
    ends: dict[Line, Bit] = {}
    for assignment, bits in zip(demands.assignments, values, strict=True):
        ends.update(zip(assignment.lines, bits, strict=True))
    return Lowered(assumed, ends | {end: starts[start] for end, start in demands.kept})


def lowered(
    algebra: Algebra[Bit],
    words: Mapping[str, Sequence[Bit]],
    assumption: Expression,
    wanted: Sequence[tuple[Expression, int]],
    budget: Budget,
) -> tuple[Bit, list[list[Bit]]]:
    """Where the assumption is not 0; and so many low bits of each expression, which are right there. Raises TooWide."""
    intervals = {
        name: (_number([bit == algebra.true for bit in bits]), _number([bit != algebra.false for bit in bits]))
        for name, bits in words.items()
    }
    terms = Translation(intervals, budget)
    results = [(terms.assume(assumption), 1), *[(terms.of(expression), count) for expression, count in wanted]]
    needed: dict[Term, int] = {}

    def need(term: Term, count: int) -> None:
        needed[term] = max(needed.get(term, 0), min(count, term.width))

    for result in results:
        need(*result)
    for term in reversed(terms.made.values()):
        if needed.get(term):
            for operand, count in zip(term.operands, _needs(term, needed[term]), strict=False):
                need(operand, count)
    speller = _Speller(Logic(algebra, budget), words)
    for term in terms.made.values():
        if count := needed.get(term, 0):
            budget.poll(GATE_STEPS * count)
            speller.spelled[term] = speller.spell(term, count)
    (assumed,), *values = (speller.low_bits(*result) for result in results)
    return assumed, values


def _number(digits: Sequence[bool]) -> int:
    return int("0" + "".join(["01"[digit] for digit in reversed(digits)]), 2)


def _needs(term: Term, count: int) -> Iterator[int]:
    """How many low bits of each operand give this many of the term."""
    operands = term.operands
    match term.operator:
        case "<<":
            yield max(count - operands[1].low, 0)
        case ">>":
            yield count + operands[1].low
        case "<" | "==":
            signed = any(each.low < 0 for each in operands)
            yield from [max(each.width + (signed and each.low >= 0) for each in operands)] * 2
        case "popcount" | "gfmul":
            yield from (each.width for each in operands)
        case _:
            yield from [count] * len(operands)


class _Speller(Generic[Bit]):
    def __init__(self, logic: Logic[Bit], words: Mapping[str, Sequence[Bit]]) -> None:
        self.logic = logic
        self.words = words
        self.spelled: dict[Term, list[Bit]] = {}

    def low_bits(self, term: Term, count: int) -> list[Bit]:
        bits = self.spelled.get(term, [])[:count]
        return bits + [bits[-1] if term.low < 0 and bits else self.logic.false] * (count - len(bits))

    def spell(self, term: Term, count: int) -> list[Bit]:
        logic = self.logic
        parts = [self.low_bits(*each) for each in zip(term.operands, _needs(term, count), strict=False)]
        match term.operator:
            case "constant":
                digits = f"{term.low & (1 << count) - 1:0{count}b}"
                return [logic.true if digit == "1" else logic.false for digit in reversed(digits)]
            case "word":
                return list(self.words[term.name][:count])
            case "within" | ">>":
                return parts[0][-count:]
            case "<<":
                return [logic.false] * (count - len(parts[0])) + parts[0]
            case "+" | "-":
                return logic.sum(parts[0], parts[1], subtract=term.operator == "-")
            case "*":
                return logic.product(*parts)
            case "&" | "|" | "^":
                return list(map({"&": logic.both, "|": logic.either, "^": logic.xor}[term.operator], *parts))
            case "<":
                if any(each.low < 0 for each in term.operands):
                    # Turning the signs over adds the same to both numbers.
                    parts = [[*bits[:-1], logic.opposite(bits[-1])] for bits in parts]
                return [logic.less(*parts)]
            case "==":
                return [logic.equal(*parts)]
            case "if":
                return [logic.choice(parts[0][0], a, b) for a, b in zip(parts[1], parts[2], strict=True)]
            case "popcount":
                return logic.popcount(parts[0], count)
        return logic.gfmul(*parts)[:count]
