"""Leaves out the lines that take no part in a problem, as each would multiply the size of a dense state."""

from collections.abc import Iterable, Sequence

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.limits.polling import paced
from qmddcheck.problem.problem import Problem


def active_lines(problem: Problem, most_amplitudes: int, also: Iterable[Line] = ()) -> list[Line] | None:
    """The lines that a gate touches or that pair with another line. None if a state on them would be too long."""
    most = 0
    while problem.radix ** (most + 1) <= most_amplitudes:
        most += 1
    lines = {*also, *[line for pair in problem.pairs if pair[0] != pair[1] for line in pair]}
    for _, targets, controls in paced(*problem.sides):
        if len(lines) > most or len(lines) == problem.width:
            break
        lines.update(targets)
        for line, _ in controls:
            lines.add(line)
    return sorted(lines) if len(lines) <= most else None


def narrowed(problem: Problem, lines: Sequence[Line]) -> Problem:
    """The problem on these lines alone, numbered from 0. They are in order, and include all active lines."""
    if len(lines) == problem.width:
        return problem._replace(idle=frozenset())
    places = {line: place for place, line in enumerate(lines)}
    kept = [index for index, (line, _) in enumerate(problem.pairs) if line in places]
    part = problem._replace(pairs=[problem.pairs[index] for index in kept]) if problem.whole else problem.watching(kept)

    def moved(gates: Sequence[Gate]) -> list[Gate]:
        return [
            Gate(operation, (places[target],), controls and tuple([(places[line], at) for line, at in controls]))
            for operation, (target,), controls in paced(gates)
        ]

    return part._replace(
        width=len(lines),
        first=moved(problem.first),
        second=moved(problem.second),
        constants={places[line]: value for line, value in problem.constants.items() if line in places},
        smaller_radices={places[line]: radix for line, radix in problem.smaller_radices.items() if line in places},
        pairs=[(places[ours], places[theirs]) for ours, theirs in part.pairs],
        idle=frozenset(),
    )
