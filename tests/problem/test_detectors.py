import random

import pytest
from sweeps import sweep

from qmddcheck import InputError, Verdict, check, parse

SAME, DIFFERENT = Verdict.EQUIVALENT, Verdict.NOT_EQUIVALENT


def checked(first, second, **options):
    return check(parse(first, name="a.stim"), parse(second, name="b.stim"), **options)


@pytest.mark.parametrize("parity", ["DETECTOR", "OBSERVABLE_INCLUDE(0)"])
def test_parities_are_compared_by_their_values(parity):
    start = f"R 1\nCX 0 1\nM 0 1 2\n{parity}"
    assert checked(f"{start} rec[-3]", f"{start} rec[-2]").verdict is SAME
    assert checked(f"{start} rec[-3]", f"{start} rec[-1]").verdict is DIFFERENT


def test_detectors_of_only_one_file_are_left_out_with_a_warning():
    result = checked("M 0\nOBSERVABLE_INCLUDE(0) rec[-1]", "M 0\nDETECTOR rec[-1]")
    assert result.verdict is SAME
    assert result.warnings == [
        "only b.stim has detectors, so they are not compared",
        "only a.stim has observables, so they are not compared",
    ]


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ("M 0 0", "M 0\nDETECTOR rec[-1]", "2 measurements and the other 1"),
        ("M 0\nMPAD 0", "M 0", "2 measurements and the other 1"),
        ("I 0", "M 0", "0 measurements and the other 1"),
        ("M 0\nDETECTOR\nDETECTOR", "M 0\nDETECTOR", "2 detectors and the other 1"),
    ],
)
def test_counts_that_differ_are_refused(first, second, cause):
    with pytest.raises(InputError, match=cause):
        checked(first, second)


def test_listed_outputs_let_the_records_differ():
    direct = "MZZ 0 1\nOBSERVABLE_INCLUDE(0) rec[-1]"
    assert checked(direct, "M 0 1\nOBSERVABLE_INCLUDE(0) rec[-1] rec[-2]", outputs="obs").verdict is SAME
    assert checked(direct, "M 0 1\nOBSERVABLE_INCLUDE(0) rec[-1]", outputs="obs").verdict is DIFFERENT


def test_a_detector_is_never_paired_with_a_measurement_under_another_name():
    other = parse("qubit[1] q; bit[2] c; c[0] = measure q[0]; c[1] = measure q[0];", format="qasm")
    with pytest.raises(InputError, match="no partner"):
        check(parse("M 0\nDETECTOR rec[-1]", format="stim"), other)


@pytest.mark.parametrize("seed", sweep(range(30), 4))
def test_a_circuit_pairs_with_its_export_whose_detectors_are_relative_to_a_run_without_noise(seed):
    stim, chooser = pytest.importorskip("stim"), random.Random(seed)
    steps = ["X {0}", "Y {0}", "H {0}", "S {0}", "SQRT_X {0}", "CX {0} {1}", "CY {0} {1}", "CZ {0} {1}", "RX {0}"]
    steps += ["M !{0}\nDETECTOR rec[-1]", "MRY {0}\nMY !{0}\nDETECTOR rec[-1]", "MXX {0} {1}\nDETECTOR rec[-1] rec[-2]"]
    rows = [chooser.choice(steps).format(*chooser.sample(range(2), 2)) for _ in range(7)]
    circuit = stim.Circuit("\n".join(["X 0", "M 0", "OBSERVABLE_INCLUDE(0) rec[-1]", *rows]))
    text = circuit.to_qasm(open_qasm_version=3)
    assert check(circuit, parse(text)).verdict is SAME
    assert check(parse(text), circuit, outputs="obs").verdict is SAME
    assert check(parse(text.replace("obs[0] ^ rec[0] ^ 1", "obs[0] ^ rec[0]")), circuit).verdict is DIFFERENT
    assert check(circuit, parse(circuit.to_qasm(open_qasm_version=2, skip_dets_and_obs=True))).verdict is SAME


@pytest.mark.parametrize("options", [{}, {"compare": "outputs"}])
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("M 0", "M 1"),
        ("H 0\nCX 0 1\nM 1", "H 0\nCX 0 2\nM 2"),
        ("CX sweep[0] 0\nM 0", "M 0"),
        ("H 0", "H 0\nX 1"),
        ("R 0\nM 0", "M 0"),
        ("R 0\nM 0 1", "R 1\nM 0 1"),
    ],
)
def test_every_qubit_is_an_input_under_its_own_number(first, second, options):
    assert checked(first, second, **options).verdict is DIFFERENT
    assert checked(second, first, **options).verdict is DIFFERENT


def test_a_placement_is_searched_for_on_request_but_takes_no_sweep_bit_for_a_qubit():
    assert checked("M 0", "M 1", compiled=True).verdict is SAME
    assert checked("M 0", "CX sweep[0] 0\nM 0", compiled=True).verdict is Verdict.UNDECIDED
