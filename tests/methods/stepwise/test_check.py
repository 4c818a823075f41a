"""The method as a whole, on multipliers of each kind. Brute force says what is right."""

import re
from collections import Counter
from itertools import product
from math import gcd
from random import Random

import pytest
from adders import ADDERS, cuccaro, loaded, lookahead, takahashi, vbe
from curve_circuits import definition, statements
from modular_circuits import by_constant, double_and_add, doubling_the_operand, montgomery
from sweeps import sizes, slow

import qmddcheck
from qmddcheck.checking.check import check
from qmddcheck.checking.options import Options
from qmddcheck.circuit.model import Origin
from qmddcheck.circuit.subroutines import Subroutine
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.stepwise import tuning

KINDS = {
    "by a constant": lambda n, p, adder: by_constant(n, p, unit(p), adder),
    "by a constant in windows": lambda n, p, adder: by_constant(n, p, unit(p), adder, window=3, controlled=False),
    "double and add": double_and_add,
    "double by swaps and add": lambda n, p, adder: double_and_add(n, p, adder, swaps=True),
    "doubling the operand": doubling_the_operand,
    "montgomery": montgomery,
    "montgomery in windows": lambda n, p, adder: montgomery(n, p, adder, window=3),
    "montgomery uncomputed": lambda n, p, adder: montgomery(n, p, adder, window=2, uncomputed=True),
}


