import pytest
from listed_pairs import assert_expected_answers

GROUPS = (
    "cases",
    "quantum-cases",
    "families",
    "reversible",
    "interface",
    "rewritten",
    "faulty",
    "clifford+t",
    "compiled",
    "ternary",
)


@pytest.mark.parametrize("group", GROUPS)
def test_every_pair_gets_its_expected_answer(corpus, monkeypatch, group):
    monkeypatch.chdir(corpus)
    assert_expected_answers(group, "300")
