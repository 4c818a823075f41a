"""Plots what `compare.py --save` measured on the generated families: plot_growth.py ROWS.tsv PICTURE.png."""

import csv
import sys
from pathlib import Path

import matplotlib.pyplot as plt

UNITS = {
    "adder": "lines",
    "qft": "qubits",
    "clifford": "qubits",
    "long": "gates on 14 lines",
    "routed": "qubits, with 1,000 gates each",
    "relay": "rounds of teleportation",
    "surface": "distance",
    "one_way": "qubits in the pattern",
    "t_adder": "bits in a word",
    **dict.fromkeys(
        [kind + fault for kind in ("by_constant", "double_and_add", "montgomery") for fault in ("", "_faulty")],
        "bits in the modulus",
    ),
    **dict.fromkeys(
        ("word_adder", "modular_adder", "multiplier", "field_multiplier", "fourier_adder", "fourier_multiplier"),
        "bits in a word",
    ),
}
TOOLS = {
    "qmddcheck": ("qmddcheck", "tab:blue"),
    "qcec": ("MQT QCEC", "tab:orange"),
    "stim": ("Stim", "tab:purple"),
    "z3": ("z3", "tab:green"),
    "abc": ("ABC", "tab:red"),
}


def main(figures: Path, picture: Path) -> None:
    with figures.open(newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    figure, panels = plt.subplots(2, 3, figsize=(10, 5.6), sharey=True, layout="constrained")
    lines = {}
    for panel, group in zip(panels.flat, dict.fromkeys(row["group"] for row in rows), strict=True):
        for tool, (label, colour) in TOOLS.items():
            chosen = [row for row in rows if (row["group"], row["tool"]) == (group, tool)]
            if not chosen:
                continue
            sizes, seconds = [int(row["size"]) for row in chosen], [float(row["seconds"]) for row in chosen]
            (lines[label],) = panel.loglog(sizes, seconds, color=colour)
            for size, taken, row in zip(sizes, seconds, chosen, strict=True):
                panel.plot(size, taken, "o" if row["state"] == "right" else "x", color=colour)
        sizes = sorted({int(row["size"]) for row in rows if row["group"] == group})
        panel.set(title=group, xlabel=UNITS[group.removesuffix("_faulty")])
        panel.set_xticks(sizes, [f"{size:,}" for size in sizes])
        panel.set_xticks([], minor=True)
    for panel in panels[:, 0]:
        panel.set_ylabel("seconds (x: no verdict)")
    figure.legend(
        *zip(*[(line, label) for label, line in lines.items()], strict=True), loc="outside lower center", ncols=5
    )
    figure.savefig(picture, dpi=90)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
