"""Random programs of subroutines with contracts, some with a trap, and a brute-force model that judges them.

Run it as `random_contracts.py COUNT FIRST_SEED` for a long sweep. The model runs NOT and Z gates on every input, and
evaluates the specifications with Python's own `eval`.
"""

import sys
import tempfile
from collections import Counter
from itertools import product
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np
from adders import cuccaro, modular
from curve_circuits import statements
from modular_circuits import looked_up, registers

import qmddcheck

N = 3
TRAPS = ("gate", "phase", "glue", "contract", "assumption", "dirty", "specification", "undoing")
FUNCTIONS = {"inverse": lambda x, modulus: pow(x, -1, modulus)}


class Routine(NamedTuple):
    """Its lines are x, y, z, a control c, garbage g and helpers. A gate is (target, controls...), or ("z", line)."""

    gates: list
    assumption: str
    # The word that it assigns, and the value. A word z starts at 0.
    word: str
    value: str
    leaves_garbage: bool = False
    relation: str = ""


X, Y, Z, (C,), G, SPARE = registers(N, N, N, 1, 2, N + 3)
WORDS = {"x": X, "y": Y, "z": Z, "c": [C]}
WIDTH = SPARE[-1] + 1


def tabulated(value, target, prime):
    """Gates that flip the target by the value, which is junk wherever x or y is not below the prime."""

    def entry(x, y):
        return eval(value, {"x": x, "y": y, "p": prime, **FUNCTIONS}) if max(x, y) < prime else x ^ y

    return looked_up([entry(index % 2**N, index >> N) for index in range(4**N)], X + Y, target)


def library(prime, random):
    both, adding, factor = "x < p and y < p", modular(cuccaro, X, Y, SPARE, prime), random.randrange(2, prime)
    littering, inverting = tabulated("(x + 2 * y) % 4", G, prime), tabulated("inverse(x, p) if x else 0", Z, prime)
    scaling = tabulated(f"x * {factor} % p", Z, prime)
    return {
        "add": Routine(adding, both, "y", "(x + y) % p"),
        "add_if": Routine([(*gate, C) for gate in adding], both, "y", "(y + x) % p if c else y"),
        "wrap": Routine(cuccaro(X, Y, SPARE), "1", "y", "(x + y) % 8"),
        "mix": Routine(tabulated("x * y % p", Z, prime), both, "z", "x * y % p"),
        "scale": Routine(scaling, both, "z", f"{factor} * x % p"),
        "litter": Routine(littering + tabulated("x * y % p", Z, prime), both, "z", "y * x % p", True),
        "invert": Routine(inverting + littering, both, "z", "inverse(x, p) if x else 0", True),
        "relate": Routine(
            inverting,
            both,
            "z",
            "inverse(x, p) if x else 0",
            False,
            "z' < p and z' * x % p == (x != 0) and (x or not z')",
        ),
    }


def contract_text(routine):
    rows = [f"word {name} = {lines[0]}:{lines[-1]}" for name, lines in WORDS.items()]
    rows += [f"assume {routine.assumption}", f"zero {SPARE[0]}:{WIDTH - 1}"]
    rows += [f"zero z, {G[0]}:{G[-1]}"] * (routine.word == "z")
    rows += [f"garbage {G[0]}:{G[-1]}"] * routine.leaves_garbage
    return "\n".join(
        [*rows, f"ensure {routine.relation}" if routine.relation else f"{routine.word} := {routine.value}", ""]
    )


def run(gates, starts):
    """The outputs of some basis states, which are given as numbers, and their signs."""
    bits, signs = np.array(starts), np.zeros(len(starts), int)
    for target, *controls in gates:
        mask = sum(1 << line for line in controls)
        if target == "z":
            signs ^= bits & mask == mask
        else:
            bits ^= (bits & mask == mask) << target
    return bits, signs


