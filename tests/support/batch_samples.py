"""Small batches on disk, and the command as a process that can be killed."""

import json
import subprocess
import sys
import time
from random import Random

QASM = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\n'
CNOT = QASM + "cx q[0],q[1];\n"
SAME = QASM + "h q[1]; cz q[0],q[1]; h q[1];\n"
OTHER = QASM + "cx q[1],q[0];\n"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def folders(root, pairs):
    """`pairs` maps a stem to the text of its second file, which is held against a CNOT."""
    write(root / "a", {f"{stem}.qasm": CNOT for stem in pairs})
    write(root / "b", {f"{stem}.qasm": text for stem, text in pairs.items()})
    return [str(root / "a"), str(root / "b")]


def write_endless_pair(folder):
    """A random function of 64 inputs against a table. Two H gates leave it to diagrams, which grow without end."""
    random, names = Random(1), [f"x{k}" for k in range(64)]
    gates = "\n".join("tof " + " ".join(random.sample(names, 3)) for _ in range(3000))
    circuit = f".v {' '.join(names)}\n.i {' '.join(names)}\n.o x0\nBEGIN\nH x0\nH x0\n{gates}\nEND\n"
    write(folder, {"a/endless.qc": circuit, "b/endless.pla": ".i 64\n.o 1\n.e\n"})


def records(path):
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []


def statuses(path):
    return sorted((record["name"], record["status"]) for record in records(path))


def start_batch(*arguments):
    command = [sys.executable, "-m", "qmddcheck", "batch", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


def wait_for_records(path, count):
    wait_until(lambda: path.exists() and path.read_bytes().count(b"\n") >= count)
