"""Table look-ups, sorting networks and phase oracles at any size, each as OpenQASM with its .spec.

A gate is (name, target, {control: value}), as in `random_specs`.
"""

import itertools
import random

from random_specs import qasm


def x(target, *controls):
    return "x", target, dict.fromkeys(controls, 1)


def span(lines):
    return f"q[{lines[0]}:{lines[-1]}]"


def registers(*sizes):
    """Consecutive lines for each size, and the number of all lines."""
    ends = list(itertools.accumulate(sizes))
    return *[list(range(end - size, end)) for size, end in zip(sizes, ends, strict=True)], ends[-1]


def less_than(a, b, carry, flag, signed=False):
    """Flips the flag where a < b, by a chain of majority gates in place. The carry starts and ends at 0."""
    chain = [x(line) for line in (a[:-1] + b[-1:] if signed else a)]
    for before, ours, theirs in zip([carry, *a], a, b, strict=False):
        chain += [x(theirs, ours), x(before, ours), x(ours, before, theirs)]
    return [*chain, x(flag, a[-1]), *chain[::-1]]


def exchange(a, b, flag, by_toffolis=False):
    outer = [flag] * by_toffolis
    return [gate for p, q in zip(a, b, strict=True) for gate in (x(q, p, *outer), x(p, q, flag), x(q, p, *outer))]


def transposition(count):
    return [(low, low + 1) for turn in range(count) for low in range(turn % 2, count - 1, 2)]


def bitonic(count):
    """Pairs whose first gets the minimum, for a power of two."""
    sizes = [1 << power for power in range(1, count.bit_length())]
    steps = [(size, size >> power) for size in sizes for power in range(1, size.bit_length())]
    return [(k ^ gap, k) if k & size else (k, k ^ gap) for size, gap in steps for k in range(count) if not k & gap]


def sorted_by(network, count, reading="w{}"):
    """The statements that assign the words by minima and maxima."""
    names, rows = [reading.format(k) for k in range(count)], []
    for step, (low, high) in enumerate(network):
        rows += [f"let {kind}{step} = {kind}({names[low]}, {names[high]})" for kind in ("min", "max")]
        names[low], names[high] = f"min{step}", f"max{step}"
    return rows + [f"w{k} := {name}" for k, name in enumerate(names)]


def sorter(network, count, bits, statements, signed=False, by_toffolis=False, fault=None):
    """`fault(gates, a, b, flag)` gives other gates for the comparison in the middle of the network."""
    *words, flags, (carry,), width = registers(*[bits] * count, len(network), 1)
    gates = []
    for step, (low, high) in enumerate(network):
        comparison = less_than(words[high], words[low], carry, flags[step], signed)
        if fault and step == len(network) // 2:
            comparison = fault(comparison, words[high], words[low], flags[step])
        gates += comparison + exchange(words[low], words[high], flags[step], by_toffolis)
    rows = [f"word w{k} = {span(word)}" for k, word in enumerate(words)]
    return qasm(gates, width), "\n".join(
        [*rows, f"zero {span([*flags, carry])}", f"garbage {span(flags)}", *statements]
    )


