from random import Random

import dense
import numpy as np
import pytest
from audits import audit
from random_circuits import circuit_of
from reordering_cases import FAMILIES, built, dense_counts, lower_exchange, matrix_of, random_circuit, scrambled

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import H, shift
from qmddcheck.diagrams import inspection
from qmddcheck.diagrams.reordering.conversion import from_qmdd, to_qmdd
from qmddcheck.diagrams.reordering.forms import NotFullRank, level_values, realisation
from qmddcheck.diagrams.reordering.levelled import STANDARD, upper_exchange
from qmddcheck.diagrams.reordering.transformed import Ltqmdd
from qmddcheck.limits.budget import Budget
from qmddcheck.sizes.building import build_qmdd

every_family = pytest.mark.parametrize("family", FAMILIES)
both_weights = pytest.mark.parametrize("exact", [True, False], ids=["modular", "complex"])


def levelled(plain):
    return from_qmdd(plain.qmdd, [plain.root], plain.forms)


def transformed(random, plain):
    diagram = scrambled(random, *levelled(plain))
    return diagram, Ltqmdd(plain.qmdd, *to_qmdd(diagram, plain.qmdd), diagram.forms)


@every_family
@both_weights
def test_exchanges_keep_the_matrix_and_count_as_the_papers_do(family, exact):
    for seed in range(10):
        random = Random(seed)
        circuit = random_circuit(random, family)
        matrix, plain = dense.unitary(circuit), built(circuit, exact)
        diagram, result = transformed(random, plain)
        audit(plain.qmdd)
        counts = dense_counts(matrix, diagram.forms, circuit.radix)
        assert [row.vertices for row in diagram.rows] == counts == inspection.vertices_per_level(*result[:2])
        assert diagram.size == 1 + sum(counts)
        if not exact:
            assert np.allclose(matrix_of(result), matrix)


@every_family
@both_weights
def test_rebuilding_under_the_transformation_gives_the_same_root(family, exact):
    for seed in range(10):
        random = Random(seed)
        circuit = random_circuit(random, family, width=3, gates=6)
        diagram = scrambled(random, *levelled(plain := built(circuit, exact)))
        rebuilt = build_qmdd(circuit, diagram.forms, plain.qmdd.weights, False, Budget())
        assert rebuilt.qmdd.collections == 0, "a collection would rename the weights that the two share"
        assert to_qmdd(diagram, rebuilt.qmdd) == [rebuilt.root]


@every_family
@both_weights
def test_multiplication_and_equality_across_transformations(family, exact):
    for seed in range(4):
        random = Random(seed)
        circuit = random_circuit(random, family, gates=6)
        plain = built(circuit, exact)
        (_, first), (_, second) = transformed(random, plain), transformed(random, plain)
        assert first.equals(second)
        assert second.equals(plain)
        shifted = plain._replace(root=plain.qmdd.gate(plain.qmdd.weights.of_operation(shift(1, circuit.radix)), 0, []))
        product = first.times(shifted)
        assert not product.equals(second)
        assert product.equals(plain._replace(root=plain.qmdd.multiply(plain.root, shifted.root)))
        if not exact:
            assert np.allclose(matrix_of(first.times(second)), dense.unitary(circuit) @ dense.unitary(circuit))


def test_the_three_exchanges_make_the_variables_of_the_paper():
    diagram, exchanger = levelled(built(random_circuit(Random(0), "exact", width=2), True))
    low, high, both = ((0, 1),), ((1, 1),), ((0, 1), (1, 1))
    assert diagram.exchanged(exchanger, 0, STANDARD).forms == (high, low)
    assert diagram.exchanged(exchanger, 0, upper_exchange()).forms == (high, both)
    assert diagram.exchanged(exchanger, 0, lower_exchange()).forms == (both, low)


def test_the_lower_exchange_undoes_the_upper_one():
    plain = built(random_circuit(Random(0), "quinary"), True)
    diagram, exchanger = levelled(plain)
    back = diagram.exchanged(exchanger, 0, upper_exchange(2)).exchanged(exchanger, 0, lower_exchange(2))
    assert (back.forms, to_qmdd(back, plain.qmdd)) == (plain.forms, [plain.root])


def test_a_vertex_with_equal_edges_is_not_counted():
    qmdd = (plain := built(circuit_of([Gate(H, (0,))], 2), True)).qmdd
    diagram, exchanger = levelled(plain._replace(root=qmdd.node(1, [plain.root] * 4)))
    assert [row.vertices for row in diagram.rows] == [1, 0]
    assert [row.vertices for row in diagram.exchanged(exchanger, 0).rows] == [0, 1]


@pytest.mark.parametrize("radix", [2, 3, 4, 6])
def test_a_transformation_is_realised_exactly_if_it_is_invertible(radix):
    random, outcomes = Random(radix), set()
    inputs = [dense.digits(index, 2, radix) for index in range(radix**2)]
    for _ in range(40):
        forms = tuple(tuple((line, k) for line in range(2) if (k := random.randrange(radix))) for _ in range(2))
        images = [tuple(level_values(forms, values, radix)) for values in inputs]
        outcomes.add(invertible := len(set(images)) == len(images))
        if not invertible:
            with pytest.raises(NotFullRank):
                realisation(forms, radix)
            continue
        gates, levels = realisation(forms, radix)
        rows = np.abs(dense.product(gates, 2, radix)).argmax(axis=0)
        assert [inputs[row] for row in rows] == [[image[level] for level in levels] for image in images]
    assert outcomes == {True, False}
