"""From gates and paired outputs to a problem, in which no line stands for two outputs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain, count
from operator import itemgetter

from qmddcheck.circuit.angles import Angle, constant_part, varying_part
from qmddcheck.circuit.gates import Gate, Line, addition
from qmddcheck.circuit.operations import RESET, X
from qmddcheck.diagrams.fields import root_order
from qmddcheck.limits.polling import REFERENCE_BYTES, paced, reserve
from qmddcheck.problem.problem import Channel, Distribution, Observed, Postselected, Precision, Problem, WholeStates
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import Output

OutputPairs = Sequence[tuple[Output, Output]]


def assembled(
    radix: int,
    width: int,
    gates: tuple[list[Gate], list[Gate]],
    constants: Mapping[Line, int],
    outputs: OutputPairs,
    phase: Angle,
    question: Question,
    selected: tuple[Sequence[Line], Sequence[Line]] = ((), ()),
) -> Problem:
    """The outputs are on the problem's lines, and the problem has one pair for each. The gate lists may grow.

    Under post-selection, `selected` has the lines of each circuit that must end at 0.
    """
    fresh = count(width)
    uses = [Counter(pair[side].line for pair in outputs) for side in range(2)]
    taken: tuple[set[Line], set[Line]] = set(selected[0]), set(selected[1])

    def copy(side: int, line: Line) -> Line:
        target = next(fresh)
        gates[side].extend(addition(line, target, radix))
        return target

    def place(side: int, output: Output) -> Line:
        if output.line is None:
            return next(fresh)
        line = copy(side, output.line) if output.line in taken[side] or output.negated else output.line
        if output.negated:
            gates[side].append(Gate(X, (line,)))
        taken[side].add(line)
        return line

    pairs, classical = [], set()
    for index, pair in enumerate(paced(outputs)):
        lines = place(0, pair[0]), place(1, pair[1])
        pairs.append(lines)
        if pair[0].classical and pair[1].classical:
            classical.add(index)
            continue
        for side, output in enumerate(pair):
            # A copy that is discarded measures it. Where it is also a bit, the bit's own pair does that.
            if output.classical and output.line is not None and (output.is_bit or uses[side][output.line] == 1):
                copy(side, lines[side])

    operations = set(map(itemgetter(0), paced(*gates)))
    constants = {**constants, **dict.fromkeys(range(width, width := next(fresh)), 0)}
    whole = not classical and len(pairs) == width and RESET not in operations
    observed: Observed = WholeStates(question.strict_phase) if whole else Channel(frozenset(classical))
    if question.postselect:
        observed = Postselected(selected, frozenset(classical))
    elif len(classical) == len(pairs):
        observed = Distribution()
    # A phase that cannot change the verdict must not force floating point.
    order = root_order(operations, phase if question.strict_phase and whole else 0, radix)
    return Problem(
        radix=radix,
        width=width,
        first=gates[0],
        second=gates[1],
        constants=constants,
        pairs=pairs,
        observed=observed,
        precision=Precision(order, question.allowed),
        phase=constant_part(phase),
        drift=varying_part(phase),
        resets=RESET in operations,
    )


def placed(gates: Sequence[Gate], places: Sequence[Line] | None = None) -> list[Gate]:
    """The gates, lowered to one target each and moved to other lines."""
    if places is not None and list(places) == list(range(len(places))):
        places = None
    several = any(operation.kind.steps for operation in set(map(itemgetter(0), paced(gates))))
    reserve(REFERENCE_BYTES * len(gates))
    if places is None and not several:
        return list(gates)
    # Readers make one object per distinct statement, and its identity hashes much faster than its contents.
    distinct = dict(zip(map(id, gates), paced(gates), strict=True))
    parts = {key: (gate if places is None else gate.moved(places)).lowered() for key, gate in paced(distinct.items())}
    return list(chain.from_iterable(map(parts.__getitem__, map(id, paced(gates)))))
