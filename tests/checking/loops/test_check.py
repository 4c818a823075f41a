"""Whole checks of circuits whose loops are too long to unroll."""

import math
from collections import Counter

import pytest
import random_loops
from random_loops import checked, operand, program
from sweeps import sizes
from texts import options_of

import qmddcheck
from qmddcheck.checking.check import check
from qmddcheck.checking.options import Options
from qmddcheck.circuit.errors import InputError
from qmddcheck.formats import parse
from qmddcheck.limits.budget import Budget

MANY = 30_000_000
STEP = "h q[0]; cx q[0], q[1]; t q[1]; cx q[1], q[2]; h q[2]; t q[2];"
OTHER_STEP = STEP.replace("cx q[0], q[1];", "h q[1]; cz q[0], q[1]; h q[1];")


def loop(passes, body):
    return f"for int i in [1:{passes}] {{\n{body}\n}}\n"


def wide(body):
    """On too many qubits for repeated squaring."""
    return f"{body}\nh q;"


@sizes("count", 8, 60)
def test_verdicts_on_random_loops_agree_with_the_dense_model(count):
    seen = sum(map(random_loops.try_pair, range(1, count + 1)), Counter())
    assert {"equivalent", "not equivalent"} <= {verdict for _, verdict in seen}
    undecided = seen["right", "undecided"] + seen["right, squared", "undecided"]
    assert undecided <= count // 10


