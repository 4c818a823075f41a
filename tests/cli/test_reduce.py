"""`qmddcheck reduce`, with small programs as compilers."""

import gzip
import json
import os
import signal
import subprocess
import sys
import time
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest

from qmddcheck.cli.main import main

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the compilers are sed and sh")

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
SOURCE = HEADER + "qreg q[3];\nh q[0];\ncx q[0],q[1];\ny q[2];\nt q[1];\n"
SMALL = HEADER + "qreg q[1];\ny q[0];\n"
LOSES_Y = ["sed", "/^y/d"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # As the command does. The test runner's threads would make each worker start afresh.
    monkeypatch.setenv("QMDDCHECK_START_METHOD", "fork")
    Path("a.qasm").write_text(SOURCE)


@pytest.mark.parametrize(
    "compiler", [LOSES_Y, [*LOSES_Y, "{input}"], ["sed", "-n", "/^y/!w {output}", "{input}"]], ids=" ".join
)
def test_files_and_streams(compiler, capsys):
    assert main(["reduce", "a.qasm", "-o", "small.qasm", "--", *compiler]) == 0
    assert (Path("small.qasm").read_text(), Path("a.qasm").read_text()) == (SMALL, SOURCE)
    assert capsys.readouterr().out.startswith("reduced from 4 instructions on 3 qubits to 1 instruction on 1 qubit\n")


def test_without_a_file_only_the_circuit_is_on_standard_output(capsys):
    Path("b.qasm.gz").write_bytes(gzip.compress(SOURCE.encode()))
    assert main(["reduce", "b.qasm.gz", "--", *LOSES_Y]) == 0
    assert capsys.readouterr().out == SMALL


@pytest.mark.slow
def test_json_with_workers_that_start_afresh(capsys, monkeypatch):
    monkeypatch.setenv("QMDDCHECK_START_METHOD", "spawn")
    assert main(["reduce", "--json", "a.qasm", "--", *LOSES_Y]) == 0
    document = json.loads(capsys.readouterr().out)
    jsonschema.validate(document, json.loads(files("qmddcheck.report").joinpath("schema.json").read_text()))
    assert (document["circuit"], document["after"]) == (SMALL, {"instructions": 1, "qubits": 1})
    assert document["result"]["verdict"] == "not equivalent"


def test_no_shell_sees_the_arguments():
    assert main(["reduce", "-q", "a.qasm", "--", "sed", "/^y/d; s/$(touch made) > made//"]) == 0
    assert not Path("made").exists()


@pytest.mark.parametrize("output", ["a.qasm", "./a.qasm", "in/../a.qasm", "soft.qasm", "hard.qasm", "script.sed"])
def test_no_input_is_overwritten(output, capsys):
    os.mkdir("in"), os.symlink("a.qasm", "soft.qasm"), os.link("a.qasm", "hard.qasm")
    Path("script.sed").write_text("/^y/d")
    assert main(["reduce", "a.qasm", "-o", output, "--", "sed", "-f", "script.sed"]) == 2
    assert "would overwrite" in capsys.readouterr().err
    assert (Path("a.qasm").read_text(), Path("script.sed").read_text()) == (SOURCE, "/^y/d")


@pytest.mark.slow
def test_nor_is_one_that_comes_on_standard_input():
    with open("a.qasm") as file:
        command = [sys.executable, "-m", "qmddcheck", "reduce", "-", "-o", "a.qasm", "--", *LOSES_Y]
        assert (
            "would overwrite standard input"
            in subprocess.run(command, stdin=file, capture_output=True, text=True).stderr
        )
    assert Path("a.qasm").read_text() == SOURCE


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--", "cat"], 2, "no fault to reduce"),
        (["--", "no-such-compiler"], 2, "no-such-compiler cannot be run"),
        (["--", "sh", "-c", "echo bad gate >&2; exit 7"], 2, "exit code 7 (bad gate)"),
        (["--", "true", "{output}"], 2, "wrote nothing to {output}"),
        (["--", "echo", "done"], 2, "output cannot be checked"),
        (["--timeout", "0.3", "--", "sleep", "600"], 3, "time limit"),
        (["--bind", "a=1", "-o", "small.tfc", "--", "cat"], 2, "format of the source"),
        (["-o", "missing/small.qasm", "--", "cat"], 2, "cannot be written"),
    ],
)
def test_refusals(arguments, code, message, capsys):
    assert main(["reduce", "a.qasm", "-o", "small.qasm", *arguments]) == code
    assert message in capsys.readouterr().err and os.listdir() == ["a.qasm"]


# It loses y. On fewer than two gates it hangs, in a process of its own whose number it notes.
HANGS = [
    "sh",
    "-c",
    'if [ $(wc -l < "$0") -lt 5 ]; then sleep 600 & echo $! >> pids; wait; fi; sed /^y/d "$0"',
    "{input}",
]


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def are_gone():
    def is_running(pid):
        try:
            return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
        except OSError:
            return False

    return not any(map(is_running, Path("pids").read_text().split()))


@pytest.mark.slow
def test_a_compiler_that_hangs_is_ended_and_is_not_wrong(capsys):
    assert main(["reduce", "a.qasm", "--compile-timeout", "1", "--jobs", "2", "--", *HANGS]) == 0
    printed = capsys.readouterr()
    assert printed.out == HEADER + "qreg q[2];\ny q[1];\nt q[0];\n" and "took the compiler too long" in printed.err
    until(are_gone)


@pytest.mark.parametrize("number", [signal.SIGINT, pytest.param(signal.SIGTERM, marks=pytest.mark.slow)])
def test_an_interrupt_keeps_the_best_and_leaves_nothing_behind(number, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    command = [sys.executable, "-m", "qmddcheck", "reduce", "a.qasm", "-o", "small.qasm", "--jobs", "1"]
    command += ["--compile-timeout", "600", "--", *HANGS]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        env={**os.environ, "TMPDIR": str(scratch)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        until(lambda: Path("pids").exists() and Path("pids").read_text())
        process.send_signal(number)
        assert b"it was interrupted" in process.communicate()[0] and process.returncode == 130
    assert Path("small.qasm").read_text() == HEADER + "qreg q[3];\ny q[2];\nt q[1];\n"
    assert not os.listdir(scratch)
    until(are_gone)


@pytest.mark.slow
def test_pytket_json_stays_in_its_format(capsys):
    pytket = pytest.importorskip("pytket")
    Path("a.json").write_text(json.dumps(pytket.Circuit(3).H(0).Y(2).CX(0, 1).to_dict()))
    assert main(["reduce", "-q", "a.json", "--jobs", "1", "--", "sed", 's/"Y"/"X"/']) == 0
    assert [each.op.type.name for each in pytket.Circuit.from_dict(json.loads(capsys.readouterr().out))] == ["Y"]
