"""Circuits that measure, compared by their Pauli frames, against the Kraus model and against Stim."""

from collections import Counter
from random import Random

import pytest
from judged import problem_of
from measured_gadgets import FAMILIES, Machine, distance_on, judge, logical_gate, problem_on, random_problem
from sweeps import sizes, slow, sweep
from texts import checked

import qmddcheck
from qmddcheck.checking.evidence.pauli_replay import by_observable
from qmddcheck.circuit.operations import operation
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.rotations.channels import compared_by_frames


def by_frames(problem):
    return compared_by_frames(problem, Budget(seed=1))


@sizes("count", 12, 100)
@pytest.mark.parametrize("plain", [True, False])
@pytest.mark.parametrize("family", FAMILIES)
def test_random_gadgets_are_judged_as_the_kraus_model_judges_them(family, plain, count):
    verdicts = Counter()
    for seed in range(count):
        for faulty in (False, True):
            problem = random_problem(Random(f"{family} {plain} {seed}"), family, faulty, plain)
            finding = by_frames(problem)
            verdicts[faulty, judge(problem, finding)] += 1
            for witness in finding.witnesses if finding else ():
                if witness.observable is not None:
                    gap = by_observable(problem, witness, witness.observable, Budget()).deviation
                    assert finding.at_least <= gap <= distance_on(problem, witness) + 1e-9
    assert not verdicts[False, "not equivalent"]
    undecided = verdicts[False, "undecided"] + verdicts[True, "undecided"]
    assert undecided <= (0 if family == "clifford" else count / 5)
    assert verdicts[True, "not equivalent"] > count / 5


@sizes("count", 20, 200)
def test_random_stim_circuits_agree_with_stims_own_flows(count):
    stim = pytest.importorskip("stim")
    from random_stim import decomposed, random_rows, same_flows, silent_row

    verdicts = Counter()
    for seed in range(count):
        random = Random(seed)
        width = random.randint(2, 9)
        rows = [f"I {width - 1}", *random_rows(random, width, random.randint(3, 40), most_measurements=14)]
        first = stim.Circuit("\n".join(rows))
        if seed % 2:
            rows.insert(random.randrange(len(rows)), silent_row(random, width, 0))
        second = decomposed(stim.Circuit("\n".join(rows))) + stim.Circuit(f"I {width - 1}")
        result = checked(*[qmddcheck.parse(str(each), format="stim") for each in (first, second)], method="rotations")
        assert result.verdict == ("equivalent" if same_flows(first, second) else "not equivalent"), seed
        assert result or result.counterexample.replay == "whole"
        verdicts[seed % 2, result.verdict] += 1
    assert verdicts[1, "not equivalent"] > count / 5 and verdicts[1, "equivalent"] > 0


