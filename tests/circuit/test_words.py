import pytest

from qmddcheck.circuit.number_theory import gfmul
from qmddcheck.circuit.words import Applied, evaluate


def test_gfmul_multiplies_in_the_field_of_aes():
    assert gfmul(0x57, 0x83, 0x11B) == 0xC1


def test_only_the_chosen_branch_needs_a_value():
    guarded = Applied("if", ("b", Applied("//", ("a", "b")), -1))
    assert [evaluate(guarded, {"a": -7, "b": b}) for b in (0, 2)] == [-1, -4]


@pytest.mark.parametrize("operator, operands", [("**", (2, -1)), ("popcount", (-1,)), ("gfmul", (1, 1, 0))])
def test_what_is_no_integer_has_no_value(operator, operands):
    with pytest.raises(ValueError):
        evaluate(Applied(operator, operands), {})
