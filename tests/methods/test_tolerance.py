"""Near the tolerance, "equivalent" must be within it and "not equivalent" beyond it."""

from collections import Counter
from fractions import Fraction
from random import Random

import dense
import numpy as np
import pytest
from random_circuits import circuit_of, random_gates, random_interface, rewritten
from sweeps import sizes
from texts import checked, qasm, verdict

from qmddcheck.checking.options import METHODS
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import operation

FLOATING_METHODS = [name for name in METHODS if name not in ("sat", "exhaustive")]


def true_distance(first, second, compare):
    """Over all inputs, with the best global phase."""
    if compare == "outputs":
        gaps = dense.effects(first) - dense.effects(second)
        return max(
            np.linalg.norm(sum(gap for k, gap in enumerate(gaps) if event >> k & 1) + 0 * gaps[0], 2)
            for event in range(2 ** len(gaps))
        )
    a, b = (dense.allowed_columns(circuit) for circuit in (first, second))
    centre = np.angle(np.vdot(a, b))
    return min(np.linalg.norm(a * np.exp(1j * (centre + turn)) - b, 2) for turn in np.linspace(-4e-6, 4e-6, 81))


@sizes("count", quick=12, full=60)
def test_verdicts_on_slightly_turned_circuits_are_on_the_right_side(count):
    tally = Counter()
    for seed in range(count):
        random = Random(seed)
        gates, interface = random_gates(random, "floating", 3, 8), random_interface(random, 3, 2)
        others = rewritten(random, gates, "floating", 3)
        for _ in range(random.randint(1, 3)):
            nudge = operation(random.choice(["rx", "ry", "p"]), 10 ** random.uniform(-8, -5))
            others.insert(random.randrange(len(others)), Gate(nudge, (random.randrange(3),)))
        first, second = circuit_of(gates, 3, **interface), circuit_of(others, 3, **interface)
        compare = random.choice(["ancilla", "outputs"])
        distance = true_distance(first, second, compare)
        for method in FLOATING_METHODS:
            found = verdict(first, second, compare=compare, method=method, diagnose=False)
            assert found != ("equivalent" if distance > 1.06e-6 else "not equivalent" if distance < 0.99e-6 else ""), (
                seed
            )
            tally[method, found] += 1
    assert tally["auto", "equivalent"] > count / 6
    assert tally["auto", "not equivalent"] > count / 6


@pytest.mark.parametrize("method", FLOATING_METHODS)
def test_many_tiny_rotations_add_up(method):
    creeping = qasm(2, "rz(1e-9) q[0]; cx q[0],q[1];\n" * 4000)
    assert verdict(creeping, qasm(2, ""), method=method, diagnose=False) != "equivalent"


@pytest.mark.parametrize("method", FLOATING_METHODS)
def test_distributions_of_many_unlikely_outcomes_are_told_apart(method):
    spread = "reset q; ry(1.5) q;"
    assert verdict(qasm(60, spread), qasm(60, spread + "x q[7];"), compare="outputs", method=method) != "equivalent"


def test_rounding_noise_is_undecided_and_never_a_difference():
    first, second = qasm(1, "rx(0.1) q; rx(0.2) q;"), qasm(1, "rx(0.3) q;")
    assert verdict(first, second, tolerance=0) == "undecided"
    assert checked(first, second).arithmetic == "floating"


def test_exact_angles_know_no_tolerance_unless_one_is_given():
    fine, nothing = qasm(1, f"rz(pi/{2**22}) q;"), qasm(1, "")
    assert (checked(fine, nothing).verdict, checked(fine, nothing).tolerance) == ("not equivalent", None)
    assert checked(fine, nothing, tolerance=1e-6).arithmetic == "floating"
    assert verdict(fine, nothing, tolerance=1e-7) == "not equivalent"
    exact = checked(qasm(1, "t q; t q;"), qasm(1, "s q;"), tolerance=0.1)
    assert (exact.arithmetic, exact.deviation_at_most) == ("exact", 0)


@pytest.mark.parametrize("angle", ["2.996056226339143e-06", "3e-06"])
def test_a_decimal_is_subject_to_the_tolerance_even_if_it_is_a_multiple_of_pi(angle):
    result = checked(qasm(1, f"rz({angle}) q;"), qasm(1, ""), tolerance=1e-3)
    assert result.deviation_at_most == pytest.approx(1.5e-6, rel=0.05)
    assert checked(qasm(1, "rz(0.333333*pi) q;"), qasm(1, "rz(pi/3) q;"))


@pytest.mark.parametrize("angle", ["1e9", "1000000000.1"])
def test_the_rounding_of_reading_a_large_angle_is_no_difference(angle):
    pi = Fraction("3.14159265358979323846264338327950288419716939937510")
    reduced = float(100 * Fraction(angle) % (4 * pi))
    result = checked(qasm(1, f"rz({angle}) q;" * 100), qasm(1, f"rz({reduced}) q;"))
    assert (result.verdict, result.deviation_at_least) == ("equivalent" if angle == "1e9" else "undecided", 0)
    assert result or checked(
        qasm(1, f"rz({angle}) q;" * 100), qasm(1, f"rz({reduced}) q;"), tolerance=float(result.diagnosis[-1].flags[-1])
    )


def test_a_modular_proof_states_its_bound():
    result = checked(
        qasm(2, "h q; cx q[0],q[1]; t q;" * 40),
        qasm(2, "h q; cx q[0],q[1]; s q; tdg q;" * 40),
        method="miter",
    )
    assert result.arithmetic == "modular"
    assert 0 < result.error_bound < 1e-12


@pytest.mark.slow
def test_a_distribution_over_more_outcomes_than_floats_can_count():
    first, second = (qasm(1100, f"reset q; h q; ry({angle}) q[1099];") for angle in (0.3, 0.300000001))
    result = checked(first, second, compare="outputs", method="qmdd")
    assert result
    assert 1e-10 < result.deviation < 1e-6


@pytest.mark.parametrize("method", ["auto", "blocks", "qmdd", "miter"])
def test_a_strict_phase_counts_in_the_upper_bound(method):
    start = "OPENQASM 3; qubit[3] q; h q[0]; cx q[0],q[1]; cx q[1],q[2];"
    first, second = start + "rx(0.3) q[1];", start + "rx(0.31) q[1]; gphase(1.0);"
    result = checked(first, second, strict_phase=True, method=method)
    assert result.verdict == "not equivalent"
    assert result.deviation_at_most >= 0.95
    assert "tolerance" not in [hint.kind for hint in result.diagnosis]


@pytest.mark.parametrize("gate", ["x", "y", "z", "h", "rx(pi)", "rz(pi)"])
def test_a_difference_without_a_trace_has_a_true_strict_bound(gate):
    start = "OPENQASM 3; qubit[2] q; rx(0.3) q[0]; cx q[0],q[1];"
    for phase in (0, 0.5):
        result = checked(start, f"{start} {gate} q[1]; gphase({phase}*pi);", strict_phase=True, method="blocks")
        # The eigenvalues are 1 and -1, or i and -i.
        assert result.deviation_at_most >= (2 if (phase == 0) != gate.startswith("r") else 2**0.5) - 1e-9
