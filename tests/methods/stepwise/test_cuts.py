"""An update's expression is what gets proved, so it must be congruent to what the composition takes it for."""

from random import Random

from qmddcheck.circuit.words import evaluate
from qmddcheck.methods.stepwise.cuts import ACCUMULATOR, OPERAND, Addend, Update, control_name


def test_an_update_is_congruent_to_the_scaled_word_plus_its_addend():
    random = Random(0)
    for _ in range(400):
        modulus, shift, controls = random.randrange(3, 99, 2), random.randint(-4, 2), random.randrange(4)
        addends = [Addend(random.randint(-5, 5), random.randrange(3)) for _ in range(1 << controls)]
        addends = addends if shift >= 0 else [Addend(0, 0)]
        update = Update(modulus, shift, tuple(addends), reduced=random.random() < 0.5)
        old, operand, case = random.randrange(500), random.randrange(500), random.randrange(len(addends))
        values = {ACCUMULATOR: old, OPERAND: operand} | {control_name(k): case >> k & 1 for k in range(controls)}
        value, (factor, constant) = evaluate(update.expression, values), addends[case]
        assert value == update.applied(old, operand, case)
        assert (value - old * pow(2, shift, modulus) - factor * operand - constant) % modulus == 0
