"""The inputs on which arithmetic goes wrong, if it does: the edges of ranges, and sums that just reach a constant.

A modular adder that forgets to reduce p itself fails on one input in p, and on every input with a + b = p. An input
is one integer here, with bit k for line k.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count, islice, permutations
from operator import itemgetter
from random import Random

from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.words import Applied, parts_of
from qmddcheck.limits.polling import paced, reserve
from qmddcheck.problem.problem import Problem, WordDemands

_MOST_CONSTANTS, _MOST_PAIRS = 12, 6
_FEW_RUNS = 32


def _loop_steps(part: Applied, width: int) -> int:
    """The steps for an operator that goes through the bits of its operands, if the words have so many in all."""
    if part.operator == "pow" and isinstance(modulus := part.operands[2], int):
        width = modulus.bit_length()
    return {"gfmul": width // 4, "inverse": width // 4, "gfinv": width, "pow": width + (width // 32) ** 3 // 4}.get(
        part.operator, 0
    )


class Register:
    """Some lines of an input as a number. Runs of lines are shifted into place, and scattered ones picked as digits."""

    def __init__(self, lines: Sequence[Line]) -> None:
        reserve()
        self.width = len(lines)
        cuts = [place for place, line in enumerate(lines) if not place or line != lines[place - 1] + 1]
        ends = [*cuts[1:], len(lines)]
        self._runs = [(cut, lines[cut], (1 << end - cut) - 1) for cut, end in zip(cuts, ends, strict=False)]
        self._scattered = len(cuts) > _FEW_RUNS
        if self._scattered:
            places, self._span = {line: place for place, line in enumerate(lines)}, max(lines) + 1
            self._gather = itemgetter(*[~line for line in reversed(lines)])
            self._scatter = itemgetter(*[~places.get(line, self.width) for line in reversed(range(self._span))])
        self.mask = self.spread(-1)
        # The steps that a pass over it takes.
        self.cost = self._span // 16 if self._scattered else len(cuts)

    def read(self, bits: int) -> int:
        if self._scattered:
            return int("".join(self._gather(f"{bits:0{self._span}b}")), 2)
        return sum([(bits >> line & mask) << place for place, line, mask in self._runs])

    def spread(self, number: int) -> int:
        if self._scattered:
            return int("".join(self._scatter(f"0{number % (1 << self.width):0{self.width}b}")), 2)
        return sum([(number >> place & mask) << line for place, line, mask in self._runs])


class Inputs:
    """Makes inputs that respect the problem's constants. The caller has to check the assumption on each."""

    def __init__(self, problem: Problem, demands: WordDemands, varied: Sequence[Line]) -> None:
        self.words = {name: Register(lines) for name, lines in demands.words.items()}
        self.free = Register(varied)
        self.fixed = sum(1 << line for line, value in paced(problem.constants.items()) if value)
        self.admitted = sum(1 << line for line in paced(demands.admitted)) | self.fixed
        parts = parts_of([demands.assumption, *demands.results, *demands.conditions])
        self._constants = [
            each for each in dict.fromkeys(abs(part) for part in parts if isinstance(part, int)) if each > 1
        ]
        self._varied = [word for word in self.words.values() if word.mask & self.free.mask]
        # The steps that it takes to evaluate all expressions on one input.
        self.cost = 10 + sum(3 + _loop_steps(part, self.free.width) for part in parts if isinstance(part, Applied))
        self.cost += sum(word.cost for word in self.words.values())

    def values(self, bits: int) -> dict[str, int]:
        return {name: word.read(bits) for name, word in self.words.items()}

    def with_values(self, values: Mapping[str, int]) -> int:
        return self._with(self.fixed, *[(self.words[name], value) for name, value in values.items()])

    def every(self) -> Iterator[int]:
        return (self.free.spread(number) | self.fixed for number in range(1 << self.free.width))

    def corners(self, random: Random) -> Iterator[int]:
        """Corner values, without end and with repeats. The most telling come first."""
        yield self.admitted
        yield self.fixed | self.free.mask
        aimed = self._aimed(random)
        for turn in count():
            if turn % 4 and (bits := next(aimed, None)) is not None:
                yield bits
                continue
            # An input that is known to be admitted is a good start where few are.
            bits = self.admitted if turn % 3 == 2 else self._any(random)
            words = [word for word in self._varied if turn % 3 != 2 or random.getrandbits(1)]
            yield self._with(bits, *[(word, self._value(word, random, turn % 8 == 0)) for word in words])

    def typical(self, random: Random) -> Iterator[int]:
        """Random inputs without end. As a word may have to be below a constant, it often is below the largest."""
        while True:
            bounds = [(word, random.choice(sorted(self._edges(word))[-2:])) for word in self._varied]
            yield self._with(self._any(random), *[(word, random.randrange(bound)) for word, bound in bounds])

    def _any(self, random: Random) -> int:
        return random.getrandbits(self.free.mask.bit_length()) & self.free.mask | self.fixed

    def _with(self, bits: int, *values: tuple[Register, int]) -> int:
        reserve()
        for word, value in values:
            bits ^= (bits ^ word.spread(value)) & word.mask & self.free.mask
        return bits

    def _edges(self, word: Register) -> list[int]:
        top = 1 << word.width
        return [*[each for each in self._constants if each <= 2 * top][:_MOST_CONSTANTS], top]

    def _aimed(self, random: Random) -> Iterator[int]:
        pairs = list(islice(permutations(self._varied, 2), _MOST_PAIRS))
        for step in (0, -1, 1):
            for first, second in pairs:
                for edge in self._edges(second):
                    for part in (1, random.randrange(edge), edge // 2, edge - 1):
                        yield self._with(self.admitted, (first, part), (second, edge + step - part))
                    part = random.randrange(edge)
                    yield self._with(self._any(random), (first, part), (second, part + step))
                    yield self._with(self.admitted, (first, edge - 1), (second, edge - 1 + step))
                    yield self._with(self.admitted, (first, part), (second, part + edge + step))
            for word in self._varied:
                for edge in (0, *self._edges(word)):
                    yield self._with(self.admitted, (word, edge + step))
                    yield self._with(self._any(random), (word, edge + step))

    def _value(self, word: Register, random: Random, plain: bool) -> int:
        edge, place = random.choice(self._edges(word)), random.randrange(word.width)
        match 0 if plain else random.randrange(8):
            case 0 | 1:
                return random.randrange(edge)
            case 2:
                return random.choice((0, edge)) + random.randint(-2, 2)
            case 3:
                return 1 << place
            case 4:
                return (edge - 1) ^ 1 << place
            case 5:
                return (2 << place) - (1 << random.randint(0, place))
            case 6:
                return random.getrandbits(place + 1)
        # Nearly all ones, for long carries and for gates with many controls.
        return ~(random.getrandbits(word.width) & random.getrandbits(word.width) & random.getrandbits(word.width))
