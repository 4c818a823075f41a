"""The tests of a method or a pass are found from its path."""

from pathlib import Path

import pytest

from qmddcheck.methods.table import NAMES

TESTS = Path(__file__).resolve().parent
NO_PASSES = ("__init__", "errors", "reduction", "table")
PASSES = sorted(
    path.stem
    for path in (TESTS.parent / "qmddcheck" / "passes").iterdir()
    if (path.suffix == ".py" or (path / "__init__.py").exists()) and path.stem not in NO_PASSES
)


def has_tests(*paths):
    return any(path.is_file() and "\ndef test_" in path.read_text(encoding="utf-8") for path in paths)


@pytest.mark.parametrize("name", NAMES)
def test_every_method_has_its_test_file(name):
    assert has_tests(TESTS / "methods" / name / "test_check.py"), f"write tests/methods/{name}/test_check.py"


@pytest.mark.parametrize("name", PASSES)
def test_every_pass_has_its_test_file(name):
    """A pass that is a folder has a folder of tests."""
    files = TESTS / "passes" / f"test_{name}.py", *(TESTS / "passes" / name).glob("test_*.py")
    assert has_tests(*files), f"write tests/passes/test_{name}.py"
