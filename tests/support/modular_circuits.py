"""Modular multipliers from any of the adders, as lists of (target, controls...), with their specifications."""

from itertools import count, islice
from typing import NamedTuple

from adders import Design, cuccaro, loaded, modular


class Multiplier(NamedTuple):
    design: Design
    # After each addition: the number of gates so far, and the lines of the word that was added to.
    marks: list
    # From the values of the words to the new values of those that change. It is None where the assumption fails.
    model: object

    def with_gates(self, time, gates):
        ours = self.design.gates
        return self._replace(design=self.design._replace(gates=[*ours[:time], *gates, *ours[time:]]))

    def with_rare_fault(self, mark, bits, random):
        """After one addition, the lowest bit flips if a run of the bits above it shows a random pattern."""
        time, word = self.marks[mark]
        start = random.randint(1, len(word) - bits - 3)
        watched = word[start : start + bits]
        flips = loaded(random.getrandbits(bits), watched)
        return self.with_gates(time, [*flips, (word[0], *watched), *flips])


def registers(*widths):
    lines = count()
    return [list(islice(lines, width)) for width in widths]


def looked_up(table, index, target):
    """Flips the target by the entry at the index."""
    gates = []
    for value, entry in enumerate(table):
        flips = loaded(~value, index) if entry else []
        gates += flips + loaded(entry, target, *index) + flips
    return gates


def masked(control, source, target):
    return [(line, control, bit) for line, bit in zip(target, source, strict=False)]


def swapped(a, b, *control):
    return [(a, b), (b, a, *control), (a, b)]


def doubled(adder, word, spare, modulus):
    """Doubles word[1:] onto word[:-1], where word[0] starts at 0 and word[-1] ends at 0. The modulus is odd."""
    flag, held, rest = spare[0], spare[1 : len(word) + 1], spare[len(word) + 1 :]
    load, back = loaded(modulus, held), loaded(modulus, held, flag)
    return [
        *load,
        *adder(held, word, rest, flag)[::-1],
        *load,
        *back,
        *adder(held, word, rest),
        *back,
        (flag, word[0]),
        (flag,),
    ]


def by_constant(n, modulus, factor, adder=cuccaro, window=1, controlled=True):
    """In place: adds multiples of the factor to a second word, clears the first by its inverse, and swaps the two."""
    (c,), x, y, held, spare = registers(1, n, n, n, 3 * n + 4)
    control, gates, marks = [c] * controlled, [], []
    for source, target, multiple in ((x, y, factor), (y, x, -pow(factor, -1, modulus))):
        addition = modular(adder, held, target, spare, modulus)
        for low in range(0, n, window):
            index = source[low : low + window]
            table = [(value << low) * multiple % modulus for value in range(1 << len(index))]
            load = looked_up([0] * len(table) * controlled + table, index + control, held)
            gates += load + addition + load
            marks.append((len(gates), target))
    gates += [gate for a, b in zip(x, y, strict=True) for gate in swapped(a, b, *control)]
    demands = f"assume x < {modulus:#x}\nx := x * {factor:#x} % {modulus:#x}" + " if c else x" * controlled

    def model(c, x):
        return {"x": x * factor % modulus if c or not controlled else x} if x < modulus else None

    return Multiplier(Design(spare[-1] + 1, gates, {"c": [c], "x": x}, y + held + spare, demands), marks, model)


def double_and_add(n, modulus, adder=cuccaro, swaps=False):
    """Horner's rule. The result moves up one line with each doubling, by swaps or by taking other lines."""
    x, y, z, (free,), held, spare = registers(n, n, n, 1, n, 3 * n + 6)
    zeros, gates, marks = [*z, free, *held, *spare], [], []
    for place in reversed(range(n)):
        load = masked(x[place], y, held)
        gates += load + modular(adder, held, z, spare, modulus) + load
        marks.append((len(gates), z))
        if place and swaps:
            word = [*z, free]
            gates += [gate for k in reversed(range(n)) for gate in swapped(word[k], word[k + 1])]
            gates += doubled(adder, word, spare, modulus)
        elif place:
            gates += doubled(adder, [free, *z], spare, modulus)
            *z, free = free, *z
    demands = f"assume x < {modulus:#x} and y < {modulus:#x}\nz := x * y % {modulus:#x}"

    def model(x, y, z):
        return {"z": x * y % modulus} if max(x, y) < modulus else None

    return Multiplier(Design(spare[-1] + 1, gates, {"x": x, "y": y, "z": z}, zeros, demands), marks, model)


def doubling_the_operand(n, modulus, adder=cuccaro):
    """Adds x * y to z, doubling y in place between the additions, and halves it again at the end."""
    x, y, z, (free,), held, spare = registers(n, n, n, 1, n, 3 * n + 6)
    words, zeros, gates, doublings, marks = {"x": x, "y": y, "z": z}, [free, *held, *spare], [], [], []
    for bit in x:
        load, doubling = masked(bit, y, held), doubled(adder, [free, *y], spare, modulus)
        gates += load + modular(adder, held, z, spare, modulus) + load
        marks.append((len(gates), z))
        gates += doubling
        doublings += doubling
        *y, free = free, *y
    demands = f"assume y < {modulus:#x} and z < {modulus:#x}\nz := (z + x * y) % {modulus:#x}"

    def model(x, y, z):
        return {"z": (z + x * y) % modulus} if max(y, z) < modulus else None

    return Multiplier(Design(spare[-1] + 1, gates + doublings[::-1], words, zeros, demands), marks, model)


def montgomery(n, modulus, adder=cuccaro, window=1, uncomputed=False, reduced=True):
    """Gives x * y / 2 ** n. The low bits of each round are garbage, unless it is run backwards after a copy."""
    wide = n + window + 1
    x, y, z, low, (flag,), copy, held, spare = registers(n, n, wide, n, 1, n * uncomputed, wide, 2 * wide)
    zeros, gates, marks = [*z, *low, flag, *copy, *held, *spare], [], []
    for start in range(0, n, window):
        for shift, bit in enumerate(x[start : start + window]):
            load = masked(bit, y, held)
            gates += load + adder(held[: wide - shift], z[shift:], spare) + load
            marks.append((len(gates), z[:n]))
        index = low[start : start + window]
        size = 1 << len(index)
        load = looked_up([-value * pow(modulus, -1, size) % size * modulus for value in range(size)], index, held)
        gates += list(zip(index, z, strict=False)) + load + adder(held, z, spare) + load
        z = z[len(index) :] + z[: len(index)]
    load, back = loaded(modulus, held), loaded(modulus, held, flag)
    if reduced:
        gates += load + adder(held, z, spare, flag)[::-1] + load + back + adder(held, z, spare) + back
    factor = pow(2, -n, modulus)
    demands = f"assume x < {modulus:#x} and y < {modulus:#x}\nz := x * y * {factor:#x} % {modulus:#x}"
    if uncomputed:
        gates += list(zip(copy, z, strict=False)) + gates[::-1]
    else:
        demands += f"\ngarbage {','.join(f'q{line}' for line in [*low, flag])}"

    def model(x, y, z):
        return {"z": x * y * factor % modulus} if max(x, y) < modulus else None

    words = {"x": x, "y": y, "z": copy or z[:n]}
    return Multiplier(Design(spare[-1] + 1, gates, words, zeros, demands), marks, model)
