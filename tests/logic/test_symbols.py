from contextlib import suppress
from itertools import product
from random import Random

import pytest
from sweeps import sizes

from qmddcheck import parse
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.congruences import span
from qmddcheck.logic.symbols import Symbols

FUNCTIONS = {"inverse": lambda x, modulus: pow(x, -1, modulus)}
PRIME = 2**255 - 19


def expression(text):
    return parse(f"z := {text}", format="spec").assignments[0].value


def drawn(random, depth):
    if not depth:
        return random.choice("aabbc0137")
    x, y, z = (f"({drawn(random, random.randrange(depth) if k else depth - 1)})" for k in range(3))
    forms = [f"{x} {sign} {y}" for sign in ("+", "-", "*", "&", "|", "^", "<", "<=", "==", "!=", "%")]
    forms += [f"{x} % 7", f"{x} % 7", f"{x} % 8", f"{x} & 3", f"{x} >> 1", f"{x} << 1", f"{x} ** 2", f"not {x}"]
    forms += [f"inverse({x}, 7)", f"pow({x}, 5, 7)", f"pow(3, {x} & 7, 7)", f"{x} if {y} else {z}"]
    return random.choice(forms)


@sizes("count", 8, 60)
def test_what_is_known_of_a_symbol_holds_on_other_admitted_inputs(count):
    """With one sample nearly all symbols are candidates for merging, so only the proofs keep them apart."""
    for seed in range(count):
        random = Random(seed)
        assumption = random.choice(["a < 7 and b < 7 and a != b", "0 < a < 7", "1", "(a + b) % 7 != 0 and b <= a"])
        points = [dict(zip("abc", each, strict=True)) for each in product(range(8), range(8), range(2))]
        points = [each for each in points if eval(assumption, dict(each))]
        symbols, sample = Symbols(1, Budget()), random.choice(points)
        words = {name: symbols.unknown(1 if name == "c" else 3, [sample[name]]) for name in "abc"}
        symbols.assume(expression(assumption), words)
        texts = [drawn(random, random.randint(1, 3)) for _ in range(25)]
        clauses = parse("".join(f"z{k} := {text}\n" for k, text in enumerate(texts)), format="spec").assignments
        found = [
            (text, symbols.of(each.value, words), symbols.is_defined(each.value, words))
            for text, each in zip(texts, clauses, strict=True)
        ]
        for point in random.sample(points, 24):
            values = symbols.evaluated({words[name]: value for name, value in point.items()})
            for text, symbol, is_defined in found:
                expected = None
                with suppress(ValueError, ZeroDivisionError):
                    expected = eval(text, {**point, **FUNCTIONS})
                assert expected is not None or not is_defined, (seed, text)
                if expected is not None:
                    assert values.get(symbol, symbol) == expected, (seed, text, point)
                    assert span(symbol)[0] <= expected <= span(symbol)[1], (seed, text, point)


@pytest.mark.parametrize(
    ("assumption", "claim", "expected"),
    [
        ("a < p and b < p", "((a + b) % p - b) % p == a", 1),
        ("b < p", "((a + b) % p - b) % p == a", None),
        ("a < p and b < p and a != b", "(a - b) * inverse(b - a, p) % p == p - 1", 1),
        ("a < p and b < p and a != b", "(a * a - 2 * a * b + b * b) % p != 0", 1),
        ("a != b", "(a - b) % p != 0", None),
        ("0 < a < p", "pow(a, p - 2, p) == inverse(a, p)", 1),
        ("a < p", "pow(a, p - 1, p) == 1", None),
    ],
)
def test_congruences_settle_claims_on_wide_words_just_where_they_follow(assumption, claim, expected):
    random, symbols = Random(1), Symbols(4, Budget())
    words = {name: symbols.unknown(256, [random.randrange(PRIME) for _ in range(4)]) for name in "ab"}
    symbols.assume(expression(assumption.replace("p", str(PRIME))), words)
    found = symbols.of(expression(claim.replace("pow", "POW").replace("p", str(PRIME)).replace("POW", "pow")), words)
    assert (found if isinstance(found, int) else None) == expected
