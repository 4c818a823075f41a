from random import Random

import dense
import numpy as np
import pytest
from judged import problem_of
from random_circuits import circuit_of, cnot, random_gates, random_pair

from qmddcheck.circuit.gates import Gate, inverted
from qmddcheck.circuit.operations import H, X, operation
from qmddcheck.circuit.steps import Lowering, Units, as_gates
from qmddcheck.limits.budget import Budget
from qmddcheck.passes.rotation_merging.merger import Merger
from qmddcheck.passes.rotation_merging.merging import cancelled
from qmddcheck.simulators.tableau import Tableau

T = operation("t")


@pytest.mark.parametrize(
    ("family", "fusing"), [("clifford+t", False), ("exact", False), ("floating", False), ("floating", True)]
)
def test_the_remainder_is_the_first_circuit_and_then_the_inverse_of_the_second(family, fusing):
    for seed in range(15):
        problem = problem_of(*random_pair(Random(seed), family), compare="unitary")
        remainder = cancelled(problem, Budget(), fusing and problem.order is None)
        first, second = (dense.product(gates, problem.width, 2) for gates in problem.sides)
        left = dense.product(as_gates(remainder.steps, remainder.units), problem.width, 2)
        left = dense.turn(remainder.units.angle(remainder.phase)) * left
        assert np.linalg.norm(left - second.conj().T @ first, 2) <= remainder.error + 1e-12, seed


@pytest.mark.parametrize(("between", "count"), [([], 0), ([cnot(0, 1)], 0), ([cnot(1, 0)], 2), ([Gate(H, (0,))], 2)])
def test_two_rotations_merge_only_about_the_same_axis(between, count):
    circuit = circuit_of([Gate(T, (0,)), *between, Gate(T, (0,))], 2)
    assert cancelled(problem_of(circuit, circuit_of([], 2)), Budget()).count == count


@pytest.mark.parametrize("fixed", [0, 0b1010])
@pytest.mark.parametrize("seed", range(10))
def test_tracking_clashes_finds_the_merges_that_searching_does(seed, fixed):
    gates = random_gates(Random(seed), "clifford+t", 5, 150)
    units, outputs = Units(8), []
    steps = Lowering(units).steps([*gates, *inverted(gates[40:])])[0]
    for tracking in (False, True):
        merger = Merger(Tableau(5), units.quarter, 0, fixed, 0b10 & fixed, False)
        if tracking:
            merger.tableau.track_clashes()
        merger.run(steps, len(steps), lambda _: None)
        outputs.append(merger.steps)
    assert outputs[0] == outputs[1]
    assert outputs[0].count(None) > 5


def test_partners_far_apart_on_many_qubits_make_the_pass_track_clashes():
    bits, carries = 400, []
    for a, b, carry in [(3 * bit, 3 * bit + 1, 3 * bit + 2) for bit in range(1, bits)]:
        carries += [cnot(a - 1, a), cnot(a - 1, b), Gate(X, (carry,), ((a, 1), (b, 1))), cnot(a - 1, carry)]
    adder = circuit_of([*carries, Gate(operation("rz", 0.1), (3 * bits - 1,)), *carries[::-1]], 3 * bits)
    remainder = cancelled(problem_of(adder, adder), Budget())
    assert remainder.merger.tableau.clashes and not remainder.count
