"""Times `batch` against one process per pair, and follows its memory over many small pairs. Prints Markdown."""

import argparse
import csv
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random

from qmddcheck.limits.budget import available_cores, resident_bytes

COMMAND = [sys.executable, "-m", "qmddcheck"]
STATUS_OF_CODE = ["equivalent", "not equivalent", "refused", "undecided", "crashed"]
SAMPLES = 10


def write_manifest(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([("name", "first", "second", "flags"), *[(k, *row) for k, row in enumerate(rows)]])


def families(corpus, folder, most):
    with (corpus / "pairs.tsv").open() as file:
        listed = [row for row in csv.DictReader(file, delimiter="\t") if row["group"] == "families"]
    rows = [(corpus / row["first"], corpus / row["second"], row["flags"]) for row in listed[:most]]
    write_manifest(folder / "families.csv", rows)
    started = time.perf_counter()
    runs = [subprocess.run([*COMMAND, "equiv", "-q", *row[:2], *shlex.split(row[2])]) for row in rows]
    one_by_one = time.perf_counter() - started
    print(f"## {len(rows)} pairs of the `families` group\n")
    print("| run | seconds | times faster | same verdicts |\n|---|--:|--:|---|")
    print(f"| one process per pair | {one_by_one:.2f} | | |")
    for jobs in sorted({1, available_cores()}):
        log, started = folder / "families.jsonl", time.perf_counter()
        subprocess.run([*COMMAND, "batch", "-q", folder / "families.csv", "--jsonl", log, f"--jobs={jobs}"])
        seconds = time.perf_counter() - started
        found = {int(record["name"]): record["status"] for record in map(json.loads, log.read_text().splitlines())}
        same = found == {k: STATUS_OF_CODE[run.returncode] for k, run in enumerate(runs)}
        print(f"| `batch --jobs {jobs}` | {seconds:.2f} | {one_by_one / seconds:.1f} | {'yes' if same else 'NO'} |")


def small_pairs(folder, count):
    """All different, so that no cache can hide growth."""
    random = Random(1)
    for index in range(count):
        gates = [f"cx q[{a}],q[{b}]; t q[{b}];\n" for a, b in (random.sample(range(5), 2) for _ in range(10))]
        for side, middle in (("a", "z q[0];"), ("b", "h q[0]; x q[0]; h q[0];")):
            text = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[5];\n' + "".join([*gates[:5], middle, *gates[5:]])
            (folder / f"{index}{side}.qasm").write_text(text)
        yield f"{index}a.qasm", f"{index}b.qasm", ""


def memory(folder, count):
    write_manifest(folder / "small.csv", list(small_pairs(folder, count)))
    log = folder / "small.jsonl"
    log.touch()
    outputs = ["--jsonl", log, "--junit", folder / "small.xml", "--markdown", folder / "small.md"]
    print(f"\n## {count:,} small pairs\n\n| pairs done | seconds | main process, MB | workers, MB |\n|--:|--:|--:|--:|")
    started, done, offset, shown = time.perf_counter(), 0, 0, 0
    with subprocess.Popen([*COMMAND, "batch", "-q", folder / "small.csv", *outputs]) as process:
        while process.poll() is None:
            with log.open("rb") as file:
                file.seek(offset)
                done, offset = done + file.read().count(b"\n"), file.tell()
            # Halfway through each share, since at the very end the workers are gone.
            if count > done >= (shown + 0.5) * count / SAMPLES:
                shown += 1
                workers = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
                sizes = resident_bytes(process.pid) / 2**20, sum(map(resident_bytes, workers)) / 2**20
                print(f"| {done:,} | {time.perf_counter() - started:.1f} | {sizes[0]:.1f} | {sizes[1]:.1f} |")
            time.sleep(0.02)
    print(f"\nExit code {process.returncode} after {time.perf_counter() - started:.1f} s.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corpus", type=Path, default=os.environ.get("QMDDCHECK_CORPUS"))
    parser.add_argument("--families", type=int, help="use only so many pairs of the group")
    parser.add_argument("--pairs", type=int, default=10_000, help="how many small pairs; memory is read on Linux only")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if arguments.corpus:
            families(arguments.corpus.resolve(), Path(folder), arguments.families)
        memory(Path(folder), arguments.pairs)


if __name__ == "__main__":
    main()
