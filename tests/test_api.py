import math
import multiprocessing.process
import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import dense
import numpy as np
import pytest
from batch_samples import write_endless_pair

import qmddcheck
from qmddcheck import CircuitBuilder, InputError, Verdict, pi_times
from qmddcheck.circuit.operations import KINDS


@pytest.mark.parametrize("with_qiskit", [False, True])
def test_the_examples_in_the_docs(examples, monkeypatch, with_qiskit):
    if with_qiskit:
        pytest.importorskip("qiskit")
    monkeypatch.chdir(examples.parent)
    text, names = (examples.parent / "docs/api.md").read_text(), {}
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        if with_qiskit or "qiskit" not in block:
            exec(block, names)
    names["test_the_optimiser_keeps_the_adder"]()
    assert [name for name in (*qmddcheck.__all__, *KINDS) if not re.search(f"`{name}[`(]|import .*{name}", text)] == []


def test_importing_the_package_imports_nothing_else():
    code = "import sys; before = set(sys.modules); import qmddcheck; print(*set(sys.modules) - before)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["qmddcheck"]


def test_every_public_name_exists_and_no_other():
    assert all(getattr(qmddcheck, name) for name in qmddcheck.__all__)
    assert not hasattr(qmddcheck, "Options")


def test_a_failed_assertion_shows_the_counterexample(examples):
    with pytest.raises(AssertionError, match=r"(?s)not equivalent.*input +x=. y=1 cin=.*second gives"):
        qmddcheck.assert_equivalent(examples / "adder-toffoli.tfc", examples / "adder-faulty.tfc")


def test_undecided_is_false_and_fails_an_assertion(tmp_path):
    write_endless_pair(tmp_path)
    pair = tmp_path / "a/endless.qc", tmp_path / "b/endless.pla"
    result = qmddcheck.check(*pair, timeout=0.05)
    assert result.verdict is Verdict.UNDECIDED and not result
    with pytest.raises(AssertionError, match=r"(?s)undecided.*time limit"):
        qmddcheck.assert_equivalent(*pair, timeout=0.05)
    found = qmddcheck.statistics(pair[0], timeout=0.05)
    assert found.vertices is None and "time limit" in found.reason


def test_calls_need_no_processes_no_signals_and_no_main_thread(examples, monkeypatch):
    monkeypatch.delattr(multiprocessing.process.BaseProcess, "start")
    monkeypatch.delattr(signal, "signal")
    pair = examples / "adder-toffoli.tfc", examples / "adder-v.real"
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(qmddcheck.check, *pair, method="sat", timeout=60).result()
        assert pool.submit(qmddcheck.statistics, pair[0], timeout=60).result().gates == 5


def test_wrong_arguments(examples):
    adder = examples / "adder-toffoli.tfc"
    for error, message, call in [
        (TypeError, "'timeot' is no option", lambda: qmddcheck.check(adder, adder, timeot=1)),
        (TypeError, r"call its build\(\)", lambda: qmddcheck.check(adder, CircuitBuilder(1))),
        (InputError, "compare must be", lambda: qmddcheck.check(adder, adder, compare="all")),
        (InputError, r"through parse\(\)", lambda: qmddcheck.check(adder, adder.read_text())),
        (InputError, "no statistics", lambda: qmddcheck.statistics(examples / "adder.pla")),
    ]:
        with pytest.raises(error, match=message):
            call()


def test_a_built_circuit_pairs_its_interface_with_a_files(examples):
    builder = CircuitBuilder(["carry", "p", "q", "r"], constants={"carry": 0}, outputs=["r", "carry"])
    for controls in (["p", "q"], ["p", "r"], {"q": 1, "r": 1}):
        builder.add("x", "carry", controls=controls)
    unfinished = builder.add("x", 3, controls=[1]).build()
    adder = builder.add("x", "r", controls={"q": 0}).add("x", "r").build()
    for other in ("adder-toffoli.tfc", "adder.pla"):
        assert qmddcheck.check(adder, examples / other, compare="outputs")
        assert qmddcheck.check(unfinished, examples / other, compare="outputs").verdict is Verdict.NOT_EQUIVALENT


