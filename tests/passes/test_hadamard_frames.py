"""Removing pairs of Hadamard gates must keep the matrix exactly."""

import random

import pytest
from random_specs import run

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import operation
from qmddcheck.limits.budget import Budget
from qmddcheck.passes.hadamard_frames import without_hadamard_frames


def test_random_circuits_keep_their_matrices_and_many_lose_hadamard_gates():
    rng, shortened = random.Random(0), 0
    for _ in range(150):
        gates = []
        for name in rng.choices("hxz", k=rng.randint(2, 9)):
            target, *others = rng.sample(range(3), 1 if name == "h" and rng.random() < 0.9 else rng.randint(1, 3))
            gates.append(Gate(operation(name), (target,), tuple(sorted((line, rng.randrange(2)) for line in others))))
        plain = without_hadamard_frames(gates, Budget())
        shortened += plain != gates
        before, after = ([(g.operation.name, g.targets[0], dict(g.controls)) for g in each] for each in (gates, plain))
        for start in range(8):
            assert run(after, start) == pytest.approx(run(before, start))
    assert shortened > 15
