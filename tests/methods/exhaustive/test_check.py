"""The kernel, on enough inputs for many blocks and threads, and on small pairs against the dense model."""

import math
import threading
from collections import Counter
from random import Random

import dense
import pytest
from differential import shows_difference
from random_circuits import circuit_of, random_gates, random_pair, rewritten
from random_specs import assert_agrees_with_brute_force
from sweeps import sizes, sweep
from texts import checked

import qmddcheck
from qmddcheck.checking.options import Options
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import X
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps
from qmddcheck.methods.exhaustive import costs, program
from qmddcheck.methods.findings import Verdict
from qmddcheck.problem.pairing import pair


def problem_of(first, second, width):
    return pair(circuit_of(first, width), circuit_of(second, width), Options().question).problem


def on_cores(cores, **limits):
    budget = Budget(**limits)
    budget.cores = cores
    return budget


@sizes("count", quick=60, full=300)
def test_small_pairs_agree_with_the_dense_model(count):
    verdicts = Counter()
    for seed in range(count):
        random = Random(seed)
        first, second = random_pair(random, random.choice(["reversible", "v"]))
        compare = random.choice(["unitary", "ancilla", "outputs"])
        problem = pair(first, second, Options(compare).question).problem
        finding = program.check_in_kernel(problem, Budget())
        same = dense.distance(first, second, compare, False) < 1e-7
        assert finding.verdict in (Verdict.UNDECIDED, Verdict.EQUIVALENT if same else Verdict.NOT_EQUIVALENT), seed
        assert finding.verdict is not Verdict.NOT_EQUIVALENT or shows_difference(problem, finding.witnesses[0])
        verdicts[finding.verdict] += 1
    assert min(verdicts[Verdict.EQUIVALENT], verdicts[Verdict.NOT_EQUIVALENT]) > count / 5


@sizes("count", quick=5, full=40)
def test_words_agree_with_brute_force(count):
    assert "undecided" not in assert_agrees_with_brute_force("exhaustive", range(count))


@pytest.mark.parametrize("seed", sweep(range(12), quick=3))
def test_a_fault_on_two_inputs_is_found_wherever_they_are(seed, monkeypatch):
    """Shallow circuits, so that much of the program is kept from block to block."""
    monkeypatch.setattr(program, "_INSTRUCTIONS_PER_RANGE", 700)
    random, width = Random(seed), 21
    gates = random_gates(random, "reversible", width, 10 + 5 * seed)
    others = rewritten(random, gates, "reversible", width)
    assert program.check_in_kernel(problem_of(gates, others, width), on_cores(3)).verdict is Verdict.EQUIVALENT
    rare = [random.randrange(2) if seed > 1 else seed for _ in range(width - 1)]
    faulty = problem_of(gates, [Gate(X, (width - 1,), tuple(enumerate(rare))), *others], width)
    (witness,) = {program.check_in_kernel(faulty, on_cores(cores)).witnesses[0] for cores in (1, 2, 5)}
    assert list(witness.basis[:-1]) == rare


def test_limits_stop_all_threads():
    random, width = Random(0), 40
    gates = random_gates(random, "reversible", width, 500)
    problem, before = problem_of(gates, rewritten(random, gates, "reversible", width), width), threading.active_count()
    with pytest.raises(OutOfSteps):
        program.check_in_kernel(problem, on_cores(3).limited(200_000))
    with pytest.raises(OutOfBudget):
        program.check_in_kernel(problem, on_cores(3, timeout=0.2))
    assert threading.active_count() == before


def test_a_thread_that_fails_gives_no_proof(monkeypatch):
    sweep, failed = program.sweep, threading.Event()

    def failing(*arguments):
        if threading.current_thread() is not threading.main_thread():
            failed.set()
            raise MemoryError
        failed.wait(10)
        return sweep(*arguments)

    monkeypatch.setattr(program, "sweep", failing)
    monkeypatch.setattr(program, "_INSTRUCTIONS_PER_RANGE", 1)
    if program.lanes() == 1:
        pytest.skip("the interpreted kernel takes one thread")
    with pytest.raises(MemoryError):
        program.check_in_kernel(problem_of([], [], 20), on_cores(2))


@pytest.mark.parametrize(("cube", "verdict"), [("0-1", "equivalent"), ("011", "not equivalent")])
def test_a_table_of_more_inputs_than_can_be_held_at_once(cube, verdict):
    names = [f"x{line}" for line in range(27)]
    lines = f".v {','.join(names)},t\n.i {','.join(names)}\n.o t\n.c 0\n"
    circuit = qmddcheck.parse(f"{lines}BEGIN\nt3 x24,x26',t\nt3 x0,x26,t\nEND", format="tfc")
    table = qmddcheck.parse(f".i 27\n.o 1\n{cube}{'-' * 24} 1\n1{'-' * 25}1 1\n.e\n", format="pla")
    assert qmddcheck.check(circuit, table, method="exhaustive").verdict == verdict


def test_too_many_inputs_are_declined():
    assert costs(problem_of([], [], 41)) == (math.inf, math.inf)
    wide = [circuit_of(random_gates(Random(seed), "reversible", 60, 200), 60) for seed in range(2)]
    assert checked(*wide, method="exhaustive").verdict == "undecided"
