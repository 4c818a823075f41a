"""The `exhaustive` method on one core and on all, beside what the cores' vector units could do at best.

exhaustive.py [INPUTS]. One pair is a b against b a by shifting and adding. The other is a random circuit against itself
with each gate spelled differently. There nearly every gate depends on every input, so no work can be kept from block to
block. Times are those of whole processes.
"""

import json
import os
import re
import resource
import sys
import tempfile
from pathlib import Path
from random import Random

from timing import run

# Each instruction of the kernel loads three vectors and stores one. Current x86 cores do two such loads in a cycle.
CYCLES_PER_VECTOR = 1.5


def multiplier(bits: int, left: str, right: str) -> str:
    """The low half of the product, by controlled ripple-carry adders."""
    names = [f"{register}{bit}" for register in "abp" for bit in range(bits)]
    gates = []
    for row in range(bits):
        control, carries = f"{left}{row}", ["c", *[f"{right}{bit}" for bit in range(bits)]]
        columns = [(carries[bit], f"{right}{bit}", f"p{row + bit}") for bit in range(bits - row)]
        for carry, x, p in columns:
            gates += [f"t3 {control},{x},{p}", f"t2 {x},{carry}", f"t3 {carry},{p},{x}"]
        for carry, x, p in reversed(columns):
            gates += [f"t3 {carry},{p},{x}", f"t2 {x},{carry}", f"t3 {control},{carry},{p}"]
    header = [f".v {','.join(names)},c", f".i {','.join(names[: 2 * bits])}", f".o {','.join(names)},c"]
    return "\n".join([*header, f".c {','.join('0' * (bits + 1))}", "BEGIN", *gates, "END"])


def timed(command: list[str]) -> tuple[float, float, dict]:
    """The best of three in CPU seconds and in seconds on the clock, and the result."""
    used, waited = [], []
    while len(used) < 3 and sum(waited) < 10:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        done = run(command)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        assert done.code == 0, done.output
        used.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
        waited.append(done.seconds)
    return min(used), min(waited), json.loads(done.output)


def vector_unit() -> tuple[int, float] | None:
    """The bits in a vector and the cycles in a second, on x86 under Linux."""
    text = Path("/proc/cpuinfo").read_text() if sys.platform == "linux" else ""
    if not (clock := re.search(r"cpu MHz\s*: ([\d.]+)", text)):
        return None
    return 512 if "avx512f" in text else 256 if "avx2" in text else 128, float(clock[1]) * 1e6


def multipliers(inputs: int) -> list[str]:
    return [multiplier(inputs // 2, *order) for order in ("ab", "ba")]


def scramblers(inputs: int) -> list[str]:
    """t ^= x y, and t ^= x (y ^ z) ^ x z."""
    random, names = Random(0), [f"x{line}" for line in range(inputs)]
    plain, roundabout = [], []
    for _ in range(300):
        x, y, z, t = random.sample(names, 4)
        plain += [f"t3 {x},{y},{t}", f"t2 {t},{z}"]
        roundabout += [f"t2 {z},{y}", f"t3 {x},{y},{t}", f"t2 {z},{y}", f"t3 {x},{z},{t}", f"t2 {t},{z}"]
    return ["\n".join([f".v {','.join(names)}", "BEGIN", *gates, "END"]) for gates in (plain, roundabout)]


def main(inputs: int = 30) -> None:
    os.chdir(Path(__file__).resolve().parents[1])
    ours = [sys.executable, "-m", "qmddcheck"]
    print(f"| {inputs} inputs | run | CPU s | s |\n|---|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{side}.tfc") for side in range(2)]
        pair = ["equiv", *map(str, paths), "--method", "exhaustive", "--json"]

        def write(texts: list[str]) -> None:
            for path, text in zip(paths, texts, strict=True):
                path.write_text(text)

        write(multipliers(4))
        start_up = timed([*ours, *pair])[0]
        for family in (multipliers, scramblers):
            write(family(inputs))
            rows = {
                "one core": timed([*ours, *pair, "--jobs", "1"]),
                "all cores": timed([*ours, *pair]),
            }
            for name, (used, waited, _) in rows.items():
                print(f"| {family.__name__} | {name} | {used:.2f} | {waited:.2f} |", flush=True)
    used, _, result = rows["one core"]
    instructions = result["statistics"]["instructions_per_block"]
    rate = instructions * result["statistics"]["inputs_tried"] / (used - start_up)
    print(f"\nOn the last pair, a core takes {rate:.3g} inputs a second through one instruction, start-up aside.")
    if unit := vector_unit():
        bits, clock = unit
        share = rate / (bits * clock / CYCLES_PER_VECTOR)
        print(f"That is {rate / clock:.0f} bits a cycle at {clock / 1e9:.1f} GHz, with vectors of {bits} bits:")
        print(f"{share:.0%} of the most that two loads a cycle allow.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
