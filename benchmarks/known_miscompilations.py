"""Finds and reduces miscompilations that others have reported, on releases that have them.

Those are pytket 2.12.0, Qiskit 2.4.1 for its first, and Qiskit 2.5.0 for its second. The circuits are those of the
reports, in part among further gates.
"""

from collections.abc import Callable
from typing import Any

import pytket
import qiskit
from pytket import passes

import qmddcheck


def show(title: str, pipeline: Any, circuit: Any, compile: Callable[[Any], Any], **options: Any) -> None:
    report = qmddcheck.check_passes(pipeline, circuit, **options)
    print(f"{title}: {str(report).splitlines()[0]}", flush=True)
    if report.failure is not None:
        small = qmddcheck.reduce(circuit, compile, timeout=60, **options)
        print(f"  off by {report.failure.result.deviation_at_least:.2g}")
        print(f"  from {len(_listing(circuit))} to {len(_listing(small))} instructions:", *_listing(small), flush=True)


def _listing(circuit: Any) -> list[Any]:
    if isinstance(circuit, pytket.Circuit):
        return circuit.get_commands()
    return [f"{each.name} {[circuit.find_bit(qubit).index for qubit in each.qubits]};" for each in circuit.data]


def with_qiskit() -> None:
    """In issue 16100, a circuit of Clifford and T gates is only approximated, so it shows under a small tolerance."""
    circuit = qiskit.QuantumCircuit(2)
    circuit.x(1)
    for name in "ytxtxhttxtxhtxtxhttxtx":
        getattr(circuit, name)(0)
    circuit.cx(0, 1), circuit.cx(1, 0), circuit.tdg(0), circuit.cx(0, 1)
    pipeline = qiskit.transpiler.generate_preset_pass_manager(2)
    show(f"Qiskit {qiskit.__version__}, issue 16100", pipeline, circuit, pipeline.run, tolerance=1e-7)


def with_later_qiskit() -> None:
    """In issue 16594, two inverse square roots of X cancel."""
    circuit = qiskit.QuantumCircuit(3)
    circuit.h(2), circuit.cx(2, 0), circuit.sxdg(1), circuit.sx(0), circuit.sxdg(1), circuit.t(2), circuit.cx(0, 2)
    pipeline = qiskit.transpiler.generate_preset_pass_manager(2, basis_gates=["rz", "sx", "sxdg", "x", "cx"])
    show(f"Qiskit {qiskit.__version__}, issue 16594", pipeline, circuit, pipeline.run)


def with_pytket() -> None:
    """In issue 2109 of tket a gate is moved across a reset, and in issue 2236 a ZX diagram is extracted wrongly."""
    resetting = pytket.Circuit(3).H(2).CX(2, 1).H(1).Sdg(1).SWAP(0, 1).Reset(0).T(2).CZ(1, 2).measure_all()
    graphlike = pytket.Circuit(4).CX(0, 3).CX(1, 2).CZ(3, 0).Rz(0.25, 2).Rz(0.5, 0).X(2).CZ(0, 1).CZ(0, 1)
    for issue, last, circuit in (
        (2109, passes.GreedyPauliSimp(), resetting),
        (2236, passes.ZXGraphlikeOptimisation(), graphlike),
    ):
        pipeline = passes.SequencePass([passes.DecomposeBoxes(), last], strict=False)

        def compile(given: Any, pipeline: Any = pipeline) -> Any:
            pipeline.apply(given)
            return given

        show(f"pytket {pytket.__version__}, issue {issue}", pipeline, circuit, compile)


if __name__ == "__main__":
    with_qiskit()
    with_later_qiskit()
    with_pytket()
