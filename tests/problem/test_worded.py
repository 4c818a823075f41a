"""What a .spec means beside a circuit, under each flag."""

import pytest

from qmddcheck import InputError, check, parse

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[4] q;\nbit[2] c;\n'
WORDS = "word a = q[0]\nword b = q[1]\nword r = q[2]\n"
AND = WORDS + "zero q[3]\nr := r ^ a & b\n"
TOFFOLI = "ccx q[0], q[1], q[2];"
DIRTY = "ccx q[0], q[1], q[3]; cx q[3], q[2];"
ERASED = DIRTY + "h q[3]; c[0] = measure q[3]; if (c[0]) { cz q[0], q[1]; }"
YES, NO = "equivalent", "not equivalent"


def verdict(gates, text, head=HEAD, **options):
    return check(parse(head + gates), parse(text, format="spec", name="s.spec"), **options).verdict.value


@pytest.mark.parametrize(
    ("gates", "text", "options", "expected"),
    [
        (TOFFOLI, AND, {}, YES),
        (DIRTY, AND, {}, NO),
        (DIRTY, AND, {"compare": "outputs"}, NO),
        (DIRTY, AND + "garbage q[3]", {}, YES),
        (DIRTY, AND + "garbage q[3]", {"compare": "channel"}, NO),
        (TOFFOLI + "h q[3];", AND + "garbage q[3]", {"compare": "channel"}, YES),
        (TOFFOLI + "z q[0];", AND, {}, NO),
        (TOFFOLI + "z q[0];", AND, {"compare": "outputs"}, YES),
        (TOFFOLI + "z q[0];", AND + "assume a", {}, YES),
        (TOFFOLI + "z q[0];", AND + "assume a", {"strict_phase": True}, NO),
        (TOFFOLI + "z q[0]; gphase(pi);", AND + "assume a", {"strict_phase": True}, YES),
        (TOFFOLI + "gphase(pi / 2);", AND + "assume a", {"strict_phase": True}, NO),
        (TOFFOLI + "gphase(0.3);", AND + "assume a", {"strict_phase": True}, NO),
        (TOFFOLI + "gphase(0.3); p(-0.3) q[0];", AND + "assume a", {"strict_phase": True}, YES),
        (TOFFOLI + "p(0.001) q[0];", AND, {}, NO),
        (TOFFOLI + "p(0.001) q[0];", AND, {"tolerance": 0.0006}, YES),
        (TOFFOLI + "p(pi / 1024) q[0];", AND, {"tolerance": 0.01}, YES),
        (TOFFOLI + "p(pi / 2 ** 33) q[0];", AND, {}, NO),
        (TOFFOLI + "p(0.001) q[0];", AND, {"compiled": True}, YES),
        (DIRTY, AND, {"compiled": True}, "undecided"),
        (TOFFOLI + "c[0] = measure q[2];", AND, {}, YES),
        ("reset q[3]; cx q[3], q[0];" + TOFFOLI, WORDS + "r := r ^ a & b", {}, YES),
        ("cx q[3], q[0];" + TOFFOLI, WORDS + "r := r ^ a & b", {}, NO),
        ("swap q[0], q[1];", WORDS + "a := b\nb := a", {"compare": "unitary"}, YES),
        (ERASED + "reset q[3];", AND, {}, YES),
        (ERASED + "if (c[0]) { x q[3]; }", AND, {}, YES),
        (ERASED, AND, {}, NO),
        (ERASED, AND + "garbage q[3]", {"compare": "channel"}, YES),
        (DIRTY + "h q[3]; c[0] = measure q[3]; reset q[3];", AND, {}, NO),
        (DIRTY + "reset q[3];", AND, {}, NO),
        (DIRTY + "reset q[3];", AND, {"compare": "outputs"}, YES),
        (ERASED + "reset q[3]; c[1] = measure q[2];", AND, {"compare": "outputs"}, YES),
        ("h q[0]; reset q[0];", WORDS + "a := 0", {}, NO),
        ("h q[0]; reset q[0];", WORDS + "a := 0", {"compare": "outputs"}, YES),
        ("h q[3]; reset q[3]; cx q[0], q[3];", WORDS + "word h = q[3]\nzero 3\nh := a + h", {}, YES),
    ],
)
@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_verdicts(gates, text, options, expected, method):
    assert verdict(gates, text, method=method, **options) == expected


