import pytest
from judged import judged, verdicts_on_random_pairs
from random_circuits import circuit_of, cnot

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.model import Port
from qmddcheck.circuit.operations import VDG, H, V, X, Z

COMPARISONS = ["unitary", "ancilla", "outputs"]


@pytest.mark.parametrize("compare", COMPARISONS)
def test_every_reversible_pair_is_decided(compare):
    assert verdicts_on_random_pairs("ddmf", "reversible", compare, 20).keys() == {"equivalent", "not equivalent"}


@pytest.mark.parametrize("compare", COMPARISONS)
@pytest.mark.parametrize("family", ["v", "semi-classical", "floating", "ternary"])
def test_what_it_decides_of_other_pairs_is_right(family, compare):
    verdicts = verdicts_on_random_pairs("ddmf", family, compare, 20)
    assert verdicts["equivalent"]
    # In floating point it mostly names suspects, since its diagrams may differ by rounding.
    assert verdicts["not equivalent"] or family == "floating"


def test_a_toffoli_gate_and_its_v_gates_have_equal_roots():
    gates = [Gate(V, (2,), ((1, 1),)), cnot(0, 1), Gate(VDG, (2,), ((1, 1),)), cnot(0, 1), Gate(V, (2,), ((0, 1),))]
    toffoli = circuit_of([Gate(X, (2,), ((0, 1), (1, 1)))], 3)
    finding = judged("ddmf", toffoli, circuit_of(gates, 3))
    assert (finding.verdict, finding.statistics["roots_equal"]) == ("equivalent", 3)
    assert judged("ddmf", toffoli, circuit_of(gates[:-1], 3)).verdict == "not equivalent"


def test_unequal_roots_are_no_difference_if_a_phase_has_moved_between_lines():
    finding = judged("ddmf", circuit_of([Gate(Z, (1,), ((0, 1),))], 2), circuit_of([Gate(Z, (0,), ((1, 1),))], 2))
    assert (finding.verdict, finding.statistics["roots_equal"]) == ("equivalent", 0)


def test_a_phase_that_depends_on_the_input_is_a_difference():
    finding = judged("ddmf", circuit_of([Gate(Z, (1,), ((0, 1),))], 2), circuit_of([], 2))
    assert finding.verdict == "not equivalent" and finding.witnesses[0].other == (1, 1)


@pytest.mark.parametrize(("step", "name"), [(1, "first"), (-1, "second")])
def test_a_control_in_a_superposition_is_beyond_it(step, name):
    finding = judged("ddmf", *[circuit_of([Gate(H, (0,)), cnot(0, 1)], 2), circuit_of([], 2)][::step])
    assert (finding.verdict, finding.reason) == ("undecided", f"the {name} circuit is not semi-classical")


def test_basis_inputs_do_not_settle_a_measured_superposition():
    """Every basis input gives even odds in both circuits, but the input |+> tells them apart."""
    first, second = (circuit_of([Gate(each, (0,))], 1, outputs=(Port(0, "l0"),)) for each in (H, V))
    assert judged("ddmf", first, second, "outputs").reason == "a measured output is in a superposition"
