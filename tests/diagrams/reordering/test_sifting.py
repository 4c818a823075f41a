import itertools
from random import Random

import dense
import numpy as np
import pytest
from random_circuits import circuit_of, cnot
from reordering_cases import FAMILIES, built, dense_counts, matrix_of, random_circuit, scrambled
from sweeps import sweep

from qmddcheck.diagrams.qmdd import Qmdd
from qmddcheck.diagrams.reordering import sifting
from qmddcheck.diagrams.reordering.conversion import from_qmdd, to_qmdd
from qmddcheck.diagrams.reordering.forms import plain_order
from qmddcheck.diagrams.reordering.local_search import SearchRun, local_search
from qmddcheck.diagrams.reordering.search import search
from qmddcheck.diagrams.reordering.sifting import Sifter, as_published
from qmddcheck.diagrams.reordering.transformed import Ltqmdd
from qmddcheck.limits.budget import OutOfBudget


def sifter_of(circuit, exact=True):
    qmdd, root, forms = built(circuit, exact)
    return Sifter(*from_qmdd(qmdd, [root], forms))


def sifted(circuit, procedure, linear, exact=True):
    procedure(sifter := sifter_of(circuit, exact), linear)
    return sifter


def best_matrix(sifter):
    qmdd = Qmdd(sifter.exchanger.radix, len(sifter.best.rows), sifter.exchanger.weights)
    return matrix_of(Ltqmdd(qmdd, *to_qmdd(sifter.best, qmdd), sifter.best.forms))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("exact", [True, False], ids=["modular", "complex"])
def test_every_procedure_keeps_the_matrix_and_reports_its_true_size(family, exact):
    circuit = random_circuit(Random(family), family)
    matrix, before = dense.unitary(circuit), sifter_of(circuit).best.size
    for procedure, linear in itertools.product([as_published, search], [False, True]):
        sifter = sifted(circuit, procedure, linear, exact)
        assert sifter.best.size == 1 + sum(dense_counts(matrix, sifter.best.forms, circuit.radix))
        assert sifter.best.size <= before <= sifter.peak
        assert linear or sorted(sifter.best.forms) == list(plain_order(range(len(circuit.lines))))
        assert exact or np.allclose(best_matrix(sifter), matrix)


@pytest.mark.parametrize("seed", sweep(range(6), quick=2))
def test_the_search_finds_the_best_order_of_four_lines_and_linear_sifting_is_no_worse(seed):
    circuit = random_circuit(Random(seed), "reversible", gates=6)
    matrix = dense.unitary(circuit)
    least = 1 + min(sum(dense_counts(matrix, plain_order(order), 2)) for order in itertools.permutations(range(4)))
    assert sifted(circuit, search, True).best.size <= sifted(circuit, search, False).best.size == least


def test_sifting_brings_distant_partners_together():
    sifter = sifted(circuit_of([cnot(line, line + 6) for line in range(6)], 12), as_published, False)
    assert sifter.peak > 150
    assert sifter.best.size == 1 + 3 * 6


def test_linear_sifting_separates_what_no_order_can():
    # Flips both lines where they differ: under a^b it is one controlled NOT.
    circuit = circuit_of([cnot(0, 1), cnot(1, 0), cnot(0, 1)], 2)
    assert sifted(circuit, search, False).best.size == 6
    assert sifted(circuit, as_published, True).best.size == 4


def test_the_papers_pass_visits_every_position_and_pruning_does_not():
    circuit = circuit_of([cnot(line, line + 1) for line in range(0, 12, 2)], 12)
    assert sifted(circuit, as_published, False).exchanges == 12 * 11
    pruned = sifter_of(circuit)
    pruned.growth = 1.1
    pruned.one_pass(pruned.best)
    assert pruned.exchanges < 12 * 11 / 2


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("linear", [False, True])
def test_remembered_counts_lead_to_the_same_moves_as_counts_made_afresh(family, linear):
    circuit = random_circuit(Random(family), family, width=4, gates=8)
    outcomes = []
    for forgetful in (False, True):
        sifter, random = sifter_of(circuit), Random(1)
        sifter.linear, diagram, seen = linear, sifter.best, []
        if forgetful:
            sifter.report = lambda share, sifter=sifter: sifter.finder.forget()
        for turn in range(12):
            diagram = sifter.one_pass(scrambled(random, diagram, sifter.exchanger, steps=2), 1 + turn % 2)
            seen.append((diagram.forms, diagram.size, sifter.peak))
        outcomes.append((seen, sifter.work))
    assert outcomes[0][0] == outcomes[1][0]
    assert outcomes[0][1] < outcomes[1][1]


def test_a_diagram_that_is_already_smallest_gets_little_work():
    circuit = circuit_of([cnot(line, line + 1) for line in range(0, 30, 2)], 30)
    assert sifted(circuit, search, False).work < 5_000_000


def test_a_run_keeps_to_its_allowance_on_a_tall_diagram():
    for seed in range(4):
        sifter = sifter_of(circuit_of([cnot(0, 1)], 150))
        local_search(sifter, sifter.best, SearchRun(False, 1.1, (), allowance=200_000, patience=1000, seed=seed))
        assert 200_000 <= sifter.work < 202_000


@pytest.mark.parametrize("width", [1, 2, 3])
def test_blocks_may_be_taller_than_the_diagram(width):
    assert sifted(circuit_of([], width), search, True).best.size == 1 + width


def test_unused_weights_are_dropped_without_harm(monkeypatch):
    circuit = random_circuit(Random(3), "floating", gates=25)
    untidy = sifted(circuit, search, True, exact=False)
    monkeypatch.setattr(sifting, "_SPARE_WEIGHTS", -(10**9))
    tidy = sifted(circuit, search, True, exact=False)
    assert tidy.exchanger.weights.count < untidy.exchanger.weights.count / 2
    assert np.allclose(best_matrix(tidy), dense.unitary(circuit))


def test_an_interrupted_search_leaves_the_best_so_far():
    circuit = circuit_of([cnot(line, line + 3) for line in range(3)], 6)
    sifter = sifter_of(circuit, exact=False)
    before = sifter.best.size

    def stop_after_a_gain(share):
        if sifter.best.size < before:
            raise OutOfBudget

    sifter.report = stop_after_a_gain
    with pytest.raises(OutOfBudget):
        search(sifter, True)
    assert np.allclose(best_matrix(sifter), dense.unitary(circuit))
