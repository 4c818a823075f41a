"""The methods that share the Boolean miter, on tables and on V gates, against the dense model."""

from collections import Counter
from random import Random

import dense
import numpy as np
import pytest
from random_circuits import circuit_of, faulted, random_gates, rewritten
from sweeps import slow

from qmddcheck.checking.check import check
from qmddcheck.checking.options import Options
from qmddcheck.circuit.model import Port
from qmddcheck.circuit.specification import Permutation
from qmddcheck.formats import parse
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.exhaustive import check as exhaustive

WIDTH = 4
PORTS = tuple(Port(line, f"l{line}") for line in range(WIDTH))


def images(gates):
    """For each input its output, or None for a superposition. Line k is bit k."""

    def index(number):
        return dense.index_of([number >> line & 1 for line in range(WIDTH)], 2)

    matrix, numbers = np.abs(dense.product(gates, WIDTH, 2)), range(1 << WIDTH)
    return [next((end for end in numbers if matrix[index(end), index(start)] > 0.99), None) for start in numbers]


def cases():
    """A circuit with V gates, a function that it may compute, the inputs that count, and whether it does."""
    for seed in range(60):
        random = Random(seed)
        plain = random_gates(random, "reversible", WIDTH, 5)
        gates = rewritten(random, plain, "v", WIDTH)
        gates = faulted(random, gates, "v", WIDTH) if seed % 3 else gates
        wanted, got, counted = images(plain), images(gates), random.sample(range(1 << WIDTH), random.randint(1, 12))
        right = all(wanted[start] == got[start] for start in counted)
        yield circuit_of(gates, WIDTH, inputs=PORTS, outputs=PORTS), wanted, counted, right


def tally(method, specification_of):
    verdicts = Counter()
    for circuit, wanted, counted, right in cases():
        result = check(circuit, specification_of(wanted, counted), Options("outputs", method=method), Budget(seed=0))
        assert result.verdict in ("undecided", "equivalent" if right else "not equivalent")
        verdicts[result.verdict.value] += 1
    return min(verdicts["equivalent"], verdicts["not equivalent"])


@pytest.mark.parametrize("method", ["sat", slow("bdd"), slow("exhaustive")])
def test_v_gates_against_words(method):
    def specification_of(wanted, counted):
        packed, mask = sum(image << WIDTH * start for start, image in enumerate(wanted)), sum(1 << x for x in counted)
        return parse(f"word x = l0,l1,l2,l3\nassume {mask} >> x & 1\nx := {packed} >> {WIDTH} * x\n", "spec")

    assert tally(method, specification_of) > 10


@pytest.mark.parametrize("method", [slow("sat"), slow("bdd"), "exhaustive"])
def test_v_gates_against_tables(monkeypatch, method):
    def specification_of(wanted, counted):
        rows = "".join(f"{start:04b} {wanted[start]:04b}\n" for start in counted)
        return parse(f".i 4\n.o 4\n.type fr\n{rows}.e\n", "pla")

    monkeypatch.setattr(exhaustive, "costs", lambda _: (1, 0))
    assert tally(method, specification_of) > 10


@pytest.mark.parametrize("method", [slow("sat"), "bdd"])
def test_v_gates_against_permutations(method):
    verdicts = Counter()
    for circuit, wanted, _, _ in cases():
        result = check(circuit, Permutation("wanted", WIDTH, wanted), Options(method=method), Budget(seed=0))
        assert result.verdict in ("undecided", "equivalent" if images(circuit.gates) == wanted else "not equivalent")
        verdicts[result.verdict.value] += 1
    assert min(verdicts["equivalent"], verdicts["not equivalent"]) > 10
