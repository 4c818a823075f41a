"""The method as a whole, on specifications and on pairs. Brute force says what is right."""

from collections import Counter
from random import Random

import arithmetic_circuits as circuits
import pytest
from arithmetic_circuits import ADDERS, op, posed, registers, simulate, specified, x
from random_specs import assert_agrees_with_brute_force
from sweeps import sizes, sweep

from qmddcheck.checking.options import Options
from qmddcheck.checking.plan import Plan
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.methods.running import run

PRODUCT = op("*", "a", "b")


def decide(problem, seed=0):
    return run("rewriting", problem, Budget(seed=seed))


def multipliers(n, width=None):
    a, b, p, clean = registers(n, n, width or 2 * n, 4 * n)
    built = {"tree": circuits.carry_save_tree(a, b, p, clean[0])}
    for name, adder in ADDERS.items():
        built[name] = circuits.shift_and_add(a, b, p, clean, adder)
        built[f"{name} from helpers"] = circuits.shift_and_add(b, a, p, clean, adder, helpers=True)
    return built, {"a": a, "b": b, "p": p}


@pytest.mark.parametrize("width", [24, 12])
def test_multipliers_are_proved_whole_and_truncated(width):
    built, words = multipliers(12, width)
    for name, gates in built.items():
        assert decide(specified(gates, 24, words, p=PRODUCT)).verdict == "equivalent", name


@pytest.mark.parametrize("name", ["tree", "cuccaro", "vbe from helpers", "takahashi"])
def test_the_order_of_independent_gates_does_not_matter(name):
    built, words = multipliers(10)
    assert decide(specified(circuits.in_layers(built[name]), 20, words, p=PRODUCT)).verdict == "equivalent"


@pytest.mark.parametrize("adder", ADDERS.values())
def test_a_product_is_added_and_subtracted(adder):
    a, b, p, clean = registers(8, 8, 16, 32)
    gates, words = circuits.accumulate(a, b, p, clean, adder), {"a": a, "b": b, "p": p}
    assert decide(specified(gates, 32, words, p=op("+", "p", PRODUCT))).verdict == "equivalent"
    assert decide(specified(gates[::-1], 32, words, p=op("-", "p", PRODUCT))).verdict == "equivalent"
    assert decide(specified(gates, 32, words, p=op("-", "p", PRODUCT))).verdict == "not equivalent"


def test_a_square():
    a, p, copy, clean = registers(12, 24, 12, 12)
    copying = [x(target, line) for target, line in zip(copy, a, strict=True)]
    gates = copying + circuits.shift_and_add(copy, a, p, clean, circuits.cuccaro) + copying
    assert decide(specified(gates, 12, {"a": a, "p": p}, p=op("**", "a", 2))).verdict == "equivalent"
    other = copying + circuits.shift_and_add(a, copy, p, clean, circuits.vbe) + copying
    assert decide(posed(gates, other, 60, 12)).verdict == "equivalent"


def test_a_sum_that_drops_carries_which_cannot_occur():
    *terms, total, clean = registers(*[12] * 7, 15, 16)
    gates = []
    for count, term in enumerate(terms):
        size = 12 + count.bit_length()
        gates += circuits.cuccaro([*term, *clean[1 : size - 11]], total[:size], clean)
    words, value = dict(zip("abcdefgs", [*terms, total], strict=True)), 0
    for name in "abcdefg":
        value = op("+", value, name)
    assert decide(specified(gates, 84, words, s=value)).verdict == "equivalent"
    # With one bit fewer, the third addition overflows.
    short = [gate for term in terms for gate in circuits.cuccaro([*term, clean[1]], total[:13], clean)]
    assert decide(specified(short, 84, words, s=value)).verdict == "not equivalent"


def test_a_product_in_two_words():
    built, words = multipliers(8)
    words |= {"low": words["p"][:8], "high": words["p"][8:]}
    for shift, verdict in ((8, "equivalent"), (7, "undecided")):
        halves = {"high": op(">>", PRODUCT, shift), "low": op("%", PRODUCT, 256)}
        assert decide(specified(built["vbe"], 16, words, **halves)).verdict == verdict


