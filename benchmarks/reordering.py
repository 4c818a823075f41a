"""The tables of the two reordering papers: vertices before and after, with the time and peak memory of each run.

`2007` and `linear` take their circuits and published counts from sizes.tsv in the corpus. `ternary` generates the
2007 paper's S and R families; the R circuits are random, so the paper's counts are for other members of the family.
`dynamic` compares building with and without --reorder.
"""

import argparse
import csv
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random

from stats_runs import parse_with_corpus, print_heading, print_row, run_stats

TABLES = ("2007", "linear", "ternary", "dynamic")
FLAGS = {"sifted": "--sift", "linear": "--linear-sift"}
# Vertices before and after sifting, from the paper's Table 5.
TERNARY = {
    "S25": (50, 50),
    "S50": (100, 100),
    "S75": (150, 150),
    "S100": (200, 200),
    "R5-25": (132, 124),
    "R5-50": (204, 200),
    "R5-75": (196, 193),
    "R5-100": (203, 198),
    "R10-25": (1308, 442),
    "R10-50": (9670, 6839),
    "R10-75": (41170, 34991),
    "R10-100": (51133, 46556),
}
DYNAMIC = (
    "maslov/hwb11-9314.tfc",
    "maslov/mod1024adder.tfc",
    "feynman-qasm/ham15-high.qasm",
    "feynman-qasm/gf2^7_mult.qasm",
    "grcs/grcs_16_100_2.qasm",
    "grcs/grcs_20_110_8.qasm",
    "ternary/R10-100.mvl",
)
Case = tuple[Path, dict[str, int]]


def ternary_text(name: str) -> str:
    width, _, count = name[1:].partition("-")
    lines, random = [f"x{line}" for line in range(int(width))], Random(name)
    if name.startswith("S"):
        gates = [f"C1 {lines[line + 1]}=1,{lines[line]}" for line in range(len(lines) - 1)]
    else:
        pairs = [random.sample(lines, 2) for _ in range(int(count))]
        gates = [f"C{random.randint(1, 2)} {control}={random.randint(1, 2)},{target}" for control, target in pairs]
    return "\n".join([".radix 3", f".v {','.join(lines)}", "BEGIN", *gates, "END", ""])


def ternary_cases() -> Iterator[Case]:
    with tempfile.TemporaryDirectory() as folder:
        for name, (before, after) in TERNARY.items():
            path = Path(folder, f"{name}.mvl")
            path.write_text(ternary_text(name))
            yield path, {"vertices": before, "sifted": after}


def corpus_cases(corpus: Path, table: str) -> Iterator[Case]:
    with (corpus / "sizes.tsv").open(newline="") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["table"] == table and not row["file"].endswith(".mvl"):
                yield corpus / row["file"], {key: int(row[key]) for key in ("vertices", *FLAGS) if row[key]}


def sizes_table(cases: Iterator[Case], columns: list[str], extra: list[str]) -> None:
    titles = [title for column in columns for title in (f"`{FLAGS[column]}`", "paper", "s", "MB")]
    print_heading("circuit", "before", "paper", *titles)
    rows = []
    for path, published in cases:
        runs = [run_stats(path, FLAGS[column], *extra) for column in columns]
        cells = [runs[0].document["reordering"]["before"], published["vertices"]]
        for column, run in zip(columns, runs, strict=True):
            cells += [run.document["vertices"], published[column], f"{run.seconds:.1f}", f"{run.megabytes:.0f}"]
        print_row(path.stem, *cells)
        rows.append(cells)
    print_row("total", *[sum(cells) if isinstance(cells[0], int) else "" for cells in zip(*rows, strict=True)])


def dynamic_table(corpus: Path) -> None:
    print_heading("circuit", "vertices", "s", "MB", "with `--reorder`", "s", "MB")
    for name in DYNAMIC:
        cells = []
        for run in (run_stats(corpus / name), run_stats(corpus / name, "--reorder")):
            cells += [run.document["vertices"], f"{run.document['statistics']['seconds']:.2f}", f"{run.megabytes:.0f}"]
        print_row(Path(name).stem, *cells)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--table", action="append", choices=TABLES, help="all of them by default")
    options.add_argument("--paper", action="store_true", help="run each paper's own procedure")
    arguments = parse_with_corpus(options)
    corpus, extra = arguments.corpus, ["--paper"] * arguments.paper
    tables = {
        "2007": lambda: sizes_table(corpus_cases(corpus, "2007"), ["sifted"], extra),
        "linear": lambda: sizes_table(corpus_cases(corpus, "linear"), list(FLAGS), extra),
        "ternary": lambda: sizes_table(ternary_cases(), ["sifted"], extra),
        "dynamic": lambda: dynamic_table(corpus),
    }
    for table in arguments.table or TABLES:
        tables[table]()


if __name__ == "__main__":
    main()
