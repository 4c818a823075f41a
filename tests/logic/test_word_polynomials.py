import pytest
from random_specs import python_value

import qmddcheck
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.logic.polynomials import variable
from qmddcheck.logic.terms import Translation
from qmddcheck.logic.word_polynomials import polynomial_of

WORDS = {"a": [variable(line) for line in range(3)], "b": [variable(line) for line in range(3, 6)]}


def translated(text):
    (assignment,) = qmddcheck.parse(f"word a = q[0:2]\nword b = q[3:5]\na := {text}\n", format="spec").assignments
    return polynomial_of(Translation(dict.fromkeys(WORDS, (0, 7)), Budget()).of(assignment.value), 5, WORDS, Budget())


@pytest.mark.parametrize(
    "text",
    [
        "a * b - 3",
        "a ** 3",
        "~a << 2",
        "(a >> 1) ^ b",
        "a * b % 64",
        "(a ** 3 - b) % 96 + b",
        "a * 40 % -96",
        "a % 96",
        "popcount(a | b)",
        "b if a == 5 else -a",
    ],
)
def test_the_polynomial_has_the_value_of_the_expression(text):
    polynomial = translated(text)
    for number in range(64):
        value = sum(factor for term, factor in polynomial.items() if all(number >> line & 1 for line in term))
        assert value % 32 == python_value(text, {"a": number & 7, "b": number >> 3}) % 32


@pytest.mark.parametrize("text", ["a * b >> 2", "a * b % 48"])
def test_the_high_bits_of_a_product_are_refused(text):
    with pytest.raises(TooLarge):
        translated(text)
