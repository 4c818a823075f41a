"""Each derived allowance covers what the code that relies on it loses, against arithmetic with forty digits."""

import math
from random import Random

import pytest
from mpmath import mp
from sweeps import sizes

from qmddcheck.blocks.matching import Matching
from qmddcheck.blocks.matrices import Matrices
from qmddcheck.blocks.sides import multiplied
from qmddcheck.checking.evidence.sparse import simulate
from qmddcheck.circuit import rounding
from qmddcheck.circuit.fusion import of_matrix, product_of
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.limits import MAX_RADIX
from qmddcheck.circuit.operations import operation
from qmddcheck.circuit.steps import CNOT, TURN_X, TURN_Z, Units
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.paths.refuting import distance_at_least
from qmddcheck.methods.rotations import expectations
from qmddcheck.passes.rotation_merging.remainder import Remainder
from qmddcheck.simulators.arithmetic import weights_for


@pytest.fixture(autouse=True)
def precise():
    with mp.workdps(40):
        yield


@pytest.fixture(params=range(10))
def random(request):
    return Random(request.param)


def rotation(random):
    return operation("u", *[random.uniform(-1, 1) for _ in range(4)])


def precisely(each):
    theta, phi, lam, phase = (mp.mpf(float(angle)) for angle in each.parameters)
    cos, sin, turn = mp.cospi(theta / 2), mp.sinpi(theta / 2), mp.expjpi
    return turn(phase) * mp.matrix([[cos, -turn(lam) * sin], [turn(phi) * sin, turn(phi + lam) * cos]])


def product(gates, qubits):
    result = mp.eye(1 << qubits)
    for each, (target,), controls in gates:
        small, whole = precisely(each), mp.eye(1 << qubits)
        for row in range(1 << qubits):
            if all(row >> line & 1 == value for line, value in controls):
                for value in range(2):
                    whole[row, row & ~(1 << target) | value << target] = small[row >> target & 1, value]
        result = whole * result
    return result


def held(matrices, qubits, at=0):
    size = 1 << qubits
    return mp.matrix([[matrices.get(at + size * row + column) for column in range(size)] for row in range(size)])


def apart(ours, theirs):
    """In the Frobenius norm, which is at least the operator norm."""
    return mp.mnorm(ours - theirs, "f")


def entangling(random, count):
    return [Gate(rotation(random), (index % 2,), ((1 - index % 2, 1),)) for index in range(count)]


@pytest.mark.parametrize("count", [1, 20])
def test_gates_on_one_qubit(random, count):
    gates = [Gate(rotation(random), (0,)) for _ in range(count)]
    blocks, _ = multiplied(gates, 1, Budget())
    assert 0 < apart(held(blocks.tails, 1), product(gates, 1)) < count * rounding.PER_GATE <= blocks.error


def test_a_block(random):
    gates = entangling(random, 5)
    blocks, _ = multiplied(gates, 2, Budget())
    assert blocks.count == 1
    renamed = [gate.moved([blocks.wire(0, 0), blocks.wire(0, 1)]) for gate in gates]
    assert 0 < apart(held(blocks.matrices, 2), product(renamed, 2)) < rounding.PER_BLOCK


def test_a_match(random):
    """The same block, multiplied out with another rounding, is cancelled at a cost that covers the true distance."""
    gates = entangling(random, 3)
    detour = Gate(rotation(random), (0,), ((1, 1),))
    sides = [multiplied(each, 2, Budget())[0] for each in (gates, [*gates, detour, detour.inverse()])]
    distance = apart(*[held(side.matrices, 2) for side in sides])
    matching = Matching(sides, [(0, 0), (1, 1)], 1e-9, Budget())
    matching.run(6, False)
    assert 0 < distance < rounding.PER_MATCH <= matching.zipper.error


