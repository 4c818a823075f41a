"""Random programs for `dense_channels.py`, and rewrites and faults for them.

A rewrite need not be sound under every comparison, since the model decides what is equivalent.
"""

from fractions import Fraction
from typing import NamedTuple

from dense_channels import Gate, If, Measure, Reset

DIAGONAL = ("z", "s", "sdg", "t", "tdg", "p", "rz")
INVERSES = {"s": "sdg", "sdg": "s", "t": "tdg", "tdg": "t"}


class Program(NamedTuple):
    """On logical lines, before any names or layout."""

    width: int
    bits: int
    steps: tuple
    # The last line is a helper that a layout leaves out.
    hidden: bool = False
    # What a .tfc, .real or .qc file declares: the constants by line, and the lines that are no garbage.
    constants: dict | None = None
    outputs: tuple | None = None


def qubits_of(step):
    match step:
        case Gate():
            return step.controls + step.targets
        case If():
            return tuple(qubit for inner in step.then + step.otherwise for qubit in qubits_of(inner))
    return (step.qubit,)


def flat(steps):
    for step in steps:
        yield from flat(step.then + step.otherwise) if isinstance(step, If) else [step]


def moved(step, places):
    match step:
        case Gate():
            return step._replace(
                targets=tuple(places[each] for each in step.targets),
                controls=tuple(places[each] for each in step.controls),
            )
        case If():
            return If(step.tests, *[tuple(moved(inner, places) for inner in part) for part in step[1:]])
    return step._replace(qubit=places[step.qubit])


def x(target, *controls):
    return Gate("x", (target,), controls)


def on(name, target, *controls):
    return Gate(name, (target,), controls)


def inverse(gate):
    return gate._replace(name=INVERSES.get(gate.name, gate.name), angle=gate.angle and -gate.angle)


