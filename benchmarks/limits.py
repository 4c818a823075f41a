"""Forces each method on circuits as wide and as long as are allowed, and prints how well the limits hold.

The bar is a peak of at most 110% of --max-memory, and an end at most a second after --timeout. Times are for the whole
process, with start-up, reading and pairing. The exit code is 1 if a run misses the bar.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

from timing import run

from qmddcheck.circuit.limits import MAX_FILE_BYTES, MAX_GATES, MAX_LINES

MOST_SHARE, MOST_SECONDS_LATE = 1.1, 1.0
HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'


def wide_quantum(side: int) -> Iterator[str]:
    """Equivalent, but with nothing for the simplifier to drop."""
    yield f"{HEADER}qreg q[{MAX_LINES // 2}];\nqreg r[{MAX_LINES // 2}];\n"
    yield ("h r;\ncx q,r;\nt q;\n", "t q;\ncz q,r;\nh r;\n")[side]


def wide_and_idle(side: int) -> Iterator[str]:
    """Quick to read, which leaves the time to what grows with the lines alone."""
    yield f"{HEADER}qreg q[{MAX_LINES}];\n"
    yield ("h q[1];\ncx q[0],q[1];\nt q[0];\n", "t q[0];\ncz q[0],q[1];\nh q[1];\n")[side]


def wide_measured(side: int) -> Iterator[str]:
    yield from wide_quantum(side)
    yield f"creg c[{MAX_LINES // 2}];\nmeasure r -> c;\n"


def wide_with_few_inputs(side: int) -> Iterator[str]:
    lines = [f"x{line}" for line in range(MAX_LINES)]
    yield f".v {','.join(lines)}\n.i {','.join(lines[:20])}\nBEGIN\n"
    yield from (f"t2 {lines[(line + side) % 17]},{lines[line]}\n" for line in range(20, MAX_LINES))
    yield "END\n"


def wide_reversible(side: int) -> Iterator[str]:
    yield HEADER + "".join(f"qreg {name}[{MAX_LINES // 4}];\n" for name in "abcd")
    yield ("cx a,b;\nccx b,c,d;\n", "ccx a,c,d;\nccx b,c,d;\ncx a,b;\n")[side]


def long(side: int, gates: int = MAX_GATES) -> Iterator[str]:
    random, lines = Random(side), [f"a{line}" for line in range(30)]
    body = "".join(f"ccx {','.join(random.sample(lines, 3))};\n" for _ in range(1000))
    yield f"{HEADER}qreg q[{len(lines)}];\ngate g {','.join(lines)} {{\n{body}}}\n"
    yield f"g {','.join(f'q[{line}]' for line in range(len(lines)))};\n" * (gates // 1000)


def large_file(side: int) -> Iterator[str]:
    yield f"{HEADER}qreg quantum[2];\n"
    megabyte = f"cx quantum[{side}],quantum[{1 - side}];\n" * (2**20 // 26)
    yield from [megabyte] * (MAX_FILE_BYTES >> 20)


def multiplier(side: int, bits: int = 32) -> Iterator[str]:
    """a b against b a, which no method can prove."""
    left, right = ("ab", "ba")[side]
    yield f".v {','.join(f'{register}{bit}' for register in 'abp' for bit in range(bits))}\nBEGIN\n"
    for i in range(bits):
        for j in range(bits - i):
            for top in reversed(range(i + j, bits)):
                lines = [f"{left}{i}", f"{right}{j}", *[f"p{bit}" for bit in range(i + j, top + 1)]]
                yield f"t{len(lines)} {','.join(lines)}\n"
    yield "END\n"


def dense(side: int, width: int = 40) -> Iterator[str]:
    """Random, so that every diagram and every state grows without end."""
    random = Random(side)
    yield f"{HEADER}qreg q[{width}];\ncreg c[{width}];\n"
    for _ in range(2000):
        a, b = random.sample(range(width), 2)
        yield f"ry({random.random():.6f}) q[{a}];\ncx q[{a}],q[{b}];\n"
    yield "measure q -> c;\n"


class Case(NamedTuple):
    title: str
    text: Callable[[int], Iterator[str]]
    # Those that apply.
    methods: str
    megabytes: int
    seconds: float
    flags: str = ""


CASES = {
    "wide": Case(f"{MAX_LINES:,} qubits", wide_quantum, "auto qmdd miter simulation blocks", 500, 7),
    "idle": Case(f"{MAX_LINES:,} qubits, 2 in use", wide_and_idle, "rotations", 500, 7),
    "measured": Case(f"{MAX_LINES:,} qubits, measured", wide_measured, "channel", 500, 7, "--compare channel"),
    "reversible": Case(f"{MAX_LINES:,} bits", wide_reversible, "auto ddmf simulation sat", 500, 7),
    "constants": Case(f"{MAX_LINES:,} bits, 20 free", wide_with_few_inputs, "exhaustive", 500, 7),
    # At the limit of gates no method gets a turn within these limits, so they are forced on a twentieth of it.
    "longest": Case(f"{MAX_GATES:,} gates", long, "auto", 1000, 5),
    "long": Case(
        f"{MAX_GATES // 20:,} gates",
        lambda side: long(side, MAX_GATES // 20),
        "auto ddmf qmdd miter exhaustive simulation rotations blocks sat",
        300,
        4,
    ),
    "file": Case(f"{MAX_FILE_BYTES >> 20} MiB files", large_file, "auto", 700, 3),
    "multiplier": Case("32-bit multipliers", multiplier, "auto ddmf sat", 150, 3),
    "dense": Case("40 qubits, random", dense, "auto qmdd miter simulation blocks channel", 150, 3, "--compare channel"),
}


def measure(case: Case, method: str, paths: list[Path], jobs: int) -> bool:
    """Prints one row, and tells whether it meets the bar."""
    flags = (
        f"--json --method {method} --jobs {jobs} --max-memory {case.megabytes}M --timeout {case.seconds} {case.flags}"
    )
    done = run([sys.executable, "-m", "qmddcheck", "equiv", *flags.split(), *map(str, paths)], case.seconds + 10)
    ending = "killed" if done.code is None else f"exit {done.code}"
    if done.code in (0, 1, 3):
        report = json.loads(done.output)
        limits = [limit for limit in ("time limit", "memory limit") if limit in (report["reason"] or "")]
        ending = limits[0] if limits else report["verdict"]
    share, late = done.megabytes * 1e6 / (case.megabytes << 20), max(done.seconds - case.seconds, 0)
    met = done.code in (0, 1, 3) and share <= MOST_SHARE and late <= MOST_SECONDS_LATE
    cells = case.title, f"{case.megabytes}M, {case.seconds} s", f"`{method}`", ending, f"{share:.0%}", f"{late:.2f}"
    print("|", " | ".join(cells), "|", "yes" if met else "**no**", "|", flush=True)
    return met


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--case", action="append", choices=CASES, help="only these circuits")
    options.add_argument("--method", action="append", help="only these methods")
    options.add_argument("--jobs", type=int, default=1, help="with more, the peak is that of the largest process")
    arguments = options.parse_args()
    print("| circuits | limits | method | ending | peak memory | seconds past the timeout | within the bar |")
    print("|---|---|---|---|--:|--:|---|")
    met = []
    for name in arguments.case or CASES:
        case = CASES[name]
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, side) for side in ("first", "second")]
            for side, path in enumerate(paths):
                with path.open("w") as file:
                    file.writelines(case.text(side))
            methods = [method for method in case.methods.split() if method in (arguments.method or [method])]
            met += [measure(case, method, paths, arguments.jobs) for method in methods]
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
