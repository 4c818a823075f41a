"""Reads a phase by adding its terms up into one EVBDD, which is a normal form."""

import math
from collections.abc import Sequence

from qmddcheck.diagrams.evbdd import Function, Phase, Variable
from qmddcheck.limits.budget import GATE_STEPS
from qmddcheck.limits.polling import polled
from qmddcheck.logic.phase_polynomials import PhaseTerms, signed
from qmddcheck.methods.paths import tuning
from qmddcheck.methods.paths.sums import FIRST_PATH, Sign, Space, Spread


class Bitwise:
    def __init__(self, space: Space) -> None:
        self.space = space

    def tidy(self, lines: Sequence[Function]) -> None:
        self.space.tidy()

    def total(self, terms: PhaseTerms) -> Phase:
        """The terms as one diagram, without the constant. Those that begin at one level tend to cancel, and go
        together.
        """
        space, graph, phase = self.space, self.space.graph, 0
        for f in sorted(terms, key=graph.height):
            phase = graph.weighted(phase, f, terms[f])
            if graph.count > space.crowd:
                space.tidy(terms, [phase])
        return phase

    def sign(self, terms: PhaseTerms, slack: float) -> Sign | None:
        graph, turn = self.space.graph, self.space.turn
        quarters, offset = self._in_quarters(terms.get(1, 0))
        if offset > slack or (len(terms) > tuning.FEW_TERMS and self._is_seen_off(terms, slack)):
            return None
        phase = self.total(terms)
        function = graph.rounded(phase)
        sign = Sign(function ^ quarters >> 1 & 1, bool(quarters & 1), offset)
        if function == phase:
            return sign
        if not slack or graph.top(rest := graph.weighted(phase, function, turn // 2)) >= FIRST_PATH:
            return None
        spread = self.spread_of(rest, 2 * slack)
        error = offset + spread.bound
        return sign._replace(error=error, worst=spread.points) if error <= slack else None

    def spread(self, terms: PhaseTerms) -> Spread:
        return self.spread_of(self.total(terms))._replace(constant=terms.get(1, 0))

    def _in_quarters(self, weight: int) -> tuple[int, float]:
        turn = self.space.turn
        quarters = (8 * weight + turn) // (2 * turn)
        return quarters, abs(4 * weight - quarters * turn) / (4 * turn)

    def _is_seen_off(self, terms: PhaseTerms, slack: float) -> bool:
        """Whether a sample shows that the phase is no sign, which costs far less than a sum that leads nowhere."""
        sample = self.space.graph.sample
        values = (
            sum([weight for f, weight in polled(terms.items(), self.space.budget) if sample(f, salt)])
            for salt in range(1, tuning.SAMPLES + 1)
        )
        return any(self._in_quarters(value)[1] > slack for value in values)

    def spread_of(self, phase: Phase, most: float = 1) -> Spread:
        """How far the phase is from 0. It gives up, with no bound, at a weight of more than `most` turns."""
        graph, turn = self.space.graph, self.space.turn
        # How each node was first reached, and the least and greatest sums of weights below it.
        parents: dict[Phase, tuple[Phase, bool]] = {}
        ranges = {0: (0, 0)}
        heaviest = 0, 0
        waiting = [phase] if phase else []
        while waiting:
            self.space.budget.poll(GATE_STEPS // 2)
            low, high, weight = graph.parts(node := waiting[-1])
            weight = signed(weight, turn)
            if abs(weight) > most * turn:
                return Spread(0, math.inf, ())
            if low in ranges and high in ranges:
                ranges[node] = (
                    min(ranges[low][0], ranges[high][0] + weight),
                    max(ranges[low][1], ranges[high][1] + weight),
                )
                heaviest = max(heaviest, (abs(weight), waiting.pop()))
            else:
                waiting.append(high if low in ranges else low)
                parents[waiting[-1]] = node, low in ranges
        if not phase:
            return Spread(0, 0.0, ())
        side = int(ranges[phase][1] > -ranges[phase][0])
        # The two ends of one edge differ by just its weight, whereas a long sum may come full circle.
        before = self._way_to(heaviest[1], parents)
        points = before | {graph.top(heaviest[1])}, before, self._extreme(phase, ranges, side)
        return Spread(0, abs(ranges[phase][side]) / turn, points)

    def _way_to(self, node: Phase, parents: dict[Phase, tuple[Phase, bool]]) -> set[Variable]:
        point = set()
        while node in parents:
            node, is_high = parents[node]
            if is_high:
                point.add(self.space.graph.top(node))
        return point

    def _extreme(self, node: Phase, ranges: dict[Phase, tuple[int, int]], side: int) -> set[Variable]:
        point = set()
        while node:
            low, high, _ = self.space.graph.parts(node)
            if ranges[low][side] == ranges[node][side]:
                node = low
            else:
                point.add(self.space.graph.top(node))
                node = high
        return point
