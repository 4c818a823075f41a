"""OpenQASM is reduced as text. The compilers here are substitutions in that text."""

import re

import pytest

import qmddcheck
from qmddcheck.checking.options import Options
from qmddcheck.formats.files import source_from_content, source_from_path
from qmddcheck.limits.budget import Budget
from qmddcheck.reducing.drafts import Part
from qmddcheck.reducing.files import Reader, read_source
from qmddcheck.reducing.reduction import Reduction
from qmddcheck.reducing.trials import Trial

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def reduced(source, pattern, replacement):
    source = source_from_content(source, "a.qasm") if isinstance(source, str) else source
    format, editor = read_source(source, None, ())
    read = Reader("a", format, ())

    def compile(content):
        return re.sub(pattern, replacement, content.decode()).encode()

    trial = Trial(editor, compile, read, read, Options(workers=1, seed=1))
    return editor.build(Reduction("a", trial, Budget()).run(isolated=False)[0]).decode()


def test_names_are_kept_and_registers_shrink():
    text = "qreg a[3]; qreg b[4]; creg c[4]; // remark\nh a; cx a[0],b[1];\ncu3(0.11, 0.22, 0.33) b[3], b[1];\nx b;"
    assert reduced(TWO + text, "cu3.*;", "") == TWO + "qreg b[2];\ncu3(0, 0, pi) b[1], b[0];\n"


def test_definitions_are_expanded_and_then_dropped():
    text = (
        "gate f(t) a, b { h a; crz(t/2) b, a; }\ngate g(s) q, r { f(s + 1) r, q; x q; }\nqreg q[5];\ng(0.3) q[4], q[2];"
    )
    assert reduced(TWO + text, r"crz\(", "crz(1+") == TWO + "qreg q[2];\ncrz(pi) q[1], q[0];\n"


def test_a_definition_that_the_fault_needs_is_kept_and_shortened():
    text = "gate f q, r { h q; cx q, r; t r; }\ngate g a { x a; }\nqreg q[3];\ng q[0];\nf q[2], q[1];"
    small = reduced(TWO + text, r"\nf q.*;", "")
    assert re.fullmatch(r"gate f q, r \{\n  [^\n]*;\n\}\nqreg q\[2\];\nf q\[1\], q\[0\];\n", small.removeprefix(TWO))


def test_a_condition_that_the_fault_needs_is_kept():
    text = "qubit[4] q;\nbit[4] c;\nh q;\nc[2] = measure q[1];\nif (c[2]) { h q[0]; y q[3]; t q[3]; }"
    small = reduced(THREE + text, r"(?s)(if.*)y q", r"\1z q")
    assert small == THREE + "qubit[2] q;\nbit[1] c;\nc[0] = measure q[0];\nif (c[0]) {\n  y q[1];\n}\n"


def test_an_angle_that_the_fault_needs_is_only_rounded():
    assert reduced(THREE + "qubit q;\nrx(0.7312345) q;", r"\(0\.7", "(1.7") == THREE + "qubit q;\nrx(0.7) q;\n"


def test_parameters_become_numbers():
    text = "input float a;\ninput float b;\nrx(a) $5;\nry(2*b) $7;"
    assert reduced(THREE + text, "ry", "rx") == THREE + "ry(pi) $7;\n"


def test_included_files_are_copied_in(tmp_path):
    (tmp_path / "mine.inc").write_text("gate f a { h a; y a; }")
    (tmp_path / "a.qasm").write_text(TWO + 'include "mine.inc";\nqreg q[2];\nf q[1];')
    assert reduced(source_from_path(str(tmp_path / "a.qasm")), r"\by ", "x ") == TWO + "qreg q[1];\ny q[0];\n"


def test_other_formats_lose_lines(examples):
    source = source_from_path(str(examples / "adder-toffoli.tfc"))
    small = reduced(source, r"(?im)^t2.*", "")
    assert len(qmddcheck.parse(small).gates) == 1 and set(small.split("\n")) <= set(source.text.split("\n"))


@pytest.mark.parametrize(
    "statement",
    [
        "f(0.3 - 0.1) q[2], q[0];",
        "ctrl @ inv @ f(pi/2) q[1], q[2], q[0];",
        "cx q, r;",
        "cx q[1], r;",
        "c = measure q;",
        "for int i in [0:1] { cx q[i], q[i + 1]; rx(i * 0.5) r[2 - i]; }",
        "for int i in [2:-2:0] { cx q[i], q[1]; h q[1]; }",
    ],
)
def test_an_expansion_does_the_same(statement):
    text = f"{THREE}gate f(t) q, b {{ rx(2*t) q; cx q, b; s b; }}\nqubit[3] q;\nqubit[3] r;\nbit[3] c;\n{statement}"
    editor = read_source(source_from_content(text, "a.qasm"), None, ())[1]
    *others, last = editor.whole.addresses
    parts = [Part(last, index) for index in range(len(editor.expansion_at(last)))]
    expanded = editor.build(editor.whole._replace(addresses=(*others, *parts)))
    assert len(parts) > 1 and qmddcheck.check(qmddcheck.parse(text), qmddcheck.parse(expanded))
