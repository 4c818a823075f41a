"""Writes a folder of growing fault-tolerant pairs, with a pairs.tsv for compare.py and plot_growth.py.

`surface` is a memory experiment in the rotated surface code, with as many rounds as its distance, against the same in
CZ gates. `one_way` is a random Clifford+T circuit on 20 qubits against its one-way pattern. `t_adder` is an adder with
clean helpers in Toffoli gates, against what an optimiser of the T count makes of it. The
families that end in `_faulty` have lost one gate.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from random import Random

from erasure_pairs import adder
from listing import write_listing

DISTANCES = (5, 11, 17, 25)
PATTERN_QUBITS = (200, 2000, 6000, 20000)
BITS = (64, 410, 1024, 4096)
HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";'
LOGICAL = 20
TOFFOLI = "H 2;tof 1 2;T* 2;tof 0 2;T 2;tof 1 2;T* 2;tof 0 2;T 1;T 2;H 2;tof 0 1;T 0;T* 1;tof 0 1"


def surface_code(distance: int, in_cz: bool, faulty: bool = False) -> str:
    data = {(2 * x + 1, 2 * y + 1): distance * x + y for x in range(distance) for y in range(distance)}
    checks = {}
    for x in range(distance + 1):
        for y in range(distance + 1):
            is_x = (x + y) % 2 == 1
            if 0 < (x if is_x else y) < distance:
                checks[2 * x, 2 * y] = len(data) + len(checks), is_x

    def row(name: str, qubits: list[int]) -> str:
        return " ".join([name, *map(str, qubits)])

    def cnots(pairs: list[tuple[int, int]]) -> list[str]:
        flat, targets = [qubit for pair in pairs for qubit in pair], row("H", [target for _, target in pairs])
        return [targets, row("CZ", flat), targets] if in_cz else [row("CX", flat)]

    helpers, per_round = [qubit for qubit, _ in checks.values()], len(checks)
    turned = row("H", [qubit for qubit, is_x in checks.values() if is_x])
    rows = [row("R", [*data.values(), *helpers])]
    for number in range(distance):
        rows.append(turned)
        for step, (dx, dy) in enumerate(((1, 1), (-1, 1), (1, -1), (-1, -1))):
            pairs = [
                (qubit, partner) if is_x else (partner, qubit)
                for (x, y), (qubit, is_x) in checks.items()
                if (partner := data.get((x + dx, y + dy) if is_x else (x + dy, y + dx))) is not None
            ]
            if faulty and (number, step) == (distance // 2, 1):
                pairs.pop(len(pairs) // 2)
            rows += cnots(pairs)
        rows += [turned, row("M", helpers), row("R", helpers)]
        rows += [f"DETECTOR rec[-{back}] rec[-{back + per_round}]" for back in range(per_round, 0, -1) if number]
    return "\n".join([*rows, row("M", list(data.values())), ""])


def one_way(qubits: int, faulty: bool = False) -> tuple[str, str, list[int]]:
    """The circuit, its pattern, and where the pattern's outputs are. Each H is a step onto a new qubit."""
    random, places = Random(qubits), list(range(LOGICAL))
    circuit, pattern = [HEADER, f"qreg q[{LOGICAL}];"], [HEADER, f"qreg q[{qubits}];"]
    pattern += [f"creg c{new}[1];" for new in range(LOGICAL, qubits)]
    for new in range(LOGICAL, qubits):
        a, b = random.sample(range(LOGICAL), 2)
        phase, old = random.choice(["t", "tdg", "s"]), places[a]
        circuit += [f"cz q[{a}],q[{b}];", f"{phase} q[{a}];", f"h q[{a}];"]
        pattern += [f"cz q[{old}],q[{places[b]}];", f"h q[{new}];", f"cz q[{old}],q[{new}];", f"{phase} q[{old}];"]
        pattern += [f"h q[{old}];", f"measure q[{old}] -> c{new}[0];"]
        pattern += [f"if (c{new} == 1) x q[{new}];"] * (not faulty or new != qubits // 2)
        places[a] = new
    return "\n".join(circuit), "\n".join(pattern), places


def t_adder(bits: int) -> tuple[str, str]:
    """The second has each Toffoli gate as seven T gates, and then the phases on equal parities folded into one."""
    names = [f"q{qubit}" for qubit in range(3 * bits - 1)]
    head = [" ".join([".v", *names]), " ".join([".i", *names[: 2 * bits]]), "BEGIN"]
    steps = [qubits for _, qubits in adder(bits)]
    plain = [" ".join(["tof", *[names[qubit] for qubit in qubits]]) for qubits in steps]
    return "\n".join([*head, *plain, "END"]), "\n".join([*head, *phase_folded(steps, names), "END"])


def phase_folded(steps: list[tuple[int, ...]], names: list[str]) -> Iterator[str]:
    """Phase folding, as in Amy's "Formal methods in quantum circuit design".

    A qubit holds a parity of variables, and each Hadamard gate makes a new variable. Helpers start with no variable.
    """
    fresh = count(len(names))
    parities = [frozenset([qubit] if 3 * qubit < 2 * len(names) else []) for qubit in range(len(names))]
    eighths: Counter[frozenset[int]] = Counter()
    rows: list[str | tuple[frozenset[int], int]] = []
    for qubits in steps:
        for name, *places in map(str.split, TOFFOLI.split(";") if len(qubits) == 3 else ["tof 0 1"]):
            *controls, target = [qubits[int(place)] for place in places]
            if name[0] == "T":
                rows += [(parities[target], target)] * (parities[target] not in eighths)
                eighths[parities[target]] += 1 if name == "T" else -1
                continue
            parities[target] = parities[target] ^ parities[controls[0]] if controls else frozenset([next(fresh)])
            rows.append(" ".join([name, *[names[qubit] for qubit in (*controls, target)]]))
    for row in rows:
        if isinstance(row, str):
            yield row
        elif row[0]:
            yield from (f"{name} {names[row[1]]}" for bit, name in enumerate("TSZ") if eighths[row[0]] % 8 >> bit & 1)


def rows(folder: Path) -> Iterator[list[object]]:
    def pair(group: str, size: int, suffix: str, first: str, second: str, flags: str = "") -> list[object]:
        names = [f"{group}-{size}-{side}.{suffix}" for side in "ab"]
        for name, text in zip(names, (first, second), strict=True):
            (folder / name).write_text(text)
        return [group, *names, flags, "different" if group.endswith("_faulty") else "equivalent", size]

    for faulty in (False, True):
        tail = "_faulty" * faulty
        for distance in DISTANCES:
            texts = surface_code(distance, in_cz=False), surface_code(distance, in_cz=True, faulty=faulty)
            yield pair("surface" + tail, distance, "stim", *texts)
        for qubits in PATTERN_QUBITS:
            circuit, pattern, ends = one_way(qubits, faulty)
            flags = f"--inputs 0:{LOGICAL - 1} --outputs 0:{LOGICAL - 1} --outputs {','.join(map(str, ends))}"
            yield pair("one_way" + tail, qubits, "qasm", circuit, pattern, flags)
        for bits in BITS:
            plain, optimised = t_adder(bits)
            lost = f"T q{2 * bits + bits // 2}\n"
            yield pair("t_adder" + tail, bits, "qc", plain, optimised.replace(lost, "", 1) if faulty else optimised)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folder", type=Path)
    folder = options.parse_args().folder
    write_listing(folder, "size", rows(folder))
