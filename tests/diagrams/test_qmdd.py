"""Every QMDD operation against the dense model, with both kinds of weight."""

from fractions import Fraction
from random import Random

import dense
import numpy as np
import pytest
from audits import audit
from random_circuits import cnot, radix_of, random_gates

from qmddcheck.circuit.gates import Gate, inverted, lowered
from qmddcheck.circuit.operations import H
from qmddcheck.diagrams.building import Builder
from qmddcheck.diagrams.complex_weights import ComplexWeights
from qmddcheck.diagrams.differences import telling_places
from qmddcheck.diagrams.fields import Field
from qmddcheck.diagrams.inspection import entry, vertices, vertices_per_level
from qmddcheck.diagrams.modular_weights import ModularWeights
from qmddcheck.diagrams.norms import Norms
from qmddcheck.diagrams.qmdd import Qmdd
from qmddcheck.diagrams.stack import with_room
from qmddcheck.diagrams.states import States

WIDTHS = {"clifford+t": 4, "exact": 3, "floating": 3, "ternary": 3, "quinary": 2}
CASES = [(family, seed) for family in WIDTHS for seed in range(4)]
EXACT_CASES = [case for case in CASES if case[0] != "floating"]


def modular_weights(seed=1):
    return ModularWeights(Field(2**7 * 3 * 5, Random(seed)))


def setting(family, seed, weights, width=None):
    """A builder, and two random gate lists with their matrices."""
    random, radix, width = Random(seed), radix_of(family), width or WIDTHS[family]
    lists = [lowered(random_gates(random, family, width, 10)) for _ in range(2)]
    return Builder(Qmdd(radix, width, weights)), lists, [dense.product(gates, width, radix) for gates in lists]


def entries(qmdd, edge):
    indices = [dense.digits(index, qmdd.height, qmdd.radix) for index in range(qmdd.radix**qmdd.height)]
    return [[entry(qmdd, edge, row, column) for column in indices] for row in indices]


def matrix_of(qmdd, edge):
    audit(qmdd)
    return np.vectorize(qmdd.weights.number)(entries(qmdd, edge))


def counted_by_hand(matrix, radix):
    """Distinct blocks up to a factor, level by level, less those that split into equal parts."""
    counts, blocks = [], [matrix]
    while len(blocks[0]) > 1:
        parts = [[part for band in np.vsplit(block, radix) for part in np.hsplit(band, radix)] for block in blocks]
        counts.append(sum(not np.allclose(each, each[0]) for each in parts))
        blocks = []
        for part in (part for each in parts for part in each if np.abs(part).max() > 1e-9):
            part = part / part.flat[np.flatnonzero(np.abs(part) > 1e-9)[0]]
            if not any(np.allclose(part, other) for other in blocks):
                blocks.append(part)
    return counts[::-1]


@pytest.mark.parametrize(("family", "seed"), CASES)
def test_gates_products_sums_and_adjoints(family, seed):
    builder, lists, (a, b) = setting(family, seed, ComplexWeights())
    qmdd, gate = builder.qmdd, lists[0][0]
    x, y = (builder.apply(gates, 1) for gates in lists)
    assert np.allclose(matrix_of(qmdd, builder.gate(gate)), dense.gate_matrix(gate, qmdd.height, qmdd.radix))
    assert np.allclose(matrix_of(qmdd, qmdd.multiply(x, y)), a @ b)
    assert np.allclose(matrix_of(qmdd, qmdd.add(x, y)), a + b)
    assert np.allclose(matrix_of(qmdd, States(qmdd).adjoint(x)), a.conj().T)
    assert qmdd.add(x, qmdd.scale(x, qmdd.weights.of_number(-1))) == 0


@pytest.mark.parametrize(("family", "seed"), CASES)
def test_kronecker_product(family, seed):
    random, radix = Random(seed), radix_of(family)
    high, low = (1, 1) if radix == 5 else (1, 2) if radix == 3 else (2, 2)
    builder = Builder(Qmdd(radix, high + low, ComplexWeights()))
    upper, lower = (lowered(random_gates(random, family, width, 5)) for width in (high, low))
    product = builder.qmdd.kronecker(builder.apply(upper, 1), builder.apply(lower, 1), low)
    expected = np.kron(dense.product(upper, high, radix), dense.product(lower, low, radix))
    assert np.allclose(matrix_of(builder.qmdd, product), expected)


