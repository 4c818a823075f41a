"""Diagrams as DOT, and through Graphviz as SVG or PNG.

Every edge passes a small node of its own just below its vertex. Those hold the weights and the zero stubs, and keep
the edges of a vertex in order from left to right, which Graphviz does not do for edges that end at one place.
"""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator

from qmddcheck.circuit.errors import InputError
from qmddcheck.diagrams.building import LABEL
from qmddcheck.diagrams.nodes import Edge, Level
from qmddcheck.limits.budget import Budget
from qmddcheck.report.labels import matrix_label, weight_label
from qmddcheck.report.rows import printable
from qmddcheck.sizes.figures import Figure
from qmddcheck.sizes.orders import form_text

PICTURE_FORMATS = ("dot", "svg", "png")

_SECONDS_BETWEEN_LOOKS = 0.05
_STYLE = """\
graph [ordering=out, nodesep=0.18, ranksep=0.22, pad=0.15]
node [fontname=Helvetica, fontsize=11, shape=plain]
edge [fontname=Helvetica, fontsize=9, dir=none, arrowsize=0.55]"""
_VERTEX = "shape=ellipse, width=0.42, height=0.42, margin=0.02, fontsize=13"


def dot_text(figure: Figure) -> str:
    statements = "".join(f"  {line}\n" for line in (*_STYLE.splitlines(), *_statements(figure)))
    return f"digraph {'qmdd' if figure.matrices is None else 'ddmf'} {{\n{statements}}}\n"


def _statements(figure: Figure) -> Iterator[str]:
    circuit, diagram = figure.circuit, figure.diagram
    is_qmdd, height = figure.matrices is None, len(diagram.rows)
    arity = circuit.radix**2 if is_qmdd else circuit.radix

    def edges_of(level: Level, vertex: int) -> list[Edge]:
        return list(diagram.rows[level].edges[vertex * arity : (vertex + 1) * arity])

    def onwards(source: str, level: Level, edge: Edge, style: str) -> str:
        """From a node just below `level`, past any vertices whose edges are all equal."""
        below = level - 1
        while below >= 0 and len(set(children := edges_of(below, edge >> 32))) == 1:
            edge, below = children[0], below - 1
        target = f"v{below}_{edge >> 32}" if below >= 0 else "terminal"
        return f"{source} -> {target} [dir=forward, minlen={3 * (level - below) - 1}{style}]"

    def marker(name: str, edge: Edge) -> str:
        weight = edge & LABEL
        if weight == 1:
            return f"{name} [shape=point, width=0.012]"
        if figure.matrices is not None:
            return f"{name} [label={_quoted(matrix_label(figure.matrices, figure.weights, weight - 1))}]"
        return f"{name} [label={_quoted(weight_label(figure.weights, weight))}]"

    yield f'terminal [label="{"1" if is_qmdd else "I"}", shape=box, width=0.32, height=0.32, margin=0.02, fontsize=13]'
    for index, root in enumerate(diagram.roots.edges):
        yield marker(f"root{index}", root)
        if not is_qmdd:
            yield f"line{index} [label={_quoted(printable(circuit.lines[index]))}, fontsize=13]"
            yield f"line{index} -> root{index}"
        yield onwards(f"root{index}", height, root, "")
    for level in reversed(range(height)):
        label = _quoted(printable(form_text(diagram.forms[level], circuit, escaped=False)))
        vertices = {f"v{level}_{k}": edges_of(level, k) for k in range(diagram.rows[level].length // arity)}
        vertices = {name: edges for name, edges in vertices.items() if len(set(edges)) > 1}
        for name, edges in vertices.items():
            yield f"{name} [label={label}, {_VERTEX}]"
            for branch, edge in enumerate(edges):
                style = ", style=dashed" if branch == 0 and not is_qmdd else ""
                yield marker(f"{name}_{branch}", edge)
                yield f"{name} -> {name}_{branch} [weight=20{style}]"
                if edge:
                    yield onwards(f"{name}_{branch}", level, edge, style)
        if vertices:
            yield f"{{rank=same; {'; '.join(vertices)}}}"


def _quoted(text: str) -> str:
    """Graphviz reads both backslash escapes and HTML entities in a label."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;").replace("\n", "\\n") + '"'


def picture_format(path: str) -> str:
    extension = os.path.splitext(path)[1][1:].lower()
    if extension in ("", "gv"):
        return "dot"
    if extension not in PICTURE_FORMATS:
        raise InputError(f"pictures are .dot, .svg or .png, not .{extension}; choose one with --to", path)
    return extension


def picture(figure: Figure, format: str, budget: Budget) -> bytes:
    """The figure as dot, svg or png."""
    source = dot_text(figure).encode()
    if format == "dot":
        return source
    program = shutil.which("dot")
    if program is None:
        raise InputError(
            f"{format.upper()} needs the program `dot` of Graphviz, which is not on the PATH; DOT does not"
        )
    with tempfile.TemporaryFile() as file:
        file.write(source)
        file.seek(0)
        with subprocess.Popen(
            [program, f"-T{format}"], stdin=file, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        ) as dot:
            try:
                output, errors = _finished(dot, budget)
            finally:
                dot.kill()
    if dot.returncode:
        raise InputError(f"Graphviz could not draw the diagram: {errors.decode(errors='replace').strip()}")
    return output


def _finished(process: "subprocess.Popen[bytes]", budget: Budget) -> tuple[bytes, bytes]:
    # A search that used up the time has still earned its picture.
    limited = not budget.exhausted
    while True:
        try:
            return process.communicate(timeout=_SECONDS_BETWEEN_LOOKS if limited else None)
        except subprocess.TimeoutExpired:
            budget.poll()
