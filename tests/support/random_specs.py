"""Random specifications on a few bits, circuits that meet them, their faults, and the truth by brute force.

Python itself evaluates the expressions, and nothing here but `verdict_of` calls the product.
"""

import cmath
import itertools
import math
import random
from collections import Counter
from typing import NamedTuple

from long_runs import run_seeds

import qmddcheck

OPERATORS = ("+", "-", "*", "//", "%", "**", "&", "|", "^", "<<", ">>", "<", "<=", ">", ">=", "==", "!=")
OPERATORS += ("and", "or", "not", "neg", "~", "if", "chain", "popcount", "gfmul")
# Those of version 2 of the format.
FUNCTIONS = ("min", "max", "pow", "inverse", "gfinv", "table", "signed")
TABLE = [3, 1, 4, -1, 5, 9, 2]
PHASES = {"z": -1, "s": 1j, "sdg": -1j, "t": cmath.exp(0.25j * cmath.pi), "tdg": cmath.exp(-0.25j * cmath.pi)}
ROOT = 0.5**0.5
MATRICES = {name: ((1, 0), (0, phase)) for name, phase in PHASES.items()}
MATRICES |= {"x": ((0, 1), (1, 0)), "h": ((ROOT, ROOT), (ROOT, -ROOT))}


def gfmul(a, b, modulus):
    terms = Counter(i + j for i in range(a.bit_length()) for j in range(b.bit_length()) if a >> i & b >> j & 1)
    product = sum(1 << degree for degree, count in terms.items() if count % 2)
    for shift in reversed(range(product.bit_length())):
        product = min(product, product ^ modulus << shift)
    return product


def inverse(x, modulus, times=lambda a, b, modulus: a * b % modulus):
    """By trying every candidate."""
    for candidate in range(modulus):
        if times(x, candidate, modulus) == times(1, 1, modulus):
            return candidate
    raise ValueError


def gfinv(x, modulus):
    return inverse(x, modulus * (x >= 0), gfmul)


def modular_power(x, exponent, modulus):
    if modulus < 1:
        raise ValueError
    return (x if exponent >= 0 else inverse(x, modulus)) ** abs(exponent) % modulus


class Table(list):
    def __getitem__(self, index):
        if not 0 <= index < len(self):
            raise ValueError
        return super().__getitem__(index)


class Word(int):
    """A number that knows its width."""

    @classmethod
    def on(cls, lines, bits):
        word = cls(sum((bits >> line & 1) << k for k, line in enumerate(lines)))
        word.signed = word - (word >> len(lines) - 1 << len(lines))
        return word


def python_value(text, values):
    """A final value such as a' goes by the name a_final."""
    names = {"popcount": int.bit_count, "gfmul": gfmul, "gfinv": gfinv, "inverse": inverse, "pow": modular_power}
    names |= {"T": Table(TABLE), "signed": lambda word: word.signed}
    return int(eval(text.replace("'", "_final"), names, dict(values)))


def random_expression(rng, names, depth, operators=OPERATORS):
    """It has a value on every input."""
    if depth == 0 or rng.random() < 0.1:
        return rng.choice(names) if rng.random() < 0.75 else rng.choice((str, hex, bin))(rng.randrange(9))
    x, y, z = (random_expression(rng, names, depth - 1, operators) for _ in range(3))
    match operator := rng.choice(operators):
        case "//" | "%":
            return f"({x} {operator} {rng.choice((rng.randint(1, 7), -rng.randint(1, 5), f'({y} | 1)'))})"
        case "**" | "<<" | ">>":
            return f"({x} {operator} {rng.choice((rng.randrange(4), f'({y} & 3)'))})"
        case "not" | "neg" | "~":
            return f"({operator.replace('neg', '-')} {x})"
        case "if":
            return f"({x} if {y} else {z})"
        case "chain":
            return f"({x} {rng.choice(('<', '>=', '!='))} {y} {rng.choice(('<=', '>', '=='))} {z})"
        case "min" | "max":
            return f"{operator}({', '.join((x, y, z)[: rng.randint(2, 3)])})"
        case "pow":
            return rng.choice((f"pow({x}, {y} & 7, ({z} & 7) + 1)", f"pow({x} % 6 + 1, ({y} & 3) - 2, 7)"))
        case "inverse":
            return rng.choice((f"inverse({x} % 6 + 1, 7)", f"inverse({x} | 1, 2 << ({y} & 3))"))
        case "gfinv":
            return rng.choice((f"gfinv({x} % 7 + 1, 11)", f"gfinv({x} & 15 | 1, 2 << ({y} & 3))"))
        case "table":
            return f"T[{x} % {rng.randint(1, len(TABLE))}]"
        case "signed":
            return f"signed({rng.choice(names)})"
        case "popcount":
            return f"popcount({x} & 15)"
        case "gfmul":
            return f"gfmul({x} & 7, {y} & 15, {rng.choice((1, 7, 11, 13, 19, f'{z} & 7 | 2'))})"
    return f"({x} {operator} {y})"


