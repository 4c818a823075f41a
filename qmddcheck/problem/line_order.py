"""Chooses the level of each line in a diagram."""

from collections.abc import Sequence
from itertools import chain

from qmddcheck.circuit.gates import Gate
from qmddcheck.limits.polling import paced
from qmddcheck.problem.problem import Problem

# Up to here every order is cheap, and the declared one gives the vertex counts that `stats` shows.
_FEW_LINES = 10
_SAMPLE = 2000


def good_levels(problem: Problem) -> list[int]:
    """The declared order, or the order of first use if that keeps the lines of a gate clearly closer together.

    Lines used late go near the root, where a new gate has little above it to rebuild.
    """
    declared = list(range(problem.width))
    if problem.width <= _FEW_LINES:
        return declared
    guide = min(problem.first, problem.second, key=lambda gates: len(gates) or float("inf"))
    joining = [gate for gate in dict.fromkeys(paced(guide)) if gate.controls]
    used = dict.fromkeys(chain(problem.idle, chain.from_iterable(gate.lines for gate in paced(joining)), declared))
    by_use = sorted(declared, key=list(used).__getitem__)
    sample = joining[:: len(joining) // _SAMPLE + 1]
    return by_use if _span(sample, by_use) < 0.8 * _span(sample, declared) else declared


def _span(gates: Sequence[Gate], levels: Sequence[int]) -> int:
    placed = ([levels[line] for line in gate.lines] for gate in gates)
    return sum(max(each) - min(each) for each in placed)
