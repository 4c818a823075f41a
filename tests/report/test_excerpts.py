"""The text of a fault stays text, and fits the terminal."""

import sys

import pytest
from rich.cells import cell_len

from qmddcheck.checking.result import Excerpt, Quote
from qmddcheck.cli.main import main
from qmddcheck.report.excerpts import side_by_side

FIRST = Excerpt("a.qasm", "line", [Quote(9, "h q[0];"), Quote(10, "cx q[0], q[1];")], 3)
SECOND = Excerpt("built", "gate", [], 0)


def test_side_by_side():
    assert side_by_side([FIRST, SECOND], 80) == [
        "a.qasm                built, by gate",
        " 9 | h q[0];          (nothing)",
        "10 | cx q[0], q[1];",
        "   | and 3 more",
    ]


def test_one_above_the_other_where_there_is_no_room():
    assert side_by_side([FIRST, SECOND], 25)[3:] == ["   | and 3 more", "built, by gate", "(nothing)"]


@pytest.mark.parametrize("width", [10, 30, 90, 200])
def test_long_lines_and_wide_characters_fit(width):
    long = Excerpt("/folder" * 40 + "/a.qasm", "line", [Quote(1, "h 量子;" * 50), Quote(2, "x q;")], 0)
    rows = side_by_side([long, long], width)
    assert max(map(cell_len, rows)) <= width and rows[0].endswith("a.qasm")
    assert len({cell_len(row[: row.rindex("|")]) for row in rows if "|" in row}) == 1


@pytest.mark.parametrize("is_terminal", [False, True])
def test_markup_and_control_characters_stay_text(is_terminal, tmp_path, monkeypatch, capsys):
    for name in "st":
        (tmp_path / f"{name}.qasm").write_text(f"qubit q;\nh q;\n{name} q; // [/b]\x1b[2J\u202e:x:\n", "utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "60")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: is_terminal)
    assert main(["equiv", "s.qasm", "t.qasm"]) == 1
    printed = capsys.readouterr().out
    assert all(rf"3 | {name} q; // [/b]\x1b[2J\u202e:x:" in printed for name in "st")
