"""The method as a whole, on specifications and on pairs. Brute force says what is right."""

from collections import Counter
from random import Random

import arithmetic_circuits as circuits
import pytest
from arithmetic_circuits import op, posed, registers, simulate, specified, x
from random_specs import assert_agrees_with_brute_force
from sweeps import sizes, sweep

from qmddcheck.limits.budget import Budget
from qmddcheck.methods.running import run

MODULUS = 1 << 33 | 1 << 10 | 1
A, B, P, CLEAN = registers(33, 33, 33, 99)
WORDS = {"a": A, "b": B, "p": P}
MASTROVITO, KARATSUBA = circuits.mastrovito(A, B, P, MODULUS), circuits.karatsuba(A, B, P, MODULUS, CLEAN)


def decide(problem, seed=0):
    return run("anf", problem, Budget(seed=seed))


@pytest.mark.parametrize("gates", [MASTROVITO, KARATSUBA])
def test_field_multipliers(gates):
    assert decide(specified(gates, 66, WORDS, p=op("gfmul", "a", "b", MODULUS))).verdict == "equivalent"
    assert decide(specified(gates, 99, WORDS, p=op("^", "p", op("gfmul", "b", "a", MODULUS)))).verdict == "equivalent"
    assert decide(specified(gates, 66, WORDS, p=op("gfmul", "a", "b", MODULUS ^ 8))).verdict == "not equivalent"


def test_two_field_multipliers():
    assert decide(posed(MASTROVITO, KARATSUBA, 198, 99)).verdict == "equivalent"


def test_a_square_is_linear():
    copying = [x(target, line) for target, line in zip(B, A, strict=True)]
    problem = specified(copying + KARATSUBA + copying, 33, WORDS, p=op("gfmul", "a", "a", MODULUS))
    assert decide(problem).verdict == "equivalent"


@pytest.mark.parametrize("seed", sweep(range(8), quick=2))
def test_a_rare_fault_is_found_wherever_it_is(seed):
    random, right = Random(seed), (MASTROVITO, KARATSUBA)[seed % 2]
    target, *watched = random.sample(range(99), 31)
    start = [random.getrandbits(1) for _ in range(66)] + [0] * 132
    gates = circuits.with_rare_fault(right, random.randrange(len(right)), target, watched, start)
    finding = decide(specified(gates, 66, WORDS, p=op("gfmul", "a", "b", MODULUS)), seed)
    assert finding.verdict == "not equivalent"
    assert simulate(gates, finding.witnesses[0].basis) != simulate(right, finding.witnesses[0].basis)


def test_random_circuits_agree_with_brute_force():
    random, verdicts = Random(0), Counter()
    for _ in range(300):
        lines = [random.sample(range(7), random.randint(1, 5)) for _ in range(random.randint(1, 12))]
        first = [x(target, *[random.choice((k, ~k)) for k in controls]) for target, *controls in lines]
        problem = posed(first, circuits.with_one_fault(first, 7, random), 7, random.randint(2, 7))
        same = all(simulate(first, bits) == simulate(problem.second, bits) for bits in circuits.inputs_of(problem))
        assert decide(problem).verdict == ("equivalent" if same else "not equivalent")
        verdicts[same] += 1
    assert min(verdicts[True], verdicts[False]) > 30


def test_it_gives_up_on_an_adder_within_a_short_turn():
    a, b, clean = registers(256, 256, 256)
    problem = posed(circuits.cuccaro(a, b, clean), circuits.vbe(a, b, clean), 768, 512)
    assert "too large" in run("anf", problem, Budget(seed=0).limited(150_000)).reason


@pytest.mark.parametrize("kinds", [{}, {"operators": ("^", "&", "|", "<<", ">>", "gfmul"), "assumptions": False}])
@sizes("count", quick=6, full=60)
def test_random_specifications_agree_with_brute_force(kinds, count):
    verdicts = assert_agrees_with_brute_force("anf", range(count), **kinds)
    assert verdicts["equivalent"] > count / 3 and verdicts["not equivalent"] > 2 * count / 3
