"""What a pass returns: a simpler problem with the same answer, and the way to carry a witness back from it."""

from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.circuit.gates import Gate, inverted
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness


class Reduction(NamedTuple):
    """The first lines of `problem` are those of `original`, and any further ones are constants."""

    original: Problem
    problem: Problem
    # The gates that both circuits began with, as they act on the lines that are not constant.
    opening: Sequence[Gate] = ()

    def then(self, following: "Reduction") -> "Reduction":
        """The reduction that makes this one and then one of its result."""
        return Reduction(self.original, following.problem, [*self.opening, *following.opening])

    def lifted(self, witness: Witness) -> Witness:
        """An input of the original problem that shows the same difference."""

        def restored(basis: tuple[int, ...]) -> tuple[int, ...]:
            return self.original.basis_input(dict(enumerate(basis)))

        other = witness.other and restored(witness.other)
        preparation = [*witness.preparation, *inverted(self.opening)]
        return witness._replace(basis=restored(witness.basis), other=other, preparation=preparation)
