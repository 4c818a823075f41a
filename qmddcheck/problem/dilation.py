"""One circuit of a post-selected problem by itself, as unitary gates on just the lines that it needs."""

from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import RESET, X
from qmddcheck.limits.polling import paced
from qmddcheck.problem.problem import Postselected, Problem


class Dilation(NamedTuple):
    """Line k takes the k-th input, and all others start at 0. Each line ends in exactly one of the four lists."""

    gates: Sequence[Gate]
    width: int
    # The problem's lines that are the inputs, and its pairs that are the outputs. Both circuits have the same.
    inputs: Sequence[Line]
    pairs: Sequence[int]
    # The lines of those pairs: first the quantum ones, and then the measured ones.
    quantum: Sequence[Line]
    classical: Sequence[Line]
    selected: Sequence[Line]
    discarded: Sequence[Line]


def dilations(problem: Problem) -> tuple[Dilation, Dilation]:
    """Lines that both circuits pass through untouched are left out, and each reset brings a fresh line."""
    observed = problem.observed
    assert isinstance(observed, Postselected)
    used = {line for gate in set(paced(*problem.sides)) for line in gate.lines}.union(*observed.lines)
    idle = set(range(problem.width)) - used.union(*[pair for pair in problem.pairs if pair[0] != pair[1]])
    inputs = [line for line in problem.free if line not in idle]
    pairs = sorted((index for index, pair in enumerate(problem.pairs) if pair[0] not in idle), key=problem.is_classical)

    def dilation(side: int) -> Dilation:
        places = {line: place for place, line in enumerate(inputs)}
        gates, discarded = list[Gate](), list[Line]()
        # The gates that have been moved since the last reset.
        moved: dict[Gate, Gate] = {}

        def placed(line: Line) -> Line:
            if line not in places:
                places[line] = len(places) + len(discarded)
                gates.extend([Gate(X, (places[line],))] * problem.constants[line])
            return places[line]

        for gate in paced(problem.sides[side]):
            if gate.operation is not RESET:
                if gate not in moved:
                    moved[gate] = gate.moved({line: placed(line) for line in gate.lines})
                gates.append(moved[gate])
            else:
                moved.clear()
                discarded.append(placed(gate.targets[0]))
                places[gate.targets[0]] = len(places) + len(discarded) - 1
        quantum, classical = (
            [placed(problem.pairs[index][side]) for index in pairs if problem.is_classical(index) == is_measured]
            for is_measured in (False, True)
        )
        selected = list(map(placed, observed.lines[side]))
        width = len(places) + len(discarded)
        ending = {*quantum, *classical, *selected}
        discarded += [places[line] for line in sorted(places) if places[line] not in ending]
        return Dilation(gates, width, inputs, pairs, quantum, classical, selected, discarded)

    return dilation(0), dilation(1)