def holds(gates, words, inputs, assumption, demands, garbage, prime, phases):
    """Whether the gates give the demanded values on every input that counts, and restore all lines but the garbage."""
    starts, wanted, assumption = [], [], compile(assumption, "assumption", "eval")
    demands = {name: compile(demands.get(name, name), name, "eval") for name in words}
    for numbers in product(*[range(1 << len(words[name])) for name in inputs]):
        values = dict.fromkeys(words, 0) | dict(zip(inputs, numbers, strict=True))
        scope = {**values, "p": prime, **FUNCTIONS}
        if eval(assumption, scope):
            starts.append(sum(values[name] << lines[0] for name, lines in words.items()))
            wanted.append(sum(eval(demands[name], scope) << lines[0] for name, lines in words.items()))
    ends, signs = run(gates, starts)
    return not ((ends ^ wanted) & ~sum(1 << line for line in garbage)).any() and (not phases or len(set(signs)) < 2)


def rows_of(gates, name):
    return [f"z {name(gate[1])};" if gate[0] == "z" else statements([gate], name)[0] for gate in gates]


class Program:
    """Its words are a, b and d, a control k, and two results t and u, which start at 0."""

    def __init__(self, seed, trap=None):
        self.random = random = Random(seed)
        self.prime = random.choice((5, 7))
        self.routines = library(self.prime, random)
        *lines, self.garbage, self.spare = registers(N, N, N, 1, N, N, len(G), len(SPARE))
        self.words = dict(zip("abdktu", lines, strict=True))
        self.values = {name: "0" if name in "tu" else name for name in self.words}
        self.assumption, self.discards = "a < p and b < p and d < p", random.random() < 0.25
        # A step is a list of gates, or the name of a routine, its lines and whether it is inverted.
        self.steps = []
        for _ in range(random.randint(1, 3)):
            self._add_step()
        if self.discards:
            self._call("litter", *random.sample("abd", 2), "t")
        elif random.random() < 0.2:
            self._call("wrap", *random.sample("abd", 2), "t")
        self.used = sorted({step[0] for step in self.steps if isinstance(step, tuple)})
        if trap:
            self._set(trap)

    def _call(self, name, x, y, z, inverted=False):
        routine, operands = self.routines[name], {"x": x, "y": y, "z": z, "c": "k"}
        lines = [line for word in operands.values() for line in self.words[word]]
        self.steps.append((name, [*lines, *self.garbage, *self.spare], inverted))
        value = routine.value.replace("y + x", "y - x").replace("x + y", "y - x") if inverted else routine.value
        text = "".join(f"({self.values[operands[each]]})" if each in "xyc" else each for each in value)
        self.values[operands[routine.word]] = "0" if inverted and routine.word == "z" else text

    def _add_step(self):
        random = self.random
        x, y, other = random.sample("abd", 3)
        name = random.choice([name for name in self.routines if name != "wrap"])
        if self.routines[name].word == "y":
            self._call(name, x, y, "t", inverted=random.random() < 0.3)
            return
        self._call(name, x, y, "t")
        match random.randrange(3):
            case 0:
                self._call("add", "t", other, "u" if self.values["u"] == "0" else x)
            case 1:
                self.steps.append(modular(cuccaro, self.words["t"], self.words[other], self.spare, self.prime))
                self.values[other] = f"(({self.values['t']}) + ({self.values[other]})) % p"
            case _:
                self.steps.append(list(zip(self.words["u"], self.words["t"], strict=True)))
                self.values["u"] = f"({self.values['u']}) ^ ({self.values['t']})"
        self._call(name, x, y, "t", inverted=True)

    def _set(self, trap):
        random, name = self.random, self.random.choice(self.used)
        routine, top = self.routines[name], self.spare[-1] + 1
        time, moment = random.randint(0, len(routine.gates)), random.randint(0, len(self.steps))
        match trap:
            case "gate" | "phase":
                gate = self._fault(WIDTH, 2 * N) if trap == "gate" else ("z", random.randrange(C))
                self.routines[name] = routine._replace(gates=[*routine.gates[:time], gate, *routine.gates[time:]])
            case "glue":
                self.steps.insert(moment, [self._fault(top, 3 * N)])
            case "contract":
                changes = {"assumption": "1"}, {"value": f"({routine.value} + (x == y == 3)) % 8", "relation": ""}
                self.routines[name] = routine._replace(**random.choice(changes[name in ("invert", "relate") :]))
            case "assumption":
                self.assumption = " and ".join(f"{word} < p + {int(word == 'b')}" for word in "abd")
            case "dirty":
                flip = [(random.choice(self.spare + self.garbage), *random.sample(range(3 * N), 3))]
                self.steps = [
                    *self.steps[:moment],
                    flip,
                    *self.steps[moment : moment + 1],
                    flip,
                    *self.steps[moment + 1 :],
                ]
            case "specification":
                word = random.choice("abd")
                self.values[word] = f"({self.values[word]}) ^ (a == 1 and b == 2 and d == 3)"
            case "undoing":
                flip = [(random.choice(self.garbage + self.words["t"] + self.words["a"]), *self.words["k"])]
                self.steps = [*self.steps[:1], flip, *self.steps[1:], flip]

    def _fault(self, width, inputs):
        """A NOT gate on any line, under a few of the first lines."""
        target = self.random.randrange(width)
        return target, *[
            line for line in self.random.sample(range(inputs), self.random.randint(1, 4)) if line != target
        ]

    def write(self, folder):
        rows = ["OPENQASM 3.0;", 'include "stdgates.inc";']
        for name in self.used:
            (folder / f"{name}.spec").write_text(contract_text(self.routines[name]))
            formals = ", ".join(f"l{line}" for line in range(WIDTH))
            rows += [f"gate {name} {formals} {{", *rows_of(self.routines[name].gates, "l{}".format), "}"]
        rows.append(f"qubit[{self.spare[-1] + 1}] q;")
        for step in self.steps:
            if isinstance(step, list):
                rows += rows_of(step, "q[{}]".format)
            else:
                rows.append(f"{'inv @ ' * step[2]}{step[0]} {', '.join(map('q[{}]'.format, step[1]))};")
        (folder / "program.qasm").write_text("\n".join(rows))
        rows = [f"let p = {self.prime}", *[f"contract {name} = {name}.spec" for name in self.used]]
        rows += [f"word {name} = {lines[0]}:{lines[-1]}" for name, lines in self.words.items()]
        rows += [f"zero {self.words['t'][0]}:{self.spare[-1]}", f"assume {self.assumption}"]
        rows += [f"garbage {self.garbage[0]}:{self.garbage[-1]}"] * self.discards
        rows += [f"{name} := {value}" for name, value in self.values.items() if value != name]
        (folder / "program.spec").write_text("\n".join(rows))
        return folder / "program.qasm", folder / "program.spec"

    def is_right(self):
        gates = []
        for step in self.steps:
            if isinstance(step, list):
                gates += step
            else:
                own = self.routines[step[0]].gates[:: -1 if step[2] else 1]
                gates += [tuple(line if line == "z" else step[1][line] for line in gate) for gate in own]
        garbage = self.garbage * self.discards
        return holds(gates, self.words, "abdk", self.assumption, self.values, garbage, self.prime, not self.discards)

    def keeps(self, name):
        """Whether a routine keeps its contract."""
        gates, assumption, word, value, leaves_garbage, relation = self.routines[name]
        phases = not (self.discards or leaves_garbage or relation)
        inputs = "xyc" + "zg" * (word != "z")
        return holds(gates, WORDS | {"g": G}, inputs, assumption, {word: value}, G * leaves_garbage, self.prime, phases)


def judged(seed, trap, folder):
    """Checks one program, raises AssertionError if the model contradicts the result, and returns both verdicts."""
    program = Program(seed, trap)
    try:
        is_right = program.is_right()
    except ValueError:
        # The specification asks for an inverse that does not exist.
        is_right = None
    try:
        result = qmddcheck.check(*program.write(folder), seed=seed, timeout=60)
    except qmddcheck.InputError:
        assert is_right is None, (seed, trap)
        return None, "refused"
    verdict = result.verdict.value
    assert verdict in ("undecided", "equivalent" if is_right else "not equivalent"), (seed, trap)
    for each in result.contracts:
        kept = "equivalent" if program.keeps(each.subroutine) else "not equivalent"
        assert each.verdict.value in ("undecided", kept) and (not result or kept == "equivalent"), (seed, trap, each)
    return is_right, verdict


if __name__ == "__main__":
    count, first = map(int, sys.argv[1:])
    outcomes = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(first, first + count):
            kind = TRAPS[number // 3 % len(TRAPS)] if number % 3 else None
            outcomes[str(kind), *judged(number, kind, Path(scratch))] += 1
    for outcome, times in sorted(outcomes.items(), key=str):
        print(times, *outcome)
