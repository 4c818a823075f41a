"""Which placements are found, and on which grounds a difference is reported."""

from collections import Counter
from itertools import permutations
from random import Random

import dense
import numpy as np
import pytest
from random_circuits import circuit_of, faulted, random_gates
from random_compilations import compilation, deviation_range, on_logical_lines
from sweeps import sweep
from texts import checked, options_of, qasm

from qmddcheck.checking.placement import by_blocks
from qmddcheck.report.documents import result_document
from qmddcheck.report.verdict import verdict_report


def renamed(template, order):
    return template.format(*[f"q[{line}]" for line in order])


def ladder(width, fault="", spare=0):
    """Two layers that entangle all qubits, as a template and with its qubits in reverse."""
    layer = "".join(f"ry({0.3 + k / 17}) {{{k}}}; cx {{{k}}},{{{k + 1}}};" for k in range(width - 1))
    return qasm(width, renamed(2 * layer, range(width))), qasm(
        width + spare, renamed(layer + fault + layer, range(width)[::-1])
    )


@pytest.mark.parametrize("step", [0.0005, 0.004, 0.02])
@pytest.mark.parametrize("copies", [3, 20])
def test_copies_that_differ_a_little_are_each_placed_exactly(step, copies):
    body = "".join(
        f"ry({0.5 + step * k}) {{{2 * k}}}; cx {{{2 * k}}},{{{2 * k + 1}}}; h {{{2 * k}}};" for k in range(copies)
    )
    order = Random(copies).sample(range(2 * copies), 2 * copies)
    result = checked(
        qasm(2 * copies, renamed(body, range(2 * copies))), qasm(2 * copies, renamed(body, order)), compiled=True
    )
    assert result
    assert result.deviation < step / 1000


def chain_of_like_parts(seed):
    """The parts meet on wires that have fewer blocks in the second circuit, so that each is read by itself."""
    first, second, links = "", "", 7
    for link in range(links):
        a, b, c = (f"{{{3 * link + k}}}" for k in range(3))
        inner = f"ry(0.3) {a}; cx {a},{b}; ry(0.5) {b}; cry(0.7) {b},{c}; ry(0.9) {c}; cry(1.3) {c},{a};"
        first += 3 * inner + f"ry(0.2) {a}; cz {a},{b}; cz {a},{c}; cz {b},{c}; cz {a},{c};" + 3 * inner
        second += 3 * inner + f"ry(0.2) {a}; cz {a},{b}; cz {b},{c};" + 3 * inner
    for link in range(links - 1):
        joint = f"cx {{{3 * link + 2}}},{{{3 * link + 3}}};"
        first, second = first + joint, second + joint
    # The source's first lines are in the middle of the chain.
    own, order = (
        [(line + 9) % (3 * links) for line in range(3 * links)],
        Random(seed).sample(range(3 * links), 3 * links),
    )
    starts = dict(zip(own, order, strict=True))
    return qasm(3 * links, renamed(first, own)), qasm(3 * links, renamed(second, order)), starts


@pytest.mark.parametrize("seed", range(4))
def test_a_chain_of_like_parts_is_placed_by_its_blocks(seed, monkeypatch):
    proposed, proposals = [], by_blocks.BlockEvidence.proposals
    monkeypatch.setattr(
        by_blocks.BlockEvidence, "proposals", lambda self: proposed.extend(proposals(self)) or iter(proposed)
    )
    first, second, starts = chain_of_like_parts(seed)
    assert checked(first, second, compiled=True)
    assert proposed[0].starts == starts


def test_parameters_whose_samples_are_close_are_told_apart():
    head = 'OPENQASM 3; include "stdgates.inc"; input float _θ_22_; input float _θ_47_; qubit[2] q;'
    body = "ry(_θ_22_) {0}; ry(_θ_47_) {1}; cz q[0], q[1];"
    assert checked(head + renamed(body, (0, 1)), head + renamed(body, (1, 0)), compiled=True)


def test_commuting_gates_in_another_order_do_not_look_like_a_fault():
    """Read in order, the blocks match perfectly with three qubits in each other's places."""
    source, compiled = ladder(30)
    turns = "ry(0.4) q[30]; ry(0.9) q[31]; ry(1.7) q[32];"
    leaves = "cz {0},{1}; cz {0},{2}; cz {0},{3};"
    first = source.replace("[30];", "[33];") + turns + renamed(leaves, (0, 30, 31, 32)) + turns
    second = compiled.replace("[30];", "[33];") + turns + renamed(leaves, (29, 31, 32, 30)) + turns
    assert checked(first, second, compiled=True)


