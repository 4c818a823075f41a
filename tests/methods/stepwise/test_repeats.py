"""Steps that follow from earlier proofs. Running the gates on every state of the cut says what is right."""

from itertools import count, product
from random import Random

import pytest
from adders import cuccaro, loaded, modular, takahashi
from modular_circuits import by_constant
from sweeps import slow

import qmddcheck
from qmddcheck.checking.plan import run_method
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import X
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.stepwise.cuts import Addend, Cut, Step, Update, Word, bits_of
from qmddcheck.methods.stepwise.repeats import Repeats

PRIME, WIDTH = 13, 17
CONTROLS, SUM, HELD, SPARE = (0, 1), (2, 3, 4, 5), (6, 7, 8, 9), tuple(range(10, WIDTH))
ADDER = modular(cuccaro, HELD, SUM, SPARE, PRIME)


def as_gates(rows):
    return [Gate(X, (target,), tuple((line, 1) for line in controls)) for target, *controls in rows]


def first_cut(high=PRIME - 1, time=0):
    words = [Word(CONTROLS, 3, CONTROLS), Word(SUM, high, SUM)]
    return Cut(time, bits_of(words), dict.fromkeys(HELD + SPARE, 0))


def after_additions(adder):
    """Repeats that has seen three additions by these gates, the list that it reads, and the answers that it got."""
    gates, budget, answers = [], Budget(seed=1), []
    repeats = Repeats(gates, PRIME, budget)
    for entry in (5, 10, 3):
        cut, load = first_cut(time=len(gates)), loaded(entry, HELD, 0)
        gates += as_gates(load + adder + load)
        update = Update(PRIME, 0, (Addend(0, 0), Addend(0, entry)), reduced=True)
        step = Step(len(gates), cut.constants, update, SUM, cut.bits[SUM[0]].word, None, (cut.bits[0],))
        learning = repeats.learn(cut, step, cut)
        if (problem := next(learning, None)) is not None:
            answers.append(run_method("bdd", problem, budget, []))
            with pytest.raises(StopIteration):
                learning.send(answers[-1])
    return repeats, gates, [each.verdict for each in answers]


def ends_of(rows, state):
    for target, *controls in rows:
        state ^= all(state >> line & 1 for line in controls) << target
    return state


def random_step(random):
    """A loading, the adder and an unloading, with a few further gates that may or may not do harm."""
    load = loaded(random.randrange(16), HELD, 0) + loaded(random.randrange(16), HELD, 0, 1) * random.randrange(2)
    before, after = list(load), list(load)
    for _ in range(random.randrange(3)):
        gate = tuple(random.sample(random.choice([range(WIDTH), CONTROLS + HELD]), random.randint(1, 3)))
        before.insert(random.randint(0, len(before)), gate)
        after = random.choice([before[::-1], before[::-1], after, [gate, *after]])
    return before + ADDER + after


def test_each_step_that_is_taken_from_a_proved_adder_is_what_the_gates_do():
    (repeats, gates, answers), taken = after_additions(ADDER), 0
    assert answers == ["equivalent"]
    for seed in range(300):
        gates[:] = as_gates(rows := random_step(random := Random(seed)))
        high = random.choice([PRIME - 1] * 4 + [7, PRIME])
        if (cut := repeats.next_cut(first_cut(high), count(WIDTH))) is not None:
            taken, step = taken + 1, cut.bits[SUM[0]].word.step
            assert cut.constants == first_cut().constants
            for controls, value in product(range(4), range(high + 1)):
                case = sum((controls >> bit.line & 1) << place for place, bit in enumerate(step.controls))
                wanted = (value + step.update.addends[case].constant) % PRIME
                assert ends_of(rows[: cut.time], controls | value << 2) == controls | wanted << 2, seed
    assert 50 < taken < 250


def test_an_adder_that_fails_on_an_addend_of_no_earlier_table_is_not_relied_on():
    flips = loaded(~7, HELD)
    adder = [*ADDER, *flips, (SUM[0], *HELD), *flips]
    repeats, gates, answers = after_additions(adder)
    assert answers == ["not equivalent"]
    gates[:] = as_gates(loaded(7, HELD, 0) + adder + loaded(7, HELD, 0))
    assert repeats.next_cut(first_cut(), count(WIDTH)) is None


def test_a_step_that_changes_nothing_is_taken_again_only_for_the_same_gates_and_state():
    cut = first_cut()
    repeats = Repeats(as_gates(ADDER + ADDER + ADDER[1:]), PRIME, Budget())
    assert not list(repeats.learn(cut, Step(len(ADDER), cut.constants), again := cut._replace(time=len(ADDER))))
    assert repeats.next_cut(again, count()) == cut._replace(time=2 * len(ADDER))
    assert repeats.next_cut(again._replace(constants={**cut.constants, HELD[0]: 1}), count()) is None
    assert repeats.next_cut(first_cut(15, len(ADDER)), count()) is None
    assert repeats.next_cut(cut._replace(time=2 * len(ADDER)), count()) is None


@pytest.mark.parametrize(("adder", "window", "direction"), [(takahashi, 2, 1), slow(cuccaro, 1, -1)])
def test_a_multiplier_has_its_adder_or_subtracter_proved_once_for_all_tables(adder, window, direction):
    prime, factor = 2**24 - 3, 0x9E3779
    design = by_constant(24, prime, pow(factor, direction, prime), adder, window, controlled=False).design
    demands = f"assume x < {prime}\nx := x * {factor} % {prime}"
    design = design._replace(gates=design.gates[::direction], demands=demands)
    result = qmddcheck.check(design.circuit, design.spec, method="stepwise", seed=1, workers=1)
    assert result.verdict == "equivalent"
    # Each of the additions has another table.
    assert result.statistics["distinct_steps"] < 24 // window < result.statistics["steps"]
