from random_specs import assert_agrees_with_brute_force

from qmddcheck.methods.sat import question


def test_words_agree_with_brute_force():
    assert "undecided" not in assert_agrees_with_brute_force("sat", range(40))


def test_so_they_do_with_sweeping(monkeypatch):
    monkeypatch.setattr(question, "_STEPS_BEFORE_SWEEPING", 0)
    assert "undecided" not in assert_agrees_with_brute_force("sat", range(40, 55))
