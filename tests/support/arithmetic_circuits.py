"""Generators of multipliers and of circuits for GF(2^m), as the product's own gates."""

from itertools import count

import adders

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import X
from qmddcheck.circuit.words import Applied
from qmddcheck.problem.problem import (
    Assignment,
    Precision,
    Problem,
    WholeStates,
    WordDemands,
)


def x(target, *controls):
    """A control ~k is line k at 0."""
    return Gate(X, (target,), tuple(sorted({(k, 1) if k >= 0 else (~k, 0) for k in controls})))


def under(gates, *controls):
    return [x(gate.targets[0], *controls, *[k if value else ~k for k, value in gate.controls]) for gate in gates]


def op(name, *operands):
    return Applied(name, operands)


def on_words(adder):
    """It adds `source` to `target`, which is as long or one longer. `clean` has lines at 0."""
    return lambda source, target, clean: [
        x(*gate) for gate in adder(source, target[: len(source)], clean, *target[len(source) :])
    ]


cuccaro, vbe, takahashi = map(on_words, (adders.cuccaro, adders.vbe, adders.takahashi))


def increments(source, target, _):
    return [x(target[top], s, *target[k:top]) for k, s in enumerate(source) for top in reversed(range(k, len(target)))]


ADDERS = {"cuccaro": cuccaro, "vbe": vbe, "takahashi": takahashi, "increments": increments}


def shift_and_add(a, b, product, clean, adder, helpers=False):
    """For a product that starts at 0. The rows are added under a control, or from helpers that hold them."""
    gates = []
    for shift, control in enumerate(a[: len(product)]):
        target = product[shift : shift + len(b) + 1]
        source = b[: len(target)]
        if helpers:
            row = [x(helper, control, line) for helper, line in zip(clean, source, strict=False)]
            gates += row + adder(clean[: len(row)], target, clean[len(row) :]) + row
        else:
            gates += under(adder(source, target, clean), control)
    return gates


def accumulate(a, b, total, clean, adder):
    """Every row is padded with clean lines to the top of the total, which may start as anything."""
    gates = []
    for shift, control in enumerate(a[: len(total)]):
        size = len(total) - shift
        row = [x(helper, control, line) for helper, line in zip(clean[:size], b, strict=False)]
        gates += row + adder(clean[:size], total[shift:], clean[size:]) + row
    return gates


def carry_save_tree(a, b, product, first_clean):
    """Full adders on fresh lines reduce each column, the result is copied out, and all else is undone."""
    fresh, gates, copies = count(first_clean), [], []
    columns = [[] for _ in range(len(a) + len(b) + len(product) + 1)]
    for i, left in enumerate(a):
        for j, right in enumerate(b):
            columns[i + j].append(line := next(fresh))
            gates.append(x(line, left, right))
    for place, output in enumerate(product):
        column = columns[place]
        while len(column) > 1:
            p, q, *r = column[:3]
            columns[place + 1].append(carry := next(fresh))
            gates += [x(carry, p, q), x(q, p), *[gate for c in r for gate in (x(carry, q, c), x(q, c))]]
            column[:] = [*column[3:], q]
        copies += [x(output, line) for line in column]
    return gates + copies + gates[::-1]


def in_layers(gates):
    """The same circuit with every gate as early as it can be, as a compiler may write it."""
    depths, keyed = {}, []
    for gate in gates:
        depth = 1 + max(depths.get(line, 0) for line in gate.lines)
        depths.update(dict.fromkeys(gate.lines, depth))
        keyed.append((depth, gate))
    return [gate for _, gate in sorted(keyed, key=lambda each: each[0])]


def mastrovito(a, b, product, modulus):
    """The second factor is multiplied by x in place, and back at the end."""
    gates, shifts, b = [], [], list(b)
    for control in a:
        gates += [x(target, control, line) for target, line in zip(product, b, strict=True)]
        b = [b[-1], *b[:-1]]
        shift = [x(b[k], b[0]) for k in range(1, len(b)) if modulus >> k & 1]
        gates, shifts = gates + shift, shifts + shift
    return gates + shifts[::-1]


def karatsuba(a, b, product, modulus, clean):
    """The whole product goes to 2m - 1 clean lines, is reduced into the result, and is undone."""

    def multiply(f, g, h):
        if len(f) < 4:
            return [x(h[i + j], p, q) for i, p in enumerate(f) for j, q in enumerate(g)]
        k = (len(f) + 1) // 2
        sums = [x(word[i], word[i + k]) for word in (f, g) for i in range(len(f) - k)]

        def twice(low, high, lines):
            spread = [x(lines[i + k], lines[i]) for i in reversed(range(2 * len(low) - 1))]
            return spread[::-1] + multiply(low, high, lines) + spread

        return twice(f[:k], g[:k], h) + twice(f[k:], g[k:], h[k:]) + sums + multiply(f[:k], g[:k], h[k:]) + sums

    m, whole = len(a), multiply(a, b, clean)
    gates, power = list(whole), 1
    for line in clean[: 2 * m - 1]:
        gates += [x(product[k], line) for k in range(m) if power >> k & 1]
        power = power << 1 ^ (modulus if power >> m - 1 else 0)
    return gates + whole[::-1]


def posed(first, second, width, inputs):
    """The lines from `inputs` on start at 0."""
    constants, pairs = dict.fromkeys(range(inputs, width), 0), [(line, line) for line in range(width)]
    return Problem(2, width, first, second, constants, pairs, WholeStates(), Precision(8, 0.0))


def specified(gates, inputs, words, assumption=1, **values):
    width = 1 + max(line for lines in [*words.values(), *[gate.lines for gate in gates]] for line in lines)
    assignments = [Assignment(name, words[name], value) for name, value in values.items()]
    changing = {line for name in values for line in words[name]}
    kept = [(line, line) for line in range(width) if line not in changing]
    return posed(gates, [], width, inputs)._replace(target=WordDemands(words, assumption, assignments, kept))


def registers(*sizes):
    starts = [sum(sizes[:k]) for k in range(len(sizes))]
    return [list(range(start, start + size)) for start, size in zip(starts, sizes, strict=True)]


def simulate(gates, bits):
    bits = list(bits)
    for _, (target,), controls in gates:
        bits[target] ^= all(bits[line] == value for line, value in controls)
    return bits


def inputs_of(problem):
    free = problem.width - len(problem.constants)
    return ([start >> k & 1 for k in range(problem.width)] for start in range(1 << free))


def with_one_fault(gates, width, random):
    """A gate is lost, gains a control, or is added. That may be harmless."""
    place, (target, *others) = (
        random.randrange(len(gates)),
        random.sample(range(width), random.randint(1, min(width, 6))),
    )
    controls = [random.choice((line, ~line)) for line in others]
    narrowed = under([gates[place]], target) if target not in gates[place].lines else []
    return [*gates[:place], *random.choice(([], narrowed, [x(target, *controls), gates[place]])), *gates[place + 1 :]]


def with_rare_fault(gates, place, target, watched, start):
    """An added gate, that waits for the values which the watched lines have there on this input."""
    bits = simulate(gates[:place], start)
    return [*gates[:place], x(target, *[line if bits[line] else ~line for line in watched]), *gates[place:]]
