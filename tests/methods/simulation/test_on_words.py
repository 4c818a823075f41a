"""`simulation` against a specification on words, and the replay behind it, against brute force."""

import random

import dense
import numpy as np
import pytest
from random_specs import assert_agrees_with_brute_force, qasm, random_spec, right_circuit
from sweeps import sizes

from qmddcheck import check, parse
from qmddcheck.methods.common.corners import Register

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


@pytest.mark.parametrize("quantum", [False, True])
@sizes("count", quick=5, full=25)
def test_small_problems_are_all_decided_rightly(quantum, count):
    verdicts = assert_agrees_with_brute_force("simulation", range(count), quantum)
    assert verdicts["undecided"] == 0 and min(verdicts["equivalent"], verdicts["not equivalent"]) > 4 * count / 5


@sizes("count", quick=10, full=40)
def test_bounds_in_floating_point_enclose_the_true_deviation(count):
    verdicts = set()
    for seed in range(count):
        rng = random.Random(seed)
        while (spec := random_spec(rng, garbage=False)).width > 5:
            pass
        text = qasm(right_circuit(spec), spec.width)
        for _ in range(3):
            a, b = rng.sample(range(spec.width), 2)
            text += f"{rng.choice(['crx', 'crz', 'cp'])}({rng.uniform(-0.01, 0.01):.6f}) q[{a}], q[{b}];\n"
        circuit, table = parse(text), spec.table()
        columns, goals = dense.unitary(circuit)[:, list(table)], np.eye(1 << spec.width)[:, list(table.values())]
        strict = seed % 4 == 0
        turns = [0] if strict else np.linspace(-0.02, 0.02, 201)
        truth = min(np.linalg.norm(columns - np.exp(1j * turn) * goals, 2) for turn in turns)
        result = check(circuit, parse(spec.text), method="simulation", tolerance=0.006, strict_phase=strict)
        assert result.deviation_at_least - 1e-9 <= truth <= result.deviation_at_most + 1e-4, seed
        assert result.verdict.value != ("equivalent" if truth > 0.0061 else "not equivalent"), seed
        verdicts.add(result.verdict.value)
    assert verdicts >= {"equivalent", "not equivalent"}


def kraus_operators(steps):
    """Of three qubits, of which the last is measured, corrected for and reset."""
    branches = [np.eye(8)]
    one = np.diag([0.0] * 4 + [1.0] * 4)
    for step in steps:
        matrix = dense.unitary(parse(f"{HEAD}qubit[3] q; {step.removeprefix('?')}"))
        if step.startswith("?"):
            branches = [each @ branch for branch in branches for each in (np.eye(8) - one, matrix @ np.roll(one, 4, 0))]
        else:
            branches = [matrix @ branch for branch in branches]
    return branches


@pytest.mark.parametrize("method", ["simulation", "auto"])
@pytest.mark.parametrize("angle", ["pi", "3.141592653589"])
def test_measured_erasure_and_its_faults(method, angle):
    right = ["ccx q[0], q[1], q[2];", "h q[2];", f"?cp({angle}) q[0], q[1];", "cx q[0], q[1];"]
    right += ["cx q[1], q[2];", "h q[2];", "?z q[1];"]
    extra = [f"{mark}{gate} q[{line}];" for gate in "xzhs" for line in range(3) for mark in ["", "?"][: 2 - line // 2]]
    specification, rng, proved = parse("word a = 0\nword b = 1\nzero 2\nb := a + b"), random.Random(angle), 0
    for _ in range(40):
        steps, place = right.copy(), rng.randrange(len(right) + 1)
        steps[place : place + rng.randrange(2)] = rng.choice([[], [rng.choice(extra)], [rng.choice(extra)] * 2])
        blocks = [each[:, :4] for each in kraus_operators(steps)]
        goal = np.eye(8)[:, [0, 3, 2, 1]]
        truth = all(np.allclose(block, block[0, 0] * goal) for block in blocks)
        text = "".join(
            f"c = measure q[2]; if (c) {{ {step[1:]} }} reset q[2];" if step[0] == "?" else step for step in steps
        )
        result = check(parse(f"{HEAD}qubit[3] q; bit c; {text}"), specification, method=method)
        assert result.verdict.value == ("equivalent" if truth else "not equivalent"), steps
        proved += truth
    assert 3 < proved < 37


def test_corner_values_find_what_random_inputs_would_not(examples):
    for seed in range(3):
        pair = examples / "modular-adder-faulty.qasm", examples / "modular-adder.spec"
        (case,) = check(*pair, method="simulation", seed=seed).counterexample.words.cases
        assert sum(case.input.values()) == 2**32 - 5
    assert check(examples / "modular-adder.qasm", pair[1], method="simulation").verdict.value == "undecided"


@pytest.mark.parametrize("lines", [[], [3, 4, 5, 0], random.Random(0).sample(range(300), 100)])
def test_a_field_moves_each_bit_to_its_line(lines):
    field, number = Register(lines), -(3**80)
    bits = sum((number >> place & 1) << line for place, line in enumerate(lines))
    assert field.spread(number) == bits
    assert field.read(bits | (1 << 400) - 1 & ~field.mask) == number % (1 << len(lines))
