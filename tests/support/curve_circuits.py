"""Elliptic-curve point addition in OpenQASM, from a Montgomery multiplier and an inverter that are gates of their own.

The order of the steps is that of Roetteler, Naehrig, Svore and Lauter, "Quantum resource estimates for computing
elliptic curve discrete logarithms". Numbers are in Montgomery's form, and both subroutines leave garbage until their
inverses are called.
"""

from itertools import count, islice
from typing import NamedTuple

from adders import cuccaro, loaded, modular
from modular_circuits import doubled, masked, montgomery, registers, swapped


class Routine(NamedTuple):
    """Gates as (target, controls...). Its operands come first, then its garbage, and then its clean helpers."""

    gates: list
    garbage: int
    helpers: int


def in_order(gates, operands, garbage):
    lines = list(dict.fromkeys([*operands, *garbage, *[line for gate in gates for line in gate]]))
    places = {line: place for place, line in enumerate(lines)}
    moved = {gate: tuple(map(places.__getitem__, gate)) for gate in set(gates)}
    return Routine([moved[gate] for gate in gates], len(garbage), len(lines) - len(operands) - len(garbage))


def multiplier(n, prime, window):
    design = montgomery(n, prime, window=window).design
    garbage = [int(name[1:]) for name in design.demands.rpartition("garbage ")[2].split(",")]
    return in_order(design.gates, [line for word in design.words.values() for line in word], garbage)


def inverter(n, prime):
    """A binary extended Euclid of 2n rounds, which gives 4 ** n / x. Each round leaves its two decisions behind."""
    x, a, b, u, v, (free,), decisions, held, spare = registers(n, n, n, n, n, 1, 4 * n, n, 3 * n + 6)
    gates = [*zip(a, x, strict=True), *loaded(prime, b), (u[0],)]
    for odd, swap in zip(decisions[::2], decisions[1::2], strict=True):
        borrow, difference = spare[1], cuccaro(b, a, spare, spare[1])
        gates += [(odd, a[0]), *difference[::-1], (swap, odd, borrow), *difference]
        gates += [gate for pair in zip(a + u, b + v, strict=True) for gate in swapped(*pair, swap)]
        gates += cuccaro(b, a, spare, control=(odd,))[::-1]
        gates += masked(odd, v, held) + modular(cuccaro, held, u, spare, prime)[::-1] + masked(odd, v, held)
        gates += doubled(cuccaro, [free, *v], spare, prime)
        a = a[1:] + a[:1]
        *v, free = free, *v
    return in_order([*gates, (b[0],)], x + v, decisions + u)


