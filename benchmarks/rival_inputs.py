"""Writes a pair as MQT QCEC and ABC need it: rival_inputs.py FOLDER FIRST SECOND COMPARE. This is not timed.

QCEC reads OpenQASM files nearly as they are. Others are paired by qmddcheck's rules and converted, with
constant lines marked as ancillary and unobserved ones as garbage. ABC gets BLIF, if both are made of Toffoli gates.
QCEC reads no parameters from OpenQASM, so it gets such circuits as Qiskit's objects, in QPY files.
"""

import gzip
import json
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.operations import X
from qmddcheck.formats import load_circuit
from qmddcheck.formats.qasm.writer import write_qasm
from qmddcheck.problem.pairing import pair
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.question import Question


def blif(problem: Problem, gates: Sequence[Gate], side: int) -> str:
    signals = [f"i{line}" for line in range(problem.width)]
    rows = [".model circuit", ".inputs " + " ".join(signals[line] for line in problem.free)]
    rows.append(".outputs " + " ".join(f"o{index}" for index in range(len(problem.pairs))))
    rows += [f".names i{line}" + "\n1" * value for line, value in problem.constants.items()]
    for index, (_, (target,), controls) in enumerate(gates):
        rows.append(" ".join([".names", *[signals[line] for line, _ in controls], f"a{index}"]))
        rows.append(("".join(str(value) for _, value in controls) + " 1").strip())
        rows.append(f".names a{index} {signals[target]} x{index}\n01 1\n10 1")
        signals[target] = f"x{index}"
    rows += [f".names {signals[ends[side]]} o{index}\n1 1" for index, ends in enumerate(problem.pairs)]
    return "\n".join([*rows, ".end", ""])


def for_qcec(path: str, width: int, target: Path) -> str:
    """Unpacked, and with the device's other qubits added to `// i`: QCEC fails on a layout that leaves them out."""
    content = Path(path).read_bytes()
    text = (gzip.decompress(content) if path.endswith(".gz") else content).decode(errors="replace")

    def completed(layout: re.Match[str]) -> str:
        others = sorted(set(range(width)) - set(map(int, layout[1].split())))
        return " ".join([layout[0], *map(str, others)])

    target.write_text(re.sub(r"(?m)^// i((?: \d+)+)", completed, text, count=1))
    return str(target)


def as_object(path: str) -> str:
    """With the file's own gates expanded, since QCEC fails on some that have parameters."""
    from qiskit import qasm3, qpy

    circuit = qasm3.loads(Path(path).read_text())
    while defined := {each.name for each in circuit.data if not each.is_standard_gate()} - {"barrier", "measure"}:
        circuit = circuit.decompose([*defined])
    with open(target := f"{path}.qpy", "wb") as file:
        qpy.dump(circuit, file)
    return target


def main(folder: Path, first: str, second: str, compare: str | None) -> None:
    circuits = load_circuit(first), load_circuit(second)
    problem = pair(*circuits, Question(compare)).problem
    if problem.radix != 2:
        return
    paths = [
        for_qcec(path, len(circuits[side].lines), folder / f"given-{side}.qasm")
        for side, path in enumerate((first, second))
    ]
    task: dict[str, object] = {"files": paths, "ancillary": [], "garbage": []}
    if any(circuit.parameters for circuit in circuits):
        layout = circuits[1].interface
        task |= {"files": [as_object(path) for path in paths], "starts": layout.starts, "ends": layout.ends}
    if any(circuit.format != "qasm" for circuit in circuits):
        ones = [Gate(X, (line,)) for line, value in problem.constants.items() if value]
        files = [folder / "first.qasm", folder / "second.qasm"]
        for path, gates in zip(files, (problem.first, [*problem.second, *problem.realignment()]), strict=True):
            names = tuple(f"q{line}" for line in range(problem.width))
            path.write_text(write_qasm(Circuit(path.name, "qasm", 2, names, [*ones, *gates])))
        garbage = sorted(set(range(problem.width)) - {line for line, _ in problem.pairs})
        task = {"files": [str(path) for path in files], "ancillary": sorted(problem.constants), "garbage": garbage}
    (folder / "qcec.json").write_text(json.dumps(task))
    if set(problem.operations()) <= {X}:
        (folder / "first.blif").write_text(blif(problem, problem.first, 0))
        (folder / "second.blif").write_text(blif(problem, problem.second, 1))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], sys.argv[3], sys.argv[4] or None)
