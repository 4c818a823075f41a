"""A few gates that do what the specification demands on one witness, so that it is replayed like any other."""

from qmddcheck.checking.specifications.binding import Binding
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import X
from qmddcheck.methods.common.demands import demanded_values
from qmddcheck.problem.pairing.pair import Pairing
from qmddcheck.problem.witness import Witness


def stand_in(binding: Binding, witness: Witness) -> Pairing:
    """Outputs that are don't-cares on this input are left out. Both sides use the circuit's names."""
    problem, lines = binding.problem, binding.circuit.lines
    pairs = problem.pairs[: len(binding.outputs)]

    def demanded(basis: tuple[int, ...]) -> dict[int, int]:
        values = demanded_values(binding.specification, [basis[line] for line in binding.inputs])
        return {line: value for (_, line), value in zip(pairs, values, strict=True) if value is not None}

    image = demanded(witness.basis)
    flipped = [line for line, value in image.items() if witness.basis[line] != value]
    gates = [Gate(X, (line,)) for line in flipped]
    if witness.other is not None:
        reached = {line: witness.other[line] ^ (line in flipped) for line in image}
        gates += _moving(reached, demanded(witness.other), image)
    cared = [pair for pair in pairs if pair[1] in image] + list(binding.kept)
    ours = {theirs: ours for ours, theirs in cared}
    names = [lines[ours.get(line, line)] for line in range(problem.width)]
    places = range(problem.width)
    return Pairing(problem._replace(second=gates, pairs=cared), binding.compare, (lines, names), (), (places, places))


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
