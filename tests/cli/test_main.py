"""`equiv` and `convert`, and the habits that all commands share."""

import json
import os
import subprocess
import sys

import pytest
from texts import tfc

from qmddcheck.cli.main import COMMANDS, main
from qmddcheck.methods.ddmf import check as ddmf

COMMAND = [sys.executable, "-m", "qmddcheck"]


@pytest.fixture(autouse=True)
def in_examples(examples, monkeypatch):
    monkeypatch.chdir(examples)


def on_a_terminal(arguments, **environment):
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    usual = {key: value for key, value in os.environ.items() if key != "NO_COLOR"}
    with subprocess.Popen(
        [*COMMAND, *arguments], stdout=theirs, stderr=theirs, env=usual | {"TERM": "xterm"} | environment
    ):
        os.close(theirs)
        shown = b""
        try:
            while chunk := os.read(ours, 4096):
                shown += chunk
        except OSError:
            os.close(ours)
    return shown.decode()


@pytest.mark.parametrize(
    ("arguments", "code", "headline"),
    [
        ("adder-toffoli.tfc adder-v.real", 0, "equivalent"),
        ("entangler.real entangler.qasm", 0, "equivalent, up to a global phase of -pi/4"),
        ("entangler.real entangler.qasm --strict-phase", 1, "not equivalent"),
        ("adder-toffoli.tfc adder-faulty.tfc", 1, "not equivalent"),
        ("entangler.real entangler.qasm --method ddmf", 3, "undecided"),
        ("adder-toffoli.tfc adder-v.real --method simulation", 3, "undecided"),
    ],
)
def test_verdicts_and_exit_codes(capsys, arguments, code, headline):
    assert main(["equiv", *arguments.split()]) == code
    assert capsys.readouterr().out.splitlines()[0] == headline
    assert main(["equiv", "--json", *arguments.split()]) == code
    assert json.loads(capsys.readouterr().out)["verdict"] == headline.split(",")[0]
    assert main(["equiv", "--quiet", *arguments.split()]) == code
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    "flags",
    [
        "--timeout 0",
        "--timeout nan",
        "--max-memory lots",
        "--max-memory -1G",
        "--tolerance -1",
        "--tolerance nan",
        "--method x",
        "extra",
    ],
)
def test_bad_usage_is_exit_2(capsys, flags):
    assert main(["equiv", "adder-v.real", "adder-v.real", *flags.split()]) == 2
    assert capsys.readouterr().out == ""


def test_bad_input_names_file_line_and_cause(capsys, tmp_path):
    (path := tmp_path / "bad.tfc").write_text(tfc(".v a,b", "t2 a,c"))
    assert main(["equiv", "--json", str(path), "adder-v.real"]) == 2
    output, errors = capsys.readouterr()
    assert f"{path}:3:" in errors
    assert "t2 a,c" in errors
    assert json.loads(output)["line"] == 3


def test_a_fault_is_exit_4_and_no_verdict(capsys, monkeypatch):
    monkeypatch.setattr(ddmf, "check", lambda problem, budget: 1 / 0)
    assert main(["equiv", "adder-toffoli.tfc", "adder-v.real"]) == 4
    output, errors = capsys.readouterr()
    assert output == ""
    assert "bug in qmddcheck" in errors


def test_convert_feeds_equiv_through_a_pipe():
    converted = subprocess.run([*COMMAND, "convert", "adder-v.real"], capture_output=True, check=True).stdout
    for other, code in (("adder-toffoli.tfc", 0), ("adder-faulty.tfc", 1)):
        done = subprocess.run([*COMMAND, "equiv", other, "-"], input=converted, capture_output=True)
        assert done.returncode == code
        assert b"\x1b" not in done.stdout


def test_convert_refuses_other_radices_and_unwritable_files(tmp_path):
    assert main(["convert", "ternary-adder.mvl"]) == 2
    assert main(["convert", "adder-v.real", "-o", str(tmp_path / "missing" / "a.qasm")]) == 2