class Maker:
    """`gates` is "classical", "exact" for fixed gates, "rational" or "floating"."""

    def __init__(self, random, gates):
        self.random, self.gates = random, gates

    def gate(self, width):
        random = self.random
        lines = random.sample(range(width), width)
        if width > 1 and random.random() < 0.08:
            return Gate("swap", tuple(lines[:2]))
        controls = tuple(lines[1 : 1 + random.choice((0, 0, 1, 1, 2))])
        if self.gates == "classical" or len(controls) == 2:
            return x(lines[0], *controls)
        if self.gates != "exact" and random.random() < 0.35:
            angle = Fraction(random.randint(1, 11), 6) if self.gates == "rational" else random.uniform(0.2, 3)
            return Gate(random.choice(("p", "rx", "ry", "rz")), (lines[0],), controls, angle)
        names = ("x", "x", "z", "y", "h") if controls else ("h", "h", "h", "x", "y", "z", "s", "t", "tdg")
        return Gate(random.choice(names), (lines[0],), controls)

    def step(self, width, bits, depth=0):
        random = self.random
        kind = random.random()
        if kind < 0.03:
            return Measure(random.randrange(width), None)
        if kind < 0.2 and bits:
            return Measure(random.randrange(width), random.randrange(bits))
        if kind < 0.3:
            return Reset(random.randrange(width))
        if kind < 0.48 and bits and depth < 2:
            tested = sorted(random.sample(range(bits), random.choice((1, 1, bits))))
            sizes = random.choice((1, 1, 2)), random.choice((0, 0, 1))
            parts = [tuple(self.step(width, bits, depth + 1) for _ in range(size)) for size in sizes]
            return If(tuple((bit, int(random.random() < 0.7)) for bit in tested), *parts)
        return self.gate(width)

    def program(self, shape, width):
        """`shape` is "unitary", "measured" for measurements at the end, or "dynamic"."""
        random = self.random
        bits = 0 if shape == "unitary" else random.choice((width, random.randint(1, 3)))
        steps = [self.gate(width) for _ in range(random.randint(1, 3 if shape == "dynamic" else 6))]
        if shape == "dynamic":
            steps.append(Measure(random.randrange(width), random.randrange(bits)))
            steps += [self.step(width, bits) for _ in range(random.randint(1, 5))]
        if shape == "measured" or (shape == "dynamic" and random.random() < 0.4):
            qubits = random.sample(range(width), width) if random.random() < 0.4 else range(width)
            steps += [Measure(qubit, bit) for qubit, bit in zip(qubits, range(bits), strict=False)]
        return Program(width, bits, tuple(steps))

    def rewritten(self, program, helper, unitary):
        """`helper` is a line at 0 to work on, if any. With `unitary`, nothing but gates is added."""
        steps = list(program.steps)
        for _ in range(self.random.randint(1, 3)):
            at = self.random.randrange(len(steps))
            choices = self._rewrites(steps[at], steps[:at], program, helper, unitary)
            steps[at : at + 1] = self.random.choice(choices)
        return program._replace(steps=tuple(steps))

    def _rewrites(self, step, before, program, helper, unitary):
        extra, qubit = self.gate(program.width), qubits_of(step)[-1]
        choices = [[extra, inverse(extra), step]]
        if helper is not None and helper not in qubits_of(step):
            choices += self._with_helper(step, qubit, helper, program.bits, unitary)
        match step:
            case Gate("swap", (a, b)):
                choices.append([x(a, b), x(b, a), x(a, b)])
            case Gate("x", _, (control, *others)) if self.gates == "classical":
                choices.append([x(control), step, x(control), x(qubit, *others)])
            case Gate("x", _, controls) if len(controls) < 2 and self.gates != "classical":
                choices.append([on("h", qubit), on("z", qubit, *controls), on("h", qubit)])
            case Gate("z" | "p", _, (control,)):
                choices.append([step._replace(targets=(control,), controls=(qubit,))])
            case Gate("p", _, ()):
                choices.append([step._replace(name="rz")])
            case Gate(angle=angle) if angle:
                choices.append([step._replace(angle=angle / 2)] * 2)
            case Measure(_, None):
                choices += [[step, step], [on("t", qubit), step]]
            case Measure(_, bit):
                other = self.random.randrange(program.width)
                choices += [[on("t", qubit), step], [step, on("s", qubit)], [step, step], [Measure(other, bit), step]]
                choices.append([step, Reset(qubit), If(((bit, 1),), (x(qubit),))])
            case Reset():
                choices += [[step, step], [Measure(qubit, None), step], [on("h", qubit), step], [step, on("z", qubit)]]
                if program.bits:
                    bit = self.random.randrange(program.bits)
                    choices.append([Measure(qubit, bit), If(((bit, 1),), (x(qubit),)), Measure(qubit, bit)])
            case If(((bit, value),), then, otherwise):
                if otherwise:
                    choices += [[If(((bit, 1 - value),), otherwise, then)]] * 2
                choices.append([If(((bit, value),), then), *[If(((bit, 1 - value),), otherwise)] * bool(otherwise)])
                sources = [each.qubit for each in before if isinstance(each, Measure) and each.bit == bit]
                simple = all(isinstance(each, Gate) for each in then) and not otherwise
                if sources and simple and value and sources[-1] not in qubits_of(step):
                    choices += [[each._replace(controls=(sources[-1], *each.controls)) for each in then]] * 3
            case If((test, *tests), then, ()):
                choices.append([If((test,), (If(tuple(tests), then),))])
        return choices

    def _with_helper(self, step, qubit, helper, bits, unitary):
        swap = Gate("swap", (qubit, helper))
        elsewhere = moved(step, {each: helper if each == qubit else each for each in qubits_of(step)})
        choices = [[swap, elsewhere, swap], [step, x(helper)], [step, x(helper, qubit)]]
        if isinstance(step, Gate) and step.controls:
            copy = x(helper, *step.controls)
            choices += [[copy, step._replace(controls=(helper,)), copy]] * 2
        if unitary:
            return choices
        if isinstance(step, Reset):
            choices += [[swap], [swap, Reset(helper)]] * 2
        if isinstance(step, Measure):
            choices += [[x(helper, qubit), elsewhere], [x(helper, qubit), elsewhere, Reset(helper)]] * 2
        if bits:
            # The last measurement clears the bit again.
            bit = bits - 1
            erased = [x(helper, qubit), on("h", helper), Measure(helper, bit), If(((bit, 1),), (on("z", qubit),))]
            teleported = [x(helper, qubit), on("h", qubit), Measure(qubit, bit), If(((bit, 1),), (on("z", helper),))]
            cleared = [Reset(helper), Measure(helper, bit), step]
            choices += [erased + cleared, [*teleported, swap, *cleared]]
        return choices

    def faulty(self, program, unitary):
        random, steps = self.random, list(program.steps)
        at = random.randrange(len(steps))
        step, places = steps[at], random.sample(range(program.width), program.width)
        choices = [[], [step, self.gate(program.width)], [self.gate(program.width), step], [moved(step, places)]]
        if not unitary:
            choices.append([step, self.step(program.width, program.bits)])
        match step:
            case Gate(angle=float(angle)):
                choices += [[step._replace(angle=angle + 0.02)]] * 2
            case Measure(qubit, int()):
                choices.append([Measure(qubit, random.randrange(program.bits))])
            case If(((bit, value), *tests), then, otherwise):
                choices += [[If(((bit, 1 - value), *tests), then, otherwise)], list(then)]
        steps[at : at + 1] = random.choice(choices)
        return program._replace(steps=tuple(steps))
