import pytest
from format_samples import SAMPLES, assert_refused, gate

from qmddcheck.circuit.model import Interface, Port
from qmddcheck.formats import parse


def tfc(body, header=""):
    return f".v a,b,c,d\n{header}BEGIN\n{body}\nEND\n"


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("t1 c", gate("x", 2)),
        ("T3 d,a,b", gate("x", 1, on=(0, 3))),
        ("t3 a', b ,c # t1 a,d", gate("x", 2, on=(1,), off=(0,))),
        ("t2 a b", gate("x", 1, on=(0,))),
        ("T a,b", gate("x", 1, on=(0,))),
        ("f2 b,a", gate("swap", 1, 0)),
        ("F4 d',c,a,b", gate("swap", 0, 1, on=(2,), off=(3,))),
        ("p3 c,a,b", gate("peres", 2, 0, 1)),
        ("p'3 c,a,b", gate("peresdg", 2, 0, 1)),
        ("v2 a,b", gate("v", 1, on=(0,))),
        ("v'2 a,b", gate("vdg", 1, on=(0,))),
        ("V+ a,b", gate("vdg", 1, on=(0,))),
        ("q1 a", gate("t", 0)),
        ("q'1 a", gate("tdg", 0)),
        ("s1 a", gate("s", 0)),
        ("s'1 a", gate("sdg", 0)),
        ("h1 a", gate("h", 0)),
        ("y2 a,b", gate("y", 1, on=(0,))),
        ("z1 a", gate("z", 0)),
    ],
)
def test_gate_means_the_same_parsed_whole_and_by_words(row, expected):
    assert parse(tfc(f"{row}\n {row}"), "tfc").gates == [expected, expected]


def test_equal_rows_share_one_gate_and_keep_their_positions():
    circuit = parse(tfc("t2 a,b\n\n# note\nt2 a,b"), "tfc")
    assert circuit.gates[0] is circuit.gates[1]
    assert list(circuit.positions) == [3, 6]


def test_names_keep_their_case():
    assert parse(".V e,E\nbegin\nt2 E,e\nend", "tfc").gates == [gate("x", 0, on=(1,))]


def test_interface():
    inputs, outputs = (Port(0, "a"), Port(1, "b"), Port(2, "ü")), (Port(3, "carry"), Port(0, "same"))
    assert parse(SAMPLES["tfc"], "tfc").interface == Interface(inputs, {3: 1}, outputs, labelled=True)


def test_nothing_declared():
    assert parse(tfc(""), "tfc").interface == Interface()


def test_one_declared_side_sets_both():
    interface = parse(tfc("", ".o c\n"), "tfc").interface
    assert interface == Interface(tuple(map(Port, range(4), "abcd")), {}, (Port(2, "c"),))


def test_constants_follow_the_order_of_the_lines():
    assert parse(tfc("", ".i d,b\n.c 1,0\n"), "tfc").interface.constants == {0: 1, 2: 0}


def test_labels_may_hold_spaces_and_primes():
    outputs = parse(tfc("", ".o a,b\n.ol Out 1, b'\n"), "tfc").interface.outputs
    assert outputs == (Port(0, "Out 1"), Port(1, "b'"))


@pytest.mark.parametrize(("header", "line"), [(".i a\n.c 0,02,03\n", 3), (".i a\n", 2)])
def test_doubtful_zeros_warn(header, line):
    circuit = parse(tfc("", header), "tfc", "f")
    assert circuit.interface.constants == {1: 0, 2: 0, 3: 0}
    assert [warning.split()[0] for warning in circuit.warnings] == [f"f:{line}:"]


def test_no_outputs_is_not_all_garbage():
    circuit = parse(tfc("", ".o\n"), "tfc")
    assert len(circuit.interface.outputs) == 4
    assert len(circuit.warnings) == 1


def test_text_after_the_end():
    assert parse(tfc("") + "\n # done\n", "tfc").warnings == ()
    circuit = parse(tfc("") + "t1 a\n???\n", "tfc", "f")
    assert (circuit.gates, circuit.warnings) == ([], ("f:5: the text after END is ignored",))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("t3 a,b", "'t3' takes 3 operands, but has 2"),
        ("t3 a,b,c,d", "but has 4"),
        ("t3 a,b,e", "'e' is not a declared line"),
        ("t3 a,b,a", "'a' twice"),
        ("t3 a,a',b", "'a' twice"),
        ("t3 a,b,c'", "is a target"),
        ("t3 a,,b,c", "expected an operand, but found ','"),
        ("t3 a,b,c,", "but found the end of the line"),
        ("t3 a,b # ,c", "but has 2"),
        ("t3 a'',b,c", "cannot read the operand"),
        ("t3", "expected an operand"),
        ("f3 a,b',c", "is a target"),
        ("f1 a", "there is no gate 'f1'"),
        ("p4 a,b,c,d", "there is no gate 'p4'"),
        ("T a", "at least 2 operands"),
        ("k2 a,b", "unknown gate 'k2'"),
        ("t2x a,b", "cannot read the gate 't2x'"),
        (".i a", "expected a gate or END"),
        ("BEGIN", "expected a gate or END"),
    ],
)
def test_bad_gate(row, cause):
    assert_refused(tfc(row), "tfc", 3, cause)
    assert_refused(tfc(f"t3 b,c,d\nf3 b,c,d\n{row}"), "tfc", 5, cause)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (".v a\nBEGIN\nt1 a\n\n", 3, "without END"),
        (".v a\n", 1, "without BEGIN"),
        (".v a\nt1 a\n", 2, "expected a directive or BEGIN"),
        ("BEGIN\nEND", 1, "no .v"),
        (".v\nBEGIN\nEND", 1, "declares no lines"),
        (".v a,b,a\nBEGIN\nEND", 1, "'a' is listed twice"),
        (tfc("", ".v e\n"), 2, "already given on line 1"),
        (tfc("", ".radix 3\n"), 2, "unknown directive '.radix'"),
        (tfc("", ".i e\n"), 2, "'e' is not a declared line"),
        (tfc("", ".o a,a\n"), 2, "listed twice"),
        (tfc("", ".o a\n.ol x,y\n"), 3, "2 labels for 1 output"),
        (tfc("", ".i a,b\n.c 0\n"), 3, "1 value for 2 lines"),
        (tfc("", ".i a,b\n.c 0,2\n"), 3, "from 0 to 1, not '2'"),
        (tfc("", ".i a,b\n.c 0,01\n"), 3, "not '01'"),
    ],
)
def test_bad_structure(text, line, cause):
    assert_refused(text, "tfc", line, cause)
