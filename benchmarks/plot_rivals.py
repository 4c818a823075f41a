"""Plots qmddcheck's time against QCEC's, from `compare.py --save`: plot_rivals.py PICTURE.png ROWS.tsv..."""

import csv
import sys
from itertools import pairwise
from pathlib import Path

import matplotlib.pyplot as plt


def main(picture: Path, tables: list[Path]) -> None:
    figure, panels = plt.subplots(1, len(tables), figsize=(10, 3.6), sharex=True, sharey=True, layout="constrained")
    for panel, table in zip(panels, tables, strict=True):
        with table.open(newline="") as file:
            rows = [row for row in csv.DictReader(file, delimiter="\t") if row["tool"] != "abc"]
        for ours, theirs in pairwise(rows):
            if theirs["tool"] == "qcec":
                style = ("o", "tab:blue") if theirs["state"] == "right" else ("x", "tab:orange")
                panel.loglog(float(ours["seconds"]), float(theirs["seconds"]), style[0], color=style[1], alpha=0.7)
        panel.axline((1, 1), (10, 10), color="grey", linewidth=0.7)
        panel.set(title=table.stem, xlabel="qmddcheck, seconds")
    panels[0].set_ylabel("QCEC, seconds (x: no right verdict)")
    figure.savefig(picture, dpi=90)


if __name__ == "__main__":
    main(Path(sys.argv[1]), [Path(each) for each in sys.argv[2:]])