def test_a_move_on_a_cluster(random):
    cluster, block = Matrices(64), multiplied(entangling(random, 3), 2, Budget())[0].matrices
    start = product([Gate(rotation(random), (line,)) for line in range(3)], 3)
    for index in range(64):
        cluster.put(index, complex(start[index // 8, index % 8]))
    wide = mp.zeros(8)
    wide[:4, :4] = wide[4:, 4:] = held(block, 2)
    expected = wide * held(cluster, 3)
    cluster.turn_two(0, 6, 3, 4, block, 0, False)
    assert 0 < apart(held(cluster, 3), expected) < rounding.of_cluster_move(3)


def test_a_fused_run(random):
    run = [rotation(random) for _ in range(3)]
    fused = of_matrix(*product_of([each.numbers for each in run]))
    expected = product([Gate(each, (0,)) for each in run], 1)
    assert 0 < apart(precisely(fused), expected) < len(run) * rounding.PER_FUSED_STEP * math.pi / 2


def test_a_simulation(random):
    gates = [Gate(rotation(random), (0,)), *entangling(random, 20)]
    state = simulate(gates, {(0, 0): 1}, 2, Budget())
    found = mp.matrix([state[index & 1, index >> 1] for index in range(4)])
    assert 0 < apart(found, product(gates, 2)[:, 0]) < rounding.of_simulation(len(gates))


def test_the_allowance_for_a_value_covers_every_radix():
    for radix in range(2, MAX_RADIX + 1):
        assert (15 + mp.sqrt(2 * radix) * (radix + 2)) * rounding.ROUNDOFF < radix * rounding.PER_GATE_AND_VALUE


def test_a_sum_that_loses_every_term():
    term, total = rounding.ROUNDOFF, 1.0
    assert total + term == total
    assert (1 << 22) * mp.mpf(term) < rounding.OF_SUMS * total


def test_a_term(random):
    x, y, z = (random.uniform(-9, 9) for _ in range(3))
    for found, true in (x * y * z * math.pi, mp.pi * x * y * z), (math.sin(x), mp.sin(x)), (math.exp(y), mp.exp(y)):
        assert abs(found - true) < rounding.OF_A_TERM * abs(found)


def stepped(steps, state):
    state = list(state)
    for kind, qubit, last in steps:
        turn = 1 if kind == CNOT else mp.expjpi(mp.mpf(last) / 2)
        for low in range(len(state)):
            if kind == CNOT and low >> qubit & 1 and not low >> last & 1:
                state[low], state[low | 1 << last] = state[low | 1 << last], state[low]
            elif kind == TURN_Z and low >> qubit & 1:
                state[low] *= turn
            elif kind == TURN_X and not low >> qubit & 1:
                moved = (state[low] - state[low | 1 << qubit]) * (1 - turn) / 2
                state[low], state[low | 1 << qubit] = state[low] - moved, state[low | 1 << qubit] + moved
    return state


def following_allowance(count):
    """What the derivation gives for the probability, after so many rotations."""
    return (28 * count * math.sqrt(expectations._MOST_TERMS) + 3100) * weights_for(None, Random(0)).resolution / 2


@sizes("count", 60, 1000)
def test_following_a_pauli_operator(count):
    """Three qubits have 63 Pauli operators beside the identity, which is as many terms as are followed."""
    random, steps = Random(count), []
    for index in range(count // 2):
        steps += [(kind, index % 3, random.uniform(0.1, 0.9)) for kind in (TURN_X, TURN_Z)]
        steps.append((CNOT, index % 3, (index + 1) % 3))
    remainder, weights = Remainder(steps, 0, 3, Units(None), Budget()), weights_for(None, random)
    assert remainder.count > 0.9 * count
    found = list(expectations.gaps(remainder, [(0, 0, 0)], [], weights, Budget()))
    state = stepped(steps, [mp.mpf(1), *[0] * 7])
    true = [sum(abs(state[index]) ** 2 for index in range(8) if index >> qubit & 1) for qubit in range(3)]
    for chance, (_, gap) in zip(
        sorted(true), sorted(found, key=lambda each: abs(weights.number(each[1]))), strict=True
    ):
        assert 0 < abs(abs(weights.number(gap)) / 2 - chance) < following_allowance(count)


def test_the_margin_in_following_covers_the_most_rotations():
    assert following_allowance(expectations.MOST_FOLLOWED) < rounding.MARGIN_IN_FOLLOWING


TURN = 1 << 47


def true_distance(scale, groups):
    means = [abs(mp.fsum(mp.expjpi(mp.mpf(2 * phase) / TURN) for phase in phases)) / len(phases) for phases in groups]
    return mp.sqrt(2 - 2 * min(mp.sqrt(2) ** scale * mp.fprod(means), 1))


@pytest.mark.parametrize("spread", [1, 1 << 10, 1 << 25, TURN])
def test_the_distance_of_a_path_sum(random, spread):
    middle = random.randrange(TURN)
    groups = [[middle + random.randint(0, spread) for _ in range(size)] for size in (2, 16, 128)]
    assert 0 < true_distance(0, groups) - distance_at_least(0, groups, TURN) < 2 * rounding.OF_A_DISTANCE


def test_a_path_sum_whose_paths_all_but_cancel(random):
    """The mean is about 2e-6, so that one roundoff in the variance moves it by 3e-11."""
    first = random.randrange(TURN)
    groups = [[first, first + TURN // 2 + random.randrange(1 << 26, 1 << 27)]]
    assert 0 < true_distance(0, groups) - distance_at_least(0, groups, TURN) < 1e-8


@pytest.mark.parametrize("count", [1, 5000])
def test_a_scaled_path_sum_whose_amplitude_is_one(random, count):
    """Each mean is 1 / sqrt(2), which the scale makes up for."""
    groups = [[first, first + TURN // 4] for first in [random.randrange(TURN) for _ in range(count)]]
    assert distance_at_least(count, groups, TURN) == 0
    groups[0][1] += TURN >> 12
    assert 0 < true_distance(1, groups[:1]) - distance_at_least(count, groups, TURN) < 1e-7