def fermat_inverter(n, prime, product):
    """Raises x to the power p - 2 with calls of the multiplier, and leaves every partial power behind."""
    fresh = count()
    x, t, copy = ([*islice(fresh, n)] for _ in range(3))
    products = []

    def times(first, second):
        products.append((first, second, *[[*islice(fresh, width)] for width in (n, product.garbage)]))
        return products[-1][2]

    def raised(word, places):
        for _ in range(places):
            word = times(word, word)
        return word

    def ones(length):
        """The power whose exponent is so many ones."""
        if length == 1:
            return x
        half = ones(length // 2)
        word = times(raised(half, length // 2), half)
        return times(raised(word, 1), x) if length % 2 else word

    rest = f"{prime - 2:b}".lstrip("1")
    power = ones((prime - 2).bit_length() - len(rest))
    for digit in rest:
        power = times(raised(power, 1), x) if digit == "1" else raised(power, 1)
    helpers, gates = [*islice(fresh, product.helpers)], []
    for first, second, result, garbage in products:
        copying = [*zip(copy, first, strict=True)] * (first is second)
        gates += [*copying, ("multiply", *(copy if copying else first), *second, *result, *garbage, *helpers), *copying]
    return Routine([*gates, *zip(t, power, strict=True)], helpers[0] - 2 * n, len(helpers))


def statements(gates, name):
    """A gate that starts with a text calls the subroutine of that name on its other entries."""

    def text(gate):
        if isinstance(gate[0], str):
            return f"{gate[0]} {', '.join(map(name, gate[1:]))};"
        head = {1: "x", 2: "cx", 3: "ccx"}.get(len(gate)) or f"ctrl({len(gate) - 1}) @ x"
        return f"{head} {', '.join(map(name, gate[::-1]))};"

    texts = {gate: text(gate) for gate in set(gates)}
    return [texts[gate] for gate in gates]


def definition(name, gates, width):
    return [f"gate {name} {', '.join(f'q{line}' for line in range(width))} {{", *statements(gates, "q{}".format), "}"]


def point_addition(n, prime, product, inverse):
    """The text of a circuit that adds the point (a, b) to the point (x, y)."""
    widths = dict.fromkeys(("a", "b", "x", "y", "slope", "copy", "z", "t"), n)
    widths |= {"left": product.garbage, "right": inverse.garbage, "spare": max(product.helpers, inverse.helpers)}
    a, b, x, y, slope, copy, z, t, left, right, spare = registers(*widths.values())
    names = [f"{name}[{place}]" for name, width in widths.items() for place in range(width)]
    rows = ["OPENQASM 3.0;", 'include "stdgates.inc";']
    rows += definition("multiply", product.gates, 3 * n + product.garbage + product.helpers)
    rows += definition("invert", inverse.gates, 2 * n + inverse.garbage + inverse.helpers)
    rows += [f"qubit[{width}] {name};" for name, width in widths.items()]

    def plain(gates):
        return statements(gates, names.__getitem__)

    def around(name, lines, middle):
        call = f"{name} {', '.join(names[line] for line in lines)};"
        return [call, *middle, f"inv @ {call}"]

    def with_product(first, second, middle):
        return around("multiply", first + second + z + left + spare[: product.helpers], plain(middle))

    def add(source, target):
        return modular(cuccaro, source, target, spare, prime)

    def flip(target, source):
        return list(zip(target, source, strict=True))

    dividing = around("invert", x + t + right + spare[: inverse.helpers], with_product(t, y, flip(slope, z)))
    load = loaded(prime + 1, copy)
    rows += plain(add(a, x)[::-1] + add(b, y)[::-1]) + dividing + with_product(x, slope, flip(y, z))
    rows += plain(add(a, x) * 3 + flip(copy, slope)) + with_product(copy, slope, add(z, x)[::-1])
    rows += plain(flip(copy, slope)) + with_product(x, slope, flip(y, z)) + dividing
    rows += plain(loaded(-1, x) + load + cuccaro(copy, x, spare) + load + add(a, x) + add(b, y)[::-1])
    return "\n".join([*rows, ""])


SPECIFICATIONS = {
    "add.spec": """let n = {n}
let p = {prime:#x}
let r = 2**n % p
contract multiply = multiply.spec
contract invert = invert.spec
zero slope, copy, z, t, left, right, spare
assume a < p and b < p and x < p and y < p and x != a
let m = (y - b) * inverse(x - a, p) % p
let x3 = (m * m * r - x - a) % p
assume x3 != a
x := x3
y := (m * (a - x3) - b) % p
""",
    "multiply.spec": """word x = 0:n-1
word y = n:2*n-1
word z = 2*n:3*n-1
zero 2*n:4*n
garbage 3*n:4*n
assume x < p and y < p
z := x * y * inverse(r, p) % p
""",
    "invert.spec": """word x = 0:n-1
word t = n:2*n-1
zero n:{last}
garbage 2*n:{last}
assume 0 < x < p
{inverse}
""",
}
AS_A_VALUE, AS_A_RELATION = "t := inverse(x, p) * r * r % p", "ensure t' < p and t' * x % p == r * r % p"


def write(folder, n, prime, statement=AS_A_RELATION, fermat=False):
    """Writes the circuit and its three specifications, and returns the paths of the circuit and of its own."""
    product = multiplier(n, prime, window=4)
    inverse = fermat_inverter(n, prime, product) if fermat else inverter(n, prime)
    statement += "\ncontract multiply = multiply.spec" * fermat
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "add.qasm").write_text(point_addition(n, prime, product, inverse))
    for name, text in SPECIFICATIONS.items():
        (folder / name).write_text(text.format(n=n, prime=prime, inverse=statement, last=2 * n + inverse.garbage - 1))
    return folder / "add.qasm", folder / "add.spec"
