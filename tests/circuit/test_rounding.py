"""Each derived allowance covers what the code that relies on it loses, against arithmetic with forty digits."""

import math
from random import Random

import pytest
from mpmath import mp

from qmddcheck.blocks.matching import Matching
from qmddcheck.blocks.matrices import Matrices
from qmddcheck.blocks.sides import multiplied
from qmddcheck.checking.evidence.sparse import simulate
from qmddcheck.circuit import rounding
from qmddcheck.circuit.fusion import of_matrix, product_of
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.limits import MAX_RADIX
from qmddcheck.circuit.operations import operation
from qmddcheck.limits.budget import Budget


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
