import json

import pytest

from qmddcheck import InputError, check, parse

pytket = pytest.importorskip("pytket")
sympy = pytest.importorskip("sympy")


def test_a_file_keeps_symbols_and_the_implicit_permutation():
    circuit = pytket.Circuit(2).Rx(sympy.atan2(sympy.sin(sympy.Symbol("t")), 2) ** 2 / 3, 0).SWAP(0, 1)
    implicit = circuit.copy()
    implicit.replace_SWAPs()
    result = check(circuit, parse(json.dumps(implicit.to_dict()), name="saved.json"))
    assert result and result.parameters == ["t"] and result.second.format == "pytket"


@pytest.mark.parametrize(
    "text",
    [
        "print(17)",
        "floor(a)",
        "sin(a, b)",
        "atan2(a)",
        "a < b",
        "9**9**9",
        "print('ran')",
        "__import__('builtins').print(17)",
    ],
)
def test_an_expression_that_is_not_plain_is_refused_and_not_run(text, capfd):
    document = pytket.Circuit(1).Rx(0.3, 0).to_dict()
    document["commands"][0]["op"]["params"] = [text]
    with pytest.raises(InputError):
        parse(json.dumps(document))
    assert not capfd.readouterr().out