def test_each_file_can_have_its_own_format(tmp_path, examples):
    (path := tmp_path / "mislabelled.real").write_text((examples / "adder-toffoli.tfc").read_text())
    assert main(["equiv", str(path), "adder-v.real"]) == 2
    assert main(["equiv", "--format", "tfc", "--format", "real", str(path), "adder-v.real"]) == 0


def test_a_closed_pipe_is_quiet_and_keeps_the_verdict():
    reading, writing = os.pipe()
    os.close(reading)
    for other, code in (("adder-v.real", 0), ("adder-faulty.tfc", 1)):
        done = subprocess.run([*COMMAND, "equiv", "adder-toffoli.tfc", other], stdout=writing, stderr=subprocess.PIPE)
        assert done.returncode == code
        assert b"Error" not in done.stderr
    os.close(writing)


def test_a_terminal_gets_colour_and_names_stay_text(tmp_path):
    (first := tmp_path / "[red]a\x1b[2J.tfc").write_text(tfc(".v [red],<b>", "t1 [red]"))
    (second := tmp_path / "b.tfc").write_text(tfc(".v [red],<b>"))
    shown = on_a_terminal(["equiv", first, second], COLUMNS="300")
    assert "\x1b[1;31mnot equivalent" in shown
    assert "[red]=1 <b>=0" in shown
    assert "[red]a\\x1b[2J.tfc" in shown
    assert "31m" not in on_a_terminal(["equiv", first, second], NO_COLOR="1")


@pytest.mark.slow
def test_long_work_shows_progress_on_a_terminal(hard_pair):
    shown = on_a_terminal(["equiv", "--method", "qmdd", "--timeout", "2.5", *hard_pair])
    assert "%" in shown.split("undecided")[0]


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example(capsys, name):
    assert main([name, "--help"]) == 0
    assert f"  qmddcheck {name} " in capsys.readouterr().out


def test_version_and_completion(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out.endswith("kernels)\n")
    asking = {"_QMDDCHECK_COMPLETE": "bash_complete", "COMP_WORDS": "qmddcheck equiv --compare u", "COMP_CWORD": "3"}
    done = subprocess.run(COMMAND, env=os.environ | asking, capture_output=True, text=True, check=True)
    assert done.stdout == "plain,unitary\n"


def loaded_by(*flags):
    """The modules that a small check imports. Python's own start-up may import others."""
    script = (
        "import sys; before = set(sys.modules); from qmddcheck.cli.main import main; "
        "main(sys.argv[1:]); print(*set(sys.modules) - before)"
    )
    command = [sys.executable, "-c", script, "equiv", "--quiet", *flags, "adder-toffoli.tfc", "adder-v.real"]
    # The first run may have to build Lark's tables.
    runs = [subprocess.run(command, capture_output=True, text=True, check=True) for _ in range(2)]
    return set(runs[-1].stdout.split())


def test_a_small_check_loads_nothing_heavy():
    loaded = loaded_by()
    assert {"qmddcheck.formats.automata", "qmddcheck.methods.ddmf.check"} <= loaded
    assert not loaded & {"lark", "rich", "pysat", "multiprocessing", "numpy", "hashlib", "tempfile"}
    needless = "checking.diagnosis", "checking.evidence", "checking.measuring", "checking.placement.search", "blocks"
    assert not loaded & {f"qmddcheck.{name}" for name in needless}


def test_simulating_reversible_circuits_loads_no_diagrams():
    loaded = loaded_by("--method", "simulation")
    assert "qmddcheck.simulators.bit_parallel" in loaded and "qmddcheck.diagrams.nodes" not in loaded


def test_convert_writes_utf_8_whatever_the_encoding_of_its_output(tmp_path):
    (path := tmp_path / "a.qasm").write_text("OPENQASM 3.0; input float θ; qubit q; U(θ, 0, 0) q;", encoding="utf-8")
    run = subprocess.run(
        [*COMMAND, "convert", path], capture_output=True, env={**os.environ, "PYTHONIOENCODING": "cp1252"}
    )
    assert "input float[64] θ;" in run.stdout.decode()
