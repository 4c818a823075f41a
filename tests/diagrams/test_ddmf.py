"""DDMF operators against tables of matrices, and line functions against the dense model."""

import itertools
from functools import reduce
from random import Random

import dense
import numpy as np
import pytest
from random_circuits import cnot, radix_of, random_gates, random_operation

from qmddcheck.circuit.gates import Gate, lowered
from qmddcheck.circuit.operations import H, V
from qmddcheck.diagrams.building import LABEL
from qmddcheck.diagrams.complex_weights import ComplexWeights
from qmddcheck.diagrams.ddmf import Ddmf
from qmddcheck.diagrams.line_functions import LineFunctions, NotSemiClassical
from qmddcheck.diagrams.matrix_table import MatrixTable

CASES = [(family, seed) for family in ("v", "semi-classical", "exact", "ternary", "quinary") for seed in range(6)]


def new_ddmf(family):
    radix = radix_of(family)
    return Ddmf(2 if radix == 5 else 3, MatrixTable(radix, ComplexWeights()))


def inputs_of(ddmf):
    return [digits[::-1] for digits in itertools.product(range(ddmf.radix), repeat=ddmf.height)]


def values_of(ddmf, edge):
    def at(digits):
        label = reduce(lambda found, level: ddmf.branch(found, level, digits[level]), range(ddmf.height)[::-1], edge)
        return [ddmf.matrices.weights.number(weight) for weight in ddmf.matrices.entries[label]]

    return np.reshape([at(digits) for digits in inputs_of(ddmf)], (-1, ddmf.radix, ddmf.radix))


def from_table(ddmf, labels):
    for level in range(ddmf.height):
        labels = [ddmf.node(level, labels[at : at + ddmf.radix]) for at in range(0, len(labels), ddmf.radix)]
    return labels[0]


def assert_canonical(ddmf):
    nodes = [(ddmf.level(node << 32), *ddmf.children(node << 32)[: ddmf.radix]) for node in range(1, ddmf.count)]
    assert len(set(nodes)) == len(nodes)
    for level, *branches in nodes:
        assert branches[0] & LABEL == 0
        assert len(set(branches)) > 1
        assert all(ddmf.level(branch) < level for branch in branches)


@pytest.mark.parametrize(("family", "seed"), CASES)
def test_operators_work_input_by_input(family, seed):
    random, ddmf = Random(seed), new_ddmf(family)
    pool = [each for _ in range(8) if not (each := random_operation(random, family)).kind.steps][:3]
    tables = [[random.choice(pool) for _ in inputs_of(ddmf)] for _ in range(2)]
    f, g = (from_table(ddmf, [ddmf.matrices.of_operation(each) for each in table]) for table in tables)
    a, b = (np.array([dense.small_matrix(each.name, each.parameters) for each in table]) for table in tables)
    truths = [random.randrange(2) for _ in inputs_of(ddmf)]
    chosen = [matrix if truth else np.eye(ddmf.radix) for truth, matrix in zip(truths, a, strict=True)]
    assert np.allclose(values_of(ddmf, f), a)
    assert np.allclose(values_of(ddmf, ddmf.product(f, g)), a @ b)
    assert np.allclose(values_of(ddmf, ddmf.select(from_table(ddmf, truths), f)), chosen)
    assert ddmf.product(LineFunctions(ddmf).inverse(f), ddmf.product(f, g)) == g
    assert_canonical(ddmf)
    (kept,) = ddmf.collect([g])
    assert np.allclose(values_of(ddmf, kept), b)
    assert_canonical(ddmf)


def first_superposed_control(gates, width, radix):
    states = np.eye(radix**width)
    for index, gate in enumerate(gates):
        for line, _ in gate.controls:
            held = np.array([dense.digits(row, width, radix)[line] for row in range(radix**width)])
            if any(len(set(held[np.abs(state) > 1e-9])) > 1 for state in states.T):
                return index
        states = dense.gate_matrix(gate, width, radix) @ states
    return None


@pytest.mark.parametrize(("family", "seed"), CASES)
def test_line_functions_give_the_matrix_or_name_the_first_gate_that_fails(family, seed):
    ddmf = new_ddmf(family)
    gates = lowered(random_gates(Random(seed), family, ddmf.height, 12))
    failing = first_superposed_control(gates, ddmf.height, ddmf.radix)
    if failing is not None:
        with pytest.raises(NotSemiClassical) as caught:
            LineFunctions(ddmf).run(gates, {})
        assert caught.value.index == failing
    states = [values_of(ddmf, root)[:, :, 0] for root in LineFunctions(ddmf).run(gates[:failing], {})]
    columns = [reduce(np.kron, reversed(lines)) for lines in zip(*states, strict=True)]
    assert np.allclose(np.transpose(columns), dense.product(gates[:failing], ddmf.height, ddmf.radix))


@pytest.mark.parametrize("twice", [V, H])
def test_a_line_that_returns_to_a_classical_value_may_control(twice):
    ddmf = new_ddmf("v")
    gates = [Gate(twice, (1,), ((0, 1),))] * 2 + [cnot(1, 2)]
    assert all(map(ddmf.is_boolean, LineFunctions(ddmf).run(gates, {})))
