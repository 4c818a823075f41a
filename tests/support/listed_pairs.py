"""The pairs that a pairs.tsv lists, with their expected answers."""

import csv
import shlex

from qmddcheck.cli.main import main

CODES = {"equivalent": 0, "different": 1, "refused": 2}


def assert_expected_answers(group, timeout, left_out=lambda _: False):
    """For the pairs.tsv in the working folder."""
    with open("pairs.tsv", newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["group"] == group and not left_out(row)]
    assert rows
    for row in rows:
        arguments = ["equiv", "--quiet", "--timeout", timeout, *shlex.split(row["flags"]), row["first"], row["second"]]
        assert main(arguments) == CODES[row["expected"]], row
