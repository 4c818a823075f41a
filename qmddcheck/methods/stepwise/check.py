"""Splits the problem into cases, proves each case step by step, and holds the last cut against the specification."""

from collections.abc import Generator, Mapping, Sequence
from itertools import count, product

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.words import Applied, parts_of
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.polynomials import Polynomial, combination, constant, modulo, variable, word_of
from qmddcheck.logic.terms import Term, Translation
from qmddcheck.logic.word_polynomials import polynomial_of
from qmddcheck.methods.common.local_search import Condition, difference_at
from qmddcheck.methods.common.trials import (
    NOT_ONLY_NOT,
    NOT_RESTORED,
    difference_on_terms,
    first_difference,
    input_with,
)
from qmddcheck.methods.common.word_demands import pinned
from qmddcheck.methods.description import Traits
from qmddcheck.methods.findings import Dialogue, Effort, Finding, Verdict, agreeing, cannot_tell, in_dialogue
from qmddcheck.methods.stepwise import tuning
from qmddcheck.methods.stepwise.cuts import Cut, Obligation, Word, bits_of, obligation
from qmddcheck.methods.stepwise.guessing import Guesser, State
from qmddcheck.methods.stepwise.preparation import prepared, without_uncomputation
from qmddcheck.methods.stepwise.reaching import inputs_reaching, needed_values
from qmddcheck.methods.stepwise.repeats import Repeats
from qmddcheck.methods.stepwise.residues import Residues
from qmddcheck.problem.problem import Assignment, Problem, WordDemands
from qmddcheck.problem.witness import Parting
from qmddcheck.problem.worded import ranges_of

# A part of the work that hands problems back. It returns None if it has succeeded, and else the method's finding.
Attempt = Generator[Problem, Finding, Finding | None]

_NO_MODULUS = "the specification takes no remainder by a constant other than a power of two"
_OTHER_WORDS = "the steps do not show that each word ends on its lines and below the modulus"
_OTHER_RESIDUES = "the steps add up to another polynomial than the specification's"


def check(problem: Problem, budget: Budget) -> Finding:
    if problem.words is None:
        return cannot_tell("it needs a specification on words")
    if not Traits(problem).boolean:
        return cannot_tell(NOT_ONLY_NOT)
    if not problem.measured and len(problem.pairs) < problem.width:
        return cannot_tell(NOT_RESTORED)
    if (modulus := _modulus(problem, problem.words, budget)) is None:
        return cannot_tell(_NO_MODULUS)
    return in_dialogue(_by_cases(problem, problem.words, modulus, budget), Effort.SERIES)


def _modulus(problem: Problem, demands: WordDemands, budget: Budget) -> int | None:
    terms = Translation(ranges_of(demands, problem.constants).words, budget)
    terms.assume(demands.assumption)
    parts = parts_of(each.value for each in demands.assignments)
    divisors = [terms.of(part.operands[1]) for part in parts if isinstance(part, Applied) and part.operator == "%"]
    return next((each.low for each in divisors if each.is_constant and each.low > 2 and each.low.bit_count() > 1), None)


class _Proofs:
    """The steps that are proved, which all cases share."""

    def __init__(self) -> None:
        self.proved: set[object] = set()
        self.gates: dict[Gate, Gate] = {}
        self.steps = 0


def _by_cases(given: Problem, demands: WordDemands, modulus: int, budget: Budget) -> Dialogue:
    """A word of one bit usually controls the whole product, which is then a polynomial only for each of its values."""
    problem, proofs = without_uncomputation(pinned(given, demands, budget), demands, budget), _Proofs()
    read = {part for part in parts_of(each.value for each in demands.assignments) if isinstance(part, str)}
    single = {lines[0] for name, lines in demands.words.items() if len(lines) == 1 and name in read}
    split = sorted(single - problem.constants.keys())[: tuning.MOST_SPLIT]
    finding = None
    for values in product((1, 0), repeat=len(split)):
        case = problem._replace(constants={**problem.constants, **dict(zip(split, values, strict=True))})
        if finding := (yield from _Case(case, modulus, proofs, budget).proof()):
            break
    statistics = {"steps": proofs.steps, "distinct_steps": len(proofs.proved)}
    return (finding or agreeing(given, ZERO))._replace(statistics=statistics)