@pytest.mark.parametrize(
    ("gates", "text", "options", "line", "cause"),
    [
        ("", WORDS + "zero q[4]", {}, 4, "names 'q[4]'"),
        ("", WORDS + "word w = q[0], 0", {}, 4, "lists q[0] twice"),
        ("", WORDS + "word w = none", {}, 4, "at least one line"),
        ("", WORDS + "word w = q[0:1]\na := 1\nw := 2", {}, 6, "assigned as part of a in line 5"),
        ("", AND + "garbage q[2]", {}, 5, "garbage in line 6"),
        ("", WORDS + "garbage q", {}, None, "nothing is demanded"),
        ("", WORDS + "a := 1 << (a << 40)", {}, 4, "131,072 bits"),
        ("", WORDS + "a := 3 ** (a << 17)", {}, 4, "131,072 bits"),
        ("", WORDS + "assume 0", {}, 4, "no input satisfies"),
        ("", WORDS + "assume a\nassume b > a", {}, 5, "no input satisfies"),
        ("reset q[0];", WORDS + "assume a", {}, 4, "no input satisfies"),
        ("", WORDS + "a := a // b", {}, 4, "b=0 r=0: division by zero"),
        ("", WORDS + "a := 2 ** -b", {}, 4, "negative exponent"),
        ("", WORDS + "assume a % b == 0\nassume b", {}, 4, "earlier `assume`"),
        ("", AND, {"inputs": "q"}, None, "use `zero`"),
        ("", AND, {"outputs": "q"}, None, "use `garbage`"),
        ("", AND, {"compare": "unitary"}, 4, "whole matrix"),
        ("", AND + "garbage 3", {"compare": "ancilla"}, 6, "discards nothing"),
        ("", AND + "garbage 0", {"compare": "channel"}, 6, "an input, q[0], is discarded"),
        ("", AND + "garbage 3", {"strict_phase": True}, None, "no global phase"),
        (ERASED + "reset q[3]; c[1] = measure q[2];", AND, {}, None, "q[2] is measured"),
    ],
)
def test_refusals(gates, text, options, line, cause):
    with pytest.raises(InputError) as caught:
        verdict(gates, text, **options)
    assert caught.value.line == line and cause in caught.value.cause


def test_an_assumption_guards_what_follows():
    assert verdict("", WORDS + "assume b\nassume a % b == 0\na := a // b") == YES


def test_the_solver_settles_what_corner_values_cannot():
    head, words = HEAD.replace("[4]", "[32]"), "word a = q[0:15]\nword b = q[16:31]\n"
    assert verdict("", words + "assume a ^ b == 0x1234 and a + 3 * b & 255 == 0x9c", head) == YES
    assert verdict("x q[0];", words + "assume a ^ b == 0x1234 and a + 3 * b & 255 == 0x9c", head) == NO
    assert verdict("", words + "assume a > b\nb := b + 0 // (a - b)", head) == YES
    with pytest.raises(InputError, match="no input satisfies"):
        verdict("", words + "assume a < b and b <= a", head)
    with pytest.raises(InputError, match="a=1234 "):
        verdict("", words + "b := b // (a * 5 - 6170)", head)


def test_a_layout_applies():
    head = "// i 2 0 1\n// o 0 2 1\n" + HEAD
    routed = "swap q[2], q[0]; ccx q[0], q[2], q[1]; cx q[3], q[0];"
    assert verdict(routed, WORDS + "r := r ^ a & b", head) == YES
    assert verdict(routed + "x q[3];", WORDS + "r := r ^ a & b", head) == NO
    assert verdict(routed + "x q[3];", WORDS + "r := r ^ a & b", head, compare="channel") == YES
    assert verdict("ccx q[0], q[2], q[1];", WORDS + "r := r ^ a & b", head) == NO


def test_a_circuit_gives_its_constants_but_not_its_garbage():
    circuit = ".v x,y,z\n.i x,y\n.o z\n.c 1\nBEGIN\nt3 x,y,z\nt2 x,y\nEND\n"
    text = "word a = x, y\nword r = z\nr := a != 3\n"
    assert verdict(circuit, text, "") == NO
    assert verdict(circuit, text + "garbage y", "") == YES
    assert check(parse(circuit), parse(text)).pairing == ["the circuit itself starts z at 1"]
    with pytest.raises(InputError, match="z is a constant 1"):
        verdict(circuit, text + "zero z", "")


