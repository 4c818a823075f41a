"""AND and XOR gates, textbook arithmetic made of them, and their spelling for ABC and z3."""

from collections.abc import Sequence
from functools import reduce
from itertools import zip_longest

# A name, or a constant.
Signal = str | bool
Bits = Sequence[Signal]


class Netlist:
    def __init__(self, inputs: Sequence[str]) -> None:
        self.inputs = inputs
        self.gates: list[tuple[str, Signal, Signal]] = []

    def both(self, x: Signal, y: Signal) -> Signal:
        return False if False in (x, y) else y if x is True else x if y is True else self._gate("and", x, y)

    def xor(self, x: Signal, y: Signal) -> Signal:
        return y if x is False else x if y is False else False if x == y else self._gate("xor", x, y)

    def _gate(self, kind: str, x: Signal, y: Signal) -> str:
        self.gates.append((kind, x, y))
        return f"n{len(self.gates) - 1}"

    def run(self, gates: Sequence[Sequence[int]], starts: Bits) -> list[Signal]:
        """Each gate is a target and its controls."""
        lines = list(starts)
        for target, *controls in gates:
            lines[target] = self.xor(lines[target], reduce(self.both, [lines[line] for line in controls], True))
        return lines

    def sum(self, xs: Bits, ys: Bits) -> list[Signal]:
        bits: list[Signal] = []
        carry: Signal = False
        for x, y in zip_longest(xs, ys, fillvalue=False):
            half = self.xor(x, y)
            bits.append(self.xor(half, carry))
            carry = self.xor(self.both(x, y), self.both(half, carry))
        return [*bits, carry]

    def _less(self, xs: Bits, number: int) -> list[Signal]:
        """The last bit says that nothing was borrowed."""
        return self.sum(xs, [bool(-number >> place & 1) for place in range(len(xs))])

    def below(self, xs: Bits, number: int) -> Signal:
        return self.xor(self._less(xs, number)[-1], True)

    def reduced(self, xs: Bits, modulus: int) -> list[Signal]:
        *less, fits = self._less(xs, modulus)
        return [self.xor(x, self.both(fits, self.xor(x, y))) for x, y in zip(xs, less, strict=True)]

    def product(self, xs: Bits, ys: Bits) -> list[Signal]:
        bits: list[Signal] = []
        for shift, x in enumerate(xs):
            bits[shift:] = self.sum(bits[shift:], [self.both(x, y) for y in ys])
        return bits

    def field_product(self, xs: Bits, ys: Bits, exponents: Sequence[int]) -> list[Signal]:
        bits: list[Signal] = [False] * (2 * len(xs) - 1)
        for i, x in enumerate(xs):
            for j, y in enumerate(ys):
                bits[i + j] = self.xor(bits[i + j], self.both(x, y))
        while len(bits) > len(xs):
            top = bits.pop()
            for place in [len(bits) - len(xs) + exponent for exponent in exponents]:
                bits[place] = self.xor(bits[place], top)
        return bits

    def blif(self, outputs: Bits) -> str:
        rows = [".model netlist", ".inputs " + " ".join(self.inputs)]
        rows += [".outputs " + " ".join(f"o{k}" for k in range(len(outputs))), ".names False", ".names True\n1"]
        covers = {"and": "11 1", "xor": "01 1\n10 1"}
        rows += [f".names {x} {y} n{k}\n{covers[kind]}" for k, (kind, x, y) in enumerate(self.gates)]
        return "\n".join([*rows, *[f".names {signal} o{k}\n1 1" for k, signal in enumerate(outputs)], ".end"])

    @staticmethod
    def smt(signal: Signal) -> str:
        return str(signal).lower()

    def smt_word(self, bits: Bits) -> str:
        return f"(concat {' '.join(f'(ite {self.smt(bit)} #b1 #b0)' for bit in reversed(bits))})"

    def smt_rows(self) -> list[str]:
        rows = [f"(declare-const {name} Bool)" for name in self.inputs]
        gates = enumerate(self.gates)
        return rows + [f"(define-fun n{k} () Bool ({kind} {self.smt(x)} {self.smt(y)}))" for k, (kind, x, y) in gates]
