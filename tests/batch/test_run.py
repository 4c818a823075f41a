import json
import os
import shutil
import signal
import sys
import threading
import time
from xml.etree import ElementTree

import pytest
from batch_samples import (
    CNOT,
    OTHER,
    QASM,
    SAME,
    folders,
    records,
    start_batch,
    statuses,
    wait_for_records,
    wait_until,
    write,
    write_endless_pair,
)
from markdown_it import MarkdownIt
from sweeps import slow

from qmddcheck.batch import checker, tasks
from qmddcheck.batch.pairs import Pair, list_folders
from qmddcheck.checking.options import Options
from qmddcheck.cli.main import main


@pytest.fixture
def log(tmp_path):
    return tmp_path / "out" / "results.jsonl"


def batch(*arguments):
    return main(["batch", *map(str, arguments)])


@pytest.mark.parametrize(
    ("pairs", "code"),
    [({"a": SAME}, 0), ({"a": SAME, "b": OTHER, "c": "nonsense"}, 1), ({"a": SAME, "c": ""}, 2)],
)
def test_exit_codes(tmp_path, pairs, code):
    assert batch(*folders(tmp_path, pairs)) == code


def test_folders_have_the_files_of_other_tools(tmp_path):
    circuits = {
        "c.json": '{"cirq_type": "Circuit"}',
        "t.json": '{"commands": [], "qubits": []}',
        "l.ll": "",
        "b.bc": "",
    }
    others = {"settings.json": '{"commands": []}', "README": "H 0", "empty": ""}
    for side in "ab":
        write(tmp_path / side, {**circuits, "adder": "Inputs: 0:Qbit\nOutputs: 0:Qbit", **others})
    listing = list_folders(str(tmp_path / "a"), str(tmp_path / "b"), Options())
    assert [pair.name for pair in listing.pairs()] == ["adder", "b", "c", "l", "t"]
    assert "(6)" in listing.warnings[0]


def test_folders_pair_by_stem_and_report_what_has_no_partner(tmp_path, log, capsys):
    tfc = ".v a,b\nBEGIN\nt2 a,b\nEND\n"
    write(tmp_path / "a", {"x.tfc": tfc, "deep/x.qasm": CNOT, "list.txt": "0 3 2 1", "notes.txt": "?", ".y.tfc": "?"})
    write(tmp_path / "b", {"x.qasm": SAME, "x.tfc": tfc, "deep/x.qasm": OTHER, "list.qasm": CNOT, "lonely.qasm": CNOT})
    assert batch(tmp_path / "a", tmp_path / "b", "--jsonl", log) == 1
    assert statuses(log) == [
        (os.path.join("deep", "x"), "not equivalent"),
        ("list", "equivalent"),
        ("lonely", "missing"),
        ("x.tfc vs x.qasm", "equivalent"),
        ("x.tfc vs x.tfc", "equivalent"),
    ]
    output = capsys.readouterr()
    assert output.out.startswith("5 pairs, 2 not as expected") and "notes.txt" in output.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["empty", "empty"], "the batch is empty"),
        (["a"], "two folders"),
        (["a", "nowhere"], "cannot be read as a folder"),
        (["a", "b", "--resume"], "needs --jsonl"),
        (["a", "b", "--junit", "x", "--jsonl", "x"], "different files"),
        (["a", "b", "--junit", "a/p.qasm/x"], "cannot be written"),
        (["a", "b", "--scheduler", "x", "--jobs", "2"], "does not apply"),
    ],
)
def test_wrong_usage(tmp_path, monkeypatch, capsys, arguments, message):
    folders(tmp_path, {"p": SAME})
    (tmp_path / "empty").mkdir()
    monkeypatch.chdir(tmp_path)
    assert batch(*arguments) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(("limit", "reason"), [("--timeout=0.3", "time limit"), ("--max-memory=1M", "memory limit")])
def test_limits_end_a_pair_as_undecided(tmp_path, log, limit, reason):
    write_endless_pair(tmp_path)
    assert batch(tmp_path / "a", tmp_path / "b", limit, "--jsonl", log) == 3
    assert reason in records(log)[0]["details"]["reason"]


def stuck(hoard=0):
    """Like the SAT solver, it lets no signal handler run."""
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])
    held = b"x" * hoard
    time.sleep(600)
    return held


