"""The `// i` and `// o` comments, in which compilers say where each logical qubit starts and ends.

Cirq's comment `// Qubits: [...]` is read here too.
"""

import re
from collections.abc import Sequence

from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.source import Source


def with_layout(circuit: Circuit, remarks: Sequence[tuple[int, str]], source: Source) -> Circuit:
    width = circuit.qubit_count
    layouts: dict[str, tuple[Line, ...]] = {}
    for line, remark in remarks:
        side, *words = remark.split() or [""]
        if side not in ("i", "o") or not words or not all(word.isascii() and word.isdigit() for word in words):
            continue
        if circuit.positions and line > circuit.positions[0]:
            source.warn(line, f"'// {side}' comes after the first gate, so it is a comment and not a layout")
            continue
        if side in layouts:
            raise source.error(line, f"there are two '// {side}' layouts")
        if any(len(word) > 20 or int(word) >= width for word in words):
            raise source.error(line, f"the '// {side}' layout names a qubit beyond the {width} that are declared")
        layouts[side] = tuple(map(int, words))
        if len(set(layouts[side])) < len(words):
            raise source.error(line, f"the '// {side}' layout names a qubit twice")
    interface = circuit.interface._replace(starts=layouts.get("i"), ends=layouts.get("o"))
    return circuit._replace(interface=interface._replace(exported_lines=_exported_lines(remarks, width)))


def _exported_lines(remarks: Sequence[tuple[int, str]], width: int) -> tuple[str, ...]:
    """The qubits that Cirq's comment lists, under the names that their lines have in a Cirq circuit."""
    listed = next((remark.strip() for _, remark in remarks if remark.startswith(" Qubits: [")), None)
    if listed is None:
        return ()
    listed = re.sub(r"\bq\((-?[0-9]+), (-?[0-9]+)\)", r"q_\1_\2", listed.removeprefix("Qubits: [").removesuffix("]"))
    names = re.sub(r"\bq\((-?[0-9]+)\)", r"q[\1]", listed).split(", ")
    return tuple(names) if len(set(names)) == len(names) == width else ()
