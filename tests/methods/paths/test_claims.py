"""Arithmetic in rotations against its specification, and against another construction."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest
import random_specs
import spelled_arithmetic as spelled
from spelled_arithmetic import checked, circuit, row
from sweeps import sizes, slow, sweep

import qmddcheck
from qmddcheck.methods.paths import check as paths

RIGHT = {
    "fourier adder": lambda: spelled.fourier_adder(12),
    "fourier adder without its finest angles": lambda: spelled.fourier_adder(50),
    "fourier multiplier": lambda: spelled.fourier_multiplier(12),
    "fourier modular adder": lambda: spelled.fourier_modular_adder(16, 65521, 40503),
    "ripple adder": lambda: spelled.ripple_adder(64),
    "ripple adder with relative phases": lambda: spelled.ripple_adder(64, spelled.relative_toffoli),
    "measuring adder": lambda: spelled.measuring_adder(24),
}


@pytest.mark.parametrize("name", [slow(name) if "finest" in name else name for name in RIGHT])
def test_arithmetic_meets_its_specification(name):
    assert checked(*RIGHT[name]()).verdict == "equivalent"


@pytest.mark.parametrize(
    "name", sweep([name for name in RIGHT if "finest" not in name and "multiplier" not in name], quick=1)
)
def test_a_lost_gate_is_found(name):
    rows, width, spec = RIGHT[name]()
    random = Random(name)
    for place in random.sample([place for place, each in enumerate(rows) if each.startswith(("p(", "t", "if"))], 3):
        assert checked(rows[:place] + rows[place + 1 :], width, spec).verdict == "not equivalent", rows[place]


@pytest.mark.parametrize("name", sweep(["fourier adder", "fourier modular adder", "ripple adder"], quick=1))
@pytest.mark.parametrize("gate", ["x", "t", "h"])
def test_a_fault_on_one_input_in_a_thousand_is_found(name, gate):
    rows, width, spec = RIGHT[name]()
    result = checked([row(f"ctrl(10) @ {gate}", *range(11)), *rows], width, spec)
    assert result.verdict == "not equivalent"


@pytest.mark.parametrize("value", ["p + a * b + 1", slow("p + a * (b & 2047)"), "p + a * b + (a == 7)", "p - a * b"])
def test_another_polynomial_is_told_apart(value):
    rows, width, spec = spelled.fourier_multiplier(5 if "&" not in value else 12)
    assert checked(rows, width, spec.replace("p + a * b", value)).verdict == "not equivalent"


@pytest.mark.slow
def test_a_fault_that_is_no_small_polynomial_is_found_in_a_multiplier():
    rows, width, spec = spelled.fourier_multiplier(12)
    assert checked([row("negctrl(12) @ ctrl(8) @ x", *range(21)), *rows], width, spec).verdict == "not equivalent"


def test_the_assumption_is_needed():
    rows, width, spec = spelled.fourier_modular_adder(8, 251, 77)
    assert checked(rows, width, spec.replace("b < 251", "b < 252")).verdict == "not equivalent"


def test_dropped_angles_count_against_the_tolerance(monkeypatch):
    monkeypatch.setattr(spelled, "FINEST", 2**-24)
    adder = spelled.fourier_adder(30)
    loose = checked(*adder, tolerance=1e-3)
    assert loose.verdict == "equivalent"
    tight = checked(*adder, tolerance=1e-8)
    assert tight.verdict == "not equivalent"
    assert 1e-8 < tight.deviation_at_least <= loose.deviation_at_most < 1e-3


@pytest.mark.slow
def test_two_constructions_of_an_adder_agree():
    (fourier, width, _), (ripple, *_) = spelled.fourier_adder(24), spelled.ripple_adder(24, spelled.native_toffoli)
    assert qmddcheck.check(circuit(fourier, width), circuit(ripple, width + 1), method="paths").verdict == "equivalent"
    ripple += spelled.phase(Fraction(1, 8), 3, 30)
    result = qmddcheck.check(circuit(fourier, width), circuit(ripple, width + 1), method="paths")
    assert result.verdict == "not equivalent"


@pytest.mark.slow
def test_two_fourier_multipliers_agree():
    rows, width, _ = spelled.fourier_multiplier(10)
    p = range(20, 40)
    middle = [each for i in range(10) for j in range(10) for each in spelled.addition(2 ** (i + j), p, 10 + i, j)]
    other = [*spelled.fourier(p), *middle, *spelled.fourier(p, -1)]
    assert qmddcheck.check(circuit(rows, width), circuit(other, width), method="paths").verdict == "equivalent"


@sizes("count", quick=6, full=30)
def test_random_specifications_agree_with_brute_force(count):
    verdicts = random_specs.assert_agrees_with_brute_force("paths", range(count), quantum=True)
    assert min(verdicts["equivalent"], verdicts["not equivalent"]) > 2 * count / 3
    assert verdicts["undecided"] < count / 3


@sizes("count", quick=6, full=60)
def test_random_polynomials_are_proved_on_words_alone(monkeypatch, count):
    attempt, proved = paths._attempt, 0
    monkeypatch.setattr(paths, "_attempt", lambda *given: attempt(*given[:2], True, given[3]))
    forms = [
        "a * b",
        "a ** 3",
        "(b << 2)",
        "(a >> 1)",
        "(a & 2)",
        "~b",
        "(a == 2)",
        "(b != 0)",
        "(b % 2)",
        "(a * b % 32)",
    ]
    forms += ["(a * b & 15)", "(a * b & 7)", "(7 if a and b else a)", "(b if a & 1 else 5)", "3"]
    for seed in range(count):
        random = Random(seed)
        right, other = (f"{random.choice(forms)} {random.choice('+-*')} {random.choice(forms)}" for _ in range(2))
        tables = [
            [random_specs.python_value(text, {"a": point & 3, "b": point >> 2}) % 16 for point in range(16)]
            for text in (right, other)
        ]
        weights, p = list(tables[0]), range(4, 8)
        for line, point in product(range(4), range(16)):
            weights[point] -= weights[point ^ 1 << line] * (point >> line & 1)
        rows = spelled.fourier(p)
        for point, weight in enumerate(weights):
            rows += spelled.addition(weight, p, *[line for line in range(4) if point >> line & 1])
        rows += spelled.fourier(p, -1)
        spec = f"{spelled.two_words(2)}word p = q[4:7]\np := p + "
        verdict = checked(rows, 8, f"{spec}({right})").verdict
        assert verdict != "not equivalent", right
        proved += verdict == "equivalent"
        assert tables[0] == tables[1] or checked(rows, 8, f"{spec}({other})").verdict != "equivalent", (right, other)
    assert proved > 35 * count / 60


@pytest.mark.slow
def test_a_rare_term_of_the_specification_is_aimed_at():
    rows, width, spec = spelled.fourier_multiplier(12)
    assert checked(rows, width, spec.replace("a * b", "a * b + (a == 7)")).verdict == "not equivalent"
