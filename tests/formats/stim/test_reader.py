import random

import pytest
from sweeps import sweep

from qmddcheck import Verdict, check, parse

stim = pytest.importorskip("stim")

from random_stim import GATES, decomposed, random_rows, same_flows, silent_row  # noqa: E402

SAME, DIFFERENT = Verdict.EQUIVALENT, Verdict.NOT_EQUIVALENT
COLLAPSING = [name for name, gate in GATES.items() if gate.flows and not gate.is_unitary and name[0] in "MR"]


def verdict(first, second, **options):
    return check(parse(first, format="stim"), parse(second, format="stim"), **options).verdict


@pytest.mark.parametrize("name", [name for name in COLLAPSING if name not in ("MPP", "MPAD")])
def test_a_measurement_or_reset_is_its_decomposition_by_stim(name):
    for negation in ("", "!")[: 1 + GATES[name].produces_measurements]:
        circuit = stim.Circuit(f"{name} {negation}0" + " 1" * GATES[name].is_two_qubit_gate)
        assert check(circuit, decomposed(circuit)).verdict is SAME
        other = stim.Circuit("SQRT_X 0\nS 0") + circuit + stim.Circuit("H 0")
        assert check(circuit, other).verdict is DIFFERENT


@pytest.mark.parametrize("seed", sweep(range(120), 8))
def test_random_circuits_agree_with_the_flows_of_stim(seed):
    chooser = random.Random(seed)
    width = chooser.randint(2, 3)
    rows = random_rows(chooser, width, chooser.randint(2, 9))
    circuit = stim.Circuit("\n".join(rows))
    rows.insert(chooser.randint(0, len(rows)), silent_row(chooser, width, 0))
    changed = stim.Circuit("\n".join(rows))
    for other in (decomposed(circuit), changed, decomposed(changed)):
        assert check(circuit, other, seed=seed).verdict is (SAME if same_flows(circuit, other) else DIFFERENT)


def test_a_phase_before_a_measurement_does_not_count():
    assert verdict("M 0", "S 0\nM 0") is SAME


def test_a_qubit_that_only_one_file_mentions_is_an_input():
    assert verdict("H 0", "H 0\nCX 1 0") is DIFFERENT
    assert verdict("H 0\nR 1", "H 0") is DIFFERENT
    assert verdict("H 0", "H 0\nI 5") is SAME
    assert verdict("H 0", "H 0\nCX 1 0", inputs="0") is SAME


def test_sweep_bits_are_classical_inputs_that_pair_by_number():
    assert verdict("CX sweep[3] 0", "H 0\nCZ 0 sweep[3]\nH 0\nI 1") is SAME
    assert verdict("CX sweep[3] 0", "CX sweep[2] 0") is DIFFERENT
    assert verdict("CX sweep[0] 0", "CX 1 0") is DIFFERENT
    assert verdict("CX sweep[0] 0", "I 0") is DIFFERENT
    assert verdict("CZ sweep[0] 0\nM 0", "M 0") is SAME
    assert verdict("CX sweep[0] 0\nCZ sweep[0] 0", "CY sweep[0] 0") is SAME


def test_lines_are_spent_only_where_they_are_needed():
    text = "R 0 1\nH 0\nMR 0\nCX rec[-1] 1\nM 1\nDETECTOR rec[-1]\nDETECTOR rec[-1] rec[-2]\n"
    circuit = parse(text + "OBSERVABLE_INCLUDE(1) rec[-1]\nOBSERVABLE_INCLUDE(1) rec[-2]", format="stim")
    assert circuit.lines == ("q[0]", "q[1]", "record 0", "record 1")
    assert len(circuit.gates) == 6
    lines = {name: line for line, name in circuit.interface.bits}
    assert lines == {"rec[0]": 2, "rec[1]": 1, "dets[0]": 1, "dets[1]": 3, "obs[0]": None, "obs[1]": 3}
    assert list(circuit.interface.bit_labels.values()) == [
        "measurement 0 (line 3)",
        "measurement 1 (line 5)",
        "detector 0 (line 6)",
        "detector 1 (line 7)",
        "observable 0",
        "observable 1 (line 9)",
    ]


def test_feedback_in_a_block_reads_the_measurement_of_its_own_repetition():
    body = "H 0\nM 0\nCX rec[-1] 1\n"
    assert parse(f"REPEAT 3 {{\n{body}}}", format="stim").gates == parse(body * 3, format="stim").gates


def test_an_empty_circuit_object_is_the_identity():
    assert check(stim.Circuit(), stim.Circuit("H 0 1 0 1")).verdict is SAME
