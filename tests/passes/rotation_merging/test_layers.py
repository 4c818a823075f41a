"""Layers of rotations by pi/4 that an optimiser has replaced, against the dense model."""

from collections import Counter
from itertools import combinations_with_replacement
from random import Random

import dense
import numpy as np
import pytest
from judged import finding_of, judged, problem_of
from measured_gadgets import on
from random_circuits import circuit_of
from spider_nests import layered_pair
from sweeps import sizes, slow

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import operation
from qmddcheck.circuit.steps import as_gates
from qmddcheck.limits.budget import Budget
from qmddcheck.passes.rotation_merging.cubic_form import odd_triples
from qmddcheck.passes.rotation_merging.merging import cancelled


@pytest.mark.parametrize(("count", "length", "density"), [(30, 6, 0.5), (60, 24, 0.08), (4, 55, 0.9)])
def test_the_odd_triples_are_those_of_the_definition(count, length, density):
    random = Random(count)
    rows = [sum((random.random() < density) << place for place in range(length)) for _ in range(count)]
    triples = combinations_with_replacement(reversed(range(length)), 3)
    expected = [each for each in triples if sum(all(row >> place & 1 for place in each) for row in rows) % 2]
    assert sorted(odd_triples(rows, Budget())) == sorted(expected)


def narrow_pair(seed, faulty):
    random = Random(seed)
    width = random.randint(5, 6)
    first, second = layered_pair(random, width, random.randint(1, 3), 12, 3)
    if seed % 3 == 0:
        turn = Gate(operation("rz", random.uniform(0.1, 0.4)), (random.randrange(width),))
        first, second = [turn, *first, turn], [turn, *second, turn]
    if faulty:
        second.insert(random.randrange(len(second)), on(random.choice(["t", "t", "s", "h"]), random.randrange(width)))
    constants = {line: random.randrange(2) for line in range(width) if random.random() < 0.2}
    return circuit_of(first, width, constants=constants), circuit_of(second, width, constants=constants)


@sizes("count", 4, 15)
@pytest.mark.parametrize("faulty", [False, True])
def test_what_is_left_is_the_same_matrix(faulty, count):
    folded = 0
    for seed in range(count):
        first, second = narrow_pair(seed, faulty)
        remainder = cancelled(problem := problem_of(first, second, compare="unitary"), Budget())
        left = dense.product(as_gates(remainder.steps, remainder.units), problem.width, 2)
        left = dense.turn(remainder.units.angle(remainder.phase)) * left
        assert np.abs(left - dense.unitary(second).conj().T @ dense.unitary(first)).max() < 1e-9
        assert faulty or not remainder.count
        folded += remainder.has_folded_layers
    assert folded > count / 2


@sizes("count", 3, 12)
@pytest.mark.parametrize("compare", ["unitary", "ancilla"])
def test_narrow_pairs_are_judged_as_the_model_judges_them(compare, count):
    verdicts = Counter(
        judged("rotations", *narrow_pair(seed, faulty), compare).verdict
        for seed in range(count)
        for faulty in (False, True)
    )
    assert verdicts["equivalent"] >= count and verdicts["not equivalent"] >= count / 2


@pytest.mark.parametrize(("layers", "reach"), [(1, 40), slow(6, 40), slow(25, 9)])
def test_wide_layers_are_proved_and_a_fault_in_any_is_refuted(layers, reach):
    first, second = layered_pair(Random(layers), 40, layers, 2 * reach, 8, reach)
    finding = finding_of("rotations", problem_of(circuit_of(first, 40), circuit_of(second, 40)))
    assert (finding.verdict, finding.phase) == ("equivalent", 0)
    for share in (0.1, 0.5, 0.9):
        at = int(share * len(second))
        faulty = [*second[:at], on("t", second[at].targets[0]), *second[at:]]
        finding = finding_of("rotations", problem_of(circuit_of(first, 40), circuit_of(faulty, 40)))
        assert finding.verdict == "not equivalent"


@pytest.mark.parametrize("seed", range(6))
def test_two_unrelated_layers_are_refuted_by_their_cubic_form_alone(seed, monkeypatch):
    monkeypatch.setattr("qmddcheck.methods.rotations.check._refutation", lambda *_: None)
    monkeypatch.setattr("qmddcheck.methods.rotations.check._MOST_HANDED_BACK", 0)
    random = Random(seed)
    frame = [on(random.choice("hsh"), random.randrange(6)) for _ in range(8)]
    first, second = (layered_pair(random, 6, 1, 20, 0)[0] for _ in range(2))
    # The same Clifford gates follow both, so that all rotations commute.
    first, second = (
        circuit_of(frame + gates[: max(k for k, gate in enumerate(gates) if gate.operation.name == "t")], 6)
        for gates in (first, second)
    )
    first, second = (each._replace(interface=each.interface._replace(constants={0: 1})) for each in (first, second))
    assert judged("rotations", first, second, "ancilla").verdict == "not equivalent"
