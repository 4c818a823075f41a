"""What finding the placement adds to the time of a faulty pair: placement.py CORPUS [REPEATS].

CORPUS has a pairs.tsv whose group `unplaced` gives each true placement in its column `evidence`. Every faulty pair is
checked without its layout and with it, as whole processes. The manual's faulty example is timed beside its correct one.
"""

import csv
import gzip
import re
import sys
import tempfile
from pathlib import Path

from timing import run

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def best_time(first, second, code, repeats):
    runs = [run([sys.executable, "-m", "qmddcheck", "equiv", "--compiled", first, second], 60) for _ in range(repeats)]
    assert all(each.code == code for each in runs), (first, second)
    return min(each.seconds for each in runs)


def with_layout(path, evidence, folder):
    text = (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode()
    starts, ends = (each.replace(",", " ") for each in re.search(r"starts (\S+), ends (\S+)", evidence).groups())
    (copy := Path(folder) / "laid-out.qasm").write_text(f"// i {starts}\n// o {ends}\n{text}", encoding="utf-8")
    return copy


def main(corpus, repeats=5):
    corpus, repeats, source = Path(corpus), int(repeats), EXAMPLES / "ansatz.qasm"
    correct = best_time(source, EXAMPLES / "ansatz-compiled.qasm", 0, repeats)
    faulty = best_time(source, EXAMPLES / "ansatz-miscompiled.qasm", 1, repeats)
    print(f"example: correct {correct:.2f} s, faulty {faulty:.2f} s, ratio {faulty / correct:.2f}")
    with open(corpus / "pairs.tsv", newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["group"] == "unplaced"]
    print("pair\twith the layout\twithout\tratio")
    for row in filter(lambda row: row["expected"] == "different", rows):
        first, second = corpus / row["first"], corpus / row["second"]
        with tempfile.TemporaryDirectory() as folder:
            given = best_time(first, with_layout(second, row["evidence"], folder), 1, repeats)
        searched = best_time(first, second, 1, repeats)
        print(f"{first.name.rpartition('-')[0]}\t{given:.2f}\t{searched:.2f}\t{searched / given:.2f}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
