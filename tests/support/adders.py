"""Arithmetic circuits of many constructions, as lists of (target, controls...), with their specifications."""

from typing import NamedTuple

import qmddcheck


def cuccaro(a, b, spare, top=None, control=()):
    """b += a, and the carry flips `top`. The first spare line is the carry in."""
    columns = list(zip([spare[0], *a], a, b, strict=False))
    up = [gate for c, x, y in columns for gate in ((y, x, *control), (c, x), (x, c, y))]
    down = [gate for c, x, y in columns[::-1] for gate in ((x, c, y), (c, x), (y, c, *control))]
    return up + [(top, a[-1], *control)] * (top is not None) + down


def vbe(a, b, spare, top=None):
    carries, gates = [*spare[: len(a)], top], []
    columns = list(zip(carries, a, b, carries[1:], strict=False))
    for c, x, y, out in columns:
        gates += [(out, x, y), (y, x), (out, c, y)] if out is not None else [(y, x)]
    gates.append((b[-1], carries[-2]))
    for c, x, y, out in columns[-2::-1]:
        gates += [(out, c, y), (y, x), (out, x, y), (y, x), (y, c)]
    return gates


def takahashi(a, b, spare, top=None):
    """With no spare line."""
    n, chain = len(a), [*a, top]
    last = n - (top is None)
    gates = [(b[k], a[k]) for k in range(1, n)] + [(chain[k + 1], a[k]) for k in reversed(range(1, last))]
    gates += [(chain[k + 1], a[k], b[k]) for k in range(last)]
    gates += [gate for k in reversed(range(1, n)) for gate in ((b[k], a[k]), (a[k], a[k - 1], b[k - 1]))]
    return gates + [(a[k + 1], a[k]) for k in range(1, n - 1)] + [(b[k], a[k]) for k in range(n)]


def _carries(a, b, carries, spare):
    """Flips carries[k] by the carry out of column k, in logarithmic depth, and leaves a ^ b on b."""
    n, fresh = len(carries), iter(spare)
    propagates, products, ups, downs = {(k, 1): b[k] for k in range(n)}, [], [], []
    for size in (1 << level for level in range(n.bit_length())):
        for start in range(2 * size, n - 2 * size + 1, 2 * size):
            propagates[start, 2 * size] = line = next(fresh)
            products.append((line, propagates[start, size], propagates[start + size, size]))
        joins = [(carries[k + size - 1], carries[k - 1], propagates[k, size]) for k in range(size, n - size + 1, size)]
        ups, downs = ups + joins[::2], joins[1::2] + downs
    first = [(carries[k], a[k], b[k]) for k in range(n)] + [(y, x) for x, y in zip(a, b, strict=True)]
    return first + products + ups + downs + products[::-1]


def lookahead(a, b, spare, top=None):
    """In place: the carries of a + b are those of a + ~(a + b), which clears them."""
    carries, rest = spare[: len(a) - 1], spare[len(a) - 1 :]
    flips, sums = [(y,) for y in b], [(y, x) for x, y in zip(a, b, strict=True)]
    gates = _carries(a, b, [*carries, top][: len(a) - (top is None)], rest) + list(zip(b[1:], carries, strict=True))
    return gates + flips + sums + _carries(a, b, carries, rest)[::-1] + flips


ADDERS = (cuccaro, vbe, takahashi, lookahead)


def loaded(constant, lines, *control):
    return [(line, *control) for place, line in enumerate(lines) if constant >> place & 1]


def modular(adder, a, b, spare, modulus):
    """b = (a + b) % modulus. The modulus is a number, or the lines that hold it."""
    top, flag, *spare = spare
    held, spare = spare[: len(a)], spare[len(a) :]

    def plus_modulus(*control):
        if isinstance(modulus, int):
            load = loaded(modulus, held, *control)
        else:
            load = [(line, source, *control) for line, source in zip(held, modulus, strict=True)]
        return load + adder(held, b, spare, top) + load

    plus = adder(a, b, spare, top)
    return [*plus, *plus_modulus()[::-1], (flag, top), *plus_modulus(flag), *plus[::-1], (flag, top), (flag,), *plus]


