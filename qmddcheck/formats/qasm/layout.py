"""The `// i` and `// o` comments, in which compilers say where each logical qubit starts and ends."""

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
    return circuit._replace(interface=circuit.interface._replace(starts=layouts.get("i"), ends=layouts.get("o")))