@pytest.mark.parametrize(
    ("pair", "ground", "line"),
    [
        (ladder(6, "rx(0.3) {2};"), "invariant", "under any placement"),
        ((qasm(3, "ccx q[0],q[1],q[2];"), qasm(4, "cx q[3],q[1];")), "exhausted", "under any placement"),
        (ladder(30, "rx(0.3) {9};", spare=3), "pinned", "under the placement that was found"),
    ],
)
def test_a_difference_names_its_ground(pair, ground, line):
    result = checked(*pair, compiled=True)
    assert result_document(result)["placement"]["ground"] == ground
    assert verdict_report(result).headline == f"not equivalent, {line}"


def test_a_proof_has_no_ground():
    assert checked(*ladder(6), compiled=True).placement.ground is None


@pytest.mark.parametrize("seed", sweep(range(40), quick=4))
def test_a_refutation_holds_under_every_placement(seed):
    random = Random(seed)
    family, width = random.choice(["floating", "clifford+t", "clifford"]), random.randint(2, 3)
    gates = random_gates(random, family, width, random.randint(2, 10))
    routed, _, _ = compilation(random, faulted(random, gates, family, width), width, width + 1)
    first, second = (circuit_of(*each)._replace(format="qasm") for each in ((gates, width), (routed, width + 1)))
    places, source = list(permutations(range(width + 1), width)), dense.unitary(first)
    nearest = min(
        deviation_range(source, on_logical_lines(second, starts, ends), None)[1] for starts in places for ends in places
    )
    assert np.isfinite(nearest)
    assert checked(first, second, compiled=True).verdict == ("equivalent" if nearest < 1e-3 else "not equivalent")


def test_a_reset_that_the_compiler_has_added_is_checked():
    source, readout = "cx q[0],q[1]; h q[0];", "measure q -> c;"
    assert checked(qasm(2, source + readout), qasm(2, "reset q[0]; h q[0];" + readout), compiled=True).verdict == (
        "not equivalent"
    )
    assert checked(qasm(2, "reset q[0];" + source + readout), qasm(2, "reset q[0]; h q[0];" + readout), compiled=True)


@pytest.mark.parametrize("declared", [True, False])
def test_measurements_that_the_compiler_has_lost_are_a_difference(declared):
    source, compiled = qasm(2, "h q[0]; cx q[0],q[1]; measure q -> c;"), qasm(2, "h q[1]; cx q[1],q[0];")
    compiled = compiled if declared else compiled.replace("creg c[2];", "")
    assert checked(source, compiled, compiled=True).verdict == "not equivalent"
    assert checked(source, compiled, compiled=True, compare="ancilla")


@pytest.mark.parametrize("physical", [False, True])
def test_reused_qubits_get_the_flags_that_compare_counts(physical):
    head = 'OPENQASM 3; include "stdgates.inc"; bit[3] c;'
    source = head + "qubit[3] q; h q[0]; cx q[0],q[1]; cx q[1],q[2]; c = measure q;"
    body = "h {0}; cx {0},{1}; c[0] = measure {0}; reset {0}; cx {1},{0}; c[1] = measure {1}; c[2] = measure {0};"
    reused = head + (body.format("$0", "$1") if physical else "qubit[2] q;" + renamed(body, (0, 1)))
    result = checked(source, reused, compiled=True)
    assert not result
    assert result.diagnosis[-1].flags == ["--compiled", "--compare", "outputs", "--inputs", "none"]
    assert checked(source, reused, **options_of(result.diagnosis[-1].flags))
    faulty = checked(source, reused.replace("h ", "x "), **options_of(result.diagnosis[-1].flags))
    assert faulty.verdict == "not equivalent"


@pytest.mark.slow
def test_a_qubit_whose_rotations_were_all_rewritten_is_not_put_on_an_idle_one():
    pytest.importorskip("qiskit")
    from unplaced_compilations import try_pair

    assert all(kind == "correct" for kind, _ in try_pair(110084))


@pytest.mark.slow
@pytest.mark.parametrize("start", range(0, 88, 22))
def test_real_compilations_without_their_layouts(start):
    pytest.importorskip("qiskit")
    from unplaced_compilations import try_pair

    tally = sum(map(try_pair, range(start, start + 22)), Counter())
    assert not [key for key in tally if key[1].startswith("undecided")]
    assert tally["correct", "equivalent"] >= 15


