"""pytket's operations on classical bits."""

from collections.abc import Sequence
from importlib import import_module
from itertools import zip_longest
from typing import Any

from qmddcheck.formats.objects.builder import Builder, constant, unsupported
from qmddcheck.formats.qasm.refusals import check_nesting
from qmddcheck.formats.qasm.results import FALSE, TRUE, Truth

CLASSICAL = (
    *("SetBits", "CopyBits", "MultiBit", "RangePredicate", "ClExpr"),
    *("ExplicitPredicate", "ExplicitModifier", "ClassicalTransform"),
)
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
        upper = min(op.upper, (1 << len(bits) - 1) - 1)
        ends = builder.compares(">=", held[:-1], constant(op.lower)), builder.compares("<=", held[:-1], constant(upper))
        results = [builder.logic.all_of(ends)]
    elif kind == "ClExpr":
        wired = op.expr
        bits = [bits[place] for place in wired.output_posn]
        results = _Expression(builder, wired, held, len(bits)).value(wired.expr, 0)
        results = [*results, *[FALSE] * len(bits)][: len(bits)]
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

    def value(self, node: Any, depth: int) -> list[Truth]:
        check_nesting(depth)
        if isinstance(node, int):
            return constant(node)
        if type(node).__name__ == "ClBitVar":
            return [self._held[self._wired.bit_posn[node.index]]]
        if type(node).__name__ == "ClRegVar":
            return [self._held[place] for place in self._wired.reg_posn[node.index]]
        logic, name = self._builder.logic, node.op.name
        action, operands = name[3:], [self.value(each, depth + 1) for each in node.args]
        if action in _RELATIONS:
            return [self._builder.compares(_RELATIONS[action], *operands)]
        columns = list(zip_longest(*operands, fillvalue=FALSE))
        if action in ("And", "Or"):
            return [logic.all_of(column) if action == "And" else logic.any_of(column) for column in columns]
        if action == "Xor":
            return [logic.parity(*column) for column in columns]
        if action == "Zero":
            return []
        # pytket does not say how wide a register is in the middle of an expression.
        if action in ("Not", "One") and (name.startswith("Bit") or depth == 0):
            width = 1 if name.startswith("Bit") else self._width
            return [logic.negation(bit) for bit in [*(operands[0] if operands else ()), *[FALSE] * width][:width]]
        raise unsupported(name, "only comparisons and bitwise operations are")