@pytest.mark.parametrize("name", ["adder-toffoli.tfc", "adder-v.real"])
def test_either_side_and_other_formats(examples, name):
    text = "word x = 0\nword y = 1\nword s = 2:3\nword c = 2\ns := x + y + c\ngarbage 1"
    assert check(parse(text), examples / name) and check(examples / name, parse(text))
    with pytest.raises(InputError, match="binary"):
        check(examples / "ternary-adder.mvl", parse(text))


def test_a_transpiled_qiskit_circuit():
    qiskit = pytest.importorskip("qiskit")
    from qiskit.synthesis import adder_ripple_c04

    source = adder_ripple_c04(2, "fixed")
    line = [[k, k + 1] for k in range(6)]
    compiled = qiskit.transpile(source, basis_gates=["cx", "rz", "sx"], coupling_map=line, seed_transpiler=1)
    for circuit in (source, compiled):
        assert check(circuit, parse("word a = 0:1\nword b = 2:3\nzero 4\nb := a + b"))
        assert check(circuit, parse("word a = 0:1\nword b = 2:3\nzero 4\nb := a ^ b")).verdict.value == NO


def test_resetting_every_operand_would_leave_one_input_to_check():
    with pytest.raises(InputError, match="only one input would be checked"):
        verdict("reset q;", AND)
    assert verdict("reset q;", AND + "zero q[0:2]") == YES
    result = check(parse(HEAD + "reset q[0];"), parse(AND, format="spec"))
    assert result and "only one value of it" in result.warnings[0]


def test_a_reset_at_the_end_does_not_hide_a_lost_gate():
    with pytest.raises(InputError, match=r"q\[1\] of the word b is reset"):
        verdict("cx q[0], q[2]; reset q[0]; reset q[1];", WORDS + "garbage q[0:1]\nr := r ^ a ^ b")


def test_measuring_an_operand_and_feeding_it_forward_is_not_coherent():
    gates, text = "c[0] = measure q[0]; if (c[0]) x q[1];", WORDS + "b := b ^ a"
    with pytest.raises(InputError, match="phases cannot count"):
        verdict(gates, text)
    assert verdict(gates, text, compare="outputs") == YES


def test_no_garbage_leaves_the_phases_on():
    assert verdict("x q[0]; z q[1];", WORDS + "garbage none\na := ~a") == NO


@pytest.mark.parametrize("text", ["zero c", "zero c[0]", "garbage c", "word w = c\nw := w", "c := c", "ensure c' == c"])
def test_classical_bits_are_not_taken_for_qubits(text):
    with pytest.raises(InputError, match=r"s.spec:1: .*'c(\[0\])?'"):
        verdict("cx q[3], q[0]; c[0] = measure q[0];", text)


def test_labels_are_those_of_the_inputs():
    circuit = parse(".version 1.0\n.numvars 2\n.variables x y\n.inputs a b\n.outputs b a\n.begin\nt2 x y\n.end\n")
    for text, expected in (("b := a ^ b", YES), ("a := a ^ b", NO), ("zero a", YES), ("zero b", NO)):
        assert check(circuit, parse(text, format="spec")).verdict.value == expected


def test_zero_and_garbage_can_list_words():
    assert verdict(TOFFOLI, WORDS + "zero r, q[3]\nr := a & b") == YES
    assert verdict(TOFFOLI, WORDS + "zero a") == YES
    assert verdict(TOFFOLI, WORDS + "zero r") == NO
    assert verdict(TOFFOLI, WORDS + "garbage r") == YES
    assert verdict(TOFFOLI, WORDS + "garbage a") == NO


@pytest.mark.parametrize(("word", "count"), [("q[2:3]", 1), ("q[3:0]", 0)])
def test_a_list_that_could_mean_a_word_or_other_lines_gives_a_warning(word, count):
    result = check(parse(HEAD + TOFFOLI), parse(f"word q = {word}\nzero q", format="spec"))
    assert result.verdict.value == YES
    assert sum("not those of the word q" in each for each in result.warnings) == count


def test_the_ends_of_a_range_can_be_arithmetic_on_numbers():
    assert verdict(TOFFOLI, "zero q[2-1:2*2-1]") == YES
    assert verdict(TOFFOLI, "zero q[1+1:2*2-1]") == NO
    with pytest.raises(InputError, match="does not have"):
        verdict(TOFFOLI, "zero q[1-0]")