class Spec(NamedTuple):
    width: int
    words: dict
    zeros: list
    garbage: list
    assumptions: list
    assignments: dict
    # The expressions of `ensure`, and those of `phase` with their K.
    relations: tuple = ()
    phases: tuple = ()

    @property
    def text(self):
        def listed(lines):
            return ",".join(f"q[{line}]" for line in lines)

        rows = [f"word {name} = {listed(lines)}" for name, lines in self.words.items()]
        rows += [
            f"{word} {listed(lines)}" for word, lines in (("zero", self.zeros), ("garbage", self.garbage)) if lines
        ]
        rows += [f"assume {text}" for text in self.assumptions]
        rows += [f"{name} := {text}" for name, text in self.assignments.items()]
        rows += [f"ensure holds{k}\nlet holds{k} = {text}" for k, text in enumerate(self.relations)]
        rows += [f"phase {text} / {divisor}" for text, divisor in self.phases]
        return "\n".join(rows + [f"let T = {TABLE}"] * any("T[" in row for row in rows)) + "\n"

    def values(self, bits, suffix=""):
        return {name + suffix: Word.on(lines, bits) for name, lines in self.words.items()}

    def angle(self, start):
        return sum(math.tau * (python_value(text, self.values(start)) % k) / k for text, k in self.phases)

    def allows(self, start, goal, end):
        """Whether an input for which `table` has this goal may end so."""
        primed = {
            line for name, lines in self.words.items() for line in lines if f"{name}'" in " ".join(self.relations)
        }
        loose = primed - {line for name in self.assignments for line in self.words[name]} | {*self.garbage}
        values = self.values(start) | self.values(end, "_final")
        try:
            holds = all(python_value(text, values) for text in self.relations)
        except (ValueError, ZeroDivisionError):
            holds = False
        return holds and not (end ^ goal) & ~sum(1 << line for line in loose)

    def table(self):
        """For each admitted input, the output demanded, with 0 on garbage. Line k is bit k."""
        table = {}
        for start in range(1 << self.width):
            if any(start >> line & 1 for line in self.zeros):
                continue
            values = self.values(start)
            if all(python_value(text, values) for text in self.assumptions):
                end = start
                for name, text in self.assignments.items():
                    value = python_value(text, values)
                    for k, line in enumerate(self.words[name]):
                        end = end & ~(1 << line) | (value >> k & 1) << line
                table[start] = end & ~sum(1 << line for line in self.garbage)
        return table


def random_spec(rng, operators=OPERATORS, assumptions=True, garbage=True):
    """One that some input satisfies and some reversible circuit meets."""
    while True:
        sizes = rng.randint(1, 3), rng.randint(1, 2), rng.randint(1, 2), rng.randint(0, 1)
        lines = rng.sample(range(sum(sizes)), sum(sizes))
        a, b, c, helper = (
            lines[end - size : end] for size, end in zip(sizes, itertools.accumulate(sizes), strict=True)
        )
        words = {"a": a, "b": b, "c": c}
        if rng.random() < 0.3:
            words["view"] = rng.sample(lines, 2)
        sources = [name for name in words if name != "c"]
        value = random_expression(rng, sources, rng.randint(1, 3), operators)
        update = rng.choice(["", *[f"c {sign} " for sign in "+-^" if sign in operators]])
        assignments = {"c": update + value}
        if rng.random() < 0.3:
            assignments["b"] = random_expression(rng, list(words), 1, operators)
        zeros = c * (not update) + helper * (rng.random() < 0.7)
        discarded = rng.sample(a + helper, 1) if garbage and rng.random() < 0.3 else []
        count = rng.choice((0, 0, 1, 2)) * assumptions
        assumed = [random_expression(rng, list(words), rng.randint(1, 2)) for _ in range(count)]
        spec = Spec(len(lines), words, zeros, discarded, assumed, assignments)
        if 0 < max(Counter(spec.table().values()).values(), default=0) <= 1 << len(discarded):
            return spec