def look_up(address_bits, bits, kind="write", faulty=False):
    """Unary iteration over a random table. The entry is written to zeros, or added by "xor" or by "add"."""
    rng = random.Random(address_bits)
    table = [rng.getrandbits(bits) for _ in range(1 << address_bits)]
    address, target, helpers, scratch, width = registers(address_bits, bits, address_bits + 1, bits * (kind == "add"))
    loaded = scratch or target

    def iterate(level, index, control):
        if level < 0:
            entry = table[index] ^ (faulty and index == len(table) * 2 // 3) << bits // 2
            return [x(line, control) for place, line in enumerate(loaded) if entry >> place & 1]
        own, bit = helpers[level], address[level]
        low, high = iterate(level - 1, 2 * index, own), iterate(level - 1, 2 * index + 1, own)
        return [("x", own, {control: 1, bit: 0}), *low, x(own, control), *high, x(own, control, bit)]

    gates = [x(helpers[-1]), *iterate(address_bits - 1, 0, helpers[-1]), x(helpers[-1])]
    if kind == "add":
        stages = list(zip([helpers[0], *scratch], scratch, target, strict=False))
        adder = [gate for c, a, b in stages for gate in (x(b, a), x(c, a), x(a, c, b))]
        adder += [gate for c, a, b in stages[::-1] for gate in (x(a, c, b), x(c, a), x(b, c))]
        gates = [*gates, *adder, *gates]
    rows = [
        f"word a = {span(address)}",
        f"word t = {span(target)}",
        f"zero {span(helpers + scratch)}",
        f"let T = {table}",
    ]
    demand = {"write": f"zero {span(target)}\nt := T[a]", "xor": "t := t ^ T[a]", "add": "t := t + T[a]"}[kind]
    return qasm(gates, width), "\n".join([*rows, demand])


def marking(controls, helper, style, angle="2*pi/2"):
    """Gates that give a phase where the controls hold. Only the style "phase" takes an angle other than pi."""
    (last, value), *others = reversed(controls.items())
    flips = [x(last)] * (1 - value)
    return {
        "phase": [*flips, (f"p({angle})", last, dict(others)), *flips],
        "z": [("x", helper, controls), ("z", helper, {}), ("x", helper, controls)],
        "cz": [*flips, ("x", helper, dict(others)), ("z", last, {helper: 1}), ("x", helper, dict(others)), *flips],
        "hadamard": [*flips, ("h", last, {}), ("x", last, dict(others)), ("h", last, {}), *flips],
        "minus": [x(helper), ("h", helper, {}), ("x", helper, controls), ("h", helper, {}), x(helper)],
    }[style]


def comparison_oracle(bits, style, divisor=2, faulty=False):
    """The phase is 1 / divisor of a turn where a < b and c is 1. The fault shows only where all of a is 1010..."""
    a, b, (c, carry, flag, helper), width = registers(bits, bits, 4)
    compute = less_than(a, b, carry, flag)
    gates = [*compute, *marking({c: 1, flag: 1}, helper, style, f"2*pi/{divisor}"), *compute]
    gates += marking({line: line % 2 for line in a}, helper, style, f"2*pi/{divisor}") * faulty
    rows = [f"word a = {span(a)}", f"word b = {span(b)}", f"word c = q[{c}]", f"zero {span([carry, helper])}"]
    return qasm(gates, width), "\n".join([*rows, f"phase (a < b and c) / {divisor}"])


def satisfiability_oracle(variables, count, style, faulty=False):
    """Grover's oracle for random clauses of three literals that one input meets. The fault forgets a clause."""
    rng = random.Random(variables)
    inputs, results, (helper,), width = registers(variables, count, 1)
    planted, clauses = [rng.randrange(2) for _ in inputs], []
    while len(clauses) < count:
        clause = {line: rng.randrange(2) for line in rng.sample(inputs, 3)}
        clauses += [clause] * any(planted[line] == value for line, value in clause.items())
    compute = [
        ("x", result, {line: 1 - value for line, value in clause.items()})
        for result, clause in zip(results, clauses, strict=True)
    ]
    gates = [*compute, *marking(dict.fromkeys(results[faulty * count // 4 :], 0), helper, style), *compute]
    texts = [" or ".join(f"x >> {line} & 1 == {value}" for line, value in clause.items()) for clause in clauses]
    formula = " and ".join(f"({text})" for text in texts)
    return qasm(gates, width), f"word x = {span(inputs)}\nzero {span([*results, helper])}\nphase ({formula}) / 2"


def product_oracle(bits, divisor, faulty=False):
    """Controlled phases that add up to a * b / divisor of a turn."""
    a, b, width = registers(bits, bits)
    pairs = itertools.product(enumerate(a), enumerate(b))
    gates = [(f"p(2*pi*{share}/{divisor})", p, {q: 1}) for (i, p), (j, q) in pairs if (share := (1 << i + j) % divisor)]
    return qasm(gates[: len(gates) - faulty], width), f"word a = {span(a)}\nword b = {span(b)}\nphase a * b / {divisor}"