@pytest.mark.parametrize(
    "second",
    [
        loop(MANY, OTHER_STEP),
        OTHER_STEP + loop(MANY - 2, OTHER_STEP) + STEP,
        loop(MANY // 2, STEP + OTHER_STEP),
        loop(MANY // 7, STEP * 7) + STEP * (MANY % 7),
        loop(1000, loop(MANY // 1000, OTHER_STEP)),
        loop(MANY // 3, STEP) + loop(2 * MANY // 3, OTHER_STEP),
        "s q[1]; swap q[0], q[5];"
        + loop(MANY, f"sdg q[1]; {STEP.replace('q[0]', 'q[5]')} s q[1];")
        + "sdg q[1]; swap q[0], q[5];",
        f"gate step a, b, c {{ {STEP.replace('q[0]', 'a').replace('q[1]', 'b').replace('q[2]', 'c')} }}\n"
        f"inv @ pow(-{MANY}) @ step q[0], q[1], q[2];",
    ],
)
def test_a_rewritten_loop_is_proved_exactly(second):
    result = checked(wide(loop(MANY, STEP)), wide(second), width=14)
    assert result and result.arithmetic != "floating" and result.global_phase == 0
    assert result.first.gates == 6 * MANY + 14


def test_loops_in_sequence_and_within_each_other_are_proved_and_each_of_them_counts():
    def nested(step, inner=50_000):
        return wide(loop(9000, f"x q[1]; {loop(inner, step)} s q[0];") + "t q[0];" + loop(MANY, f"{step} h q[1];"))

    assert checked(nested(STEP), nested(OTHER_STEP), width=14)
    assert checked(nested(STEP), nested(OTHER_STEP, 50_001), width=14).verdict == "undecided"


def test_the_global_phase_is_multiplied():
    # Against `t`, `rz(pi/4)` has a phase of -pi/8.
    first, second = loop(MANY + 3, "t q[0]; h q[0];"), loop(MANY + 3, "rz(pi/4) q[0]; h q[0];")
    assert checked(first, second).global_phase == pytest.approx(-3 * math.pi / 8)
    assert checked(first, second, strict_phase=True).verdict == "not equivalent"
    assert checked(first.replace(str(MANY + 3), str(MANY)), second.replace(str(MANY + 3), str(MANY)), strict_phase=True)
    turned = checked(loop(MANY, STEP), loop(MANY, STEP + "gphase(0.001);"))
    assert turned.global_phase == pytest.approx(math.remainder(MANY * 0.001, 2 * math.pi))


def test_an_error_that_is_slight_in_one_pass_adds_up():
    first, second = (loop(MANY, f"rz({angle}) q[0]; cz q[0], q[1];") for angle in ("0.3", "0.3000000001"))
    refuted = checked(first, second)
    assert refuted.verdict == "not equivalent" and refuted.deviation_at_least <= 1.5e-3 <= refuted.deviation_at_most

    result = checked(wide(first), wide(second), width=14)
    assert result.verdict == "undecided" and 1.5e-3 <= result.deviation_at_most <= 2 * 1.5e-3 * 1.01
    (hint,) = result.diagnosis
    proved = checked(wide(first), wide(second), width=14, **options_of(hint.flags))
    assert proved and proved.deviation >= 1.5e-3


@pytest.mark.parametrize(
    ("second", "narrow_verdict"),
    [
        (loop(MANY, "t q[0]; cz q[0], q[1]; z q[1];"), "equivalent"),
        (loop(MANY + 8_000_000, "t q[0]; cz q[0], q[1];"), "equivalent"),
        ("", "equivalent"),
        (loop(MANY + 4, "t q[0]; cz q[0], q[1];"), "not equivalent"),
    ],
)
def test_a_difference_in_one_pass_refutes_nothing(second, narrow_verdict):
    first = loop(MANY, "t q[0]; cz q[0], q[1];")
    assert checked(first, second, tolerance=1e-4).verdict == narrow_verdict
    assert checked(wide(first), wide(second), width=14).verdict == "undecided"


def test_floating_point_proves_nothing_where_no_tolerance_applies():
    assert checked(loop(MANY, "t q[0]; cz q[0], q[1];"), "").verdict == "undecided"


def test_an_undecided_report_says_where_the_bodies_differ():
    result = checked(wide(loop(MANY, STEP)), wide(loop(MANY, STEP + "\nt q[0];")), width=14)
    assert result.verdict == "undecided" and "b:6" in result.diagnosis[0].text


def test_a_helper_may_be_used_if_each_pass_cleans_it():
    first = "reset q[2]; h q[0];" + loop(MANY + 1, "cs q[0], q[1]; h q[1];")
    second = "reset q[2]; h q[0];" + loop(MANY + 1, "ccx q[0], q[1], q[2]; s q[2]; ccx q[0], q[1], q[2]; h q[1];")
    assert checked(first, second)
    assert checked(second, second.replace("s q[2];", "t q[2]; t q[2]; "))
    assert checked(first, second, compare="unitary").verdict == "not equivalent"


def test_passes_that_agree_only_on_the_first_state_are_not_proved():
    first, second = ("reset q[2];" + loop(MANY + 2, f"{extra} x q[2];") for extra in ("", "cx q[2], q[0];"))
    assert checked(first, second).verdict == "not equivalent"


def test_a_phase_that_the_measurement_hides_after_one_pass_counts_in_the_next():
    first, second = (loop(MANY, STEP + extra) + "bit[3] c = measure q;" for extra in ("", "s q[2];"))
    assert checked(first, second, compare="outputs").verdict == "not equivalent"
    assert checked(first, first.replace("bit[3]", "s q[2]; bit[3]"), compare="outputs")


def test_measurements_may_come_before_a_loop():
    head = "bit c; h q[0]; c = measure q[0]; if (c) x q[1];"
    assert checked(head + loop(MANY, STEP), head + loop(MANY, OTHER_STEP))
    assert checked(head + loop(MANY, STEP), head + loop(MANY + 1, STEP)).verdict == "not equivalent"


def test_a_reset_in_mid_circuit_leaves_the_pair_undecided():
    body = "h q[0]; reset q[0];" + loop(MANY, STEP)
    assert checked(body, body).verdict == "undecided"


def test_post_selection_is_not_passed_over():
    first, second = (loop(10_002, "x q[0]; cx q[0], q[1];") + tail for tail in ("", "cx q[2], q[0];"))
    assert checked(first, second, postselect=("q[2]",))
    longer = [each.replace("10002", str(MANY)) for each in (first, second)]
    assert checked(*longer, postselect=("q[2]",)).verdict == "undecided"


def test_parameters_are_proved_for_all_values_and_refuted_at_one():
    first = "input float a;" + loop(MANY, "rx(a) q[0]; cx q[0], q[1]; rz(a) q[1];")
    second = "input float a;" + loop(MANY, "h q[0]; rz(a) q[0]; h q[0]; cx q[0], q[1]; rz(a) q[1];")
    result = checked(first, second)
    assert result and result.parameters == ["a"]
    refuted = checked(first, second.replace("rz(a) q[1]", "rz(2 * a) q[1]"))
    assert refuted.verdict == "not equivalent" and refuted.counterexample.parameters["a"]
    assert checked(first, second.replace("rz(a) q[1]", "rz(2 * a) q[1]"), bind=(("a", 0.0),))


def test_a_placement_is_found_from_one_pass_and_refutes_only_on_an_invariant():
    moved = STEP.replace("q[0]", "q[3]").replace("q[2]", "q[0]")
    result = checked(loop(MANY, STEP), loop(MANY, moved), width=4, compiled=True)
    assert result and result.placement.found
    for tail in ("", "bit c = measure q[1];"):
        result = checked(loop(MANY, STEP) + tail, loop(MANY + 1, moved) + tail, width=4, compiled=True)
        assert result.verdict == "not equivalent" and result.placement.ground == "invariant"
    # Only phases differ, and the other placements are not ruled out.
    assert checked(loop(MANY, STEP), loop(MANY, moved) + "t q[1];", width=4, compiled=True).verdict == "undecided"


def test_a_loop_within_the_limit_is_unrolled_if_the_short_way_fails():
    first, second = (loop(10_002, f"x q[0]; cx q[0], q[1]; {extra}") for extra in ("", "x q[2];"))
    result = checked(first, second)
    assert result and "loop_passes" not in result.statistics and result.second.gates == 30_006
    assert checked(first, second.replace("10002", "10003")).verdict == "not equivalent"
    assert "loop_passes" in checked(first, first).statistics


def test_a_specification_takes_the_loops_unrolled():
    table, options = parse("1 0", "permutation"), Options(workers=1)
    for passes, verdict in ((30_001, "equivalent"), (30_000, "not equivalent")):
        assert check(table, operand(program(loop(passes, "x q[0];"), 1)), options, Budget()).verdict == verdict
    with pytest.raises(InputError, match="more than 20,000,000 gates"):
        check(operand(program(loop(MANY, "x q[0];"), 1)), table, options, Budget())


def test_only_a_check_keeps_the_loops(tmp_path):
    path = tmp_path / "long.qasm"
    path.write_text(program(loop(MANY, STEP)))
    assert qmddcheck.check(path, str(path))
    for unrolls in (qmddcheck.load, qmddcheck.statistics):
        with pytest.raises(InputError, match="more than"):
            unrolls(path)


def test_a_trotter_loop_that_qiskit_has_routed_is_proved():
    qiskit = pytest.importorskip("qiskit")

    def ring(passes):
        circuit = qiskit.QuantumCircuit(5)
        with circuit.for_loop(range(passes)):
            for qubit in range(5):
                circuit.rzz(0.02, qubit, (qubit + 1) % 5)
            circuit.rx(0.01, range(5))
        return circuit

    line = [pair for qubit in range(5) for pair in ([qubit, qubit + 1], [qubit + 1, qubit])]
    basis = ["cx", "rz", "sx", "for_loop"]
    compiled = qiskit.transpile(ring(3_000_000), basis_gates=basis, coupling_map=line, seed_transpiler=1)
    assert qmddcheck.check(ring(3_000_000), compiled, compiled=True)
    assert qmddcheck.check(ring(3_000_001), compiled, compiled=True).verdict == "not equivalent"


@pytest.mark.parametrize(("passes", "verdict"), [(10**8, "equivalent"), (10**14, "undecided")])
def test_a_decimal_is_no_exact_angle_over_countless_passes(tmp_path, passes, verdict):
    """The decimal is 1.7e-15 above pi/4, which makes 0.17 in the longer loop."""
    for name, gate in (("a", "p(0.78539816339745)"), ("b", "t")):
        text = f'OPENQASM 3; include "stdgates.inc"; qubit q; for int i in [1:{passes}] {{ {gate} q; }}'
        (tmp_path / f"{name}.qasm").write_text(text)
    assert qmddcheck.check(tmp_path / "a.qasm", tmp_path / "b.qasm").verdict == verdict
