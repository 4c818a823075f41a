"""Times `check_passes` on wide circuits, beside Qiskit's compilation alone and one check of its output."""

import argparse
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit.library import efficient_su2, quantum_volume
from qiskit.circuit.random import random_circuit
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap, generate_preset_pass_manager

import qmddcheck


def sources(width: int) -> dict[str, QuantumCircuit]:
    ansatz = efficient_su2(width, entanglement="circular", reps=3)
    ansatz.assign_parameters([0.1 + 0.37 * k for k in range(ansatz.num_parameters)], inplace=True)
    return {
        "ansatz": ansatz,
        "measured ansatz": ansatz.measure_all(inplace=False),
        "random": random_circuit(width, 6, max_operands=2, seed=1),
        "volume": quantum_volume(width, 4, seed=1),
        "qft": synth_qft_full(width, approximation_degree=max(width - 6, 0)),
    }


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    started = time.process_time()
    return work(), time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=10, help="of the square device, which the circuits fill")
    parser.add_argument("--levels", type=int, nargs="+", default=[1, 2, 3])
    arguments = parser.parse_args()
    device = {"basis_gates": ["rz", "sx", "x", "cx"], "coupling_map": CouplingMap.from_grid(*[arguments.side] * 2)}
    # A first small run pays for the imports.
    qmddcheck.check_passes(generate_preset_pass_manager(2, **device), sources(4)["volume"])
    print("| circuit | level | gates | compile | one check | check_passes | against the two together | verdict |")
    print("|---|--:|--:|--:|--:|--:|--:|---|")
    for name, source in sources(arguments.side**2).items():
        for level in arguments.levels:
            manager = generate_preset_pass_manager(level, seed_transpiler=1, **device)
            output, compiling = timed(partial(manager.run, source))
            _, once = timed(partial(qmddcheck.check, source, output, compiled=True, timeout=10))
            report, whole = timed(partial(qmddcheck.check_passes, manager, source, timeout=10))
            times = " | ".join(f"{seconds:.2f} s" for seconds in (compiling, once, whole))
            ratio = whole / (compiling + once)
            print(f"| {name} | {level} | {output.size():,} | {times} | {ratio:.1f} | {report.verdict} |", flush=True)


if __name__ == "__main__":
    main()