def incrementer(b, dirty, spare):
    """b - g - ~g, for whatever g the dirty lines hold."""
    return (takahashi(dirty, b, spare)[::-1] + [(line,) for line in dirty]) * 2


class Design(NamedTuple):
    width: int
    gates: list
    words: dict
    zeros: list
    demands: str

    def moved(self, places):
        words = {name: [places[line] for line in lines] for name, lines in self.words.items()}
        gates = [tuple(places[line] for line in gate) for gate in self.gates]
        return Design(self.width, gates, words, [places[line] for line in self.zeros], self.demands)

    @property
    def circuit_text(self):
        names = [f"q{line}" for line in range(self.width)]
        constants = ["-"] * self.width
        for line in self.zeros:
            constants[line] = "0"
        rows = [f".numvars {self.width}", f".variables {' '.join(names)}", f".constants {''.join(constants)}", ".begin"]
        rows += [f"t{len(gate)} {' '.join(names[line] for line in gate[::-1])}" for gate in self.gates]
        return "\n".join([*rows, ".end"])

    @property
    def spec_text(self):
        rows = [f"word {name} = {','.join(f'q{line}' for line in lines)}" for name, lines in self.words.items()]
        return "\n".join([*rows, self.demands, ""])

    @property
    def circuit(self):
        return qmddcheck.parse(self.circuit_text, format="real")

    @property
    def spec(self):
        return qmddcheck.parse(self.spec_text, format="spec")


def designs(adder, n, constant):
    """By name. The constant has n bits."""
    a, b, c, spare = (list(range(k * n, (k + 1) * n)) for k in range(4))
    spare += range(4 * n, 6 * n + 4)
    t = 6 * n + 4
    words = {"a": a, "b": b, "c": c, "t": [t]}
    held, rest = spare[:n], spare[n:]
    plus, load = adder(a, b, spare), loaded(constant, held)
    masked = [(line, x, t) for line, x in zip(held, a, strict=True)]
    controlled = loaded(constant, held, t)
    reduced = f"assume a < {constant:#x} and b < {constant:#x}\n"
    kinds = {
        "sum": (plus, "b := a + b"),
        "difference": (plus[::-1], "b := b - a"),
        "carry": (adder(a, b, spare, t), f"b := a + b\nt := t ^ (a + b) >> {n}"),
        "comparison": (adder(a, b, spare, t)[::-1] + plus, "t := t ^ (a > b)"),
        "constant": (load + adder(held, b, rest) + load, f"b := b + {constant:#x}"),
        "controlled": (masked + adder(held, b, rest) + masked, "b := a + b if t else b"),
        "controlled constant": (controlled + adder(held, b, rest) + controlled, f"b := b + t * {constant:#x}"),
        "three words": (plus + adder(c, b, spare)[::-1], "b := a + b - c"),
        "dirty": (incrementer(b, a[::-1], spare), "b := b + 1"),
        "modular": (modular(adder, a, b, spare, constant), f"{reduced}b := (a + b) % {constant:#x}"),
        "modular difference": (modular(adder, a, b, spare, constant)[::-1], f"{reduced}b := (b - a) % {constant:#x}"),
        "modular by a word": (modular(adder, a, b, spare, c), "assume a < c and b < c\nb := (a + b) % c"),
        "modular twice": (
            modular(adder, a, b, spare, constant) + modular(adder, c, b, spare, constant),
            f"{reduced}assume c < {constant:#x}\nb := (a + b + c) % {constant:#x}",
        ),
    }
    half = n // 2
    kinds["shifted"] = adder(a[:half], b[-half:], spare), f"b := b + (a << {n - half})"
    return {name: Design(t + 1, gates, words, spare, demands) for name, (gates, demands) in kinds.items()}
