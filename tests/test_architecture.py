"""Imports run one way, and the kernels under test are the ones intended."""

import ast
import importlib
import os
import re
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

from qmddcheck.cli.main import COMMANDS
from qmddcheck.formats import FORMATS
from qmddcheck.methods.table import NAMES
from qmddcheck.passes.table import PASSES

PACKAGE = Path(__file__).resolve().parents[1] / "qmddcheck"
BELOW = {"circuit": set(), "limits": set(), "formats": {"circuit"}, "diagrams": {"circuit"}}
BELOW["problem"] = {"diagrams", "limits", "circuit"}
BELOW["logic"] = {"circuit", "limits"}
BELOW["simulators"] = {"logic", "problem", *BELOW["problem"]}
BELOW["blocks"] = {"problem", *BELOW["problem"]}
BELOW["passes"] = {"blocks", "simulators", *BELOW["simulators"]}
BELOW["methods"] = {"passes", *BELOW["passes"]}
BELOW["checking"] = BELOW["sizes"] = {"methods", *BELOW["methods"]}
BELOW["reducing"] = {"checking", "formats", *BELOW["checking"]}
BELOW["report"] = {"checking", "sizes", "reducing", *BELOW["checking"]}
BELOW["batch"] = BELOW["pipeline"] = {"report", "formats", *BELOW["report"]}
BELOW["api"] = {"pipeline", *BELOW["pipeline"]}
BELOW["cli"] = {"batch", *BELOW["batch"]}
# What a computed name can be. Under any other prefix it stands for every module that fits.
TABLES = {
    "qmddcheck.methods.": NAMES,
    "qmddcheck.passes.": [each.module for each in PASSES],
    "qmddcheck.formats.": FORMATS,
    "qmddcheck.cli.": COMMANDS,
}
KERNELS = [path.with_suffix(".py") for path in sorted(PACKAGE.rglob("*.pxd"))]


@cache
def imported_by(path):
    return list(imports_in(path))


def imports_in(path):
    """Also by `import_module`. A part of a name that is computed there becomes `*`."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("import_module", "__import__")):
            parts = node.args[0].values if isinstance(node.args[0], ast.JoinedStr) else node.args[:1]
            name = "".join(part.value if isinstance(part, ast.Constant) else "*" for part in parts)
            assert name[0] not in "*.", f"{path} imports from a package that only the running program knows"
            yield name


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


@cache
def import_graph(package):
    """Imports inside functions count, and so do those for type checking."""
    files = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in package.rglob("*.py")
    }

    def meant(name):
        for prefix, rows in TABLES.items():
            if name.startswith(prefix + "*"):
                return {name.replace("*", row) for row in rows}
        pattern = re.compile(re.escape(name).replace(r"\*", r"\w+"))
        found = list(filter(pattern.fullmatch, files)) if "*" in name else {name} & files.keys()
        return found or {name.rpartition(".")[0]} & files.keys()

    return {
        module: {each for name in imported_by(path) for each in meant(name)} - {module}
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


def reaches_into_methods(package, names):
    """The imports of a method from outside its folder, and of the runner from a method or from what methods share."""
    found = set()
    for module, imports in import_graph(package).items():
        place = module.split(".")[1:3]
        if place in (["methods", "table"], ["methods", "running"]):
            continue
        barred = [*names, "running"] if place[:1] == ["methods"] else names
        found |= {
            (module, each)
            for each in imports
            if (target := each.split(".")[1:3]) != place and target in [["methods", name] for name in barred]
        }
    return found


def test_only_the_table_and_the_runner_import_a_method():
    assert not reaches_into_methods(PACKAGE, NAMES)


@pytest.mark.parametrize(
    "text",
    [
        "from p.methods.b.check import check",
        "def f():\n    from p.methods.b import check",
        "import_module('p.methods.b.check')",
        "importlib.import_module(f'p.methods.{name}.check')",
        "from p.methods.running import run",
    ],
)
def test_a_method_that_calls_another_would_be_found(tmp_path, text):
    for name, content in {"a/check": text, "b/check": "", "running": ""}.items():
        (path := tmp_path / f"p/methods/{name}.py").parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content)
    assert {module for module, _ in reaches_into_methods(tmp_path / "p", ["a", "b"])} == {"p.methods.a.check"}


def test_every_folder_of_tests_mirrors_one_of_the_source():
    tests = Path(__file__).parent
    assert all((PACKAGE / path.parent.relative_to(tests)).is_dir() for path in tests.rglob("test_*.py"))


@pytest.mark.parametrize("path", KERNELS, ids=lambda path: path.stem)
def test_kernels_are_plain_python_and_compiled_where_required(path):
    assert not any(name.lower().startswith("cython") for name in imported_by(path))
    module = importlib.import_module(".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts))
    assert not (os.environ.get("QMDDCHECK_REQUIRE_COMPILED") and module.__file__.endswith(".py"))
