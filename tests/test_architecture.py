"""Imports run one way, and the kernels under test are the ones intended."""

import ast
import importlib
import os
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "qmddcheck"
BELOW = {"circuit": set(), "limits": set(), "formats": {"circuit"}, "diagrams": {"circuit"}}
BELOW["problem"] = {"diagrams", "limits", "circuit"}
BELOW["logic"] = {"circuit", "limits"}
BELOW["simulators"] = {"logic", "problem", *BELOW["problem"]}
BELOW["blocks"] = {"problem", *BELOW["problem"]}
BELOW["passes"] = {"blocks", "simulators", *BELOW["simulators"]}
BELOW["methods"] = {"passes", *BELOW["passes"]}
BELOW["checking"] = BELOW["sizes"] = {"methods", *BELOW["methods"]}
BELOW["report"] = {"checking", "sizes", *BELOW["checking"]}
BELOW["batch"] = BELOW["api"] = {"report", "formats", *BELOW["report"]}
BELOW["cli"] = {"batch", *BELOW["batch"]}
KERNELS = [path.with_suffix(".py") for path in sorted(PACKAGE.rglob("*.pxd"))]


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_every_layer_has_its_place():
    assert {path.stem for path in PACKAGE.iterdir() if path.is_dir() or path.suffix == ".py"} - {
        "__init__",
        "__main__",
        "__pycache__",
    } == set(BELOW)


@pytest.mark.parametrize("layer", BELOW)
def test_imports_run_one_way(layer):
    for path in [*PACKAGE.glob(f"{layer}.py"), *(PACKAGE / layer).rglob("*.py")]:
        used = {name.split(".")[1] for name in imported_by(path) if name.startswith("qmddcheck.")}
        assert used <= {layer, "__version__", *BELOW[layer]}, path


def import_graph(package):
    """Imports inside functions count, and so do those for type checking."""
    files = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in package.rglob("*.py")
    }
    return {
        module: {name if name in files else name.rpartition(".")[0] for name in imported_by(path)} & files.keys()
        for module, path in files.items()
    }


def test_no_files_import_each_other():
    TopologicalSorter(import_graph(PACKAGE)).prepare()


def test_a_circle_through_a_function_would_be_found(tmp_path):
    (package := tmp_path / "p").mkdir()
    (package / "a.py").write_text("from p.b import f")
    (package / "b.py").write_text("def f():\n    from p import a")
    with pytest.raises(CycleError):
        TopologicalSorter(import_graph(package)).prepare()


def test_every_folder_of_tests_mirrors_one_of_the_source():
    tests = Path(__file__).parent
    assert all((PACKAGE / path.parent.relative_to(tests)).is_dir() for path in tests.rglob("test_*.py"))


@pytest.mark.parametrize("path", KERNELS, ids=lambda path: path.stem)
def test_kernels_are_plain_python_and_compiled_where_required(path):
    assert not any(name.lower().startswith("cython") for name in imported_by(path))
    module = importlib.import_module(".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts))
    assert not (os.environ.get("QMDDCHECK_REQUIRE_COMPILED") and module.__file__.endswith(".py"))
