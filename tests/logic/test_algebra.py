"""The loop over gates, on bit planes, against dense matrices."""

from collections import Counter
from random import Random

import dense
import numpy as np
from random_circuits import random_gates

from qmddcheck.circuit.gates import lowered
from qmddcheck.logic.algebra import BitPlanes, Run

WIDTH = 4
INPUTS = [dense.digits(index, WIDTH, 2) for index in range(1 << WIDTH)]
V = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2


def starting_planes():
    return [sum(bits[line] << lane for lane, bits in enumerate(INPUTS)) for line in range(WIDTH)]


def test_every_input_without_a_doubt_ends_in_the_powers_of_v_that_the_run_gives():
    doubted = Counter()
    for seed in range(60):
        gates, algebra = random_gates(Random(seed), "v", WIDTH, 6), BitPlanes(len(INPUTS))
        run = Run(algebra, values := starting_planes())
        run.apply(gates)
        lows, matrix = [run.settle(line) for line in range(WIDTH)], dense.product(gates, WIDTH, 2)
        for lane in range(len(INPUTS)):
            doubted[void := algebra.any_of(run.doubts) >> lane & 1] += 1
            powers = [2 * (high >> lane & 1) + (low >> lane & 1) for high, low in zip(values, lows, strict=True)]
            columns = [np.linalg.matrix_power(V, power)[:, 0] for power in powers]
            state = [np.prod([column[bit] for column, bit in zip(columns, bits, strict=True)]) for bits in INPUTS]
            assert void or np.allclose(matrix[:, lane], state), seed
    assert min(doubted[0], doubted[1]) > 50


def test_each_step_yields_the_value_that_the_target_had():
    gates, values = lowered(random_gates(Random(0), "reversible", WIDTH, 20)), starting_planes()
    earlier = list(values)
    for gate, before in zip(gates, Run(BitPlanes(len(INPUTS)), values).steps(gates), strict=True):
        assert before == earlier[gate.targets[0]]
        earlier = list(values)
