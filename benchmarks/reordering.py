"""The tables of the two reordering papers: vertices before and after, with the time and peak memory of each run.

`2007`, `linear` and `linear-orders` take their circuits and published counts from sizes.tsv in the corpus; the last is
the linear-sifting paper's column for plain sifting. `ternary` generates the 2007 paper's R family, which is random, so
the paper's counts are for other members of it. `dynamic` compares building with and without --reorder.

Rows are printed as they come, and replace those of the same table and flags in the data file. Totals follow.
"""

import argparse
import csv
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

from stats_runs import Run, parse_with_corpus, print_heading, print_row, run_stats

TABLES = ("2007", "ternary", "linear-orders", "linear", "dynamic")
DATA = Path(__file__).resolve().parent / "data" / "reordering.csv"
MEASURES = ("vertices", "seconds", "cpu_seconds", "megabytes")
COLUMNS = ("table", "flags", "circuit", "before", "published_before", "published", *MEASURES)
# Vertices before and after sifting, from the paper's Table 5.
TERNARY = {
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
# A circuit, and the published counts before and after.
Case = tuple[Path, int, int]
Row = dict[str, Any]


def ternary_text(name: str) -> str:
    width, _, count = name[1:].partition("-")
    lines, random = [f"x{line}" for line in range(int(width))], Random(name)
    pairs = [random.sample(lines, 2) for _ in range(int(count))]
    gates = [f"C{random.randint(1, 2)} {control}={random.randint(1, 2)},{target}" for control, target in pairs]
    return "\n".join([".radix 3", f".v {','.join(lines)}", "BEGIN", *gates, "END", ""])


def ternary_cases() -> Iterator[Case]:
    with tempfile.TemporaryDirectory() as folder:
        for name, (before, after) in TERNARY.items():
            path = Path(folder, f"{name}.mvl")
            path.write_text(ternary_text(name))
            yield path, before, after


def corpus_cases(corpus: Path, table: str) -> Iterator[Case]:
    with (corpus / "sizes.tsv").open(newline="") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["table"] == table.removesuffix("-orders"):
                yield corpus / row["file"], int(row["vertices"]), int(row["linear" if table == "linear" else "sifted"])


def measures(run: Run) -> tuple[int, float, float, int]:
    return run.document["vertices"], round(run.seconds, 2), round(run.cpu_seconds, 2), round(run.megabytes)


def sizes_table(table: str, arguments: argparse.Namespace) -> list[Row]:
    flags = ["--linear-sift" if table == "linear" else "--sift", *["--paper"] * arguments.paper]
    cases = ternary_cases() if table == "ternary" else corpus_cases(arguments.corpus, table)
    print_heading(table, "before", "paper", "paper after", "after", "s", "CPU s", "MB")
    rows = []
    for path, *published in cases:
        run = run_stats(path, *flags)
        cells = [path.stem, run.document["reordering"]["before"], *published, *measures(run)]
        print_row(*cells)
        rows.append(dict(zip(COLUMNS, [table, " ".join(flags), *cells], strict=True)))
    return rows


def total(rows: list[Row], column: str) -> Any:
    return round(sum(row[column] for row in rows), 1)


def print_totals(tables: dict[str, list[Row]]) -> None:
    print_heading("table", "rows", "before", "paper after", "after", "rows above the paper", "s", "CPU s", "most MB")
    for table, rows in tables.items():
        sums = [total(rows, column) for column in ("before", "published", "vertices", "seconds", "cpu_seconds")]
        above = sum(row["vertices"] > row["published"] for row in rows)
        print_row(table, len(rows), *sums[:3], above, *sums[3:], max(row["megabytes"] for row in rows))


def store(rows: list[Row], path: Path) -> None:
    kept = []
    if path.exists():
        with path.open(newline="") as file:
            run = rows[0]["table"], rows[0]["flags"]
            kept = [row for row in csv.DictReader(file) if (row["table"], row["flags"]) != run]
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(sorted(kept + rows, key=lambda row: (TABLES.index(row["table"]), row["flags"])))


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
    options.add_argument("--data", type=Path, default=DATA, metavar="FILE", help="data/reordering.csv by default")
    arguments = parse_with_corpus(options)
    tables = {}
    for table in arguments.table or TABLES:
        if table == "dynamic":
            dynamic_table(arguments.corpus)
        else:
            tables[table] = sizes_table(table, arguments)
            store(tables[table], arguments.data)
    if tables:
        print_totals(tables)


if __name__ == "__main__":
    main()
