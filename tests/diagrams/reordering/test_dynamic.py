"""Reordering while building, with tables that collect and sift after every gate."""

from collections import Counter
from random import Random

import dense
import pytest
from random_circuits import FAMILIES, random_pair
from reordering_cases import random_circuit
from sweeps import sizes

from qmddcheck.checking.check import check
from qmddcheck.checking.options import Options
from qmddcheck.circuit.gates import Gate, lowered
from qmddcheck.circuit.operations import H, V, operation
from qmddcheck.diagrams.building import Builder
from qmddcheck.diagrams.ddmf import Ddmf
from qmddcheck.diagrams.line_functions import LineFunctions
from qmddcheck.diagrams.matrix_table import MatrixTable
from qmddcheck.diagrams.qmdd import Qmdd
from qmddcheck.diagrams.reordering import dynamic
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.findings import Verdict
from qmddcheck.problem.question import COMPARISONS
from qmddcheck.sizes.building import counting_weights


class CrowdedQmdd(Qmdd):
    def is_crowded(self):
        return True


class CrowdedDdmf(Ddmf):
    def is_crowded(self):
        return True


@pytest.fixture
def moves(monkeypatch):
    """Sifts at every collection, and counts the passes that changed the order."""
    counted, sift = Counter(), dynamic._Reorderer._sift

    def eager(self, diagram, *rest):
        result = sift(self, diagram, *rest)
        self.threshold = 0
        counted[type(self)] += result.forms != diagram.forms
        return result

    monkeypatch.setattr(dynamic, "FIRST_THRESHOLD", 0)
    monkeypatch.setattr(dynamic._Reorderer, "_sift", eager)
    return counted


@pytest.mark.parametrize("family", ["reversible", "exact", "ternary", "quinary"])
def test_a_qmdd_reordered_while_built_is_the_one_built_in_its_final_order(family, moves):
    for seed in range(5):
        circuit = random_circuit(Random(seed), family, width=3)
        gates = lowered(circuit.gates)
        builder = Builder(CrowdedQmdd(circuit.radix, 3, counting_weights(circuit, Budget(seed=seed))))
        builder.after_collection = dynamic.QmddReorderer()
        builder.held.append(builder.apply(gates, 1))
        builder.after_collection = None
        assert builder.apply(gates, 1) == builder.held[0]
    assert moves[dynamic.QmddReorderer]


def test_ddmfs_with_matrices_that_do_not_commute_survive_reordering(moves):
    for seed in range(8):
        random = Random(seed)
        circuit = random_circuit(random, "reversible", width=5, gates=4)
        turns = [Gate(random.choice([H, V, operation("t")]), (5,), ((random.randrange(5), 1),)) for _ in range(6)]
        gates = lowered(circuit.gates) + turns
        functions = LineFunctions(CrowdedDdmf(6, MatrixTable(2, counting_weights(circuit, Budget(seed=seed)))))
        functions.after_collection = dynamic.DdmfReorderer()
        functions.held = functions.run(gates, {})
        functions.after_collection = None
        assert functions.run(gates, {}) == functions.held
    assert moves[dynamic.DdmfReorderer]


@pytest.mark.parametrize("method", ["qmdd", "ddmf"])
@sizes("count", quick=18, full=60)
def test_verdicts_are_right_with_reordering(method, count, moves, monkeypatch):
    monkeypatch.setattr("qmddcheck.simulators.diagram_state.Qmdd", CrowdedQmdd)
    monkeypatch.setattr("qmddcheck.methods.ddmf.check.Ddmf", CrowdedDdmf)
    verdicts = set()
    for seed in range(count):
        random = Random(seed)
        first, second = random_pair(random, FAMILIES[seed % len(FAMILIES)])
        options = Options(random.choice(COMPARISONS), method=method, reorder=True, workers=1, diagnose=False)
        distance = dense.distance(first, second, options.compare)
        verdict = check(first, second, options, Budget(seed=seed)).verdict
        verdicts.add(verdict)
        if verdict is Verdict.UNDECIDED:
            assert check(first, second, options._replace(reorder=False), Budget(seed=seed)).verdict is verdict
        elif not 1e-10 < distance < 1e-4:
            assert (verdict is Verdict.EQUIVALENT) == (distance < 1e-7), seed
    assert verdicts >= {Verdict.EQUIVALENT, Verdict.NOT_EQUIVALENT}
    assert moves.total()
