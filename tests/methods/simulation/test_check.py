import pytest
from judged import judged, verdicts_on_random_pairs
from random_circuits import circuit_of

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import Z


@pytest.mark.parametrize("compare", ["unitary", "ancilla", "outputs"])
@pytest.mark.parametrize("family", ["reversible", "clifford+t", "floating", "ternary"])
def test_it_refutes_rightly_and_never_proves(family, compare):
    assert verdicts_on_random_pairs("simulation", family, compare, 8).keys() == {"undecided", "not equivalent"}


def test_a_phase_that_no_basis_input_shows_is_found():
    finding = judged("simulation", circuit_of([Gate(Z, (1,), ((0, 1),))], 2), circuit_of([], 2))
    assert finding.verdict == "not equivalent"
