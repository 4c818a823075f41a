"""The .spec reader, against Python's own reading of the same expressions."""

import itertools
import random

import pytest
from format_samples import assert_refused
from random_specs import gfmul, python_value
from sweeps import sizes, sweep

import qmddcheck
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.ranges import Ranges
from qmddcheck.circuit.words import evaluate
from qmddcheck.formats import parse

HEAD = "word a = 0:2\nword b = 3:4\n"
BINARY = ["+", "-", "*", "//", "%", "&", "|", "^", ">>", "<", "<=", ">", ">=", "==", "!=", "and", "or"]
INPUTS = [{"a": a, "b": b} for a, b in itertools.product(range(8), range(4))]


def read(text):
    return parse(f"{HEAD}a := {text}", "spec").assignments[0].value


def unbracketed(rng, length):
    """Perhaps no Python at all. Precedence alone says what it means."""
    words = []
    for _ in range(length):
        words += [rng.choice(["", "", "", "", "-", "~", "+", "not", "- ~"]), rng.choice([*"aabb0123", "0x5", "0b11"])]
        words += [rng.choice(["", "", "", "", "** b", "** +b ** 0", "<< b <"]) * (rng.random() < 0.5)]
        if words[-1] != "<< b <":
            words.append(rng.choice([*BINARY, "if a - 3 else", "if not b or a < 2 else"]))
    return " ".join([*words, "a"]).strip()


@pytest.mark.parametrize("seed", sweep(range(4), quick=1))
def test_precedence_meaning_and_ranges_are_pythons(seed):
    rng, read_count = random.Random(seed), 0
    for _ in range(120):
        text = unbracketed(rng, rng.randint(1, 5))
        try:
            compile(text, "", "eval")
        except SyntaxError:
            with pytest.raises(InputError):
                read(text)
            continue
        expression, ranges = read(text), Ranges({"a": (0, 7), "b": (0, 3)})
        (low, high), undefined = ranges.span(expression), ranges.undefined(expression)
        read_count += 1
        for values in INPUTS:
            try:
                expected = python_value(text, values)
            except (ValueError, ZeroDivisionError):
                assert evaluate(undefined, values), (text, values)
                continue
            assert not evaluate(undefined, values), (text, values)
            assert low <= evaluate(expression, values) == expected <= high, (text, values)
    assert read_count > 60


@pytest.mark.parametrize(
    "text",
    [
        "-2 ** 2 + 2 ** 3 ** 2 + 0o17 + 1_000 + 0XfF + 00",
        "(a - 4) ** b * ((b - 2) << a) // (2 * b - 3) % (b - 9)",
        "popcount(a * 37) + gfmul(a, b + 4, 11) + gfmul(a, a, b + 1)",
        "(a +\n  # between\n  b) * 2",
        "1 // 0 if a > 9 else 3",
    ],
)
def test_other_forms(text):
    expression = read(text)
    low, high = Ranges({"a": (0, 7), "b": (0, 3)}).span(expression)
    assert all(low <= evaluate(expression, values) == python_value(text, values) <= high for values in INPUTS)


def test_the_reference_product_is_that_of_the_field_of_aes():
    assert gfmul(0x57, 0x83, 0x11B) == read("gfmul(0x57, 0x83, 0x11b)") == 0xC1


@pytest.mark.parametrize(
    "signs", sweep(["+", "+ -", "-", "^", "&", "|", "*", "and", "or", "<= >= ==", "if_a==9_else if_b==2_else"], quick=2)
)
def test_long_runs_are_flat(signs):
    def run(length):
        rng = random.Random(length)
        links = [f"{rng.choice('ab')} {rng.choice(signs.split()).replace('_', ' ')}" for _ in range(length)]
        return " ".join([*links, "7"])

    expression = read(run(150))
    assert all(evaluate(expression, values) == python_value(run(150), values) for values in INPUTS)
    assert isinstance(evaluate(read(run(1200)), INPUTS[9]), int)


