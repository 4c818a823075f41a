"""CPU time and peak memory of reading large circuits, to show that both grow linearly.

The cases named after a format are seeded random NOT, CNOT and Toffoli gates over 30 lines, a third of each. With
--most-controls, far more of their rows are distinct. The other cases are OpenQASM on 1,000 qubits as compilers write
it, with no angle twice. Each file is read in a process of its own, and the memory is that process's peak, interpreter
included.
"""

import argparse
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

LINES = 30
FORMATS = ("tfc", "real", "qc", "qasm")
QUBITS = 1_000
VERSION_2 = f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{QUBITS}];'
VERSION_3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";'
# The opening, one round, and the gates that a round makes.
COMPILED = {
    "angles": (VERSION_2, "rz({}) q[{a}];\nsx q[{a}];\nrz({}) q[{a}];\nsx q[{b}];\ncz q[{a}],q[{b}];", 5),
    "physical": (VERSION_3, "rz({}) ${a};\nsx ${a};\nrz({}) ${a};\nsx ${b};\ncz ${a}, ${b};", 5),
    "only-rz": (VERSION_2, "rz({}) q[{a}];", 1),
    "u3": (VERSION_2, "u3({},{},{}) q[{a}];\ncx q[{a}],q[{b}];", 2),
    "tket": (VERSION_2, "u3({}*pi,{}*pi,0.0*pi) q[{a}];\ncx q[{a}],q[{b}];", 2),
    "cirq": (VERSION_2, "rz(pi*{:.10f}) q[{a}];\nry(pi*{:.10f}) q[{b}];\ncz q[{a}],q[{b}];", 3),
    "fractions": (VERSION_2, "rz(-{n}*pi/1048576) q[{a}];\ncx q[{a}],q[{b}];", 2),
    "defined": (VERSION_3 + "gate rzz(t) a, b { cx a, b; rz(t) b; cx a, b; }", "rzz({}) ${a}, ${b};", 3),
    "definitions": (
        VERSION_2,
        "gate unitary_{n} a,b {{ u({},{},{}) a; cx a,b; u({},{},{}) b; cx a,b; }}\nunitary_{n} q[{a}],q[{b}];",
        4,
    ),
    "rounds": (
        VERSION_3 + "bit[50000] c; qubit[2] q;",
        "h q[0];\nc[{bit}] = measure q[0];\nif (c[{bit}]) {{\n  x q[1];\n}}\nreset q[0];",
        4,
    ),
}
MEASURE = """
import resource, sys, time
from qmddcheck.formats import load
start = time.process_time()
gates = len(load(sys.argv[1]).gates)
seconds = time.process_time() - start
unit = 1 if sys.platform == "darwin" else 1024
print(gates, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)
"""


def rows(format: str, gates: int, most_controls: int) -> Iterator[str]:
    names = [f"q[{line}]" if format == "qasm" else f"x{line}" for line in range(LINES)]
    opening, closing = {
        "tfc": (f".v {','.join(names)}\nBEGIN", "END"),
        "real": (f".numvars {LINES}\n.variables {' '.join(names)}\n.begin", ".end"),
        "qc": (f".v {' '.join(names)}\nBEGIN", "END"),
        "qasm": (f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{LINES}];', ""),
    }[format]
    generator = random.Random(1)
    yield opening
    for _ in range(gates):
        yield spelled(format, generator.sample(names, generator.randint(1, most_controls + 1)))
    yield closing


def spelled(format: str, operands: list[str]) -> str:
    if format == "qasm":
        return f"{('x', 'cx', 'ccx', 'c3x', 'c4x')[len(operands) - 1]} {','.join(operands)};"
    word = "tof" if format == "qc" else f"t{len(operands)}"
    return f"{word} {(',' if format == 'tfc' else ' ').join(operands)}"


def compiled_rows(case: str, gates: int) -> Iterator[str]:
    opening, round_text, round_gates = COMPILED[case]
    generator = random.Random(1)
    yield opening
    for number in range(-(-gates // round_gates)):
        first = generator.randrange(QUBITS)
        second = (first + generator.choice((1, 32))) % QUBITS
        angles = [generator.uniform(-3, 3) for _ in range(6)]
        yield round_text.format(*angles, a=first, b=second, n=number, bit=number % 50_000)


def measure(path: Path) -> tuple[int, float, float]:
    # From the file's folder, so that a checkout cannot stand in for the installation.
    command = [sys.executable, "-c", MEASURE, path]
    gates, seconds, peak = subprocess.check_output(command, text=True, cwd=path.parent).split()
    return int(gates), float(seconds), int(peak) / 1e6


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--gates", type=int, nargs="+", default=[100_000, 300_000, 1_000_000])
    options.add_argument("--cases", nargs="+", choices=[*FORMATS, *COMPILED], default=[*FORMATS, *COMPILED])
    options.add_argument("--most-controls", type=int, choices=range(5), default=2)
    arguments = options.parse_args()
    print("| case | gates | seconds | peak MB |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for case in arguments.cases:
            path = Path(folder, f"circuit.{case if case in FORMATS else 'qasm'}")
            for gates in (1, *arguments.gates):
                text = rows(case, gates, arguments.most_controls) if case in FORMATS else compiled_rows(case, gates)
                with path.open("w") as file:
                    file.writelines(f"{row}\n" for row in text)
                read, seconds, megabytes = measure(path)
                if read < gates:
                    raise SystemExit(f"{case}: wrote {gates} gates, but read fewer")
                if gates > 1:  # the first run only fills the cache of parser tables
                    print(f"| {case} | {read:,} | {seconds:.2f} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main()
