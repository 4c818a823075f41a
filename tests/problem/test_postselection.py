import json

import pytest
from texts import qasm

from qmddcheck import InputError, Verdict, check, parse
from qmddcheck.cli.main import main

SAME, DIFFERENT = Verdict.EQUIVALENT, Verdict.NOT_EQUIVALENT
T_GATE = qasm(1, "t q[0];")
INJECTION = "h q[1]; t q[1]; cx q[0],q[1];"
TELEPORTATION = "h q[{1}]; cx q[{1}],q[{2}]; cx q[{0}],q[{1}]; h q[{0}];"


def checked(first, second, **options):
    return check(parse(first), parse(second), **options)


@pytest.mark.parametrize("named", ["q[1]", "1", [1], "c[1]", "c", "q[1],c[1]", ("none", "q[1]"), ([], ["c[1]"])])
def test_a_gadget_is_named_by_its_qubit_or_its_bit(named):
    gadget = INJECTION + "measure q[1] -> c[1];"
    result = checked(T_GATE, qasm(2, gadget), postselect=named)
    assert (result.verdict, result.success) == (SAME, (1, 0.5))
    assert checked(T_GATE, qasm(2, gadget.replace("t q", "tdg q")), postselect=named).verdict is DIFFERENT


def test_a_helper_can_be_reset_and_used_again():
    body = f"{INJECTION} measure q[1] -> c[0]; reset q[1]; {INJECTION} measure q[1] -> c[1]; reset q[1];"
    result = checked(qasm(1, "s q[0];"), qasm(2, body), postselect="c")
    assert (result.verdict, result.success) == (SAME, (1, 0.25))


def test_bits_that_are_not_selected_are_still_compared():
    first = qasm(1, "t q[0]; h q[0]; measure q[0] -> c[0];")
    second = qasm(2, INJECTION + "h q[0]; measure q -> c;")
    assert checked(first, second, postselect="c[1]", compare="outputs").verdict is SAME
    assert checked(first, second, postselect="c[1]").verdict is SAME
    assert checked(first.replace("t q", "s q"), second, postselect="c[1]", compare="outputs").verdict is DIFFERENT


def test_one_list_applies_to_both_circuits_that_have_it():
    result = checked(qasm(2, INJECTION), qasm(2, "t q[0];"), postselect="q[1]", inputs="q[0]")
    assert (result.verdict, result.success) == (SAME, (0.5, 1))
    assert not result.warnings
    result = checked(qasm(2, INJECTION), qasm(2, "t q[0];"), postselect="q[1]")
    assert result.verdict is DIFFERENT
    assert result.warnings == ["q[1] is post-selected, but takes an input; if it starts at 0, leave it out of --inputs"]


def test_a_number_that_names_a_line_of_one_circuit_is_no_position_in_the_other():
    first = parse(".v a b\nBEGIN\nT b\nEND", format="qc")
    second = parse(".v a b 1\nBEGIN\nH 1\nT 1\ntof b 1\nEND", format="qc")
    assert check(first, second, postselect="1").success == (1, 0.5)


def test_a_single_output_follows_its_teleportation():
    result = checked(T_GATE, qasm(3, "t q[0];" + TELEPORTATION.format(0, 1, 2)), postselect=("none", "0,1"))
    assert (result.verdict, result.success) == (SAME, (1, 0.25))
    assert "outputs are paired q[0] -> q[2]" in result.pairing


def test_several_outputs_that_have_moved_must_be_listed():
    first, second = qasm(2, ""), qasm(6, TELEPORTATION.format(0, 2, 5) + TELEPORTATION.format(1, 3, 4))
    with pytest.raises(InputError, match="--outputs"):
        checked(first, second, postselect=("none", "0:3"))
    assert checked(first, second, postselect=("none", "0:3"), outputs=("0,1", "5,4")).verdict is SAME
    assert checked(first, second, postselect=("none", "0:3"), outputs=("0,1", "4,5")).verdict is DIFFERENT


def test_the_partner_of_a_selected_qubit_must_end_at_0():
    options = {"postselect": ("none", "q[1]"), "inputs": "q[0]"}
    assert checked(qasm(2, "t q[0];"), qasm(2, INJECTION), **options).verdict is SAME
    assert checked(qasm(2, "t q[0]; h q[1];"), qasm(2, INJECTION), **options).verdict is DIFFERENT


def test_the_measurements_that_a_stim_circuit_has_left_pair_in_order():
    first, second = "S 0\nMX 0\nM 1", "RY 2\nCX 0 2\nM 2\nMX 0\nM 1"
    assert checked("I 0\n" + first, second, postselect=("none", "rec[0]")).verdict is SAME


@pytest.mark.parametrize(
    ("second", "options", "cause"),
    [
        (qasm(2, ""), {"postselect": "q[2]"}, "neither circuit has"),
        (qasm(2, ""), {"postselect": "1:99999999999"}, "neither circuit has"),
        (qasm(2, ""), {"postselect": ("q[1]", "q[1]")}, "does not have"),
        (qasm(2, ""), {"postselect": ("1", "1", "1")}, "given once"),
        (qasm(2, ""), {"postselect": "1", "strict_phase": True}, "--strict-phase"),
        (qasm(2, ""), {"postselect": "1", "compiled": True}, "--compiled"),
        ("1 0", {"postselect": "0"}, "no specification"),
        ('include "stdgates.inc"; input float a; qubit[2] q; rz(a) q[0];', {"postselect": "1"}, "--bind a="),
    ],
)
def test_refusals(second, options, cause):
    with pytest.raises(InputError, match=cause):
        checked(T_GATE, second, **options)


def test_the_flag_in_equiv_and_in_a_manifest(tmp_path, capsys):
    paths = [str(tmp_path / name) for name in ("a.qasm", "b.qasm", "pairs.tsv")]
    rows = [
        "first\tsecond\tflags\texpected",
        "a.qasm\tb.qasm\t--postselect 1\tequivalent",
        "a.qasm\tb.qasm\t\tdifferent",
    ]
    for name, content in zip(
        ("a.qasm", "b.qasm", "pairs.tsv"), (T_GATE, qasm(2, INJECTION), "\n".join(rows)), strict=True
    ):
        (tmp_path / name).write_text(content)
    assert main(["equiv", *paths[:2], "--postselect", "q[1]", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["success"] == [1, 0.5]
    assert main(["batch", paths[2], "--jobs", "1"]) == 0
