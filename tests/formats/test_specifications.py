import itertools
import random

import pytest
from format_samples import SAMPLES, assert_refused

from qmddcheck.circuit.specification import Column, Cube
from qmddcheck.formats import parse
from qmddcheck.formats.pla_conflicts import find_conflict

ONES, ZEROS, FREE = [Cube(3, 0)], [Cube(3, 2)], [Cube(3, 1)]


@pytest.mark.parametrize("symbols", ["10-~", "4023"])
@pytest.mark.parametrize(
    ("directive", "column"),
    [
        ("", Column(ONES, [], FREE, 0)),
        (".type f", Column(ONES, [], [], 0)),
        (".type fd", Column(ONES, [], FREE, 0)),
        (".type fr", Column(ONES, ZEROS, [], None)),
        (".TYPE FDR", Column(ONES, ZEROS, FREE, None)),
        (".type r", Column([], ZEROS, [], 1)),
        (".type dr", Column([], ZEROS, FREE, 1)),
    ],
)
def test_table_types(directive, column, symbols):
    text = ".i 2\n.o 1\n{}\n00 {}\n0 1 {}\n10|{}\n11{}\n.e".format(directive, *symbols)
    assert parse(text, "pla").columns == (column,)


def test_columns_count_from_the_left():
    table = parse(SAMPLES["pla"], "pla")
    assert (table.width, table.input_names, table.output_names, table.warnings) == (3, ("a", "b", "ü"), None, ())
    assert [column.ones for column in table.columns] == [[Cube(0b101, 0b001)], [Cube(0b111, 0b110)]]


@pytest.mark.parametrize("rest", ["1 1", ".p 2\n1 1\n.e", "1 1\n.e\n0 1"])
def test_doubtful_table_warns(rest):
    table = parse(f".i 1\n.o 1\n{rest}", "pla")
    assert (table.columns[0].ones, len(table.warnings)) == ([Cube(1, 1)], 1)


def test_conflicts_are_those_of_a_search_over_all_pairs():
    generator = random.Random(5)
    verdicts = set()
    for _ in range(1000):
        symbols = generator.choice(["01", "01-"])
        inputs = ["".join(generator.choices(symbols, k=3)) for _ in range(5)]
        outputs = ["".join(generator.choices("01-~", k=2)) for _ in inputs]

        def opposed(plane, first, second):
            return any({a, b} == {"0", "1"} for a, b in zip(plane[first], plane[second], strict=True))

        pairs = itertools.combinations(range(5), 2)
        conflicts = [pair for pair in pairs if opposed(outputs, *pair) and not opposed(inputs, *pair)]
        assert find_conflict(inputs, outputs) in (conflicts or [None])
        verdicts.add(bool(conflicts))
    assert verdicts == {False, True}


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (".i 2\n.o 1\n.type fr\n1- 1\n-1 0\n.e", 5, "on line 4 make an output both 0 and 1"),
        (".i 2\n.o 1\n00 1\n0x 1\n.e", 4, "found 'x 1'"),
        (".i 2\n.o 1\n000 1\n.e", 3, "expected 2 + 1 symbols"),
        (".i 2\n.o 2\n000 1\n.e", 3, "but found 3 + 1"),
        (".i 2\n.o 1\n0~ 1\n.e", 3, "only an output"),
        (".i 2\n00 1\n.e", 2, "no .o"),
        (".i 0\n.o 1\n.e", 1, "takes a number"),
        (".i 2\n.o 1\n.p 2\n00 1\n", 3, "cut short"),
        (".i 2\n.o 1\n.ilb a\n.e", 3, "1 name for 2 columns"),
        (".i 2\n.o 1\n.type esop\n.e", 3, "unknown type 'esop'"),
        (".i 2\n.o 1\n.phase 01\n.e", 3, ".phase takes 1 digit"),
        (".mv 3 1 4 2\n.e", 1, ".mv is for multiple-valued"),
    ],
)
def test_refused_table(text, line, cause):
    assert_refused(text, "pla", line, cause)


@pytest.mark.parametrize("text", ["2 0 3 1", "2\n2\n0\n3\n1", "[2,0, 3 ,1,]", "2\n{2, # first\n0, 3, 1}"])
def test_permutation(text):
    permutation = parse(text, "permutation")
    assert (permutation.width, list(permutation.images)) == (2, [2, 0, 3, 1])


def test_long_permutation():
    images = random.Random(1).sample(range(1 << 14), 1 << 14)
    assert list(parse(str(images), "permutation").images) == images
    assert_refused("\n".join(map(str, [*images[:-1], images[0]])), "permutation", 1 << 14, "occurs twice")


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("0", 1, "has 1 number"),
        ("0 1\n2", 2, "has 3 numbers"),
        ("3\n0 1 2 3", 2, "has 5 numbers"),
        ("1 2\n4 3", 2, "4 is out of range"),
        ("2\n0\n0\n1\n2", 3, "0 occurs twice"),
        ("0\n-1", 2, "found '-'"),
        ("0,,1", 1, "found ','"),
        ("[0, 1", 1, "the end of the file"),
        ("(0 2 3 1)", 1, "found '('"),
    ],
)
def test_refused_permutation(text, line, cause):
    assert_refused(text, "permutation", line, cause)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("3 [0, 1, 2]", 1, "needs 2^3 numbers after it, but there are 3"),
        ("# width\n1 # bit\n{0}", 3, "needs 2^1 numbers"),
        ("2\n0 1 3", 2, "needs 2^2 numbers"),
        ("0 1 [2 3]", 1, "only the width"),
        ("2 0 [1 2 3]", 1, "only the width"),
    ],
)
def test_a_number_that_stands_apart_is_never_an_image(text, line, cause):
    assert_refused(text, "permutation", line, cause)


@pytest.mark.parametrize("text", ["2 [3 0 1 2]", "2\n3 0 1 2", "3\n0\n1\n2", "3,\n0, 1, 2", "[3\n0 1 2]"])
def test_a_list_is_read_in_any_layout(text):
    assert list(parse(text, format="permutation").images) == [3, 0, 1, 2]
