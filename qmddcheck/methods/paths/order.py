"""A first order of the inputs for the diagrams: each goes just above those that it is first multiplied with.

That interleaves the words of an adder with the most significant bits on top, however the file lists them.
"""

from collections.abc import Iterable
from itertools import chain

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.polling import paced, reserve
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.simplifying.neighbours import cancel


def input_order(problem: Problem) -> list[Line]:
    """From the bottom up."""
    order: list[Line] = []
    placed: set[Line] = set()

    def place(lines: Iterable[Line]) -> None:
        if new := [line for line in lines if line not in placed]:
            reserve()
            at = max([order.index(line) + 1 for line in lines if line in placed], default=len(order))
            order[at:at] = new
            placed.update(new)

    for side in problem.sides:
        # For each line in a superposition, the classical lines that it has met.
        met: dict[Line, dict[Line, None]] = {}
        for operation, (target,), controls in paced(cancel(paced(side), problem.width, True)[0]):
            if len(controls) > 1 and target not in met:
                place([*[line for line, _ in controls], target])
            elif controls:
                for line, _ in controls:
                    if (line in met) != (target in met):
                        met[line if line in met else target][target if line in met else line] = None
            elif operation.images is None:
                if target not in met:
                    met[target] = {}
                elif partners := met.pop(target):
                    place([*partners, target])
    free = set(problem.free)
    return [line for line in chain(order, sorted(free - placed)) if line in free]