def unit(modulus):
    return next(each for each in range(modulus * 3 // 5, modulus) if gcd(each, modulus) == 1)


def decide(design, circuit=None, method="stepwise", diagnose=False):
    options = Options(method=method, workers=1, diagnose=diagnose)
    return check(circuit or design.circuit, design.spec, options, Budget(seed=1))


def shuffled(design, random):
    places = random.sample(range(design.width), design.width)
    demands = re.sub(r"\bq(\d+)", lambda name: f"q{places[int(name[1])]}", design.demands)
    return design.moved(places)._replace(demands=demands)


def is_right(design, model, cases=None):
    """Runs the gates on all these values of the words that the model admits, or on all, with one bit for each."""
    if cases is None:
        ranges = [[0] if lines[0] in design.zeros else range(1 << len(lines)) for lines in design.words.values()]
        cases = [dict(zip(design.words, values, strict=True)) for values in product(*ranges)]
    cases = [case for case in cases if model(**case) is not None]
    assert cases

    def planes_of(rows):
        planes = [0] * design.width
        for name, lines in design.words.items():
            for place, line in enumerate(lines):
                planes[line] = int("".join([str(row[name] >> place & 1) for row in rows]), 2)
        return planes

    planes, wanted = planes_of(cases), planes_of([case | model(**case) for case in cases])
    for target, *controls in design.gates:
        active = (1 << len(cases)) - 1
        for line in controls:
            active &= planes[line]
        planes[target] ^= active
    garbage = set(map(int, re.findall(r"\bq(\d+)", design.demands)))
    return all(planes[line] == wanted[line] for line in range(design.width) if line not in garbage)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("adder, modulus", [(takahashi, 63), slow(vbe, 33), slow(lookahead, 45)])
def test_each_kind_is_proved_with_any_adder_modulus_and_order_of_lines(kind, adder, modulus):
    assert decide(shuffled(KINDS[kind](6, modulus, adder).design, Random(modulus)))


@pytest.mark.slow
def test_an_even_modulus_and_one_narrower_than_the_words_are_proved():
    assert decide(by_constant(5, 26, 7).design)
    assert decide(by_constant(6, 13, 7).design)


def test_a_repeated_step_is_proved_once_and_the_plan_chooses_the_method():
    result = decide(double_and_add(16, 2**16 - 15).design, method="auto")
    assert (result.verdict, result.method) == ("equivalent", "stepwise")
    assert result.statistics["steps"] >= 31 and result.statistics["distinct_steps"] <= 5


def spoilt(multiplier, n, random):
    """The multiplier with one change, which may do no harm, and the model of its specification."""
    design, (time, word) = multiplier.design, random.choice(multiplier.marks)
    gates, model = list(design.gates), multiplier.model
    flips = loaded(random.getrandbits(n), word)
    match random.randrange(7):
        case 0:
            del gates[random.randrange(len(gates))]
        case 1:
            gates.insert(random.randrange(len(gates)), tuple(random.sample(range(design.width), random.randint(1, 5))))
        case 2:
            # One value of the word flips some other line.
            target = random.choice([line for line in range(design.width) if line not in word])
            gates[time:time] = [*flips, (target, *word), *flips]
        case 3:
            # Two values of the word change places.
            gates[time:time] = [*flips, tuple(random.sample(word, n)), *flips]
        case 4:
            # A whole step is lost or repeated.
            start = max([0] + [each for each, _ in multiplier.marks if each < time])
            gates[start:time] = gates[start:time] * random.choice((0, 2))
        case 5:
            # The result is demanded on other lines.
            name = list(design.words)[-1]
            return design._replace(words=design.words | {name: random.sample(design.words[name], n)}), model
    return design._replace(gates=gates), model


@sizes("count", 12, 48)
def test_random_changes_get_no_verdict_that_brute_force_denies(monkeypatch, count):
    seen = Counter()
    for seed in range(count):
        random = Random(seed)
        # With few samples the guesses miss most faults, so that only the proofs stand in the way.
        monkeypatch.setattr(tuning, "SAMPLES", random.choice((12, 128)))
        n = random.choice((4, 5))
        modulus = random.randrange(1 << n - 1, 1 << n) | 1
        design, model = spoilt(random.choice(list(KINDS.values()))(n, modulus, random.choice(ADDERS)), n, random)
        design = shuffled(design, random)
        right, verdict = is_right(design, model), decide(design).verdict
        assert verdict in ("undecided", "equivalent" if right else "not equivalent"), seed
        seen[verdict] += 1
    assert min(seen["equivalent"], seen["not equivalent"]) >= count / 16


def test_steps_that_are_right_only_below_the_modulus_need_the_assumption():
    design = by_constant(5, 29, 10).design
    assert decide(design)
    for bound in (30, 32):
        assert decide(design._replace(demands=design.demands.replace("< 0x1d", f"< {bound}"))).verdict != "equivalent"


def test_a_result_that_is_congruent_but_not_reduced_is_not_proved():
    unreduced, _, model = montgomery(6, 29, reduced=False)
    assert is_right(unreduced, model, [{"x": 1, "y": 3, "z": 0}]) and not is_right(unreduced, model)
    assert "below the modulus" in decide(unreduced).reason
    design = montgomery(6, 29).design
    assert (
        "below the modulus" in decide(design._replace(demands=design.demands.replace("% 0x1d", "% 0x1d + 29"))).reason
    )


@pytest.mark.parametrize("kind", [slow("by a constant"), "montgomery"])
@pytest.mark.parametrize("change", [(r"(\* 0x\w+)", r"\1 * 2"), (r"(% 0x\w+)", "% 27"), (r":= x", ":= 1 + x")])
def test_a_wrong_constant_in_the_specification_is_not_proved(kind, change):
    design = KINDS[kind](5, 29, cuccaro).design
    result = decide(design._replace(demands=re.sub(*change, design.demands)))
    assert result.verdict == ("not equivalent" if "* 2" in change[1] else "undecided")


@pytest.mark.parametrize(
    "kind, spoils",
    [("montgomery in windows", "a helper"), slow("by a constant", "the sum"), slow("doubling the operand", "an input")],
)
def test_a_fault_on_one_rare_pattern_is_reached_from_the_inputs(kind, spoils):
    random, multiplier = Random(5), KINDS[kind](32, 2**32 - 5, cuccaro)
    time, word = multiplier.marks[28]
    target = {"the sum": word[0], "a helper": multiplier.design.zeros[-1], "an input": multiplier.design.words["x"][3]}
    flips = loaded(random.getrandbits(22), word[4:26])
    design = multiplier.with_gates(time, [*flips, (target[spoils], *word[4:26]), *flips]).design
    result = decide(design, diagnose=True)
    assert result.verdict == "not equivalent"
    assert not is_right(
        design, multiplier.model, [dict.fromkeys(design.words, 0) | result.counterexample.words.cases[0].input]
    )
    assert result.fault.first_gates[0] <= time + len(flips) <= result.fault.first_gates[-1]


def test_a_failing_step_is_named_by_its_lines_and_its_subroutine():
    multiplier = double_and_add(32, 2**32 - 5)
    design, (time, _) = multiplier.with_rare_fault(3, 24, Random(1)).design, multiplier.marks[3]
    calls = [Subroutine("whole", 0, len(design.gates), ()), Subroutine("double", time, time + 500, ())]
    result = decide(design, design.circuit._replace(origin=Origin(subroutines=lambda: calls)), diagnose=True)
    (hint,) = result.diagnosis
    first, last = result.fault.first_lines[0], result.fault.first_lines[-1]
    assert hint.kind == "step" and re.search(rf"step that fails is at .*:{first}-{last} .*, in double$", hint.text)


@pytest.mark.slow
def test_a_fault_that_no_input_reaches_is_no_difference():
    multiplier = by_constant(24, 2**24 - 3, 1234567, controlled=False)
    time, word = multiplier.marks[11]
    # Twelve bits of x have been used, and none of their values gives this multiple of the factor.
    flips = loaded(~(5000 * 1234567 % (2**24 - 3)), word)
    result = decide(
        multiplier.with_gates(time, [*flips, (multiplier.design.zeros[-1], *word), *flips]).design, diagnose=True
    )
    assert result.verdict == "undecided" and "no input was found to reach" in result.reason
    assert "was not proved" in result.diagnosis[0].text


def test_a_mirrored_end_is_dropped_only_if_the_middle_leaves_its_lines_alone():
    multiplier = montgomery(5, 29, uncomputed=True)
    middle, x = len(multiplier.design.gates) // 2, multiplier.design.words["x"]
    for line in (multiplier.marks[0][1][0], x[0], multiplier.design.zeros[-1], multiplier.design.zeros[-16]):
        design = multiplier.with_gates(middle, [(line, *x[1:4])]).design
        assert not is_right(design, multiplier.model) and decide(design).verdict != "equivalent"


def test_other_questions_are_declined():
    design = double_and_add(4, 13).design
    assert "no remainder" in decide(design._replace(demands="z := x * y % 16")).reason
    assert "needs a specification" in qmddcheck.check(design.circuit, design.circuit, method="stepwise").reason


def erasing_text(design):
    """The circuit in OpenQASM, where every tenth Toffoli gate goes by way of an AND that is erased by measurement."""
    rows, toffolis = [], 0
    for target, *controls in design.gates:
        wires = ", ".join(f"q{line}" for line in controls)
        if len(controls) == 2 and not (toffolis := toffolis + 1) % 10:
            erasure = f"h t; m = measure t; if (m) {{ cz {wires}; }} reset t;"
            rows.append(f"ccx {wires}, t; cx t, q{target}; {erasure}")
        else:
            rows.append(f"ctrl({len(controls)}) @ x {wires}, q{target};" if controls else f"x q{target};")
    lines = " ".join(f"qubit q{line};" for line in range(design.width))
    return "\n".join([f'OPENQASM 3; include "stdgates.inc"; {lines} qubit t; bit m;', *rows])


@pytest.mark.parametrize(("is_reached", "phrase"), [(True, "fails"), slow(False, "was not proved")])
def test_a_failing_step_is_named_in_a_circuit_that_erases_by_measurement(is_reached, phrase):
    multiplier = by_constant(16, 65521, 12345, controlled=False)
    time, word = multiplier.marks[7]
    # Eight bits of x have been used by then.
    flips = loaded(~((201 if is_reached else 5000) * 12345 % 65521), word)
    design = multiplier.with_gates(time, [*flips, (multiplier.design.zeros[-1], *word), *flips]).design
    design = design._replace(demands=f"{design.demands}\nzero t, {','.join(f'q{line}' for line in design.zeros)}")
    options = {"method": "stepwise", "seed": 1, "workers": 1}
    result = qmddcheck.check(qmddcheck.parse(erasing_text(design)), design.spec, **options)
    assert result.verdict == ("not equivalent" if is_reached else "undecided")
    assert f"the first step that {phrase} is at" in result.diagnosis[0].text
    # The first gate is in line 2.
    lines = result.fault.first_lines
    assert multiplier.marks[6][0] <= lines[0] <= time + len(flips) + 2 <= lines[-1] <= multiplier.marks[9][0]


def test_a_failing_step_is_named_by_its_gate_in_openqasm():
    multiplier = double_and_add(32, 2**32 - 5)
    design, (time, _) = multiplier.with_rare_fault(3, 24, Random(1)).design, multiplier.marks[3]
    qubits, name = ", ".join(map("q{}".format, range(design.width))), "q{}".format
    rows = [*definition("twice", design.gates[time : time + 500], design.width)]
    rows += [f"qubit q{line};" for line in range(design.width)] + statements(design.gates[:time], name)
    rows += [f"twice {qubits};", *statements(design.gates[time + 500 :], name)]
    specification = design.spec_text + "zero " + ",".join(map(name, design.zeros))
    result = qmddcheck.check(qmddcheck.parse("\n".join(rows), format="qasm"), qmddcheck.parse(specification), seed=1)
    assert result.verdict == "not equivalent" and result.diagnosis[0].text.endswith(", in twice")
