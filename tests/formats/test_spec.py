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
    "signs", ["+", "+ -", "-", "^", "&", "|", "*", "and", "or", "<= >= ==", "if_a==9_else if_b==2_else"]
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