def right_circuit(spec):
    """Gates as (name, target, {control: value}). Each admitted input in turn is moved to its output, bit by bit."""
    gates, taken = [], set()
    for start, goal in spec.table().items():
        if goal in taken:
            goal |= 1 << spec.garbage[0]
        taken.add(goal)
        ((now, _),) = run(gates, start).items()
        chain = []
        for line in range(spec.width):
            if (now ^ goal) >> line & 1:
                chain.append(("x", line, {other: now >> other & 1 for other in range(spec.width) if other != line}))
                now ^= 1 << line
        gates += chain + chain[:-1][::-1]
    return gates


def in_rotations(gates, rng):
    """The same circuit, with some NOT gates as H Z H or H S S H."""
    spelled = []
    for name, target, controls in gates:
        middle = rng.choice(((), (), ("z",), ("s", "s")))
        inner = [(each, target, controls) for each in middle]
        spelled += [("h", target, {}), *inner, ("h", target, {})] if middle else [(name, target, controls)]
    return spelled


def with_fault(gates, width, rng, names=("x",)):
    """One gate is dropped, added, or loses a control. That may be harmless."""
    gates, place, kind = list(gates), rng.randrange(len(gates) + 1), rng.randrange(3)
    if kind == 0 or place == len(gates):
        target, *controls = rng.sample(range(width), rng.randint(1, width))
        gates.insert(place, (rng.choice(names), target, {line: rng.randrange(2) for line in controls}))
    elif kind == 1 or not gates[place][2]:
        del gates[place]
    else:
        name, target, controls = gates[place]
        lost = rng.choice(list(controls))
        gates[place] = name, target, {line: value for line, value in controls.items() if line != lost}
    return gates


def qasm(gates, width):
    rows = ["OPENQASM 3.0;", 'include "stdgates.inc";', f"qubit[{width}] q;"]
    for name, target, controls in gates:
        modifiers = "".join("ctrl @ " if value else "negctrl @ " for value in controls.values())
        rows.append(f"{modifiers}{name} {', '.join(f'q[{line}]' for line in (*controls, target))};")
    return "\n".join(rows) + "\n"


def matrix_of(name):
    """Of a gate in MATRICES, or of one such as p(2*pi*1/3)."""
    return MATRICES.get(name) or ((1, 0), (0, cmath.exp(1j * eval(name[1:], {"pi": math.pi}))))


def run(gates, start):
    state = {start: 1}
    for name, target, controls in gates:
        mask, wanted = sum(1 << line for line in controls), sum(value << line for line, value in controls.items())
        after = Counter()
        for basis, amplitude in state.items():
            if basis & mask != wanted:
                after[basis] += amplitude
                continue
            for bit, row in enumerate(matrix_of(name)):
                after[basis & ~(1 << target) | bit << target] += row[basis >> target & 1] * amplitude
        state = {basis: amplitude for basis, amplitude in after.items() if abs(amplitude) > 1e-9}
    return state


def meets(spec, gates):
    phases = []
    for start, goal in spec.table().items():
        state = run(gates, start)
        if not all(spec.allows(start, goal, basis) for basis in state):
            return False
        phases.append(state.get(goal, 0) * cmath.exp(-1j * spec.angle(start)))
    return bool(spec.garbage or spec.relations) or all(abs(phase - phases[0]) < 1e-9 for phase in phases)


