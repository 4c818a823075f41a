"""Follows words that are added to in place, one stretch of the circuit after another.

A stretch ends where simulation suggests it (`cuts.py`) and is proved on its own (`stretch.py`), so a multiplier costs
what its adders do. A guess that is wrong costs time only.
"""

from collections.abc import Sequence

from qmddcheck.circuit.gates import Gate
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common.rare_inputs import Goal
from qmddcheck.methods.rewriting.cubes import Cubes
from qmddcheck.methods.rewriting.cuts import likely_cuts
from qmddcheck.methods.rewriting.ledger import Ledger, Word
from qmddcheck.methods.rewriting.polynomials import Polynomial, TooLarge
from qmddcheck.methods.rewriting.stretch import Stretch
from qmddcheck.problem.problem import Problem

_CUBES, _FEW_CUBES = 128, 16
_MOST_TRIES = 8
_SHORT = 64


class Stretches:
    def __init__(
        self, problem: Problem, gates: Sequence[Gate], words: Sequence[Word], degree: int, budget: Budget
    ) -> None:
        self.words = words
        self.degree = degree
        self.budget = budget
        self.ledger = Ledger(problem, gates, words, budget)
        # Of the stretch that could not be proved: its gates, and states that may show a fault in it.
        self.stuck = range(0)
        self.suspects: list[Goal] = []

    def polynomials(self) -> list[Polynomial] | None:
        """How the words end."""
        ledger = self.ledger
        leaning = Cubes(_CUBES, self.degree, self.budget.random, leaning=True)
        fair = Cubes(_FEW_CUBES, self.degree, self.budget.random, leaning=False)
        while ledger.time < len(ledger.gates):
            self.stuck, self.suspects = range(0), []
            # A fault that the cubes set off hides every later cut, and with it the stretch to look into.
            if not self._advance(leaning) and (self.stuck or not self._advance(fair)):
                return None
        totals = iter(ledger.totals)
        return [next(totals) if len(word) > 1 else ledger.lines[word[0]] for word in self.words]

    def _advance(self, cubes: Cubes) -> bool:
        start = self.ledger.time
        for _, end in zip(range(_MOST_TRIES), likely_cuts(self.ledger, cubes, self.budget), strict=False):
            if self.stuck and end > self.stuck.stop + len(self.stuck) + _SHORT:
                break
            self.stuck = self.stuck or range(start, end)
            try:
                stretch = Stretch(self.ledger, end, self.budget)
                if stretch.enter():
                    return True
                self.suspects += stretch.suspects()
            except TooLarge:
                break
        return False
