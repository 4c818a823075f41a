"""pytket's operations on classical bits."""

from collections.abc import Sequence
from functools import partial, reduce
from importlib import import_module
from typing import Any

from qmddcheck.formats.objects.builder import Builder, unsupported
from qmddcheck.formats.qasm.refusals import check_nesting
from qmddcheck.formats.qasm.results import FALSE, TRUE, Truth
from qmddcheck.formats.qasm.words import Integer, bits_of, from_bits, high, wrapped

CLASSICAL = (
    *("SetBits", "CopyBits", "MultiBit", "RangePredicate", "ClExpr"),
    *("ExplicitPredicate", "ExplicitModifier", "ClassicalTransform"),
)
_BITWISE = {"And": "&", "Or": "|", "Xor": "^"}
_RELATIONS = {"Eq": "==", "Neq": "!=", "Lt": "<", "Gt": ">", "Leq": "<=", "Geq": ">="}


def run_classical(builder: Builder, op: Any, bits: Sequence[int]) -> None:
    """Carries out one of the operations in `CLASSICAL`. In a number, the first bit is the least significant."""
    kind, held = op.type.name, [builder.recorder.value(bit) for bit in bits]
    if kind == "MultiBit":
        size = len(bits) // op.multiplier
        for start in range(0, len(bits), size):
            run_classical(builder, op.basic_op, bits[start : start + size])
        return
    if kind == "SetBits":
        results = [TRUE if value else FALSE for value in op.values]
    elif kind == "CopyBits":
        results = held[: len(bits) // 2]
    elif kind == "RangePredicate":
        number, holds = builder.number(bits[:-1]), builder.words.holds
        # An open range ends at 2 ** 64 - 1, which would make the comparison that many bits long.
        upper = min(op.upper, high(number))
        results = [builder.logic.all_of([holds(">=", number, op.lower), holds("<=", number, upper)])]
    elif kind == "ClExpr":
        wired = op.expr
        bits = [bits[place] for place in wired.output_posn]
        results = list(bits_of(_Expression(builder, wired, held, len(bits)).value(wired.expr, 0), len(bits)))
    else:
        table = _table(op, len(bits))
        inputs = held[: len(table).bit_length() - 1]
        outputs = range(len(bits) if kind == "ClassicalTransform" else 1)
        results = [builder.tabulated([value >> place & 1 for value in table], inputs) for place in outputs]
    for bit, result in zip(bits[len(bits) - len(results) :], results, strict=True):
        builder.store(bit, result)


def _table(op: Any, width: int) -> list[int]:
    """pytket shows the values of such an operation only in a serialised circuit."""
    holder = import_module("pytket").Circuit(0, width)
    holder.add_gate(op, holder.bits)
    return [int(value) for value in holder.to_dict()["commands"][0]["op"]["classical"]["values"]]


class _Expression:
    def __init__(self, builder: Builder, wired: Any, held: Sequence[Truth], width: int) -> None:
        self._builder, self._wired, self._held, self._width = builder, wired, held, width

    def value(self, node: Any, depth: int) -> Integer:
        check_nesting(depth)
        if isinstance(node, int):
            return node
        if type(node).__name__ == "ClBitVar":
            return from_bits([self._held[self._wired.bit_posn[node.index]]])
        if type(node).__name__ == "ClRegVar":
            return from_bits([self._held[place] for place in self._wired.reg_posn[node.index]])
        words, name = self._builder.words, node.op.name
        action, operands = name[3:], [self.value(each, depth + 1) for each in node.args]
        if action in _RELATIONS:
            return from_bits([words.holds(_RELATIONS[action], *operands)])
        if action in _BITWISE:
            return reduce(partial(words.bitwise, _BITWISE[action]), operands)
        if action == "Zero":
            return 0
        # pytket does not say how wide a register is in the middle of an expression.
        if action in ("Not", "One") and (name.startswith("Bit") or depth == 0):
            width = 1 if name.startswith("Bit") else self._width
            return wrapped(words.bitwise("^", operands[0] if operands else 0, -1), width)
        raise unsupported(name, "only comparisons and bitwise operations are")
