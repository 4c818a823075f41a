"""A script that loads the LLVM module on its standard input with pyqir, and prints its functions as JSON.

It runs in a process of its own, because LLVM may crash or exit on a damaged file, and an exit code of 1 would read as a
verdict. pyqir only parses and verifies; nothing in the module is run.

An operand is a list of its kind and its parts: ["int", width, value], ["real", value], ["pointer", address],
["local", number] or ["other"]. Parameters, blocks and instructions share one numbering in each function.
"""

import json
import re
import sys
from functools import cache
from importlib import import_module
from typing import Any

_POINTER = re.compile(r"\S+ (?:null|inttoptr \(i[0-9]+ ([0-9]+) to \S+\))")


def _listed(pyqir: Any, function: Any) -> dict[str, Any]:
    blocks = {block: block.instructions for block in function.basic_blocks}
    locals_ = [*function.params, *blocks, *[each for instructions in blocks.values() for each in instructions]]
    numbers = {value: number for number, value in enumerate(locals_)}

    def operand(value: Any) -> list[Any]:
        if value in numbers:
            return ["local", numbers[value]]
        if isinstance(value, pyqir.IntConstant) and value.type.width <= 64:
            return ["int", value.type.width, value.value]
        if isinstance(value, pyqir.FloatConstant):
            return ["real", value.value]
        pointer = _POINTER.fullmatch(str(value))
        return ["pointer", int(pointer[1] or 0)] if pointer else ["other"]

    def instruction(each: Any) -> list[Any]:
        opcode, detail, labels = _word(each.opcode), "", []
        if isinstance(each, pyqir.Call):
            operands, detail = each.args, each.callee.name if isinstance(each.callee, pyqir.Function) else ""
        elif isinstance(each, pyqir.Phi):
            operands, labels = [value for value, _ in each.incoming], [block for _, block in each.incoming]
        elif isinstance(each, pyqir.Switch):
            operands = [each.cond, *[value for value, _ in each.cases]]
            labels = [*[block for _, block in each.cases], each.default]
        elif opcode == "br":
            labels = each.successors[:: _order_of_successors(pyqir)]
            operands = each.operands[: len(labels) - 1]
        else:
            operands, detail = each.operands, _word(each.predicate) if isinstance(each, pyqir.ICmp) else ""
        width = each.type.width if isinstance(each.type, pyqir.IntType) else 0
        return [numbers[each], opcode, detail, width, [*map(operand, operands)], [numbers[block] for block in labels]]

    is_entry = pyqir.is_entry_point(function)
    return {
        "is_entry": is_entry,
        "qubits": (pyqir.required_num_qubits(function) if is_entry else None) or 0,
        "parameters": [[each.name, each.type.is_double] for each in function.params],
        "blocks": [[numbers[block], [*map(instruction, instructions)]] for block, instructions in blocks.items()],
    }


@cache
def _order_of_successors(pyqir: Any) -> int:
    """Returns 1 if a branch lists the block for true first, and otherwise -1. pyqir does not say which it does."""
    text = "define void @f(i1 %c) {\nbr i1 %c, label %yes, label %no\nyes:\nret void\nno:\nret void\n}"
    (function,) = pyqir.Module.from_ir(pyqir.Context(), text).functions
    return 1 if function.basic_blocks[0].terminator.successors[0].name == "yes" else -1


def _word(member: object) -> str:
    return str(member).rpartition(".")[2].replace("_", "").lower()


def _main() -> dict[str, Any]:
    pyqir, content = import_module("pyqir"), sys.stdin.buffer.read()
    context = pyqir.Context()
    try:
        if sys.argv[1] == "bitcode":
            module = pyqir.Module.from_bitcode(context, content)
        else:
            module = pyqir.Module.from_ir(context, content.decode(), "module")
    except ValueError as error:
        return {"error": str(error)}
    if fault := module.verify():
        return {"error": fault}
    return {"functions": {each.name: _listed(pyqir, each) for each in module.functions if each.basic_blocks}}


if __name__ == "__main__":
    json.dump(_main(), sys.stdout)
