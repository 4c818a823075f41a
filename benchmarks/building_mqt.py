"""Builds the QMDD of each circuit with qmddcheck and with MQT Core's `build_functionality`, in the declared order.

Both read the same OpenQASM file, converted beforehand if need be. Times are for building alone, the best of three
(one, beyond 3 s); memory is the peak of the whole process. MQT Core counts no vertex for an identity factor.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import timing
from stats_runs import parse_with_corpus, print_heading, print_row, run_stats

from qmddcheck.circuit.model import Circuit
from qmddcheck.formats import load_circuit
from qmddcheck.formats.qasm.writer import write_qasm

CIRCUITS = (
    "maslov/hwb9-1541.tfc",
    "maslov/hwb10-3595-117460a.tfc",
    "maslov/ham15tc1.tfc",
    "feynman-qasm/ham15-high.qasm",
    "feynman-qasm/gf2^6_mult.qasm",
    "grcs/grcs_16_100_6.qasm",
    "grcs/grcs_20_110_8.qasm",
)
RIVAL = Path(__file__).with_name("run_mqt_core.py")


class Built(NamedTuple):
    seconds: float
    vertices: int
    megabytes: float


def ours(path: Path) -> Built:
    run = run_stats(path)
    return Built(run.document["statistics"]["seconds"], run.document["vertices"], run.megabytes)


def theirs(path: Path, qubits: int, limit: float) -> Built | None:
    """None at the time limit."""
    run = timing.run([sys.executable, str(RIVAL), str(path), str(qubits)], limit)
    if run.code is None:
        return None
    if run.code != 0:
        raise SystemExit(f"{path.name}: MQT Core ended with {run.code}")
    found = json.loads(run.output)
    return Built(found["seconds"], found["nodes"], run.megabytes)


def best(build: Callable[..., Built | None], *arguments: object) -> Built | None:
    first = build(*arguments)
    if first is None or first.seconds > 3:
        return first
    return min(filter(None, (first, build(*arguments), build(*arguments))))


def compare(path: Path, folder: Path, limit: float) -> None:
    circuit = load_circuit(str(path))
    if circuit.format != "qasm":
        # The gates alone: constants and garbage are no part of the QMDD.
        path = folder / f"{path.stem}.qasm"
        path.write_text(write_qasm(Circuit(path.name, "qasm", 2, circuit.lines, circuit.gates)))
    own, rival = best(ours, path), best(theirs, path, len(circuit.lines), limit)
    cells = ["", f"over {limit:g}", "", ""]
    if rival is not None:
        cells = [rival.vertices, f"{rival.seconds:.3f}", f"{rival.megabytes:.0f}", f"{rival.seconds / own.seconds:.1f}"]
    print_row(path.stem, len(circuit.gates), own.vertices, f"{own.seconds:.3f}", f"{own.megabytes:.0f}", *cells)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--file", action="append", help="a circuit in the corpus, in place of the usual seven")
    options.add_argument("--limit", type=float, default=60, help="seconds allowed for one run of MQT Core")
    arguments = parse_with_corpus(options)
    rival = f"MQT Core {version('mqt.core')}"
    print_heading("circuit", "gates", "vertices", "s", "MB", rival, "s", "MB", "times as long")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.file or CIRCUITS:
            compare(arguments.corpus / name, Path(folder), arguments.limit)


if __name__ == "__main__":
    main()
