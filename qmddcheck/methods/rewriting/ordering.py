"""Orders the variables of a stretch by the lowest place of an accumulator that flipping each one changes.

That interleaves the operands of any adder, however they are shifted, and makes its diagrams linear in size.
"""

from collections.abc import Sequence

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.methods.common.trials import run
from qmddcheck.methods.rewriting.ledger import Ledger

# An input is its line, and the value of an opaque line at the start of the stretch is ~line.
Variable = int

_SAMPLES = 32


def ordered_variables(ledger: Ledger, gates: Sequence[Gate], lines: set[Line], budget: Budget) -> list[Variable]:
    """The least significant first."""
    sources = {
        line: {each for monomial in ledger.lines[line] for each in monomial} if line in ledger.lines else {~line}
        for line in lines
    }
    variables = sorted(set().union(*sources.values()))
    ranks = {each: ledger.places[~each][1] for each in variables if each < 0}
    ranks |= _influences(ledger, gates, lines, variables, budget)
    if len(ranks) < len(variables):
        # Borrowed lines change nothing in the end. They go beside what they first meet.
        for gate in polled([*gates, *reversed(gates)], budget):
            met = [each for line in gate.lines for each in sources[line]]
            if known := [ranks[each] for each in met if each in ranks]:
                ranks |= dict.fromkeys([each for each in met if each not in ranks], max(known))
        budget.poll(20 * len(gates))
    return sorted(variables, key=lambda each: ranks.get(each, -1))


def _influences(
    ledger: Ledger, gates: Sequence[Gate], lines: set[Line], variables: Sequence[Variable], budget: Budget
) -> dict[Variable, int]:
    """Each input has a block of lanes in which it is flipped. In the first block nothing is."""
    inputs, block = [each for each in variables if each >= 0], (1 << _SAMPLES) - 1
    every = (1 << _SAMPLES * (len(inputs) + 1)) - 1
    budget.poll(10 * len(lines), (len(lines) + len(variables)) * every.bit_length() // 8)
    repeat = every // block
    values = {each: budget.random.getrandbits(_SAMPLES) * repeat for each in variables}
    for number, each in enumerate(inputs, 1):
        values[each] ^= block << _SAMPLES * number
    planes = [0] * (max(lines) + 1)
    for line in polled(lines, budget):
        planes[line] = ledger.plane(line, values.__getitem__, every) if line in ledger.lines else values[~line]
    run(gates, planes, every, budget)
    ranks, unranked = {}, every
    for place, line in sorted((ledger.places[line][1], line) for line in lines if line in ledger.places):
        changed = planes[line] ^ (planes[line] & block) * repeat
        while changed := changed & unranked:
            number = (changed.bit_length() - 1) // _SAMPLES
            ranks[inputs[number - 1]] = place
            unranked ^= block << _SAMPLES * number
    return ranks
