"""Random specifications on a few bits, circuits that meet them, their faults, and the truth by brute force.

Python itself evaluates the expressions, and nothing here but `verdict_of` calls the product.
"""

import cmath
import itertools
import random
from collections import Counter
from typing import NamedTuple

from long_runs import run_seeds

import qmddcheck

OPERATORS = ("+", "-", "*", "//", "%", "**", "&", "|", "^", "<<", ">>", "<", "<=", ">", ">=", "==", "!=")
OPERATORS += ("and", "or", "not", "neg", "~", "if", "chain", "popcount", "gfmul")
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


def python_value(text, values):
    return int(eval(text, {"popcount": int.bit_count, "gfmul": gfmul}, dict(values)))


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

    @property
    def text(self):
        def listed(lines):
            return ",".join(f"q[{line}]" for line in lines)

        rows = [f"word {name} = {listed(lines)}" for name, lines in self.words.items()]
        rows += [
            f"{word} {listed(lines)}" for word, lines in (("zero", self.zeros), ("garbage", self.garbage)) if lines
        ]
        rows += [f"assume {text}" for text in self.assumptions]
        return "\n".join(rows + [f"{name} := {text}" for name, text in self.assignments.items()]) + "\n"

    def table(self):
        """For each admitted input, the output demanded, with 0 on garbage. Line k is bit k."""
        table = {}
        for start in range(1 << self.width):
            if any(start >> line & 1 for line in self.zeros):
                continue
            values = {
                name: sum((start >> line & 1) << k for k, line in enumerate(lines))
                for name, lines in self.words.items()
            }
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


def run(gates, start):
    state = {start: 1}
    for name, target, controls in gates:
        mask, wanted = sum(1 << line for line in controls), sum(value << line for line, value in controls.items())
        after = Counter()
        for basis, amplitude in state.items():
            if basis & mask != wanted:
                after[basis] += amplitude
                continue
            for bit, row in enumerate(MATRICES[name]):
                after[basis & ~(1 << target) | bit << target] += row[basis >> target & 1] * amplitude
        state = {basis: amplitude for basis, amplitude in after.items() if abs(amplitude) > 1e-9}
    return state


def meets(spec, gates):
    ignored, phases = sum(1 << line for line in spec.garbage), []
    for start, goal in spec.table().items():
        state = run(gates, start)
        if any(basis & ~ignored != goal for basis in state):
            return False
        phases.append(state.get(goal))
    return bool(spec.garbage) or all(abs(phase - phases[0]) < 1e-9 for phase in phases)


def cases(seeds, quantum=False, faults=2, **kinds):
    """For each seed a right circuit and its faults, as (seed, specification, gates). `kinds` go to `random_spec`."""
    for seed in seeds:
        rng = random.Random(seed)
        spec = random_spec(rng, **kinds)
        gates = in_rotations(right_circuit(spec), rng) if quantum else right_circuit(spec)
        assert meets(spec, gates), seed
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
