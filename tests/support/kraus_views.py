"""The product's gate lists as programs of `dense_channels.py`, made by reading their fields."""

from fractions import Fraction

import dense_channels as model
import numpy as np


def steps_of(gates):
    steps = []
    for gate in gates:
        name, angles = gate.operation.name, gate.operation.parameters
        if name == "reset":
            steps.append(model.Reset(gate.targets[0]))
            continue
        angle = None if not angles else angles[0] if isinstance(angles[0], Fraction) else angles[0] * np.pi
        negations = [model.Gate("x", (line,)) for line, value in gate.controls if not value]
        controls = tuple(line for line, _ in gate.controls)
        steps += [*negations, model.Gate(name, gate.targets, controls, angle), *negations]
    return tuple(steps)


def view_of_side(problem, side):
    """What one side of a problem does to its free lines, as seen on the problem's pairs."""
    ends = [pair[side] for pair in problem.pairs]
    return model.View(
        steps_of(problem.sides[side]),
        problem.width,
        inputs=tuple(line for line in range(problem.width) if line not in problem.constants),
        ones=frozenset(line for line, value in problem.constants.items() if value),
        kept=tuple(line for index, line in enumerate(ends) if not problem.is_classical(index)),
        read=tuple(("qubit", line) for index, line in enumerate(ends) if problem.is_classical(index)),
    )


def distance_between_sides(problem):
    return model.distance(view_of_side(problem, 0), view_of_side(problem, 1), coherent=False)


def does_the_same(problem, other):
    """Whether each side of the one problem is the same channel as that side of the other."""
    return all(
        model.distance(view_of_side(problem, side), view_of_side(other, side), coherent=False) < 1e-9 for side in (0, 1)
    )