@pytest.mark.parametrize(("family", "seed"), EXACT_CASES)
def test_modular_entries_are_equal_where_the_dense_ones_are(family, seed):
    builder, lists, (a, b) = setting(family, seed, modular_weights(seed))
    qmdd = builder.qmdd
    x, y = (builder.apply(gates, 1) for gates in lists)
    found = [0, 1, *np.ravel([entries(qmdd, edge) for edge in (x, qmdd.multiply(x, y), qmdd.add(x, y))])]
    expected = np.concatenate([[0, 1], np.ravel([a, a @ b, a + b])])
    audit(qmdd)
    assert np.array_equal(np.equal.outer(found, found), np.abs(np.subtract.outer(expected, expected)) < 1e-11)


@pytest.mark.parametrize("weights", [ComplexWeights, modular_weights])
@pytest.mark.parametrize(("family", "seed"), EXACT_CASES)
def test_canonical_form_and_counts_survive_collection(family, seed, weights):
    builder, (gates, others), (matrix, _) = setting(family, seed, weights())
    qmdd = builder.qmdd
    builder.apply(others, 1)
    root = builder.collect(builder.apply(gates, 1))
    audit(qmdd)
    assert qmdd.count == qmdd.size(root) + 1
    assert builder.apply(others + inverted(others) + gates, 1) == root
    assert builder.apply(inverted(gates), root) == 1
    assert vertices_per_level(qmdd, root) == counted_by_hand(matrix, qmdd.radix)


def test_a_vertex_with_equal_blocks_is_not_counted():
    qmdd = Qmdd(2, 2, ComplexWeights())
    assert vertices(qmdd, 1) == 3
    assert vertices(qmdd, qmdd.node(1, [qmdd.node(0, [1, 1, 1, 1]), 0, 0, 1])) == 3


@pytest.mark.parametrize(("family", "seed"), CASES)
def test_norm_bounds_are_never_too_low(family, seed):
    builder, lists, (a, b) = setting(family, seed, ComplexWeights())
    x, y = (builder.apply(gates, 1) for gates in lists)
    factor, bound = Norms(builder.qmdd).gap(x, y)
    assert bound >= np.linalg.norm(a - factor * b, 2) - 1e-9
    assert Norms(builder.qmdd).norm(builder.qmdd.add(x, y)) >= np.linalg.norm(a + b, 2) - 1e-9


@pytest.mark.parametrize(("family", "seed"), EXACT_CASES)
def test_telling_places_tell(family, seed):
    builder, lists, matrices = setting(family, seed, modular_weights())
    places = telling_places(builder.qmdd, *[builder.apply(gates, 1) for gates in lists])
    indices = [tuple(dense.index_of(digits, builder.qmdd.radix) for digits in place) for place in places]
    (p, *q), (r, *s) = ([matrix[index] for index in indices] for matrix in matrices)
    assert abs(p * s[0] - q[0] * r) > 1e-9 if q else (abs(p) < 1e-9) != (abs(r) < 1e-9)


@pytest.mark.parametrize("weights", [ComplexWeights, modular_weights])
def test_amplitudes_of_two_to_the_minus_1100(weights):
    width = 2201
    builder = Builder(Qmdd(2, width, weights()))

    def build():
        hadamards = builder.apply([Gate(H, (line,)) for line in range(width - 1)], 1)
        controlled = builder.qmdd.node(width - 1, [1, 0, 0, hadamards])
        assert entry(builder.qmdd, controlled, [1] * width, [1] * width) != 0
        assert builder.qmdd.multiply(controlled, controlled) == 1
        turned = builder.qmdd.multiply(hadamards, builder.qmdd.multiply(builder.gate(cnot(0, 1)), hadamards))
        assert turned == builder.gate(cnot(1, 0))

    with_room(width, build)


def test_fifty_thousand_levels_do_not_overflow_the_stack():
    width = 50_000
    builder = Builder(Qmdd(2, width, modular_weights()))
    gate = builder.gate(Gate(H, (0,), tuple((line, 1) for line in range(1, width))))
    assert with_room(width, lambda: builder.qmdd.multiply(gate, gate)) == 1


def test_long_products_collect_their_garbage():
    gates = lowered(random_gates(Random(1), "reversible", 9, 400))
    builder = Builder(Qmdd(2, 9, modular_weights()))
    builder.held.append(builder.qmdd.scale(builder.gate(gates[0]), builder.qmdd.weights.of_phase(Fraction(1, 4))))
    assert builder.apply(gates + inverted(gates), 1) == 1
    assert builder.qmdd.collections > 0
    assert builder.held == [builder.qmdd.scale(builder.gate(gates[0]), builder.qmdd.weights.of_phase(Fraction(1, 4)))]
    audit(builder.qmdd)