@pytest.mark.skipif(sys.platform != "linux", reason="the workers must be forked to inherit the fault")
@pytest.mark.parametrize(
    ("fault", "flags", "code", "message"),
    [
        (lambda: os.kill(os.getpid(), signal.SIGKILL), [], 4, "killed by signal 9"),
        (lambda: 1 / 0, [], 4, "ZeroDivisionError"),
        slow(stuck, ["--timeout=1"], 3, "time limit"),
        (lambda: stuck(700 << 20), ["--max-memory=600M"], 3, "memory limit"),
    ],
)
def test_the_rest_go_on_after_a_pair_dies_or_overruns(tmp_path, log, monkeypatch, fault, flags, code, message):
    read = checker.read_operand
    monkeypatch.setenv("QMDDCHECK_START_METHOD", "fork")
    monkeypatch.setattr(
        checker, "read_operand", lambda file, *rest: fault() if "bad" in file.text else read(file, *rest)
    )
    pairs = folders(tmp_path, {"1": SAME, "2": "bad", "3": SAME})
    assert batch(*pairs, "--jobs=1", "--jsonl", log, *flags) == code
    assert [record["passed"] for record in records(log)] == [True, False, True]
    assert message in records(log)[1]["report"]


@pytest.mark.slow
def test_workers_can_be_spawned(tmp_path, monkeypatch):
    monkeypatch.setenv("QMDDCHECK_START_METHOD", "spawn")
    assert batch(*folders(tmp_path, {"1": SAME, "2": OTHER})) == 1


def test_resuming_skips_only_what_is_decided_and_unchanged(tmp_path, log, monkeypatch):
    including = QASM + 'include "parts/g.inc";\ng q[0],q[1];'
    pairs = folders(tmp_path, {"same": SAME, "other": OTHER, "edited": SAME, "including": including, "bad": "?"})
    write(tmp_path / "b", {"parts/g.inc": "gate g a,b { cx a,b; }"})

    def resumed(*flags):
        assert batch(*pairs, "--jsonl", log, "--resume", *flags) == 1
        assert len(records(log)) == 5
        return {record["name"] for record in records(log) if record["resumed"]}

    assert resumed() == set()
    with log.open("a") as file:
        file.write('[]\n{"key": "cut sh')
    assert resumed("--timeout=60") == {"same", "other", "edited", "including"}
    write(tmp_path / "b", {"edited.qasm": OTHER, "parts/g.inc": "gate g a,b { cx b,a; }"})
    assert resumed() == {"same", "other"}
    assert {("edited", "not equivalent"), ("including", "not equivalent")} <= set(statuses(log))
    assert resumed("--strict-phase") == set()
    monkeypatch.setattr(tasks, "__version__", "another")
    assert resumed("--strict-phase") == set()


def write_pair_with_contracts(folder):
    """The manifest, the pair and the contracts are in three folders, and one contract names another."""
    files = {
        "lists/pairs.csv": "first,second\n../pair/c.qasm,../pair/c.spec\n",
        "pair/c.qasm": QASM + "gate f a,b { cx a,b; } gate g a,b { f a,b; } g q[0],q[1];",
        "pair/c.spec": "contract g = ../shared/g.spec\nq := q ^ (q & 1) << 1",
        "shared/g.spec": "contract f = 'f.spec'  # beside this file\nb := a ^ b",
        "shared/f.spec": "b := a ^ b",
    }
    write(folder, files)
    return folder / "lists/pairs.csv"


def test_resuming_notices_a_change_to_a_contract(tmp_path, log):
    manifest = write_pair_with_contracts(tmp_path)

    def outcome():
        batch(manifest, "--jsonl", log, "--resume")
        return [(record["status"], record["resumed"]) for record in records(log)]

    assert outcome() == [("equivalent", False)]
    assert outcome() == [("equivalent", True)]
    write(tmp_path, {"shared/f.spec": "b := a | b"})
    assert outcome() == [("undecided", False)]
    write(tmp_path, {"shared/f.spec": "contract f = g.spec\nb := a ^ b"})
    assert outcome() == [("refused", False)]
    (tmp_path / "shared/f.spec").unlink()
    assert outcome() == [("refused", False)]


def test_a_task_carries_its_contracts(tmp_path):
    write_pair_with_contracts(tmp_path)
    task = tasks.prepare(Pair("p", (str(tmp_path / "pair/c.qasm"), str(tmp_path / "pair/c.spec")), Options()))
    shutil.rmtree(tmp_path / "shared")
    assert checker._check(task.parcels, Options(workers=1)).status == "equivalent"


