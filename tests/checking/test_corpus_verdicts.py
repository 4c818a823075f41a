import csv
import shlex

import pytest

from qmddcheck.cli.main import main

CODES = {"equivalent": 0, "different": 1, "refused": 2}
GROUPS = (
    "cases",
    "quantum-cases",
    "families",
    "reversible",
    "interface",
    "rewritten",
    "faulty",
    "clifford+t",
    "compiled",
    "ternary",
)


@pytest.mark.parametrize("group", GROUPS)
def test_every_pair_gets_its_expected_answer(corpus, monkeypatch, group):
    monkeypatch.chdir(corpus)
    with open("pairs.tsv", newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["group"] == group]
    assert rows
    for row in rows:
        arguments = ["equiv", "--quiet", "--timeout", "300", *shlex.split(row["flags"]), row["first"], row["second"]]
        assert main(arguments) == CODES[row["expected"]], row