def wide_machines(family, seed, width=30, count=600):
    random = Random(seed)
    gates = [logical_gate(random, family, width) for _ in range(count)]
    return Machine(random, width, 0, 0).run(gates), Machine(random, width, 40, count // 2).run(gates)


@pytest.mark.parametrize("family", FAMILIES)
def test_hundreds_of_gadgets_leave_no_trace(family):
    finding = by_frames(problem_on(*wide_machines(family, 1), 70, {}, range(30), ()))
    assert finding.verdict == "equivalent"


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("share", sweep([0.5, 0.1, 0.9], 1))
def test_a_lost_correction_among_them_is_refuted_and_located(family, share):
    plain, gadgets = wide_machines(family, 2)
    gates = gadgets.gates
    # A step of a one-way pattern ends in H on the old line and a CNOT from it.
    at = next(
        index
        for index in range(int(share * len(gates)), len(gates))
        if gates[index].operation.name == "x"
        and len(gates[index].controls) == 1
        and gates[index - 4].operation.name == "reset"
        and gates[index - 2].operation.name == "z"
    )
    ((measured, _),) = gates.pop(at).controls
    finding = by_frames(problem_on(plain, gadgets, 70, {}, range(30), ()))
    assert finding.verdict == "not equivalent"
    assert finding.parting.uncorrected
    assert (finding.parting.gates, finding.parting.lines) == (((), [at - 1]), [measured])


@pytest.mark.parametrize("share", [0.2, 0.8])
def test_a_wrong_angle_among_them_is_located(share):
    plain, gadgets = wide_machines("floating", 3)
    gates = gadgets.gates
    at = next(index for index in range(int(share * len(gates)), len(gates)) if gates[index].operation.name == "rx")
    gates[at] = gates[at]._replace(operation=operation("rx", 0.01))
    finding = by_frames(problem_on(plain, gadgets, 70, {}, range(30), ()))
    assert finding.verdict == "not equivalent"
    assert at in finding.parting.gates[1]


TELEPORTED = """OPENQASM 2.0;
include "qelib1.inc";
qreg q[3]; creg a[1]; creg b[1];
t q[0]; h q[1]; cx q[1],q[2]; cx q[0],q[1];
h q[0];
measure q[0] -> a[0];
measure q[1] -> b[0];
if (b == 1) x q[2];
if (a == 1) z q[2];
h q[2]; t q[2];
"""
PLAIN = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; t q[0]; h q[0]; t q[0];'


@pytest.mark.parametrize("method", ["auto", "rotations"])
def test_the_report_names_the_result_that_is_not_corrected(method):
    flags = {"inputs": ("0",), "outputs": ("0", "2"), "method": method}
    assert checked(PLAIN, TELEPORTED, **flags)
    result = checked(PLAIN, TELEPORTED.replace("if (a == 1) z q[2];", ""), **flags)
    (hint,) = [each for each in result.diagnosis if each.kind == "correction"]
    assert "random value of q[0]" in hint.text and "line 5;" in hint.text
    assert result.fault.second_lines == [5]


@pytest.mark.parametrize("method", ["auto", "rotations"])
def test_the_report_names_the_first_result_that_differs(method):
    text = "R 0 1 2\nH 0\nCX 0 1\nCX 0 2\nM 0\nM 1\nM 2\n"
    first, second = (qmddcheck.parse(each, format="stim") for each in (text, text.replace("CX 0 2\n", "")))
    result = checked(first, second, method=method)
    assert [each.text for each in result.diagnosis if each.kind == "first-output"] == [
        "the first result that differs is measurement 2 (line 7)"
    ]


@pytest.mark.parametrize("width", [4, slow(24)])
def test_pauli_product_measurements_after_litinskis_transformation(width):
    passes = pytest.importorskip("qiskit.transpiler.passes")
    from qiskit import QuantumCircuit

    random, circuit = Random(width), QuantumCircuit(width, width)
    for _ in range(25 * width):
        a, b = random.sample(range(width), 2)
        circuit.cx(a, b) if random.random() < 0.3 else getattr(circuit, random.choice(["h", "s", "t", "tdg"]))(a)
    faulty = circuit.copy()
    faulty.x(1)
    for each in (circuit, faulty):
        each.measure(range(width), range(width))
    transform = passes.LitinskiTransformation(fix_clifford=False)
    assert qmddcheck.check(circuit, transform(circuit), compare="outputs", method="rotations")
    assert qmddcheck.check(circuit, transform(circuit)).diagnosis[-1].flags == ["--compare", "outputs"]
    wrong = qmddcheck.check(circuit, transform(faulty), compare="outputs", method="rotations")
    assert wrong.verdict == "not equivalent" if width == 4 else wrong.verdict != "equivalent"


def test_qubits_that_nothing_touches_are_still_inputs():
    first, second = (qmddcheck.parse(each, format="stim") for each in ("M 0\nI 1", "M 0\nR 1"))
    assert by_frames(problem_of(first, second)).verdict == "not equivalent"