def with_relation(spec, rng):
    """The specification with `ensure` in place of its assignment to c. It says as much, less, or something else."""
    value = f"({spec.assignments['c']}) % {1 << len(spec.words['c'])}"
    other = random_expression(rng, ["a", "b", "c", "a'", "b'", "c'"], 2, OPERATORS + FUNCTIONS)
    relations = rng.choice(
        [
            [f"c' == {value}"],
            [f"c' >= {value}", f"c' <= {value}"],
            [f"(c' ^ {value}) & 1 == 0"],
            [f"c' == {value} or {other}"],
            [f"T[c' - {value}] == 3 // (c' - {value} + 1)"],
            [f"c' >= 0 and {other}"],
        ]
    )
    return spec._replace(
        assignments={name: text for name, text in spec.assignments.items() if name != "c"}, relations=relations
    )


def with_phases(spec, rng, operators):
    """The specification with `phase` statements, and gates to put before its circuit that give those phases."""
    count = rng.choice((1, 1, 2))
    phases = [
        (random_expression(rng, list(spec.words), 2, operators), rng.choice((2, 2, 3, 4, 8, 16))) for _ in range(count)
    ]
    gates = []
    for start, (text, divisor) in itertools.product(spec.table(), phases):
        if share := python_value(text, spec.values(start)) % divisor:
            target, *others = rng.sample(range(spec.width), spec.width)
            flips, controls = [("x", target, {})] * (~start >> target & 1), {line: start >> line & 1 for line in others}
            middle = [(f"p(2*pi*{share}/{divisor})", target, controls)]
            if 2 * share == divisor and rng.random() < 0.5:
                middle = [("h", target, {}), ("x", target, controls), ("h", target, {})]
            gates += flips + middle + flips
    return spec._replace(phases=phases), gates


def cases(seeds, quantum=False, faults=2, statement=None, **kinds):
    """For each seed a right circuit and its faults, as (seed, specification, gates). `kinds` go to `random_spec`.

    The statement may be "ensure" or "phase". With "ensure", the first circuit is only likely to be right.
    """
    for seed in seeds:
        rng = random.Random(seed)
        spec = random_spec(rng, **kinds | ({"garbage": False} if statement == "phase" else {}))
        gates = in_rotations(right_circuit(spec), rng) if quantum else right_circuit(spec)
        if statement == "phase":
            spec, opening = with_phases(spec, rng, kinds.get("operators", OPERATORS))
            gates = opening + gates
        assert meets(spec, gates), seed
        spec = with_relation(spec, rng) if statement == "ensure" else spec
        yield seed, spec, gates
        for _ in range(faults):
            yield seed, spec, with_fault(gates, spec.width, rng, tuple(MATRICES) if quantum else ("x",))


def verdict_of(spec, gates, **options):
    circuit = qmddcheck.parse(qasm(gates, spec.width), format="qasm")
    return qmddcheck.check(circuit, qmddcheck.parse(spec.text, format="spec"), **options)


def assert_agrees_with_brute_force(method, seeds, quantum=False, faults=2, **kinds):
    """No verdict may be wrong. Returns how often each was given, for the caller to assert how many are decided."""
    verdicts = Counter()
    for seed, spec, gates in cases(seeds, quantum, faults, **kinds):
        verdict = verdict_of(spec, gates, method=method, seed=seed).verdict.value
        truth = "equivalent" if meets(spec, gates) else "not equivalent"
        assert verdict in (truth, "undecided"), f"seed {seed}: {verdict}\n{spec.text}{qasm(gates, spec.width)}"
        verdicts[verdict] += 1
    return verdicts


def try_seed(seed):
    """Every method on words, on a reversible circuit or one in rotations, and on its faults."""
    methods = (
        ("auto", "simulation", "paths") if seed % 3 == 0 else ("auto", "exhaustive", "sat", "bdd", "anf", "rewriting")
    )
    tallies = {method: assert_agrees_with_brute_force(method, [seed], quantum=seed % 3 == 0) for method in methods}
    return Counter({(method, verdict): count for method in methods for verdict, count in tallies[method].items()})


if __name__ == "__main__":
    run_seeds(try_seed)