@pytest.mark.parametrize("gate", KINDS)
def test_every_gate_of_the_table_can_be_built(gate):
    parameters = dict.fromkeys(["p", "rx", "ry", "rz"], (0.3,))
    parameters |= {"u": (1, 2, 3, 4), "permutation": (1, 0), "diagonal": (1, 2), "two-level": (1, 0, 1, 2)}
    targets = range(1, 1 + {"swap": 2, "peres": 3, "peresdg": 3}.get(gate, 1))
    circuit = CircuitBuilder(4).add(gate, *targets, controls={0: 0}, parameters=parameters.get(gate, ())).build()
    assert qmddcheck.check(circuit, CircuitBuilder(4).build()).verdict is Verdict.NOT_EQUIVALENT
    assert np.allclose(dense.unitary(circuit)[1::2, 1::2], np.eye(8))


@pytest.mark.parametrize("radians", [0.3, -20.0, 1e15])
def test_angles_are_radians(radians):
    circuit = CircuitBuilder(1).add("rz", 0, parameters=[radians]).build()
    assert np.allclose(dense.unitary(circuit), np.diag(np.exp([-0.5j * radians, 0.5j * radians])))


def test_exact_angles_and_the_global_phase():
    def turned(*angles, **keywords):
        builder = CircuitBuilder(1, **keywords)
        for angle in angles:
            builder.add("p", 0, parameters=[angle])
        return builder.build()

    assert qmddcheck.check(turned(pi_times(1, 3000), pi_times(749, 3000)), turned(math.pi / 4)).tolerance is None
    assert qmddcheck.check(turned(), turned(global_phase=0.5)).global_phase == pytest.approx(0.5)


def test_a_bare_control_means_the_highest_value():
    built = (
        CircuitBuilder(["a", "b"], radix=3)
        .add("fourier", "a")
        .add("permutation", "b", controls=["a"], parameters=[1, 2, 0])
    )
    assert qmddcheck.check(built.build(), qmddcheck.parse(".v a,b\nBEGIN\nH a\nC1 a=2,b\nEND", format="mvl"))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: CircuitBuilder(0), "number of lines"),
        (lambda: CircuitBuilder(["a", "a"]), "different names"),
        (lambda: CircuitBuilder(1, constants={0: 2}), "a value must be"),
        (lambda: CircuitBuilder(2, outputs=[0, "q[0]"]), "occurs twice"),
        (lambda: CircuitBuilder(2).add("cx", 0, 1), "unknown gate"),
        (lambda: CircuitBuilder(2).add("x", 0, 1), "takes 1 target"),
        (lambda: CircuitBuilder(2).add("x", -1), "from 0 to 1"),
        (lambda: CircuitBuilder(2).add("x", "z"), "no line called"),
        (lambda: CircuitBuilder(2).add("x", 0, controls=[0]), "occurs twice"),
        (lambda: CircuitBuilder(["a", "b"]).add("x", "a", controls="b"), "must be a list"),
        (lambda: CircuitBuilder(1).add("rz", 0), "takes 1 parameter"),
        (lambda: CircuitBuilder(1).add("rz", 0, parameters=[math.nan]), "finite"),
        (lambda: CircuitBuilder(1).add("rz", 0, parameters=[Fraction(1, 4)]), "pi_times"),
        (lambda: CircuitBuilder(1, radix=3).add("x", 0), "gate on qubits"),
        (lambda: CircuitBuilder(1, radix=3).add("permutation", 0, parameters=[0, 1, 1]), "must differ"),
    ],
)
def test_the_builder_refuses(build, message):
    with pytest.raises(InputError, match=message):
        build()
