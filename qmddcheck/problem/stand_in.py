"""Gates that do what a specification demands: on one witness, so that it is replayed like any other, or on all."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import X, operation
from qmddcheck.circuit.specification import Column, Permutation, Tabulated
from qmddcheck.circuit.words import evaluate
from qmddcheck.problem.problem import Condition, Problem, WordDemands
from qmddcheck.problem.witness import Witness


def demanded_values(specification: Tabulated, bits: Sequence[int]) -> list[int | None]:
    """None is "don't care". Replays rest on this, so it shares nothing with the methods."""
    number = sum(bit << place for place, bit in enumerate(bits))
    if isinstance(specification, Permutation):
        return [specification.images[number] >> place & 1 for place in range(specification.width)]

    def value(column: Column) -> int | None:
        for cubes, demanded in ((column.free, None), (column.ones, 1), (column.zeros, 0)):
            if any(number & cube.mask == cube.value for cube in cubes):
                return demanded
        return column.otherwise

    return [value(column) for column in specification.columns]


def stand_in(problem: Problem, witness: Witness) -> tuple[Problem, list[int]]:
    """A problem of two circuits, and the indices of the pairs that it keeps: all but this input's don't-cares."""
    assert problem.demands is not None
    specification, inputs = problem.demands
    count = problem.demands.output_count

    def demanded(basis: tuple[int, ...]) -> dict[int, int]:
        values = demanded_values(specification, [basis[line] for line in inputs])
        return {line: value for (_, line), value in zip(problem.pairs, values, strict=False) if value is not None}

    image = demanded(witness.basis)
    gates = _gates_giving(witness, image, demanded(witness.other) if witness.other else None)
    cared = [index for index, pair in enumerate(problem.pairs) if index >= count or pair[1] in image]
    return problem._replace(second=gates, pairs=[problem.pairs[index] for index in cared], target=None), cared


def word_values(demands: WordDemands, basis: Sequence[int]) -> dict[str, int]:
    return {name: number_on(lines, basis) for name, lines in demands.words.items()}


def number_on(lines: Sequence[Line], bits: Sequence[int] | Mapping[Line, int]) -> int:
    return int("".join(["01"[bits[line]] for line in reversed(lines)]), 2)


def demanded_ends(demands: WordDemands, basis: Sequence[int]) -> dict[Line, int]:
    """The final value of each line that is assigned or kept, on an admitted input, from plain integers."""
    values, ends = word_values(demands, basis), {end: basis[start] for end, start in demands.kept}
    for _, lines, expression in demands.assignments:
        value = evaluate(expression, values) % (1 << len(lines))
        ends.update(zip(lines, map(int, reversed(f"{value:0{len(lines)}b}")), strict=True))
    return ends


def demanded_angle(demands: WordDemands, values: Mapping[str, int]) -> Fraction:
    """The phase that the state must gain on an admitted input, as a multiple of pi from 0 up to 2."""
    return sum([Fraction(2 * evaluate(value, values), divisor) for value, divisor in demands.phases], Fraction()) % 2


def unmet_condition(demands: WordDemands, values: Mapping[str, int]) -> Condition | None:
    """The first `ensure` statement that fails, given the words at the start and, with their primes, at the end."""
    conditions = demands.relation.conditions if demands.relation else ()
    return next((each for each in conditions if not evaluate(each.value, values)), None)


def final_values(demands: WordDemands, ends: Sequence[int] | Mapping[Line, int]) -> dict[str, int]:
    """The final values that the `ensure` statements read, by their names with the prime."""
    return {name: number_on(lines, ends) for name, lines in demands.relation.finals.items()} if demands.relation else {}


def is_allowed(demands: WordDemands, basis: Sequence[int], ends: Sequence[int] | Mapping[Line, int]) -> bool:
    """Whether the lines may end with these values on this admitted input."""
    if any(ends[line] != value for line, value in demanded_ends(demands, basis).items()):
        return False
    return unmet_condition(demands, word_values(demands, basis) | final_values(demands, ends)) is None


def stand_in_for_words(problem: Problem, witness: Witness) -> Problem | None:
    """A problem of two circuits. None if the witness has two inputs that are to give the same output."""
    demands = problem.words
    assert demands is not None and demands.relation is None, "no circuit stands for a relation"

    def demanded(basis: tuple[int, ...]) -> dict[int, int]:
        ends = demanded_ends(demands, basis)
        return {start: ends[end] for end, start in problem.pairs}

    image, other_image = demanded(witness.basis), demanded(witness.other) if witness.other else None
    if image == other_image:
        return None
    gates, angle = (
        _gates_giving(witness, image, other_image),
        demanded_angle(demands, word_values(demands, witness.basis)),
    )
    if witness.other and (turn := (demanded_angle(demands, word_values(demands, witness.other)) - angle) % 2):
        # A phase gate on a line that tells the two inputs apart. It acts on the first input if that has the 1 there.
        line = next(line for line, value in enumerate(witness.basis) if value != witness.other[line])
        gates.insert(0, Gate(operation("p", -turn if witness.basis[line] else turn), (line,)))
        angle += turn * witness.basis[line]
    return problem._replace(second=gates, phase=problem.phase + angle, target=None)


def _gates_giving(witness: Witness, image: dict[Line, int], other_image: dict[Line, int] | None) -> list[Gate]:
    """Gates that take each basis state of the witness to its image, on the lines that the images have."""
    flipped = {line for line, value in image.items() if witness.basis[line] != value}
    gates = [Gate(X, (line,)) for line in sorted(flipped)]
    if witness.other is not None and other_image is not None:
        gates += _moving({line: witness.other[line] ^ (line in flipped) for line in image}, other_image, image)
    return gates


def permutation_gates(images: Sequence[int], lines: Sequence[Line]) -> list[Gate]:
    """One exchange of two basis states after another. Each is a chain of gates that changes one bit at a time."""
    gates = []
    holders, places = list(range(len(images))), list(range(len(images)))
    for number, goal in enumerate(images):
        start = places[number]
        chain, value = [], start
        for bit, line in enumerate(lines):
            if (start ^ goal) >> bit & 1:
                controls = sorted((other, value >> place & 1) for place, other in enumerate(lines) if place != bit)
                chain.append(Gate(X, (line,), tuple(controls)))
                value ^= 1 << bit
        gates += chain + chain[:-1][::-1]
        holders[start], holders[goal] = holders[goal], holders[start]
        places[holders[start]], places[holders[goal]] = start, goal
    return gates


def _moving(start: dict[int, int], goal: dict[int, int], fixed: dict[int, int]) -> list[Gate]:
    """Gates that take one basis state to another and leave a third alone."""
    if start == goal:
        return []
    pivot = next(line for line in start if start[line] != fixed[line])
    gates = [
        Gate(X, (line,), ((pivot, start[pivot]),)) for line in start if line != pivot and start[line] != goal[line]
    ]
    if start[pivot] != goal[pivot]:
        guard = next(line for line in goal if goal[line] != fixed[line])
        gates.append(Gate(X, (pivot,), ((guard, goal[guard]),)))
    return gates
