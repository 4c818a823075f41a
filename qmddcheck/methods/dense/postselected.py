"""Compares narrow post-selected circuits on state vectors.

Each map is divided by its mean chance of success, so that maps which agree up to a factor become equal. In floating
point they are run on all basis inputs. The partial trace of |J - J'| over the outputs, for their Choi matrices, bounds
the deviation on any input (Nechita and others, "Almost All Quantum Channels Are Equidistant"). With exact angles,
Freivalds' test has the last word on an agreement: random bilinear forms of the two maps must keep one ratio.
"""

from array import array
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from qmddcheck.circuit import rounding
from qmddcheck.circuit.gates import inverted
from qmddcheck.diagrams.fields import Field
from qmddcheck.limits.budget import Budget, make_room_for_numpy
from qmddcheck.methods.common.arithmetic import qualified
from qmddcheck.methods.common.simple_inputs import simple_inputs
from qmddcheck.methods.dense import MOST_POSTSELECTED_LINES
from qmddcheck.methods.findings import Finding, Verdict, cannot_tell, different
from qmddcheck.problem.dilation import Dilation, dilations
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Superposition, Witness
from qmddcheck.simulators.residues import ResidueSimulator
from qmddcheck.simulators.state_vector import Simulator
from qmddcheck.simulators.vectors import AMPLITUDE_BYTES

if TYPE_CHECKING:
    from numpy.typing import NDArray

_NEVER = cannot_tell("the condition never holds")
# A difference below this is left to the prime field, as a replay could not show it.
_LEAST_SHOWN = 1e-7


def check(problem: Problem, budget: Budget) -> Finding:
    sides = dilations(problem)
    width = max(side.width for side in sides)
    if width > MOST_POSTSELECTED_LINES:
        return cannot_tell(f"a state would have more than {1 << MOST_POSTSELECTED_LINES:,} amplitudes")
    if width + len(sides[0].inputs) <= MOST_POSTSELECTED_LINES:
        found = _Maps(problem, sides, budget).compared()
    else:
        found = cannot_tell("there are too many inputs to run them all")
    if problem.order is None or found.verdict is Verdict.NOT_EQUIVALENT:
        return found
    exact = _in_prime_field(problem, sides, Field(problem.order, budget.random), budget)
    if exact is None:
        return found
    return exact if 0 in exact.success else exact._replace(success=found.success)


def _in_prime_field(problem: Problem, sides: Sequence[Dilation], field: Field, budget: Budget) -> Finding | None:
    """None if the maps are not exactly proportional."""
    (a, b), (c, d) = (_random_forms(sides, field, budget) for _ in range(2))
    if not (a or c) or not (b or d):
        return _NEVER._replace(success=(None if a or c else Fraction(0), None if b or d else Fraction(0)))
    if (a * d - b * c) % field.prime:
        return None
    finding = qualified(Finding(Verdict.EQUIVALENT), problem, passes=4)
    degree = 2 * (len(sides[0].quantum) + 3)
    return finding._replace(arithmetic="modular", error_bound=finding.error_bound + degree / field.prime)


def _random_forms(sides: Sequence[Dilation], field: Field, budget: Budget) -> list[int]:
    """u A^-1 O A v for each circuit A, with random inputs u and v, and a random observable O that is 0 on a failure."""
    prime, inputs = field.prime, 1 << len(sides[0].inputs)

    def random(count: int) -> list[int]:
        budget.poll(2 * count)
        return [budget.random.randrange(prime) for _ in range(count)]

    u, v, weights = random(inputs), random(inputs), random(1 << len(sides[0].classical))
    matrices = [random(4) for _ in sides[0].quantum]

    def form(side: Dilation) -> int:
        budget.poll(2 << side.width, 100 << side.width)
        simulator = ResidueSimulator(side.width, 2, prime, lambda operation: field.matrix(operation.matrix))
        state = array("Q", v) + array("Q", [0]) * ((1 << side.width) - inputs)
        simulator.run(side.gates, state, budget)
        for line, matrix in [
            *zip(side.quantum, matrices, strict=True),
            *[(line, [1, 0, 0, 0]) for line in side.selected],
        ]:
            simulator.multiply(matrix, line, state)
        if side.classical:
            state = simulator.weighted(weights, side.classical, state)
        simulator.run(inverted(side.gates), state, budget)
        return sum(ours * theirs for ours, theirs in zip(u, state, strict=False)) % prime

    return [form(side) for side in sides]


