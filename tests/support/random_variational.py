"""Random pairs with parameters, and traps among them, against the dense model at many values.

Angles are texts that OpenQASM and Python read alike. For a long run: random_variational.py COUNT [FIRST_SEED]
"""

import math
import re
from collections import Counter, namedtuple
from random import Random

import dense
import numpy as np
from long_runs import run_seeds
from texts import checked

Step = namedtuple("Step", "name angles target controls", defaults=[()])
Operation = namedtuple("Operation", "name parameters")
Gate = namedtuple("Gate", "operation targets controls")

NAMES = ("a", "b", "c")
METHODS = ("auto", "rotations", "blocks", "miter", "qmdd")
EXACT = ("{}", "-{}", "2*{}", "{}/3", "{} + pi/2", "pi - {}", "{} - {}", "pi*{}", "{}*{}", "sin({})", "{}/2 + pi/4")
FLOATING = ("{} + 0.3712345678", "0.7310987654321*{}", "2*(pi - {})*(pi - {})", "1.2345678912", "0.1*{} + 0.2*{}")
# Each agrees with doing nothing at some values that a careless test might try, and at no others.
TRAPS = (
    [Step("p", ("8*a",), 0)],
    [Step("ry", ("a - b",), 0)],
    [Step("rz", ("a + 2*pi",), 0, (1,)), Step("rz", ("-a",), 0, (1,))],
    [Step("rx", ("4*a",), 0, (1,)), Step("rx", ("-4*a + 2*pi",), 0, (1,))],
    [Step("rz", ("b",), 0, (1,)), Step("p", ("-b",), 0, (1,))],
    [Step("ry", ("abs(a) - a",), 1)],
    [Step("rx", ("a*b*c",), 1)],
    [Step("rx", ("a",), 0), Step("rz", ("b",), 0), Step("rx", ("-a",), 0), Step("rz", ("-b",), 0)],
)
# This does nothing, but only an identity between functions shows it.
IDENTITY = Step("ry", ("sin(a)*sin(a) + cos(a)*cos(a) - 1",), 0)


def random_steps(random, width, forms):
    steps = []
    for _ in range(random.randrange(2, 14)):
        target, *others = random.sample(range(width), width)
        name = random.choice(["h", "s", "t", "x", "x", "x", "z", "rx", "ry", "rz", "rz", "p", "u"])
        count = {"u": 3}.get(name, int(name in ("rx", "ry", "rz", "p")))
        angles = tuple(random.choice(forms).format(*random.choices(NAMES, k=2)) for _ in range(count))
        controls = others[: random.choice([0, 1, 1, 2] if name in "xz" else [0, 0, 0, 1])]
        steps.append(Step(name, angles, target, tuple(controls)))
    return steps


def respelled(random, step, width, floating):
    """The same, up to a global phase."""
    name, angles, target, controls = step

    def on(name, *angles, controls=controls):
        return Step(name, angles, target, controls)

    ways = [[step]]
    if name == "u":
        ways += [[on("p" if controls else "rz", angles[2]), on("ry", angles[0]), on("p", angles[1])]] * 3
    elif angles:
        angle, part = f"({angles[0]})", random.choice(NAMES)
        ways += [[on(name, f"{angle} - {part}"), on(name, part)], [on(name, f"{angle}/2")] * 2]
        if name in ("rz", "ry"):
            ways.append([on("x", controls=()), on(name, f"-{angle}"), on("x", controls=())])
            if controls:
                ways.append(
                    [on(name, f"{angle}/2", controls=()), on("x"), on(name, f"-{angle}/2", controls=()), on("x")]
                )
        if name == "rx":
            ways.append([on("h", controls=()), on("rz", angle), on("h", controls=())])
        if name in ("rz", "p") and not controls:
            other = (target + 1) % width
            ways += [
                [on("p" if name == "rz" else "rz", angle)],
                [on("z", controls=(other,)), step, on("z", controls=(other,))],
            ]
    if floating and controls:
        turn = repr(random.uniform(0.1, 3))
        ways.append([Step("rz", (turn,), controls[0]), step, Step("rz", (f"-{turn}",), controls[0])])
    return random.choice(ways)


