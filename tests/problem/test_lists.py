"""--inputs and --outputs."""

import pytest
from texts import checked, qasm, real, tfc, verdict

import qmddcheck
from qmddcheck.circuit.errors import InputError
from qmddcheck.cli.main import main
from qmddcheck.formats import parse
from qmddcheck.problem.lists import Names

REGISTERS = parse("OPENQASM 3; qubit[4] q; qubit a; bit[2] c;")


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("q", [0, 1, 2, 3]),
        (" a, q[1:2] ,0", [4, 1, 2, 0]),
        ("q[3:1]", [3, 2, 1]),
        ("2:4,c", [2, 3, 4, ~0, ~1]),
        ("none", []),
    ],
)
def test_what_a_list_selects(text, places):
    names = Names("--outputs", REGISTERS)
    assert names.selected(text) == names.selected(names.list_text(places)) == places


@pytest.mark.parametrize(
    ("text", "cause"),
    [("b", "'b'"), ("5", "'5'"), ("q[2:99999999999]", r"'q\[4\]'"), ("q,0", "twice"), ("", "''"), ("c[0]", "c")],
)
def test_a_wrong_list_shows_the_names_that_exist(text, cause):
    with pytest.raises(InputError, match=cause) as caught:
        Names("--inputs", REGISTERS).selected(text)
    assert "lines (5) q[0:3] a; numbered 0 to 4" in str(caught.value)


def test_numbers_are_names_where_lines_are_called_so():
    names = Names("--inputs", parse(tfc(".v 1,2,3")))
    assert names.selected("3,1") == [2, 0]
    with pytest.raises(InputError):
        names.selected("0")


def test_a_label_that_is_another_lines_name_is_refused():
    names = Names("--outputs", parse(real(".numvars 3;.variables a b c;.outputs b a f")))
    assert (names.selected("f"), names.list_text([1, 0])) == ([2], "1,0")
    with pytest.raises(InputError, match="several"):
        names.selected("a")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"inputs": ("0", "0,1")}, "equally long"),
        ({"outputs": ("0", "0,1")}, "equally long"),
        ({"outputs": ("none",)}, "nothing"),
        ({"inputs": ("0",), "compare": "unitary"}, "every line"),
        ({"outputs": ("0",), "compare": "ancilla"}, "discards nothing"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(InputError, match=cause):
        checked(qasm(2, ""), qasm(2, ""), **options)


def test_one_list_speaks_of_logical_lines_and_two_of_each_files_own():
    source = "OPENQASM 3; qubit helper; qubit[1] q; x helper; t q[0];"
    routed = qasm(3, "t q[2]; swap q[2],q[1];", "// i 0 2\n// o 0 1\n")
    assert verdict(source, routed, inputs=("q[0]",), outputs=("q[0]",)) == "equivalent"
    assert verdict(source, routed, inputs=("q[0]", "q[2]"), outputs=("q[0]", "q[1]")) == "equivalent"
    assert verdict(source, routed, inputs=("q[0]", "q[2]"), outputs=("q[0]", "q[2]")) == "not equivalent"


def test_a_discarded_line_takes_the_coherence_of_an_output_with_it():
    first, second = qasm(1, ""), qasm(2, "cx q[0],q[1];")
    example = checked(first, second, outputs=("0",)).counterexample
    assert [term.probability for term in (*example.first, *example.second)] == pytest.approx([1, 0.5])
    assert len(example.probe) == 2
    assert verdict(first, second, outputs=("0",), compare="outputs") == "equivalent"
    assert verdict(qasm(1, "measure q -> c;"), second, outputs=("c", "q[0]")) == "equivalent"


@pytest.mark.parametrize(
    "outputs", [("0", "2"), ([0], [2]), [["q[0]"], ["q[2]"]], ("q", range(2, 3)), ((0,), (2,))], ids=str
)
def test_in_python(examples, outputs):
    files = examples / "t-gate.qasm", examples / "t-gate-teleported.qasm"
    assert qmddcheck.check(*files, inputs=[0], outputs=outputs)
    assert not qmddcheck.check(*files, inputs="0", outputs=["q[0]"])


def test_in_a_manifest(examples, tmp_path):
    files = f"{examples / 't-gate.qasm'}\t{examples / 't-gate-teleported.qasm'}"
    rows = [f"{files}\t--outputs 0 --outputs 2\t", f"{files}\t--outputs 0\tdifferent", f"{files}\t--outputs 7\trefused"]
    (tmp_path / "pairs.tsv").write_text("\n".join(["first\tsecond\tflags\texpected", *rows]))
    assert main(["batch", "--quiet", "--inputs", "0", str(tmp_path / "pairs.tsv")]) == 0
