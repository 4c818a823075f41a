import cmath
import json
import re
import shutil
from xml.etree import ElementTree

import dense
import numpy as np
import pytest

from qmddcheck.cli.main import main
from qmddcheck.diagrams.complex_weights import ComplexWeights
from qmddcheck.formats import load_circuit
from qmddcheck.report.labels import weight_label

needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
NUMBERS = {"0": 0, "-1": -1, "i": 1j, "-i": -1j, "1/√2": 0.5**0.5}


@pytest.fixture
def draw(capsys):
    def run(file, *flags, code=0):
        assert main(["draw", *map(str, flags), str(file)]) == code
        return capsys.readouterr()[bool(code)]

    return run


def labels_of(text):
    return dict(re.findall(r'^  (\w+) \[label="(.*?)"', text, re.MULTILINE))


def vertex_labels(text):
    return [label for name, label in labels_of(text).items() if re.fullmatch(r"v\d+_\d+", name)]


def drawn_entry(text, row, column):
    """Follows the picture, as a reader would. Indices map the names of lines to their values."""
    labels, onwards = labels_of(text), dict(re.findall(r"(\w+) -> (\w+) \[dir=forward", text))
    marker, value = "root0", 1
    while (value := value * NUMBERS.get(labels[marker]) if marker in labels else value) and onwards[
        marker
    ] != "terminal":
        names = labels[onwards[marker]].split("^")
        high, low = (sum(index[name] for name in names) % 2 for index in (row, column))
        marker = f"{onwards[marker]}_{2 * high + low}"
    return value


@pytest.mark.parametrize("flags", [[], ["--order", "reversed"], ["--order", "c,a^c,b^a"], ["--linear-sift"]])
def test_the_picture_holds_the_circuits_matrix(draw, examples, flags):
    text = draw(examples / "entangler.real", *flags)
    indices = [dict(zip("abc", dense.digits(index, 3, 2), strict=True)) for index in range(8)]
    drawn = [[drawn_entry(text, row, column) for column in indices] for row in indices]
    assert np.allclose(drawn, dense.unitary(load_circuit(str(examples / "entangler.real"))))


@pytest.mark.parametrize("example", ["adder-v.real", "ternary-adder.mvl"])
def test_as_many_vertices_are_drawn_as_stats_counts(draw, examples, example, capsys):
    labels = vertex_labels(draw(examples / example, "--linear-sift"))
    main(["stats", "--json", "--linear-sift", str(examples / example)])
    found = json.loads(capsys.readouterr().out)
    assert len(labels) + 1 == found["vertices"]
    assert set(labels) == set(found["order"])


def test_ddmfs_have_a_root_for_each_line_and_named_matrices(draw, tmp_path):
    (file := tmp_path / "a.real").write_text(".numvars 2\n.variables a b\n.constants -0\n.begin\nv2 a b\n.end\n")
    text = draw(file, "--diagram", "ddmf", "--sift")
    assert sorted(labels_of(text).values()) == ["I", "V", "X", "a", "a", "a", "b"]


def test_ddmfs_need_a_semi_classical_circuit(draw, examples):
    assert "entangler.real:7: the circuit is not" in draw(examples / "entangler.real", "--diagram", "ddmf", code=2)


def test_a_large_diagram_is_refused(draw, examples):
    assert "6 vertices, and at most 5" in draw(examples / "entangler.real", "--max-vertices", 5, code=2)


def test_an_unknown_extension_is_refused(draw, examples, tmp_path):
    assert "not .jpg" in draw(examples / "entangler.real", "-o", tmp_path / "a.jpg", code=2)


def test_missing_graphviz_is_explained(draw, examples, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "Graphviz" in draw(examples / "entangler.real", "--to", "svg", code=2)


@needs_graphviz
def test_names_reach_the_picture_unchanged(draw, tmp_path):
    names = ['a"]', "\\N", "&lt;", "<b>"]
    (file := tmp_path / "a.real").write_text(f".numvars 4\n.variables {' '.join(names)}\n.begin\n.end\n")
    texts = {element.text for element in ElementTree.fromstring(draw(file, "--to", "svg")).iter()}
    assert texts >= set(names)


@needs_graphviz
def test_the_extension_chooses_png(draw, examples, tmp_path):
    draw(examples / "adder-v.real", "-o", tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("number", "label"),
    [
        *[(number, label) for label, number in NUMBERS.items()],
        (-0.5j, "-i/2"),
        ((1 + 1j) / 2, "exp(iπ/4)/√2"),
        (0.3 * cmath.exp(-0.75j * cmath.pi), "0.3 exp(-3iπ/4)"),
        (cmath.exp(0.3j), "exp(0.3i)"),
        (0.3j, "0.3i"),
    ],
)
def test_weights_are_spelled_briefly(number, label):
    weights = ComplexWeights()
    assert weight_label(weights, weights.of_number(complex(number))) == label


def test_a_weight_below_the_range_of_floats_is_not_zero():
    weights = ComplexWeights()
    tiny = weights.of_number(0.5 + 0j)
    for _ in range(11):
        tiny = weights.multiply(tiny, tiny)
    assert weight_label(weights, tiny) == "1·2^-2048"