def test_a_task_carries_a_binary_file(tmp_path):
    qiskit, qpy = pytest.importorskip("qiskit"), pytest.importorskip("qiskit.qpy")
    write(tmp_path, {"c.qasm": QASM + "cx q[0],q[1];"})
    keys = set()
    for lines, status in (((0, 1), "equivalent"), ((1, 0), "not equivalent")):
        circuit = qiskit.QuantumCircuit(2, name="c")
        circuit.cx(*lines)
        with (tmp_path / "c.qpy").open("wb") as file:
            qpy.dump(circuit, file)
        task = tasks.prepare(Pair("p", (str(tmp_path / "c.qasm"), str(tmp_path / "c.qpy")), Options()))
        assert checker._check(task.parcels, Options(workers=1)).status == status
        keys.add(task.key)
    assert len(keys) == 2


@pytest.mark.slow
def test_a_killed_batch_leaves_whole_files_and_resumes(tmp_path, log):
    pairs = folders(tmp_path, {f"{side}{k}": SAME for side in "az" for k in range(10)})
    write_endless_pair(tmp_path)
    junit, markdown = tmp_path / "report.xml", tmp_path / "report.md"
    outputs = ["--jobs=1", "--jsonl", log, "--junit", junit, "--markdown", markdown]
    with start_batch(*pairs, *outputs) as process:
        try:
            wait_for_records(log, 10)
            wait_until(lambda: "10 of 21" in markdown.read_text())
        finally:
            process.kill()
    suite = ElementTree.parse(junit).getroot()
    assert (suite.get("tests"), suite.get("errors")) == ("11", "1")
    assert suite.find(".//error").get("type") == "unfinished"

    assert batch(*pairs, *outputs, "--resume", "--timeout=1") == 3
    assert [record["resumed"] for record in records(log)] == [True] * 10 + [False] * 11
    names = [case.get("name") for case in ElementTree.parse(junit).iter("testcase")]
    assert names == [record["name"] for record in records(log)] and len(set(names)) == 21


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows few of these in a file name")
def test_names_come_out_as_plain_text(tmp_path, log, capsys, monkeypatch):
    name = "=[red]<b>\"x'|*y*&amp;`z`"
    write(tmp_path / "a", {f"{name}.tfc": ".v [red]<i>\nBEGIN\nEND\n"})
    write(tmp_path / "b", {f"{name}.pla": ".i 1\n.o 1\n.e\n", "bell\a.qc": ""})
    junit, markdown = tmp_path / "report.xml", tmp_path / "report.md"
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "500")
    assert batch(tmp_path / "a", tmp_path / "b", "--jsonl", log, "--junit", junit, "--markdown", markdown) == 1
    shown = capsys.readouterr().out
    assert name in shown and "\a" not in shown
    assert (name, "not equivalent") in statuses(log)
    cases = {case.get("name"): case for case in ElementTree.parse(junit).iter("testcase")}
    assert set(cases) == {name, "bell\\x07"} and "[red]<i>=1" in cases[name].find("failure").text
    tokens = MarkdownIt().enable("table").parse(markdown.read_text())
    assert [("text", name)] in [[(part.type, part.content) for part in token.children or ()] for token in tokens]


def test_rows_of_one_name_are_distinct_junit_cases(tmp_path, log):
    rows = [("same", "x"), ("other", "x"), ("same", "x (2)"), ("same", "x")]
    manifest = "first,second,name\n" + "".join(f"cnot.qasm,{second}.qasm,{name}\n" for second, name in rows)
    write(tmp_path, {"cnot.qasm": CNOT, "same.qasm": SAME, "other.qasm": OTHER, "pairs.csv": manifest})
    junit = tmp_path / "report.xml"
    for resuming in ([], ["--resume"]):
        assert batch(tmp_path / "pairs.csv", "--jsonl", log, "--junit", junit, *resuming) == 1
        failed = {case.get("name"): len(case) for case in ElementTree.parse(junit).iter("testcase")}
        assert failed == {"x": 0, "x (2)": 1, "x (2) (2)": 0, "x (3)": 0}
        assert sorted(record["name"] for record in records(log)) == ["x", "x", "x", "x (2)"]


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a named pipe")
def test_a_pipe_is_written_once_and_not_replaced(tmp_path):
    pipe, received = tmp_path / "pipe", []
    os.mkfifo(pipe)
    reader = threading.Thread(target=lambda: received.append(pipe.read_text()), daemon=True)
    reader.start()
    assert batch(*folders(tmp_path, {"p": SAME}), "--markdown", pipe) == 0
    reader.join()
    assert pipe.is_fifo() and "1 pair, all as expected" in received[0]


def test_the_summary_as_json(tmp_path, capsys):
    assert batch(*folders(tmp_path, {"1": SAME, "2": OTHER}), "--json") == 1
    summary = json.loads(capsys.readouterr().out)
    assert (summary["pairs"], summary["passed"], summary["failures"][0]["name"]) == (2, 1, "2")
