"""Claims that lines or outputs were merely taken in another order, each with the lists that say in which."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.specification import Specification, TruthTable
from qmddcheck.limits.budget import Budget
from qmddcheck.problem.lists import Names, Place
from qmddcheck.problem.pairing import Pairing, shown
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import Start, roles_of

# Longer circuits get no claims, because proving one would cost about as much as the verdict did.
MOST_GATES = 30_000
# The steps that a claim may take for each gate.
STEPS_PER_GATE = 60
# A tolerance beyond this is not suggested, as it would let real faults pass.
LARGEST_TOLERANCE = 0.25
LARGER_TOLERANCE = "agree with a larger tolerance"
ONLY_GLOBAL_PHASE = "they differ only by a global phase, and agree without --strict-phase"


class Claim(NamedTuple):
    kind: str
    text: str
    question: Question


class Case(NamedTuple):
    """Two things that have been found to differ."""

    first: Circuit
    second: Circuit | Specification
    question: Question
    pairing: Pairing
    budget: Budget

    def rearrangements(self) -> Iterator[Claim]:
        if isinstance(self.second, Circuit):
            yield from self._permuted_outputs((self.first, self.second))
            yield from self._reversed_lines(self.second)
        else:
            yield from self._other_bit_orders()

    def _listing_outputs(self, lists: Sequence[str]) -> Question:
        compare = "outputs" if self.pairing.compare == "outputs" else None
        return self.question._replace(compare=compare, outputs=tuple(lists))

    def _output_places(self, side: int, circuit: Circuit, by_bits: bool) -> dict[Line, Place]:
        """How --outputs would name each line of the problem. A line that the circuit lacks has no name."""
        pairing, bits = self.pairing, circuit.interface.bits
        own = pairing.places[side][: circuit.qubit_count]
        places = {line: place for place, line in enumerate(own)}
        if by_bits and pairing.problem.whole:
            places |= {pairing.places[side][line]: ~bit for bit, (line, _) in enumerate(bits) if line is not None}
        numbers = {name: ~bit for bit, (_, name) in enumerate(bits)}
        for lines, outputs in zip(pairing.problem.pairs, pairing.outputs, strict=True):
            if outputs[side].is_bit:
                places[lines[side]] = numbers[outputs[side].name]
        return places

    def _permuted_outputs(self, circuits: tuple[Circuit, Circuit]) -> Iterator[Claim]:
        from qmddcheck.checking.diagnosis.output_guesses import guesses

        problem, measuring = self.pairing.problem, [bool(each.interface.written) for each in circuits]
        names = [Names("--outputs", circuit) for circuit in circuits]
        ours, theirs = (self._output_places(side, circuits[side], all(measuring)) for side in range(2))
        for pairs in guesses(problem, self.budget):
            moved = set(pairs) - set(problem.pairs)
            if moved and all(a in ours and b in theirs for a, b in moved):
                listed = sorted(
                    ((ours[a], theirs[b], (a, b) in moved) for a, b in pairs if a in ours and b in theirs),
                    key=lambda each: (each[0] < 0, abs(each[0])),
                )
                moves = shown([(names[0].name(a), names[1].name(b)) for a, b, is_moved in listed if is_moved])
                question = self._listing_outputs(
                    [names[side].list_text([each[side] for each in listed]) for side in (0, 1)]
                )
                if any(measuring) and not all(measuring):
                    question = question._replace(compare="outputs")
                yield Claim("output-permutation", f"they agree with these outputs paired, {moves}", question)

    def _reversed_lines(self, second: Circuit) -> Iterator[Claim]:
        problem, places = self.pairing.problem, self.pairing.places
        starts = [
            line.start for line in roles_of(second, "ancilla", False, None, None).lines if line.role is not Start.SPARE
        ]
        mirror = {places[1][line]: other for line, other in zip(starts, reversed(starts), strict=True)}
        ours = {line: own for own, line in enumerate(places[0])}
        if len(starts) > 1 and problem.free and all(line in ours and line in mirror for line in problem.free):
            lists = [
                Names("--inputs", circuit).list_text([lines[line] for line in problem.free])
                for circuit, lines in ((self.first, ours), (second, mirror))
            ]
            compare = "ancilla" if self.pairing.compare == "unitary" else self.question.compare
            text = f"they agree if the lines of {second.name} are taken in reverse order"
            yield Claim("reversed-lines", text, self.question._replace(compare=compare, inputs=tuple(lists)))

    def _other_bit_orders(self) -> Iterator[Claim]:
        from qmddcheck.checking.diagnosis.output_guesses import meeting

        problem, circuit = self.pairing.problem, self.first
        if problem.demands is None:
            return
        inputs, outputs = problem.demands.inputs, [line for line, _ in problem.pairs[: problem.demands.output_count]]
        # One list speaks of logical lines, and starts with the least significant bit.
        step = -1 if isinstance(self.second, TruthTable) else 1
        logical = roles_of(circuit, "ancilla", False, None, None).lines
        entering = {line.start: index for index, line in enumerate(logical)}
        leaving = {line.end: index for index, line in enumerate(logical)}
        places = {line: leaving.get(place, place) for line, place in self._output_places(0, circuit, True).items()}
        names = Names("--outputs", circuit)

        def claim(kind: str, text: str, entries: Sequence[Line], exits: Sequence[Line]) -> Claim:
            listed = Names("--inputs", circuit).list_text([entering[line] for line in entries[::step]])
            question = self._listing_outputs([names.list_text([places[line] for line in exits[::step]])])
            if any(places[line] < 0 for line in exits):
                question = question._replace(compare="outputs")
            return Claim(kind, f"they agree if {text}", question._replace(inputs=(listed,)))

        backwards = "the inputs are taken in reverse order"
        if len(inputs) > 1:
            yield claim("reversed-lines", backwards, inputs[::-1], outputs)
        if len(outputs) > 1:
            yield claim("reversed-lines", "the outputs are reversed", inputs, outputs[::-1])
            yield claim("reversed-lines", "both the inputs and the outputs are reversed", inputs[::-1], outputs[::-1])
            for entries, condition in ((inputs, ""), (inputs[::-1], f"{backwards} and ")):
                if (exits := meeting(problem, entries, self.budget)) and exits != outputs:
                    listed = ", ".join(names.name(places[line]) for line in exits[::step])
                    text = f"{condition}the outputs, least significant first, are {listed}"
                    yield claim("output-permutation", text, entries, exits)