def test_lines_in_place_are_not_paired_by_their_names():
    head, body = 'OPENQASM 3; include "stdgates.inc";', "h {0}; t {0}; cx {0},{1};"
    first, second = (
        head + "qubit a; qubit b;" + body.format("a", "b"),
        head + "qubit b; qubit a;" + body.format("b", "a"),
    )
    assert checked(first, second, compiled=True)


@pytest.mark.parametrize("flag", ["inputs", "outputs"])
def test_one_list_goes_by_the_names_of_the_source_also_where_nothing_has_moved(flag):
    body = "h q[0]; t q[0]; cx q[0],q[1];"
    assert checked(qasm(2, body).replace("q[", "d["), qasm(2, body), compiled=True, **{flag: ("d[1]",)})


def test_spare_qubits_that_count_are_not_refuted_for_the_order_of_their_ends():
    swap = "cx q[2],q[3]; cx q[1],q[2]; cx q[3],q[2]; cx q[1],q[2]; cx q[2],q[3];"
    body = "h q[0]; t q[0]; cx q[0],q[1];"
    assert checked(qasm(2, body), qasm(4, body + swap), compiled=True, compare="unitary").verdict != "not equivalent"


def test_bits_that_only_the_compiled_circuit_measures_do_not_say_where_lines_end():
    body = "h {0}; t {0}; cx {0},{1}; ry(0.4) {1}; cx {1},{2};"
    assert checked(
        qasm(3, renamed(body, (0, 1, 2))), qasm(3, renamed(body, (2, 0, 1)) + "measure q -> c;"), compiled=True
    )


@pytest.mark.parametrize("compare", [None, "channel"])
@pytest.mark.parametrize("seed", sweep(range(6), quick=2))
def test_a_leading_reset_tells_apart_parts_whose_gates_are_alike(seed, compare):
    ring = "".join(f"rzz(0.3) {{{k}}},{{{(k + 1) % 26}}};" for odd in (0, 1) for k in range(odd, 26, 2))
    pairs = "".join(f"h {{{k}}}; cx {{{k}}},{{{k + 1}}};" for k in range(26, 34, 2))
    body = "reset {3}; reset {28}; reset {31}; reset {34}; h {34}; h {35};" + ring + pairs
    first, second = (qasm(36, renamed(body, order)) for order in (range(36), Random(seed).sample(range(36), 36)))
    assert checked(first, second, compiled=True, compare=compare)


@pytest.mark.parametrize("ending", ["reset {0};", "measure {0} -> c[0]; measure {1} -> c[0];"])
@pytest.mark.parametrize("seed", sweep(range(6), quick=2))
def test_what_follows_the_last_gates_tells_apart_wires_that_are_alike(seed, ending):
    chain = "".join(f"rzz(0.3) {{{k}}},{{{k + 1}}};" for odd in (0, 1) for k in range(odd, 25, 2))
    pairs = "".join(f"h {{{k}}}; cx {{{k}}},{{{k + 1}}};" for k in range(26, 32, 2))
    body = chain + pairs + ending.format("{3}", "{31}") + ending.format("{28}", "{31}")
    first, second = (qasm(32, renamed(body, order)) for order in (range(32), Random(seed).sample(range(32), 32)))
    assert checked(first, second, compiled=True, compare="channel")


def test_an_export_without_the_idle_qubits_is_placed():
    body = "h {0}; t {0}; cx {0},{1}; ry(0.4) {1}; cx {1},{2};"
    source, compiled = qasm(5, renamed(body, (4, 0, 2))), qasm(3, renamed(body, (1, 2, 0)))
    assert checked(source, compiled, compiled=True)
    assert checked(source, compiled.replace("0.4", "0.5"), compiled=True).verdict == "not equivalent"


@pytest.mark.parametrize("width", [4, 30])
def test_one_qubit_measured_in_place_of_two_is_a_difference(width):
    source, compiled = ladder(width)
    lines = list(range(width))[::-1]
    lines[1] = lines[0]
    readout = "".join(f"measure q[{line}] -> c[{bit}];" for bit, line in enumerate(lines))
    assert (
        checked(source + "measure q -> c;", compiled + readout, compiled=True, timeout=60).verdict == "not equivalent"
    )


def test_a_source_whose_resets_need_more_lines_than_the_compiled_circuit_has():
    source, compiled = qasm(4, "measure q[2] -> c[0]; reset q[2];"), qasm(4, "x q[1];")
    assert checked(source, compiled, compiled=True).verdict != "equivalent"
