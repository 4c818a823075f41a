"""The `comparators` method: random networks against brute force, and sorting networks on wide words."""

import random
from collections import Counter

import pytest
from random_specs import Spec, meets, verdict_of, with_fault
from subroutines import bitonic, exchange, less_than, registers, sorted_by, sorter, transposition, x
from sweeps import sweep

import qmddcheck


def checked(pair, **options):
    return qmddcheck.check(qmddcheck.parse(pair[0]), qmddcheck.parse(pair[1], format="spec"), seed=1, **options)


def random_network(rng, bits):
    """Comparisons and exchanges on three words, with a specification that mostly follows them."""
    *words, (switch, carry), flags, width = registers(bits, bits, bits, 2, rng.randint(1, 3))
    names = ["w0", "w1", "w2"]
    values, conditions, gates, is_plain = list(names), {switch: "s"}, [], rng.random() < 0.5
    for flag in flags:
        low, high = rng.sample(range(3), 2)
        signed = not is_plain and rng.random() < 0.3
        gates += less_than(words[high], words[low], carry, flag, signed)
        top, sign = signed << bits - 1, rng.choice(("<", "<", "<="))
        conditions[flag] = f"({values[high]} ^ {top}) {sign} ({values[low]} ^ {top})"
        if not is_plain and rng.random() < 0.4:
            (low, high), flag = rng.sample(range(3), 2), rng.choice(list(conditions))
        gates += exchange(words[low], words[high], flag, rng.random() < 0.3)
        p, q = values[low], values[high]
        values[low], values[high] = f"({q} if {conditions[flag]} else {p})", f"({p} if {conditions[flag]} else {q})"

    def comparison(prime):
        left, right = rng.sample(names, 2)
        return f"{left}{prime} {rng.choice(('<=', '<=', '<=', '<', '!=', '=='))} {right}{prime}"

    spec = Spec(width, dict(zip(names, words, strict=True), s=[switch]), [carry, *flags], flags, [], {})
    spec = spec._replace(assumptions=[comparison("")] * (rng.random() < 0.5))
    if rng.random() < 0.6:
        return spec._replace(assignments=dict(zip(names, values, strict=True))), gates
    claim = rng.choice((comparison("'"), f"w{low}' <= w{high}'", "max(w0', w1', w2') == max(w0, w1, w2)"))
    return spec._replace(relations=[claim, "w0' + w1' + w2' >= 0"]), gates


@pytest.mark.slow
def test_random_networks_agree_with_brute_force():
    verdicts, count = Counter(), 18
    for seed in range(count):
        rng = random.Random(seed)
        spec, gates = random_network(rng, 3 if seed % 8 == 7 else 2)
        for each in (gates, with_fault(gates, spec.width, rng)):
            verdict = verdict_of(spec, each, method="comparators", seed=seed).verdict.value
            assert verdict in ("equivalent" if meets(spec, each) else "not equivalent", "undecided"), seed
            verdicts[verdict] += 1
    assert min(verdicts["equivalent"], verdicts["not equivalent"]) > count / 2


def test_zeros_and_ones_do_not_settle_a_claim_of_three_different_values():
    result = checked(sorter(transposition(3), 3, 32, ["ensure w0' == w1' or w1' == w2'"]), method="comparators")
    assert result.verdict == "not equivalent"


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("bits", sweep([16, 256], quick=1))
def test_a_network_is_proved_against_one_of_another_shape(bits, signed):
    statements = sorted_by(transposition(4), 4, "signed(w{})" if signed else "w{}")
    result = checked(sorter(bitonic(4), 4, bits, statements, signed=signed, by_toffolis=signed))
    assert (result.verdict, result.method, result.statistics["bits_of_narrow_words"]) == (
        "equivalent",
        "comparators",
        1,
    )


@pytest.mark.parametrize(
    ("assumption", "verdict"), [("w0 <= w1 and w2 <= w3", "equivalent"), ("w0 <= w1", "not equivalent")]
)
def test_a_merging_network_needs_its_assumption(assumption, verdict):
    statements = [f"assume {assumption}", "ensure w0' <= w1' <= w2' <= w3'"]
    assert checked(sorter([(0, 2), (1, 3), (1, 2)], 4, 32, statements), method="comparators").verdict == verdict


@pytest.mark.parametrize(
    "fault",
    [
        pytest.param(
            lambda gates, a, b, flag: [*gates, ("x", flag, {line: line % 3 % 2 for line in a[:40]})], id="rare"
        ),
        pytest.param(lambda gates, a, b, flag: less_than(a[20:], b[20:], 4 * 64 + 6, flag), id="low bits"),
        pytest.param(lambda gates, a, b, flag: [*gates, x(flag)], id="direction"),
    ],
)
def test_a_faulty_comparator_is_found(fault):
    pair = sorter(bitonic(4), 4, 64, sorted_by(transposition(4), 4), fault=fault)
    assert checked(pair, method="comparators").verdict == "not equivalent"