def test_two_multipliers_on_shuffled_lines():
    built, _ = multipliers(10)
    places = [*range(20), *Random(1).sample(range(20, 40), 20), *range(40, 300)]
    first = [gate.moved(places) for gate in built["takahashi"]]
    for name in ("tree", "increments from helpers"):
        second = [gate.moved(places) for gate in built[name]]
        assert decide(posed(first, second, 300, 20)).verdict == "equivalent"


@pytest.mark.slow
def test_one_gate_faults_agree_with_brute_force():
    built, words = multipliers(3)
    random, verdicts = Random(0), Counter()
    for seed in range(150):
        right, other = random.sample(list(built.values()), 2)
        gates = circuits.with_one_fault(right, 16, random)
        spec = specified(gates, 6, words, p=PRODUCT)
        problem = spec if seed % 2 else posed(other, gates, 40, 6)
        same = all(simulate(gates, bits) == simulate(right, bits) for bits in circuits.inputs_of(posed([], [], 40, 6)))
        finding = decide(problem, seed)
        verdicts[finding.verdict] += 1
        assert finding.verdict != ("not equivalent" if same else "equivalent"), seed
    assert verdicts["equivalent"] > 10 and verdicts["undecided"] < 3


@pytest.mark.parametrize("name", ["cuccaro", "takahashi from helpers", "tree"])
@pytest.mark.parametrize("seed", sweep(range(4), quick=1))
def test_a_rare_fault_is_found_wherever_it_is(name, seed):
    built, words = multipliers(16)
    random, right = Random(seed), built[name]
    target, *watched = random.sample(range(64), 25)
    start = [random.getrandbits(1) for _ in range(32)] + [0] * 600
    gates = circuits.with_rare_fault(right, random.randrange(len(right)), target, watched, start)
    finding = decide(specified(gates, 32, words, p=PRODUCT), seed)
    assert finding.verdict == "not equivalent"
    basis = [*finding.witnesses[0].basis]
    assert simulate(gates, basis) != simulate(right, basis)


def test_a_difference_outside_the_assumption_is_not_reported():
    built, words = multipliers(4)
    gates = [*built["cuccaro"], x(words["p"][0], *words["a"])]
    assert decide(specified(gates, 8, words, p=PRODUCT)).verdict == "not equivalent"
    assert decide(specified(gates, 8, words, op("<", "a", 15), p=PRODUCT)).verdict != "not equivalent"


def test_steps_are_counted():
    built, words = multipliers(12)
    with pytest.raises(OutOfSteps):
        run("rewriting", specified(built["cuccaro"], 24, words, p=PRODUCT), Budget().limited(5000))


@pytest.mark.parametrize("kinds", [{}, {"operators": ("+", "-", "*", "neg", "~", "**"), "assumptions": False}])
@sizes("count", quick=6, full=60)
def test_random_specifications_agree_with_brute_force(kinds, count):
    verdicts = assert_agrees_with_brute_force("rewriting", range(count), **kinds)
    assert verdicts["equivalent"] > count / 6 and verdicts["not equivalent"] > count / 3


def test_ends_that_two_multipliers_share_are_not_dropped():
    a, b, p, clean = registers(12, 12, 24, 48)
    sides = (circuits.accumulate(*factors, p, clean, circuits.takahashi) for factors in ((a, b), (b, a)))
    plan = Plan(posed(*sides, 96, 48), Budget(seed=0))
    assert plan.decide(Options(method="rewriting")).finding.verdict == "equivalent"


def test_an_assumption_can_clear_the_product():
    built, words = multipliers(10)
    problem = specified(built["cuccaro"], 40, words, op("==", "p", 0), p=PRODUCT)
    assert decide(problem).verdict == "equivalent"
    assert decide(specified(built["cuccaro"], 40, words, op("<", "p", 2), p=PRODUCT)).verdict == "not equivalent"


def test_a_signed_product():
    a, b, p, clean = registers(8, 8, 16, 32)
    gates = circuits.accumulate([*a, *a[-1:] * 8], [*b, *b[-1:] * 8], p, clean, circuits.cuccaro)
    signed = [op("-", name, op("<<", op(">>", name, 7), 8)) for name in "ab"]
    assert decide(specified(gates, 16, {"a": a, "b": b, "p": p}, p=op("*", *signed))).verdict == "equivalent"
