from random import Random

import dense
import numpy as np
import pytest
from sweeps import sweep
from texts import qasm

from qmddcheck.checking.evidence.factored import in_factors
from qmddcheck.formats import parse
from qmddcheck.limits.budget import Budget
from qmddcheck.problem.posing import posed
from qmddcheck.problem.question import Question
from qmddcheck.problem.random_inputs import random_inputs

WIDTH = 5


def random_body(random):
    def gate():
        a, b, c = [f"q[{line}]" for line in random.sample(range(WIDTH), 3)]
        turn = f"({random.uniform(0, 6)})"
        return random.choice(
            [f"ry{turn} {a};", f"rz{turn} {a};", f"cx {a},{b};", f"swap {a},{b};", f"ccx {a},{b},{c};"]
        )

    return "".join(gate() for _ in range(random.randrange(12)))


@pytest.mark.parametrize("seed", sweep(range(60), quick=20))
def test_a_replay_in_factors_agrees_with_the_dense_model(seed):
    random = Random(seed)
    shared, measured, strict = random_body(random), seed % 3 == 1, seed % 3 == 2
    ending = "measure q[0] -> c[0]; measure q[3] -> c[1];" * measured
    circuits = [parse(qasm(WIDTH, shared + random_body(random) + ending)) for _ in range(2)]
    circuits[1] = circuits[1]._replace(phase=random.random())
    problem = posed(*circuits, Question("outputs" if measured else None, strict_phase=strict)).problem
    witness = list(random_inputs(problem, random, 4))[seed % 4]
    start = np.zeros(2**problem.width, dtype=complex)
    for digits, amplitude in witness.terms().items():
        start[dense.index_of(digits, 2)] = amplitude
    outputs = [{}, {}]
    for side, gates in enumerate(problem.sides):
        state = dense.product(gates, problem.width, 2) @ start * dense.turn(problem.phase * side)
        for index, amplitude in enumerate(state):
            row = tuple(index >> pair[side] & 1 for pair in problem.pairs)
            outputs[side][row] = outputs[side].get(row, 0) + (abs(amplitude) ** 2 if measured else amplitude)

    replay = in_factors(problem, witness, Budget())
    for rows, output in zip((replay.first, replay.second), outputs, strict=True):
        assert all(number == pytest.approx(output[row]) for row, number in rows.items())
    first, second = (np.array([output.get(row, 0) for row in outputs[0] | outputs[1]]) for output in outputs)
    if measured:
        # It looks at the worst independent part alone.
        assert np.abs(first - second).sum() / 4 - 1e-9 <= replay.deviation <= np.abs(first - second).sum() / 2 + 1e-9
    else:
        phase = 1 if strict else np.exp(1j * np.angle(np.vdot(first, second)))
        assert replay.deviation == pytest.approx(np.linalg.norm(first * phase - second), abs=1e-7)