class _Maps:
    """The Kraus operators of both circuits, by measured outputs, quantum outputs, input and discarded lines."""

    def __init__(self, problem: Problem, sides: Sequence[Dilation], budget: Budget) -> None:
        make_room_for_numpy()
        self._problem, self._budget, self._inputs = problem, budget, sides[0].inputs
        self._maps = [self._operators(side) for side in sides]
        # For each circuit, the chance of success on each basis input.
        self._chances = [(abs(each) ** 2).sum(axis=(0, 1, 3)) for each in self._maps]

    def _operators(self, side: Dilation) -> "NDArray[Any]":
        import numpy as np

        count = 1 << len(side.inputs)
        self._budget.poll(0, 12 * AMPLITUDE_BYTES * count << side.width)
        states = Simulator(side.gates, side.width).apply(np.eye(1 << side.width, count), self._budget)
        groups = side.selected, side.classical, side.quantum, [-1], side.discarded
        axes = [side.width - 1 - line for group in groups for line in group]
        shape = [count if group == [-1] else 1 << len(group) for group in groups]
        kept: NDArray[Any] = states.reshape([2] * side.width + [count]).transpose(axes).reshape(shape)[0]
        return kept

    def compared(self) -> Finding:
        import numpy as np

        problem, means = self._problem, [float(each.mean()) for each in self._chances]
        noise = rounding.of_simulation(problem.size) + problem.precision.misread
        chances = [Fraction(mean) if mean > noise**2 else Fraction(0) for mean in means]
        if 0 in chances:
            # With exact angles, the prime field tells a tiny chance from none.
            return _NEVER if problem.order else _NEVER._replace(success=(chances[0], chances[1]))
        self._maps = [each / mean**0.5 for each, mean in zip(self._maps, means, strict=True)]
        self._chances = [each / mean for each, mean in zip(self._chances, means, strict=True)]
        # Dividing magnifies the rounding, and no input succeeds more often than the number of inputs times the mean.
        noise *= 8 * len(self._chances[0]) / min(means) ** 0.5
        spread = self._difference(self._maps)
        values, vectors = np.linalg.eigh(spread)
        at_most = float(values[-1]) + noise
        finding = cannot_tell(f"the deviation is at most {at_most:.2g}, but no input was found that shows it")
        needed = noise + (problem.tolerance if problem.tolerant else _LEAST_SHOWN)
        if problem.tolerant and at_most <= problem.tolerance:
            finding = Finding(Verdict.EQUIVALENT, "floating", deviation=at_most)
        elif at_most > needed:
            for witness in self._suspects(int(spread.diagonal().real.argmax()), vectors[:, -1].conj()):
                if shown := self._shown(witness, needed, noise):
                    finding = shown
                    break
        return finding._replace(success=(chances[0], chances[1]), at_most=at_most)

    def _difference(self, maps: Sequence["NDArray[Any]"]) -> "NDArray[Any]":
        """Half of |J - J'| with the outputs traced out. For one input, its only entry is the trace distance."""
        import numpy as np

        outcomes, _, inputs, _ = maps[0].shape
        columns = [each.reshape(outcomes, -1, each.shape[3]) for each in maps]
        self._budget.poll(sum(each.size * min(each.shape[1:]) for each in columns) // 100)
        # For each outcome, both Choi matrices live in the span of their columns.
        span = np.linalg.qr(np.concatenate(columns, axis=2))[0]
        ours, theirs = (span.conj().swapaxes(1, 2) @ each for each in columns)
        values, vectors = np.linalg.eigh(ours @ ours.conj().swapaxes(1, 2) - theirs @ theirs.conj().swapaxes(1, 2))
        roots = (span @ vectors) * np.sqrt(abs(values) / 2)[:, None, :]
        rows = roots.reshape(-1, inputs, roots.shape[2]).swapaxes(0, 1).reshape(inputs, -1)
        product: NDArray[Any] = rows @ rows.conj().T
        return product

    def _suspects(self, worst: int, direction: "NDArray[Any]") -> Iterator[Witness]:
        """The plainest first. Maps that differ at all do so on a random state."""
        yield Witness(self._basis(worst))
        yield from simple_inputs(self._problem, self._inputs, self._budget.random)
        gauss = self._budget.random.gauss
        for vector in [direction.tolist(), *[[complex(gauss(), gauss()) for _ in direction] for _ in range(3)]]:
            yield Witness(self._basis(0), state=Superposition.on_qubits(self._inputs, vector))

    def _shown(self, witness: Witness, needed: float, noise: float) -> Finding | None:
        import numpy as np

        state = np.zeros(len(self._chances[0]), complex)
        for digits, amplitude in witness.terms().items():
            state[sum(digits[line] << place for place, line in enumerate(self._inputs))] = amplitude
        outputs = [np.einsum("cqie,i->cqe", each, state)[:, :, None] for each in self._maps]
        if (deviation := float(self._difference(outputs)[0, 0].real)) <= needed:
            return None
        ours, theirs = (float((abs(each) ** 2).sum()) for each in outputs)
        baseline = Witness(self._basis(int(abs(ours * self._chances[1] - theirs * self._chances[0]).argmax())))
        return different(witness, baseline, deviation=deviation - noise)._replace(arithmetic="floating")

    def _basis(self, index: int) -> tuple[int, ...]:
        return self._problem.basis_input({line: index >> place & 1 for place, line in enumerate(self._inputs)})