def text(steps, width, zeroed, measured):
    rows = ['OPENQASM 3.0;\ninclude "stdgates.inc";', *[f"input float {name};" for name in NAMES]]
    rows += [f"qubit[{width}] q;", f"bit[{width}] m;", *[f"reset q[{line}];" for line in zeroed]]
    for name, angles, target, controls in steps:
        arguments = f"({', '.join(angles)})" * bool(angles)
        operands = ", ".join(f"q[{line}]" for line in (*controls, target))
        rows.append(f"{'ctrl @ ' * len(controls)}{'U' if name == 'u' else name}{arguments} {operands};")
    return "\n".join(rows + [f"m[{line}] = measure q[{line}];" for line in measured])


def number(formula, values):
    return eval(formula, {**vars(math), **values})


def matrix(steps, width, values):
    gates = []
    for name, angles, target, controls in steps:
        parameters = [number(angle, values) / math.pi for angle in angles] + [0] * (name == "u")
        gates.append(Gate(Operation(name, tuple(parameters)), (target,), tuple((line, 1) for line in controls)))
    return dense.product(gates, width, 2)


class Pair:
    def __init__(self, seed):
        random = self.random = Random(seed)
        self.width, floating = random.choice([2, 2, 3, 3, 4]), random.random() < 0.5
        first = random_steps(random, self.width, EXACT + FLOATING * floating)
        second = [part for step in first for part in respelled(random, step, self.width, floating)]
        place, fate = random.randrange(len(second)), random.random()
        self.needs_identity = fate < 0.04
        if self.needs_identity:
            second.insert(place, IDENTITY)
        elif fate < 0.35:
            second[place:place] = random.choice(TRAPS)
        elif fate < 0.5:
            old, new = random.sample(NAMES, 2)
            wrong = random.choice([new, f"(-{old})", f"(2*{old})"])
            second[place] = second[place]._replace(
                angles=tuple(re.sub(rf"\b{old}\b", wrong, a) for a in second[place].angles)
            )
        self.sides = first, second
        self.zeroed = [self.width - 1] * (random.random() < 0.2)
        self.measured = random.sample(range(self.width), random.randrange(1, self.width + 1)) * (random.random() < 0.25)
        self.strict = not self.measured and random.random() < 0.2

    def checked(self, method):
        texts = [text(steps, self.width, self.zeroed, self.measured) for steps in self.sides]
        compare = "outputs" if self.measured else None
        return checked(*texts, method=method, compare=compare, strict_phase=self.strict)

    def matrices(self, values):
        columns = [x for x in range(2**self.width) if not any(x >> line & 1 for line in self.zeroed)]
        return [matrix(steps, self.width, values)[:, columns] for steps in self.sides]

    def distance(self, values, phase=None):
        first, second = self.matrices(values)
        if self.measured:
            seen = [tuple(row >> line & 1 for line in self.measured) for row in range(2**self.width)]
            parts = [[each[[found == wanted for found in seen]] for each in (first, second)] for wanted in set(seen)]
            return max(np.abs(a.conj().T @ a - b.conj().T @ b).max() for a, b in parts)
        if phase is None:
            phase = 0 if self.strict else np.angle(np.vdot(first, second))
        return np.abs(first * np.exp(1j * phase) - second).max()

    def points(self):
        return [{name: self.random.uniform(-scale, scale) for name in NAMES} for scale in (1, 4, 4, 7, 7, 20) * 2]


def try_pair(seed):
    pair, tally = Pair(seed), Counter()
    points = pair.points()
    agree = max(map(pair.distance, points)) < 1e-9
    for method in METHODS:
        result = pair.checked(method)
        tally[method, result.verdict] += 1
        if result.verdict == "equivalent":
            assert agree, method
            phase = result.global_phase_formula or (result.global_phase is not None and repr(result.global_phase))
            assert not phase or all(pair.distance(each, number(phase, each)) < 1e-9 for each in points), (method, phase)
        elif result.verdict == "not equivalent":
            assert pair.distance(result.counterexample.parameters) > 1e-8, method
    return tally


if __name__ == "__main__":
    run_seeds(try_pair)
