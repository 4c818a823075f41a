"""Random circuits with their diagrams, and the dense matrix that a transformed diagram should hold."""

import itertools
from random import Random

import dense
import numpy as np
from random_circuits import circuit_of, radix_of, random_gates

from qmddcheck.diagrams.complex_weights import ComplexWeights
from qmddcheck.diagrams.reordering.forms import plain_order
from qmddcheck.diagrams.reordering.levelled import STANDARD, upper_exchange
from qmddcheck.limits.budget import Budget
from qmddcheck.sizes.building import build_qmdd, counting_weights

FAMILIES = ("reversible", "clifford+t", "exact", "ternary", "quinary")
WIDTHS = {2: 4, 3: 3, 5: 2}


def lower_exchange(factor=1):
    """The inverse of the upper exchange: the lower variable moves up, and leaves the difference below it."""
    return 0, 1, 1, -factor


def random_circuit(random, family, width=None, gates=10):
    radix = radix_of(family)
    width = width or WIDTHS[radix]
    return circuit_of(random_gates(random, family, width, gates), width, radix)


def built(circuit, exact, forms=None):
    budget = Budget(seed=1)
    weights = counting_weights(circuit, budget) if exact else ComplexWeights(2.0**-36)
    return build_qmdd(circuit, forms or plain_order(range(len(circuit.lines))), weights, False, budget)


def scrambled(random: Random, diagram, exchanger, steps=8):
    for _ in range(steps):
        factor = random.randrange(1, exchanger.radix)
        mixing = random.choice([STANDARD, upper_exchange(factor), lower_exchange(factor), (1, 0, factor, 1)])
        diagram = diagram.exchanged(exchanger, random.randrange(len(diagram.rows) - 1), mixing)
    return diagram


def matrix_of(transformed):
    """Through entry look-up, with complex weights."""
    width, radix = len(transformed.forms), transformed.qmdd.radix
    indices = [dense.digits(index, width, radix) for index in range(radix**width)]
    number = transformed.qmdd.weights.number
    return np.array([[number(transformed.entry(row, column)) for column in indices] for row in indices])


def dense_counts(matrix, forms, radix):
    """The papers' count for each level: distinct blocks up to a factor, except zero and those of equal parts."""
    width = len(forms)
    images = [
        dense.index_of([sum(factor * values[line] for line, factor in form) % radix for form in forms], radix)
        for values in (dense.digits(index, width, radix) for index in range(radix**width))
    ]
    assert sorted(images) == list(range(radix**width)), "the transformation is not invertible"
    moved = np.zeros_like(matrix)
    moved[np.ix_(images, images)] = matrix
    counts = []
    for level in range(width):
        part, size, found = radix**level, radix ** (level + 1), []
        for top, left in itertools.product(range(0, len(matrix), size), repeat=2):
            block = moved[top : top + size, left : left + size]
            if np.abs(block - np.tile(block[:part, :part], (radix, radix))).max() > 1e-9:
                unit = block.ravel() / np.linalg.norm(block)
                if not any(np.abs(unit - np.vdot(other, unit) * other).max() < 1e-8 for other in found):
                    found.append(unit)
        counts.append(len(found))
    return counts
