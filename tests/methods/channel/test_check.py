from random import Random

import dense_channels as model
import numpy as np
import pytest
from judged import finding_of, problem_of
from kraus_views import distance_between_sides, view_of_side
from random_circuits import circuit_of, cnot
from random_resets import routed_problem, with_fault
from texts import checked, qasm


def input_state(problem, witness):
    state = np.zeros((2,) * problem.width, dtype=complex)
    for basis, amplitude in witness.terms().items():
        state[basis] = amplitude
    return state.ravel()


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("classical", [frozenset(), frozenset({0, 2})], ids=["quantum", "partly measured"])
def test_random_circuits_with_resets_are_decided_as_the_model_decides_them(exact, classical):
    refuted = 0
    for random in map(Random, range(5)):
        problem = routed_problem(random, exact=exact, classical=classical)
        assert finding_of("channel", problem).verdict == "equivalent"
        faulty = with_fault(random, problem)
        finding = finding_of("channel", faulty)
        assert finding.verdict == ("equivalent" if distance_between_sides(faulty) < 1e-9 else "not equivalent")
        if finding.verdict == "not equivalent":
            views = view_of_side(faulty, 0), view_of_side(faulty, 1)
            shown = model.trace_distance(*views, input_state(faulty, finding.witnesses[0]))
            assert shown > max(1e-7, (finding.deviation or 0) - 1e-9)
            refuted += 1
    assert refuted >= 3


def test_a_measurement_shows_only_on_a_superposition():
    measuring = qasm(1, "measure q[0] -> c[0]; x q[0];")
    result = checked(measuring, qasm(1, "x q[0];"), method="channel", outputs=("q[0]",))
    assert (result.verdict, len(result.counterexample.input)) == ("not equivalent", 2)


@pytest.mark.parametrize(("corrections", "verdict"), [("xz", "equivalent"), ("x", "not equivalent")])
def test_teleportation_is_the_identity_only_with_both_corrections(corrections, verdict):
    head = 'OPENQASM 3; include "stdgates.inc"; qubit[3] q; bit x_bit; bit z_bit;'
    body = "h q[1]; cx q[1],q[2]; cx q[0],q[1]; h q[0]; z_bit = measure q[0]; x_bit = measure q[1];"
    body += "".join(f"if ({name}_bit) {name} q[2];" for name in corrections)
    result = checked(head + body, qasm(1, ""), method="channel", inputs=("q[0]",), outputs=("q[2]", "q[0]"))
    assert (result.verdict, result.method) == (verdict, "channel")


def test_the_cost_does_not_grow_exponentially_with_the_resets():
    assert finding_of("channel", routed_problem(Random(1), width=2, resets=40, exact=True)).verdict == "equivalent"


def test_whole_states_are_left_to_other_methods():
    finding = finding_of("channel", problem_of(circuit_of([cnot(0, 1)], 2), circuit_of([], 2)))
    assert (finding.verdict, finding.reason) == ("undecided", "nothing is measured or discarded")
