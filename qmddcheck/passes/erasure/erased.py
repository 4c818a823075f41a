"""The problem without its measurements, and the way back from an input on which that problem shows a difference."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.polynomials import UNIT, Monomial
from qmddcheck.logic.xag import FALSE, TRUE, Signal, Xag
from qmddcheck.passes.decomposition import Decomposer
from qmddcheck.passes.erasure.execution import Execution, Shared
from qmddcheck.passes.erasure.gadgets import without_gadgets
from qmddcheck.passes.erasure.phases import Phases
from qmddcheck.passes.erasure.sign_lines import with_sign_lines
from qmddcheck.passes.erasure.values import ONE, Value, Values
from qmddcheck.passes.errors import Unsuitable
from qmddcheck.problem.problem import Distribution, Precision, Problem, WordDemands
from qmddcheck.problem.witness import Branch, Parting, Witness

# A signal that must be false, and the product of outcomes whose effect it is.
Check = tuple[Monomial, Signal]


class Erased:
    """`problem` has only NOT gates, and only its values count. If its sides agree, so do those of `original`.

    Its first lines are the original's, and any further ones start at 0. Its last pairs are the sign lines. The converse
    holds against a specification or a reversible function. Two circuits can also agree in being no such function, so
    only `branches` says if a difference is one of the original. Raises Unsuitable.
    """

    def __init__(self, original: Problem, budget: Budget) -> None:
        if not original.may_erase:
            raise Unsuitable("the pass takes dynamic circuits on qubits, with exact angles and no global phase")
        self.original = original
        # Phases are compared with those of one input that counts.
        admitted = original.words.admitted if original.words else ()
        self._reference = {
            line: int(line in admitted) for line in original.free if line not in original.classical_inputs
        }
        self._values = values = Values(Xag(original.free, budget), self._reference)
        decomposer = Decomposer(original)
        self._shared = Shared(values, Phases(values, decomposer.turn), decomposer, [], count(original.width))
        runs = [self._executed(side, budget) for side in range(1 if original.specified else 2)]
        self._indices = runs[0].indices
        if original.words and original.words.phases:
            self._take_off_demanded_phases(original.words, decomposer.turn, budget)
        # The indices of the original's pairs that are left to compare.
        self.watched = self._without_random_bits(runs)
        # The outputs must not depend on the outcomes.
        self._value_checks: list[Check] = [
            check
            for side, run in enumerate(runs)
            for pair in self.watched
            for check in values.coefficients(run.value(original.pairs[pair][side])._replace(base=FALSE).terms).items()
        ]
        self._phase_bits = self._phases_that_count()
        self._phase_checks = self._against_reference([check for bit in self._phase_bits for check in bit.items()])
        # The same without sign lines, which asks only for the right values when every outcome is 0.
        self.unsigned = self._unsigned(runs)
        self.problem = self._signed(runs)

    @property
    def statistics(self) -> dict[str, int]:
        measurements = sum(outcome.gate is not None for outcome in self._shared.outcomes)
        return {"erasures": measurements, "sign_lines": len(self.problem.pairs) - len(self.unsigned.pairs)}

    def in_original(self, parting: Parting | None) -> Parting | None:
        """Where the original has a run of gates that fails a specification. None if the run has none of its gates."""
        if parting is None or self.original.words is None:
            return None
        gates, run = self.problem.first, parting.gates[0]
        # The gates that serve the sign lines act only on lines of their own.
        start, stop = (
            sum(gate.targets[0] < self.unsigned.width for gate in gates[:end]) for end in (run[0], run[-1] + 1)
        )
        if not (indices := self._indices[start:stop]):
            return None
        return parting._replace(gates=(range(min(indices), max(indices) + 1), ()))

    def branches(self, basis: Sequence[int]) -> Iterator[Branch]:
        """The branches of the original that may show the difference which `problem` has on this input.

        On the inputs of each, the other side does the same whatever its outcomes. So any difference on one is real.
        """
        given = {line: basis[line] for line in self.original.free}
        inputs = [given, given | self._reference]
        first, second = map(self.original.basis_input, inputs)
        wrong_values = [self._failing(self._value_checks, each) for each in inputs]
        for start, wrong in zip((first, second), wrong_values, strict=True):
            yield from self._branches(Witness(start), [UNIT, *wrong], 1.0)
        # Where every output is measured, a phase that is wrong on one branch need not show over all of them.
        if self.original.measured or first == second or any(wrong_values):
            return
        if not (wrong := self._failing(self._phase_checks, given)):
            return
        # A carry between the bits of the phase could hide that the other side's outcomes matter.
        lower = self._sides([monomial for bit in self._phase_bits[:-1] for monomial in bit])
        if len(lower | self._sides(wrong)) < 2:
            yield from self._branches(
                Witness(second, first), wrong, math.sin(math.pi / 2 ** len(self._phase_bits)) ** 2
            )

    def _branches(self, witness: Witness, wrong: Sequence[Monomial], gap: float) -> Iterator[Branch]:
        """A polynomial of degree d is 1 on the outcomes of a shortest monomial, and on a share of 2^-d of all."""
        if len(sides := self._sides(wrong)) < 2:
            ordered = sorted(wrong, key=lambda monomial: (len(monomial), sorted(monomial)))
            for monomial in ordered[:2]:
                gates = {self._shared.outcomes[number].gate for number in monomial}
                ones = frozenset([gate for gate in gates if gate is not None])
                yield Branch(witness, max(sides, default=0), ones, gap / 2 ** len(ordered[-1]))

    def _sides(self, monomials: Sequence[Monomial]) -> set[int]:
        return {self._shared.outcomes[number].side for monomial in monomials for number in monomial}

    def _failing(self, checks: Sequence[Check], values: Mapping[Line, int]) -> list[Monomial]:
        results = self._values.cofactors([signal for _, signal in checks], values)
        return list({monomial for (monomial, _), result in zip(checks, results, strict=True) if result})

    def _executed(self, side: int, budget: Budget) -> Execution:
        problem, inputs = self.original, self._values.xag.inputs
        ends = {pair[side]: problem.is_classical(index) for index, pair in enumerate(problem.pairs)}
        records = {line for line in problem.constants if ends.get(line, True)}
        starts = [inputs.get(line) or problem.constants.get(line, FALSE) for line in range(problem.width)]
        run = Execution(self._shared, side, starts)
        run.run(without_gadgets(problem.sides[side], records, self._shared.decomposer, budget))
        for line in range(problem.width):
            if line not in ends:
                run.discard(line)
            elif ends[line]:
                run.read(line)
        run.finish()
        return run

    def _take_off_demanded_phases(self, demands: WordDemands, turn: int, budget: Budget) -> None:
        """What is then left of the circuit's phase must not depend on the input, as where none is demanded."""
        from qmddcheck.logic.word_phases import blasted_phases

        xag, constants = self._values.xag, self.original.constants
        starts = [xag.inputs.get(line) or constants.get(line, FALSE) for line in range(self.original.width)]
        words = demands.words_of(starts.__getitem__)
        for signal, share in blasted_phases(xag, words, demands.assumption, demands.phases, budget):
            assert (share * turn).denominator == 1
            self._shared.phases.rotate([(ONE, signal)], -int(share * turn))

    def _without_random_bits(self, runs: Sequence[Execution]) -> list[int]:
        """The pairs without the bits that hold outcomes in both circuits, which must be alike but for their order."""
        problem = self.original
        random: dict[int, list[Value]] = {}
        for index, pair in enumerate(() if problem.specified else problem.pairs):
            ends = [run.value(line) for run, line in zip(runs, pair, strict=True)]
            if problem.is_classical(index) and all(end.pure and end.ignores_input for end in ends):
                random[index] = ends
        if len(random) == len(problem.pairs):
            raise Unsuitable("every output is random")
        if _renumbered([ours for ours, _ in random.values()]) != _renumbered([theirs for _, theirs in random.values()]):
            raise Unsuitable("the circuits leave their outcomes in different bits")
        return [index for index in range(len(problem.pairs)) if index not in random]

    def _phases_that_count(self) -> list[dict[Monomial, Signal]]:
        """For each bit of the phase, the coefficients that must not depend on the input.

        Measured outputs that are certain on each basis input show no phase. An outcome that is an output can, since a
        measurement in the X basis is random on every basis input, and yet certain on some superpositions. It stays
        random on those if the correction is right, whatever else is discarded.
        """
        problem, outcomes = self.original, self._shared.outcomes
        if problem.measured and len(self.watched) == len(problem.pairs):
            return []
        bits = [self._values.coefficients(bit) for bit in self._shared.phases.bits()]
        if not problem.measured:
            return bits
        discards = {number for number, outcome in enumerate(outcomes) if outcome.gate is None}
        return [{monomial: each for monomial, each in bit.items() if discards.isdisjoint(monomial)} for bit in bits]

    def _against_reference(self, coefficients: Sequence[Check]) -> list[Check]:
        """For each coefficient of the phase that may vary, the signal that it differs from that of the reference."""
        values, xor = self._values, self._values.xag.xor
        varying = [(monomial, signal) for monomial, signal in coefficients if signal > TRUE]
        if self.original.words and self.original.words.phases:
            # An oracle and its specification seldom join their clauses in the same order.
            varying = [(monomial, signal) for monomial, signal in varying if values.xag.reassociated(signal) > TRUE]
        references = values.at_reference([signal for _, signal in varying])
        return [
            (monomial, difference)
            for (monomial, signal), reference in zip(varying, references, strict=True)
            if (difference := signal ^ reference if reference <= TRUE else values.simplified(xor(signal, reference)))
        ]

    def _unsigned(self, runs: Sequence[Execution]) -> Problem:
        original = self.original
        width = original.width + sum(run.spare_lines for run in runs)
        pairs = [original.pairs[index] for index in self.watched]
        if runs[1:]:
            # Outputs that hash alike need no method. If all do, one pair of lines that nothing acts on stands for them.
            pairs = [(a, b) for a, b in pairs if runs[0].value(a).base != runs[1].value(b).base]
            if not pairs:
                pairs, width = [(idle := next(self._shared.fresh), idle)], width + 1
        return Problem(
            radix=2,
            width=width,
            first=runs[0].gates,
            second=runs[1].gates if runs[1:] else [],
            constants={**original.constants, **dict.fromkeys(range(original.width, width), 0)},
            pairs=pairs,
            observed=Distribution(),
            precision=Precision(8, original.tolerance),
            target=original.words._replace(phases=()) if original.words else original.target,
            reorder=original.reorder,
        )

    def _signed(self, runs: Sequence[Execution]) -> Problem:
        unsigned, fresh = self.unsigned, self._shared.fresh
        signs: list[dict[Signal, Line]] = [{} for _ in runs]
        for monomial, signal in self._value_checks + self._phase_checks:
            if signal not in (own := signs[max(self._sides([monomial]), default=0)]):
                own[signal] = next(fresh)
        sides = [
            with_sign_lines(run.gates, run.results, own, self._values.xag, fresh)
            for run, own in zip(runs, signs, strict=True)
        ]
        added, width, words = [(line, line) for own in signs for line in own.values()], next(fresh), unsigned.words
        return unsigned._replace(
            width=width,
            first=sides[0],
            second=sides[1] if sides[1:] else [],
            constants={**unsigned.constants, **dict.fromkeys(range(unsigned.width, width), 0)},
            pairs=[*unsigned.pairs, *added],
            target=words._replace(kept=[*words.kept, *added]) if words else unsigned.target,
        )


def _renumbered(bits: Sequence[Value]) -> list[Value]:
    """The same functions of outcomes, with the outcomes numbered in the order in which the bits show them."""
    numbers: dict[int, int] = {}
    for bit in bits:
        for number in sorted(UNIT.union(*bit.pure)):
            numbers.setdefault(number, len(numbers))
    return [
        Value(bit.base, frozenset([frozenset(map(numbers.__getitem__, monomial)) for monomial in bit.pure]))
        for bit in bits
    ]
