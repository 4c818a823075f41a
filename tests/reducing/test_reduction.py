"""What counts as the fault, and how a reduction ends."""

import multiprocessing
import os
import sys
import time

import pytest

import qmddcheck
from qmddcheck import CircuitBuilder, InputError
from qmddcheck.reducing import trials

forks = pytest.mark.skipif(sys.platform != "linux", reason="the compilers here cannot be pickled")


def built(*names):
    builder = CircuitBuilder(1)
    for name in names:
        builder.add(name, 0)
    return builder.build()


def names(circuit):
    return [gate.operation.name for gate in circuit.gates]


def loses_y(circuit):
    return built(*[name for name in names(circuit) if name != "y"])


SOURCE = built("h", "t", "y", "s")


def raises():
    raise RuntimeError("broken")


@pytest.mark.parametrize(
    ("failure", "workers"),
    [
        (raises, 1),
        (sys.exit, 1),
        (lambda: None, 1),
        (lambda: time.sleep(600), 1),
        pytest.param(lambda: time.sleep(600), 2, marks=forks),
        pytest.param(lambda: os._exit(1), 2, marks=forks),
    ],
)
def test_a_compiler_that_fails_is_not_wrong(failure, workers, monkeypatch):
    monkeypatch.setenv("QMDDCHECK_START_METHOD", "fork")

    def compile(circuit):
        return failure() if names(circuit) == ["y"] else loses_y(circuit)

    assert names(qmddcheck.reduce(built("t", "y", "s"), compile, compile_timeout=0.5, workers=workers)) == ["y", "s"]
    assert not multiprocessing.active_children()


def test_an_undecided_check_is_not_the_fault(monkeypatch):
    def check(first, second, options, budget):
        budget.deadline, budget.timeout = (0, 1) if "h" not in names(first) else (budget.deadline, budget.timeout)
        return real(first, second, options, budget)

    real = trials.check
    monkeypatch.setattr(trials, "check", check)
    assert names(qmddcheck.reduce(SOURCE, loses_y)) == ["h", "y"]


@pytest.mark.parametrize(
    ("compile", "message"),
    [
        (lambda circuit: circuit, "no fault to reduce"),
        (lambda circuit: raises(), "the compiler fails on this circuit.*RuntimeError: broken"),
        (lambda circuit: True, "output cannot be checked.*got bool"),
    ],
)
def test_the_source_must_show_a_fault(compile, message):
    with pytest.raises(InputError, match=message):
        qmddcheck.reduce(SOURCE, compile)


def test_bad_arguments():
    with pytest.raises(TypeError, match="is no option"):
        qmddcheck.reduce(SOURCE, loses_y, jobs=2)
    with pytest.raises(TypeError, match="must be a function"):
        qmddcheck.reduce(SOURCE, "tket")
    with pytest.raises(InputError, match="positive"):
        qmddcheck.reduce(SOURCE, loses_y, compile_timeout=0)


def test_ctrl_c_keeps_the_best_so_far():
    def compile(circuit):
        if len(circuit.gates) == 1:
            raise KeyboardInterrupt
        return loses_y(circuit)

    with pytest.warns(RuntimeWarning, match="interrupted"):
        assert names(qmddcheck.reduce(SOURCE, compile)) == ["y", "s"]


@pytest.mark.slow
def test_the_timeout_ends_a_call_and_keeps_the_best_so_far():
    qmddcheck.reduce(SOURCE, loses_y)  # so that all is imported

    def compile(circuit):
        return loses_y(circuit) if len(circuit.gates) > 1 else time.sleep(600)

    with pytest.warns(RuntimeWarning, match="limit"):
        assert names(qmddcheck.reduce(SOURCE, compile, timeout=1.5, compile_timeout=600)) == ["y", "s"]


def test_qubits_that_a_list_names_keep_their_numbers():
    def compile(circuit):
        return circuit._replace(gates=[])

    source = CircuitBuilder(3).add("h", 0).add("x", 2).build()
    assert len(qmddcheck.reduce(source, compile).lines) == 1
    assert len(qmddcheck.reduce(source, compile, outputs=[2]).lines) == 3


@pytest.mark.parametrize(("proved_from", "left"), [(3, 3), (9, 1)])
def test_a_pinned_placement_guides_the_search_but_a_proof_ends_it(proved_from, left, monkeypatch, recwarn):
    monkeypatch.setattr(
        trials.Outcome,
        "is_proof",
        property(lambda self: self.ending is trials.Ending.WRONG and self.result.first.gates >= proved_from),
    )
    assert len(qmddcheck.reduce(SOURCE, loses_y).gates) == left
    assert any("only under the placement" in str(each.message) for each in recwarn) == (left == 1)


def test_the_search_does_not_drift_to_qubits_that_a_compiler_may_borrow():
    qiskit = pytest.importorskip("qiskit")

    def loses_cs(circuit):
        kept = circuit.copy_empty_like()
        for each in circuit.data:
            if each.name != "cs":
                kept.append(each)
        return qiskit.transpile(kept, basis_gates=["rz", "sx", "cx"], optimization_level=0)

    source = qiskit.QuantumCircuit(6)
    source.h([4, 5])
    source.mcx([0, 1, 2], 3)
    with pytest.raises(InputError, match="a wide gate can borrow"):
        qmddcheck.reduce(source, loses_cs)
    source.cs(4, 5)
    assert qmddcheck.reduce(source, loses_cs).count_ops() == {"cs": 1}
    composite = qiskit.QuantumCircuit(4)
    composite.append(qiskit.circuit.library.MCMTGate(qiskit.circuit.library.HGate(), 2, 1), range(3))
    with pytest.raises(InputError, match="a wide gate can borrow"):
        qmddcheck.reduce(composite, loses_cs)
