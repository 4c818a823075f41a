"""Prepared gates against the given ones, on every input."""

from itertools import product
from random import Random

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import X
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.stepwise.preparation import prepared

WIDTH = 5


def ends_of(gates, start):
    values = list(start)
    for gate in gates:
        values[gate.targets[0]] ^= all(values[line] == value for line, value in gate.controls)
    return values


def test_constants_and_swaps_are_taken_out_without_changing_any_output():
    renamed = 0
    for seed in range(300):
        random, gates = Random(seed), []
        for _ in range(6):
            a, b, *others = random.sample(range(WIDTH), random.randint(2, 4))
            controls = [(line, int(random.random() < 0.8)) for line in (a, *others)]
            outer, middle = Gate(X, (a,), ((b, int(random.random() < 0.9)),)), Gate(X, (b,), tuple(sorted(controls)))
            gates += random.choice([[outer, middle, outer], [middle], [Gate(X, (a,))]])
        constants = {line: random.getrandbits(1) for line in random.sample(range(WIDTH), random.randrange(4))}
        result = prepared(gates, WIDTH, constants, Budget())
        renamed += result.ends != list(range(WIDTH))
        for start in product(*[[constants[line]] if line in constants else (0, 1) for line in range(WIDTH)]):
            ours = ends_of(result.gates, start)
            assert [ours[line] for line in result.ends] == ends_of(gates, start), seed
    assert renamed > 100