class _Case:
    def __init__(self, problem: Problem, modulus: int, proofs: _Proofs, budget: Budget) -> None:
        assert problem.words is not None
        self.problem, self.demands, self.proofs, self.budget = problem, problem.words, proofs, budget
        self.gates, self.origins, self.ends = prepared(problem.first, problem.width, problem.constants, budget)
        self.terms = Translation(ranges_of(self.demands, problem.constants).words, budget)
        self.terms.assume(self.demands.assumption)
        self.inputs = self._inputs()
        self.cut, self.fresh = Cut(0, bits_of(self.inputs), problem.constants), count(problem.width)
        self.residues = Residues(modulus, budget)
        garbage = {*range(problem.width)} - {self.ends[end] for end, _ in problem.pairs}
        layouts = [self._ends_of(each.lines) for each in self.demands.assignments]
        layouts += map(tuple, self.demands.words.values())
        self.guesser = Guesser(self.gates, modulus, garbage, layouts, budget)
        self.repeats = Repeats(self.gates, modulus, budget)

    def proof(self) -> Attempt:
        previous, extensions = self.cut, 0
        while (cut := self.cut).time < len(self.gates):
            if (failure := (yield from self._next_step(cut.time))) is None:
                previous = cut
                continue
            if failure.verdict is not Verdict.UNDECIDED or not cut.time or extensions == tuning.EXTENSIONS:
                return failure
            # A cut forgets all but a word's range, and these gates may rely on more. So the last step takes them in.
            self.cut, extensions = previous, extensions + 1
            if again := (yield from self._next_step(cut.time)):
                return failure if again.verdict is Verdict.UNDECIDED else again
        return self._against_specification()

    def _inputs(self) -> list[Word]:
        """The specification's words that do not overlap, with their ranges, and a word for each other free line."""
        constants, words = self.problem.constants, []
        free = {*range(self.problem.width)} - constants.keys()
        for name, lines in sorted(self.demands.words.items(), key=lambda each: -len(each[1])):
            own = self._without_leading_zeros(lines)
            if own and free.issuperset(own):
                free.difference_update(own)
                words.append(Word(own, min(self.terms.of(name).high, (1 << len(own)) - 1), own))
        return words + [Word((line,), 1, (line,)) for line in sorted(free)]

    def _without_leading_zeros(self, lines: Sequence[Line]) -> tuple[Line, ...]:
        constants = self.problem.constants
        return tuple(lines[: max([k for k, line in enumerate(lines, 1) if constants.get(line) != 0], default=0)])

    def _ends_of(self, lines: Sequence[Line]) -> tuple[Line, ...]:
        return tuple([self.ends[line] for line in lines])

    def _next_step(self, beyond: int) -> Attempt:
        """Proves one step that ends after `beyond` gates, and moves the cut past it.

        A guess that is refuted gives a sample for the next guess.
        """
        cut, proofs, stop = self.cut, self.proofs, None
        if beyond == cut.time and (following := self.repeats.next_cut(cut, self.fresh)):
            proofs.steps += 1
            self.cut = following
            return None
        states: list[State] = []
        for _ in range(tuning.REGUESSES + 1):
            # A fault at the edge of a range spoils every guess, and only a failed proof leads to such a fault.
            step = self.guesser.step(cut, beyond, states)
            step = step or (None if states else self.guesser.step(cut, beyond, corners=False))
            if step is None:
                break
            claim = obligation(step, cut, self.gates[cut.time : step.stop], proofs.gates)
            self.budget.poll(2 * claim.problem.size)
            if (key := claim.key) not in proofs.proved:
                answer = yield claim.problem
                if answer.verdict is not Verdict.EQUIVALENT:
                    stop = stop or step.stop
                    if answer.verdict is Verdict.UNDECIDED or not answer.witnesses:
                        return self._located(cannot_tell("a step could not be proved"), step.stop)
                    basis = answer.witnesses[0].basis
                    states.append({line: basis[k] for k, line in enumerate(claim.lines) if line in cut.bits})
                    if finding := self._reached(claim, basis, states[-1]):
                        return self._located(finding, step.stop)
                    continue
                proofs.proved.add(key)
            proofs.steps += 1
            self.cut = cut.after(step, set(claim.lines), self.fresh)
            yield from self.repeats.learn(cut, step, self.cut)
            return None
        if stop is None:
            return cannot_tell(f"after {proofs.steps} steps, the gates do not go on to add to a word or to reduce it")
        return self._located(cannot_tell("a step fails on a state that no input was found to reach"), stop)

    def _reached(self, failed: Obligation, basis: Sequence[int], state: State) -> Finding | None:
        """A difference on an input that leads to this failure of the next step, if one is found."""
        needed = needed_values(failed, basis, self.budget)
        inputs = [
            found
            for wanted in (needed, state)
            for found in inputs_reaching(wanted, self.cut, self.inputs, self.residues, self.budget)
        ]
        goal = [Condition(self.cut.time, line, value) for line, value in needed.items()]
        return first_difference(self.problem, inputs, self.budget) or difference_at(
            self.problem, self.gates, [goal], self.budget
        )

    def _located(self, finding: Finding, stop: int) -> Finding:
        """The finding with the place of the step from the cut up to `stop`."""
        gates = range(self.origins[self.cut.time], self.origins[stop - 1] + 1)
        return finding._replace(parting=Parting((gates, ()), (), self.cut.time / len(self.gates), enclosed=False))

    def _against_specification(self) -> Finding | None:
        """None if what is known after the last step implies the demands."""
        kept = {self.ends[end]: start for end, start in self.demands.kept}
        starts = {name: list(map(self._at_start, lines)) for name, lines in self.demands.words.items()}
        for assignment in self.demands.assignments:
            if finding := self._against_assignment(assignment, starts):
                return finding
        for word in self.cut.words:
            if word.step is not None and all(line in kept for line in word.lines):
                sources = [kept.pop(line) for line in word.lines]
                own = self._without_leading_zeros(sources)
                high = next((each.high for each in self.inputs if each.lines == own), (1 << len(own)) - 1)
                if finding := self._against_residue(
                    word, word_of(list(map(self._at_start, sources)), self.budget), high
                ):
                    return finding
        if any(self._at_end(end) != self._at_start(start) for end, start in kept.items()):
            return difference_on_terms(self.problem, [], self.budget) or cannot_tell(_OTHER_WORDS)
        return None

    def _against_assignment(self, assignment: Assignment, starts: Mapping[str, Sequence[Polynomial]]) -> Finding | None:
        term: Term = self.terms.of(assignment.value)
        lines = self._ends_of(assignment.lines)
        word = self.cut.bits[lines[0]].word if lines[0] in self.cut.bits else None
        if word is None or word.step is None:
            ours = word_of(list(map(self._at_end, lines)), self.budget)
            return self._compared(ours, polynomial_of(term, len(lines), starts, self.budget))
        above = lines[len(word.lines) :]
        if lines[: len(word.lines)] != word.lines or any(map(self._at_end, above)) or term.low < 0:
            return cannot_tell(_OTHER_WORDS)
        wanted = polynomial_of(term, len(lines), starts, self.budget, self.residues.modulus)
        return self._against_residue(word, wanted, term.high)

    def _against_residue(self, word: Word, wanted: Polynomial, high: int) -> Finding | None:
        """None if the word equals a number from 0 to `high` that is congruent to `wanted`."""
        modulus = self.residues.modulus
        if max(word.high, high) >= modulus:
            return cannot_tell(_OTHER_WORDS)
        return self._compared(self.residues.in_inputs(word), modulo(wanted, modulus))

    def _compared(self, ours: Polynomial, theirs: Polynomial) -> Finding | None:
        if ours == theirs:
            return None
        differing = combination([(1, ours), (-1, theirs)], -1)
        terms = [input_with(term) for term in differing if all(each < self.problem.width for each in term)]
        return difference_on_terms(self.problem, terms, self.budget) or cannot_tell(_OTHER_RESIDUES)

    def _at_start(self, line: Line) -> Polynomial:
        return constant(self.problem.constants[line]) if line in self.problem.constants else variable(line)

    def _at_end(self, line: Line) -> Polynomial:
        """The value of a line that is not garbage."""
        return variable(self.cut.bits[line].variable) if line in self.cut.bits else constant(self.cut.constants[line])
