"""Writes six families of equivalent pairs, each over a tenfold range, and their pairs.tsv: families.py FOLDER.

- adder: a ripple-carry adder, against the same with each Toffoli gate spelled in V gates.
- qft: the Fourier transform, against Qiskit's compilation of it to rz, sx and cx at level 1.
- clifford: 50 random H, S and CNOT gates per qubit, against Qiskit's compilation likewise.
- long: random Toffoli gates on 14 lines, against the same with every tenth gate split on a further control.
- routed: layers of random gates between near qubits of a line, against Qiskit's routed compilation at level 2.
- relay: a qubit that is teleported back and forth with resets and feed-forward, against the same on cz gates.
"""

import math
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random

from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.transpiler import CouplingMap

Pair = tuple[str, str, str]
ROUTED_LAYERS = 150


def real(width: int, gates: list[str]) -> str:
    names = " ".join(f"x{line}" for line in range(width))
    return "\n".join([f".numvars {width}", f".variables {names}", ".begin", *gates, ".end", ""])


def adder(width: int) -> Pair:
    """Cuccaro, Draper, Kutin and Moulton's, from majority and unmajority steps."""

    def gates(toffoli: Callable[[int, int, int], list[str]]) -> Iterator[str]:
        steps = [(carry, carry + 1, carry + 2) for carry in range(0, width - 3, 2)]
        for c, b, a in steps:
            yield from [f"t2 x{a} x{b}", f"t2 x{a} x{c}", *toffoli(c, b, a)]
        yield f"t2 x{width - 2} x{width - 1}"
        for c, b, a in reversed(steps):
            yield from [*toffoli(c, b, a), f"t2 x{a} x{c}", f"t2 x{c} x{b}"]

    plain = gates(lambda a, b, c: [f"t3 x{a} x{b} x{c}"])
    spelled = gates(lambda a, b, c: [f"v x{b} x{c}", f"t2 x{a} x{b}", f"v+ x{b} x{c}", f"t2 x{a} x{b}", f"v x{a} x{c}"])
    return "real", real(width, list(plain)), real(width, list(spelled))


def compiled(circuit: QuantumCircuit) -> Pair:
    result = transpile(circuit, basis_gates=["rz", "sx", "cx"], optimization_level=1, seed_transpiler=1)
    return "qasm", qasm2.dumps(circuit), qasm2.dumps(result)


def qft(width: int) -> Pair:
    circuit = QuantumCircuit(width)
    for target in range(width):
        circuit.h(target)
        for control in range(target + 1, width):
            circuit.cp(math.pi / 2 ** (control - target), control, target)
    return compiled(circuit)


def clifford(width: int) -> Pair:
    random, circuit = Random(width), QuantumCircuit(width)
    for _ in range(50 * width):
        name = random.choice(["h", "s", "cx"])
        getattr(circuit, name)(*random.sample(range(width), 2 if name == "cx" else 1))
    return compiled(circuit)


def long(count: int) -> Pair:
    random, first, second = Random(count), [], []
    for index in range(count):
        spare, *lines = [f"x{line}" for line in random.sample(range(14), random.randint(2, 4))]
        first.append(f"t{len(lines)} {' '.join(lines)}")
        halves = [f"t{len(lines) + 1} {sign}{spare} {' '.join(lines)}" for sign in ("", "-")]
        second += halves if index % 10 == 0 else first[-1:]
    return "real", real(14, first), real(14, second)


def routed(width: int) -> Pair:
    random, circuit = Random(width), QuantumCircuit(width)
    for layer in range(ROUTED_LAYERS):
        for start in range(layer % 4, width - 3, 4):
            near = random.sample(range(start, start + 4), 4)
            for a, b in (near[:2], near[2:]):
                circuit.ry(random.uniform(0.1, 3), a)
                circuit.rx(random.uniform(0.1, 3), b)
                circuit.cx(a, b)
    result = transpile(
        circuit,
        basis_gates=["rz", "sx", "x", "cz"],
        coupling_map=CouplingMap.from_line(width),
        initial_layout=list(range(width)),
        optimization_level=2,
        seed_transpiler=1,
    )
    places = {"i": result.layout.initial_index_layout(), "o": result.layout.final_index_layout()}
    comments = "".join(f"// {side} {' '.join(map(str, lines))}\n" for side, lines in places.items())
    return "qasm", qasm2.dumps(circuit), comments + qasm2.dumps(result)


def relay(rounds: int) -> Pair:
    def program(cnot: str) -> str:
        lines = ["OPENQASM 3;", 'include "stdgates.inc";', "qubit[3] q;", "bit[2] c;"]
        for turn in range(rounds):
            here, there = ("q[0]", "q[2]") if turn % 2 else ("q[2]", "q[0]")
            lines += [f"t {here};", f"reset q[1]; reset {there};", "h q[1];"]
            lines += [cnot.format("q[1]", there), cnot.format(here, "q[1]"), f"h {here};"]
            lines += [
                f"c[0] = measure {here};",
                "c[1] = measure q[1];",
                f"if (c[1]) x {there};",
                f"if (c[0]) z {there};",
            ]
        return "\n".join([*lines, ""])

    return "qasm", program("cx {0}, {1};"), program("h {1}; cz {0}, {1}; h {1};")


SIZES = {
    adder: (1000, 3000, 10_000),
    qft: (20, 60, 200),
    clifford: (100, 300, 1000),
    long: (100_000, 300_000, 1_000_000),
    routed: (100, 300, 1000),
    relay: (1000, 3000, 10_000),
}
FLAGS = {routed: "--tolerance 1e-3", relay: ""}


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    rows = ["group\tfirst\tsecond\tflags\texpected\tsize"]
    for family, sizes in SIZES.items():
        for size in sizes:
            extension, *texts = family(size)
            names = [f"{family.__name__}-{size}{suffix}.{extension}" for suffix in ("-original", "")]
            for name, text in zip(names, texts, strict=True):
                (folder / name).write_text(text)
            rows.append(
                "\t".join([family.__name__, *names, FLAGS.get(family, "--compare unitary"), "equivalent", str(size)])
            )
    (folder / "pairs.tsv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
