"""Has listing.py load a module, and gives its functions with the line of the file that each instruction is on."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

from qmddcheck.formats.source import Source

# As listing.py describes it.
Operand = list[Any]

_LOCATED = re.compile(r":([0-9]+):[0-9]+: error: (.*)")
_DEFINITION = re.compile(r'\s*define\b[^@]*@"?([^"(]+)')
# What follows a `switch` on further lines starts with a type or a bracket.
_INSTRUCTION = re.compile(r'\s*(?![-\w.$]+:|"[^"]*":|i[0-9]+ )[%a-z]')


class Instruction(NamedTuple):
    number: int
    opcode: str
    # The name of the function that is called, or the relation of a comparison.
    detail: str
    # Of the result, if that is an integer.
    width: int
    operands: list[Operand]
    # The blocks that it goes to or, for `phi`, that its operands come from.
    labels: list[int]
    position: int


class Function(NamedTuple):
    is_entry: bool
    qubits: int
    # The name of each, and whether it is a double.
    parameters: list[tuple[str, bool]]
    # The first is where the function starts.
    blocks: dict[int, list[Instruction]]


def functions(source: Source) -> dict[str, Function]:
    """Returns the functions that the module defines, by name."""
    script = os.path.join(os.path.dirname(__file__), "listing.py")
    kind, content = (
        ("text", source.text.encode(errors="replace")) if source.binary is None else ("bitcode", source.binary)
    )
    done = subprocess.run([sys.executable, "-P", script, kind], input=content, capture_output=True, check=False)
    if done.returncode:
        last = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise source.error(None, f"pyqir could not load the module: {last[:200] or 'it crashed'}")
    listing = json.loads(done.stdout)
    if "error" in listing:
        located = _LOCATED.search(listing["error"])
        cause = located[2] if located else listing["error"].strip().partition("\n")[0]
        raise source.error(int(located[1]) if located else None, f"this is no valid LLVM module: {cause[:200]}")
    rows = _instruction_rows(source.text)
    return {name: _function(each, rows.get(name, [])) for name, each in listing["functions"].items()}


def _function(listed: dict[str, Any], rows: list[int]) -> Function:
    count = sum(len(instructions) for _, instructions in listed["blocks"])
    positions: Iterator[int] = iter(rows if len(rows) == count else [0] * count)
    blocks = {
        label: [Instruction._make([*each, next(positions)]) for each in instructions]
        for label, instructions in listed["blocks"]
    }
    return Function(listed["is_entry"], listed["qubits"], listed["parameters"], blocks)


def _instruction_rows(text: str) -> dict[str, list[int]]:
    """pyqir keeps no positions. LLVM prints one instruction to a line, so they can be counted off."""
    rows: dict[str, list[int]] = {}
    current: list[int] = []
    for number, row in enumerate(text.split("\n"), 1):
        if found := _DEFINITION.match(row):
            current = rows[found[1]] = []
        elif row.lstrip().startswith("}"):
            current = []
        elif _INSTRUCTION.match(row):
            current.append(number)
    return rows
