import subprocess
import sys

import pytest

from qmddcheck import InputError, parse

SAMPLES = {"qiskit": b"QISKIT\x0d\0", "cirq": '{"cirq_type": "Circuit"}', "pytket": '{"commands": []}'}


@pytest.mark.parametrize("tool", SAMPLES)
def test_without_the_tool_the_format_and_the_extra_are_named(tool, monkeypatch):
    monkeypatch.setitem(sys.modules, tool, None)
    with pytest.raises(InputError, match=rf"this is (QPY|\w+'s JSON), which needs {tool}.*qmddcheck\[{tool}\]"):
        parse(SAMPLES[tool])


@pytest.mark.parametrize("tool", SAMPLES)
def test_a_damaged_file_is_refused(tool):
    pytest.importorskip(tool)
    with pytest.raises(InputError, match=r"broken: \w+ cannot load this"):
        parse(SAMPLES[tool], name="broken")


@pytest.mark.parametrize("text", ['{"gates": [0, 1]}', ' [\n{ "gates": 1}]', "something else"])
def test_an_unknown_file_gets_the_list_of_formats(text):
    with pytest.raises(InputError, match=r"cannot tell the format.*qasm.*qpy, cirq, pytket"):
        parse(text)


def test_a_list_in_braces_is_a_permutation():
    assert parse("{1, 0}").width == 1


def test_a_binary_file_is_not_read_as_text():
    with pytest.raises(InputError, match="binary file in the format qpy, not qasm"):
        parse(SAMPLES["qiskit"], format="qasm")


def test_no_tool_or_adapter_is_imported_for_a_plain_check():
    code = "import sys, qmddcheck; c = qmddcheck.CircuitBuilder(1).build(); qmddcheck.check(c, c); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not [name for name in modules if name.startswith(("qmddcheck.formats.objects.", "sympy", *SAMPLES))]