def test_a_decimal_may_be_longer_than_python_converts():
    assert read("1" + "0" * 5000) == 10**5000


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("word a = 5", "already declared in line 1"),
        ("word if = 5", "keyword"),
        ("a = b", "NAME := EXPR"),
        ("a := a / 2", "write //"),
        ("assume a && b", "write and"),
        ("assume a = b", "'='"),
        ("a := a andb", "'andb'"),
        ("a := a +", "the end of the line"),
        ("a := (a + b", "never closed"),
        ("a := a + b)", "')'"),
        ("zero", "expected a list"),
        ("a := 1.5", "no integer"),
        ("a := 007", "leading zeros"),
        ("a := abs(a)", "no function 'abs'"),
        ("a := gfmul(a, b)", "gfmul(a, b, modulus)"),
        ("a := 9 ** 9 ** 9", "131,072 bits"),
        ("a := 1 << 10 ** 30", "131,072 bits"),
        ("Assume a < 3", "write 'assume' for 'Assume'"),
        ("ZERO q", "write 'zero' for 'ZERO'"),
        ("Phase (a == 1) / 2", "write 'phase' for 'Phase'"),
        ("assume a AND b", "write 'and' for 'AND'"),
        ("a := MIN(a, b)", "write 'min' for 'MIN'"),
        ("a := a mod 3", "write %"),
        ("a := min(a)", "min(x, y, ...)"),
        ("a := pow(a, b)", "pow(x, e, modulus)"),
        ("a := signed(a + 1)", "name of a word"),
        ("a := a[0]", "no table"),
        ("a := b'", "only `ensure` can read"),
        ("a' := b", "without a prime"),
        ("ensure a < 3", "goes in `assume`"),
        ("phase a", "phase EXPR / K"),
        ("phase a / 2 + b / 4", "with one /"),
        ("phase a / 2 * 3", "brackets around"),
        ("let x = y + 1\nlet y = 2 * x", "in terms of itself"),
        ("let if = 1", "keyword"),
        ("let T = [1, a]", "index 1 of the table is no constant"),
        ("let T = [1, 2", "never closed"),
        ("a := T\nlet T = [1]", "needs an index"),
        ("ensure n'\nlet n = 1", "only a word has a final value"),
        ("n := 1\nlet n = 1", "n is no word"),
        ("zero q[0:n-2]\nlet n = 1", "'n-2' is -1"),
        ("zero q[n]\nlet n = a", "no constant expression"),
        ("a := pow(3, 2**4096, 7)", "4,096 bits"),
        pytest.param("let T = [" + "1," * 65_536 + "1]", "65,536 entries", id="long table"),
        pytest.param("a := 0x" + "f" * 40_000, "131,072 bits", id="long number"),
        pytest.param("a := " + "-" * 3000 + "a", "nested", id="signs"),
        pytest.param("a := " + "(a + " * 3000 + "a" + ")" * 3000, "nested", id="brackets"),
        pytest.param("a := a" + " // b" * 200, "nested", id="quotients"),
        pytest.param("a := a" + " + a" * 250_000, "1,000,000 characters", id="long statement"),
    ],
)
def test_errors_name_the_line_and_the_cause(statement, cause):
    assert_refused(f"{HEAD}\n{statement}\n", "spec", 4, cause)


def test_a_word_is_assigned_once():
    assert_refused(f"{HEAD}a := b\na := 1\n", "spec", 4, "already assigned in line 3")


def test_the_first_keyword_tells_the_format():
    assert [word.lines for word in parse(f"# adds\n\n{HEAD}".encode("utf-16")).words] == ["0:2", "3:4"]


@sizes("count", quick=30, full=150)
def test_damaged_files_are_read_or_refused(count):
    rng, refused = random.Random(0), 0
    original = HEAD + "zero q[5]\nassume a < 0x7 and not b\nb := gfmul(a, b, 7) if a else -(a + b) ** 2 % 3\n"
    for _ in range(count):
        place = rng.randrange(len(original))
        text = (
            original[:place] + rng.choice(["", *"()²٣\x0c\u2028\n=:,'$", " if "]) + original[place + rng.randrange(4) :]
        )
        try:
            parse(text, "spec")
        except InputError as error:
            refused += error.line is not None
    assert count / 2 < refused < count


REGISTERS = 'OPENQASM 3; include "stdgates.inc"; qubit[2] a; qubit t; cx a[1], t;'


def test_a_register_is_a_word_without_a_statement():
    assert qmddcheck.check(parse(REGISTERS), parse("t := t ^ (a >> 1)"))
    assert qmddcheck.check(parse(REGISTERS), parse("t := t ^ (a & 1)")).verdict == "not equivalent"


@pytest.mark.parametrize("statement", ["a := c", "c := a"])
def test_a_name_that_is_neither_word_nor_register_is_refused(statement):
    with pytest.raises(InputError, match="'c' is not a word") as refusal:
        qmddcheck.check(parse(REGISTERS), parse(f"\n{statement}", "spec"))
    assert refusal.value.line == 2


@pytest.mark.parametrize("name", ["let", "phase", "ensure", "min", "max", "pow", "inverse", "gfinv", "signed", "Zero"])
def test_a_word_may_have_the_name_of_a_statement_or_function_of_version_2(name):
    spec = f"word {name} = t\nword n = a\nassume {name} <= 1\n{name} := {name} ^ (n >> 1)\n"
    assert qmddcheck.check(parse(REGISTERS), parse(spec))
    assert qmddcheck.check(parse(REGISTERS), parse(f"{name}:={name}\nword {name} = t")).verdict == "not equivalent"


def test_typographic_signs_are_read():
    typed = "(a \N{MINUS SIGN} b ≤ 2) \N{MULTIPLICATION SIGN} 3 \N{EN DASH} (a ≠ b) ⊕ (a ≥ 4)"
    assert read(typed) == read("(a - b <= 2) * 3 - (a != b) ^ (a >= 4)")


def test_named_values_come_in_any_order_and_serve_in_lists():
    text = "word x = q[n:2*n-1], 0:m, r[min(n, 1)], n\nx := T[n] + m\nlet m = n - 1\nlet n = 2\n"
    text += "let T = [\n5, 6, # few\n7, 8,]"
    for bind, lines, value in (((), "q[2:3], 0:1, r[1], n", 8), ((("n", 3),), "q[3:5], 0:2, r[1], n", 10)):
        spec = parse(text, "spec", bind=bind)
        assert (spec.words[0].lines, spec.assignments[0].value) == (lines, value)


@pytest.mark.parametrize(("value", "cause"), [("n", "an integer"), ("T", "only a constant"), ("v", "only a constant")])
def test_bind_gives_only_integers_to_constants(value, cause):
    with pytest.raises(InputError, match=cause):
        parse("let n = 2\nlet T = [1]\nlet v = a\na := n", "spec", bind=((value, 2.5 if value == "n" else 2),))
