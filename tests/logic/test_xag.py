from itertools import product
from random import Random

from qmddcheck.limits.budget import Budget
from qmddcheck.logic.xag import FALSE, TRUE, Xag

POINTS = range(16)


def test_signals_have_the_values_of_their_operations():
    random, xag = Random(0), Xag(range(4), Budget())
    tables = {FALSE: [0] * 16} | {signal: [p >> line & 1 for p in POINTS] for line, signal in xag.inputs.items()}
    for _ in range(300):
        a, b = random.choices(list(tables), k=2)
        pairs = list(zip(tables[a], tables[b], strict=True))
        for signal, table in (
            (xag.xor(a, b), [x ^ y for x, y in pairs]),
            (xag.both(a ^ 1, b), [y & ~x for x, y in pairs]),
        ):
            assert tables.setdefault(signal, table) == table
    planes = [0, *[sum((p >> line & 1) << p for p in POINTS) for line in range(4)]]
    for signal, table in tables.items():
        assert xag.plane(signal, planes, 16) == sum(value << p for p, value in enumerate(table))
        assert [xag.is_true(signal, {line: p >> line & 1 for line in range(4)}) for p in POINTS] == table


def test_equal_structure_is_shared_and_uncomputing_restores_a_signal():
    xag = Xag(range(3), Budget())
    a, b, c = xag.inputs.values()
    computed = xag.flipped(c, [a, b])
    assert xag.flipped(computed, [b, a]) == c and xag.all_of([]) == TRUE
    assert xag.cone([computed]) == [xag.both(a, b) >> 1, computed >> 1]


def test_reassociating_keeps_the_function_and_merges_conjunctions():
    random, xag = Random(0), Xag(range(4), Budget())
    a, b, c, d = signals = [*xag.inputs.values()]
    for _ in range(60):
        operands = [random.choice(signals) ^ (random.random() < 0.3) for _ in range(2)]
        signals.append(random.choice((xag.both, xag.both, xag.xor))(*operands))
    for signal, number in product(signals, POINTS):
        values = {line: number >> line & 1 for line in range(4)}
        assert xag.is_true(xag.reassociated(signal), values) == xag.is_true(signal, values)
    nested = [xag.both(xag.all_of(clause) ^ 1, d) for clause in ([a, b, c], [c, b, a])]
    assert xag.xor(*nested) != 0 == xag.reassociated(xag.xor(*nested))
