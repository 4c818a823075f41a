from random import Random

import dense
from random_circuits import random_gates

from qmddcheck.circuit.gates import Gate, lowered
from qmddcheck.circuit.operations import V, X, permutation
from qmddcheck.logic.gf2 import transposed
from qmddcheck.simulators.bit_parallel import counting_planes, lanes_of, run_qubits, run_qudits


def image(gates, digits, radix):
    column = dense.product(gates, len(digits), radix)[:, dense.index_of(digits, radix)]
    return tuple(dense.digits(abs(column).argmax(), len(digits), radix))


def test_qubits_end_as_the_dense_model_says():
    gates, starts = lowered(random_gates(Random(0), "reversible", 4, 20)), transposed(range(16), 4)
    assert starts == [counting_planes(digit, 4, 2)[1] for digit in range(4)]
    ends = [each.value for each in run_qubits(gates, starts, (1 << 16) - 1)]
    assert list(lanes_of(ends, 16)) == [image(gates, bits, 2) for bits in lanes_of(starts, 16)]


def test_a_control_in_a_superposition_voids_the_run():
    gates = [Gate(V, (0,)), Gate(X, (1,), ((0, 1),))]
    assert run_qubits(gates[:1], [0, 0], 1)[0].superposed == 1 and run_qubits(gates, [0, 0], 1) is None


def test_qutrits_end_as_the_dense_model_says():
    random, gates = Random(0), []
    for _ in range(20):
        target, control = random.sample(range(3), 2)
        gates.append(Gate(permutation(random.sample(range(3), 3)), (target,), ((control, random.randrange(3)),)))
    ends = run_qudits(gates, [counting_planes(digit, 3, 3) for digit in range(3)], (1 << 27) - 1)
    for lane in range(27):
        wanted = image(gates, [lane // 3**digit % 3 for digit in range(3)], 3)
        assert tuple([plane >> lane & 1 for plane in line].index(1) for line in ends) == wanted
