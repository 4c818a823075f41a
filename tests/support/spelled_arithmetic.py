"""Arithmetic spelled in rotations, as rows of OpenQASM 3. Each generator returns the rows, the width and a .spec."""

import math
from fractions import Fraction

import qmddcheck

# Compilers leave out rotations below about this many half turns.
FINEST = 2**-41


def row(name, *lines):
    return f"{name} {', '.join(f'q[{line}]' for line in lines)};"


def phase(angle, *lines):
    """On all lines being 1, by CNOTs and turns of single lines. The angle is in half turns."""
    *controls, target = lines
    angle = (angle + 1) % 2 - 1
    if not controls:
        return [row(f"p({float(angle) * math.pi!r})", target)] if abs(angle) > FINEST else []
    *others, last = controls
    link = [row("cx", last, target)]
    half = angle / 2
    return [*phase(half, *others, last), *link, *phase(-half, *others, target), *link, *phase(half, *others, target)]


def fourier(lines, sign=1):
    steps = []
    for top in reversed(range(len(lines))):
        steps.append([row("h", lines[top])])
        steps += [phase(Fraction(sign, 2 ** (top - low)), lines[low], lines[top]) for low in reversed(range(top))]
    return [each for step in steps[::sign] for each in step]


def addition(amount, lines, *controls):
    """In the Fourier basis."""
    turns = [(Fraction(amount, 2**place), line) for place, line in enumerate(lines)]
    return [each for angle, line in turns if angle % 2 for each in phase(angle, *controls, line)]


def two_words(n):
    return f"word a = q[0:{n - 1}]\nword b = q[{n}:{2 * n - 1}]\n"


def fourier_adder(n):
    b = range(n, 2 * n)
    middle = [each for place in range(n) for each in addition(2**place, b, place)]
    return [*fourier(b), *middle, *fourier(b, -1)], 2 * n, two_words(n) + "b := a + b\n"


def fourier_multiplier(n):
    p = range(2 * n, 4 * n)
    middle = [each for i in range(n) for j in range(n) for each in addition(2 ** (i + j), p, i, n + j)]
    spec = f"{two_words(n)}word p = q[{2 * n}:{4 * n - 1}]\np := p + a * b\n"
    return [*fourier(p), *middle, *fourier(p, -1)], 4 * n, spec


def fourier_modular_adder(n, modulus, amount):
    """Beauregard's, under one control."""
    b, flag, control = range(n + 1), n + 1, n + 2
    there, back = fourier(b), fourier(b, -1)
    rows = [*there, *addition(amount, b, control), *addition(-modulus, b), *back, row("cx", n, flag)]
    rows += [*there, *addition(modulus, b, flag), *addition(-amount, b, control), *back]
    rows += [row("cx", n, flag), row("x", flag), *there, *addition(amount, b, control), *back]
    spec = f"word b = q[0:{n - 1}]\nword c = q[{control}]\nzero q[{n}:{flag}]\nassume b < {modulus}\n"
    return rows, n + 3, f"{spec}b := (b + c * {amount}) % {modulus}\n"


def toffoli(a, b, target):
    return [row("h", target), *phase(Fraction(1), a, b, target), row("h", target)]


def relative_toffoli(a, b, target):
    """Its own inverse, and a Toffoli gate but for some phases."""
    names = ["h", "t", b, "tdg", a, "t", b, "tdg", "h"]
    return [row(each, target) if isinstance(each, str) else row("cx", each, target) for each in names]


def native_toffoli(a, b, target):
    return [row("ccx", a, b, target)]


def ripple(a, b, carry, spelled):
    """Cuccaro's adder, b += a."""
    stages = list(zip([carry, *a], b, a, strict=False))
    rows = [each for x, y, z in stages for each in [row("cx", z, y), row("cx", z, x), *spelled(x, y, z)]]
    return rows + [each for x, y, z in stages[::-1] for each in [*spelled(x, y, z), row("cx", z, x), row("cx", x, y)]]


def ripple_adder(n, spelled=toffoli):
    rows = ripple(range(n), range(n, 2 * n), 2 * n, spelled)
    return rows, 2 * n + 1, f"{two_words(n)}zero q[{2 * n}]\nb := a + b\n"


def measuring_adder(n):
    """Gidney's, which erases each carry by a measurement."""
    up, down = [], []
    for a in range(n - 1):
        b, carry, out = n + a, 2 * n + a, 2 * n + a + 1
        up += [row("cx", carry, a), row("cx", carry, b), *toffoli(a, b, out), row("cx", carry, out)]
        erasure = [row("h", out), f"c[{a}] = measure q[{out}];", f"if (c[{a}]) {row('cz', a, b)}", row("reset", out)]
        down[:0] = [row("cx", carry, out), *erasure, row("cx", carry, a), row("cx", a, b)]
    top = [row("cx", 3 * n - 1, 2 * n - 1), row("cx", n - 1, 2 * n - 1)]
    return [f"bit[{n}] c;", *up, *top, *down], 3 * n, f"{two_words(n)}zero q[{2 * n}:{3 * n - 1}]\nb := a + b\n"


def text(rows, width):
    return "\n".join(['OPENQASM 3.0; include "stdgates.inc";', f"qubit[{width}] q;", *rows])


def circuit(rows, width):
    return qmddcheck.parse(text(rows, width), format="qasm")


def checked(rows, width, spec, method="paths", **options):
    return qmddcheck.check(circuit(rows, width), qmddcheck.parse(spec, format="spec"), method=method, seed=1, **options)
