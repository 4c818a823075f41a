"""A source that is a file. Its drafts, and what a compiler makes of them, are the contents of files too."""

import io
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from qmddcheck import formats
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.parameters import Bound
from qmddcheck.formats.cirq import cirq_object
from qmddcheck.formats.detection import detect
from qmddcheck.formats.pytket import pytket_object
from qmddcheck.formats.qpy import qpy_object
from qmddcheck.formats.source import Source
from qmddcheck.reducing.drafts import Editor
from qmddcheck.reducing.editors import editor_of
from qmddcheck.reducing.line_text import LineEditor, StimTextEditor
from qmddcheck.reducing.qasm_text import QasmEditor


@dataclass(frozen=True)
class Reader:
    name: str
    format: str
    bind: Bound
    # The content may say that it is in another format.
    detects: bool = False

    def __call__(self, content: bytes) -> Circuit:
        try:
            loaded = formats.parse(content, self.format, self.name, None, self.bind)
        except InputError:
            if self.detects:
                with suppress(InputError):
                    return _circuit(formats.parse(content, None, self.name, None, self.bind))
            raise
        return _circuit(loaded)


def read_source(source: Source, format: str | None, bind: Bound) -> tuple[str, Editor]:
    """The format of a file, and an editor whose drafts are in that format."""
    circuit = _circuit(formats.parse(source.binary or source.text, format, source.name, source.folder, bind))
    match format := format or detect(source) or circuit.format:
        case "qasm":
            editor: Editor = QasmEditor(source)
        case "stim":
            editor = StimTextEditor(source.text)
        case "qpy":
            editor = _exporting(qpy_object(source), _as_qpy)
        case "cirq":
            editor = _exporting(cirq_object(source), _as_cirq_json)
        case "pytket":
            editor = _exporting(pytket_object(source), _as_pytket_json)
        case _ if circuit.gates and not circuit.positions:
            raise InputError(f"a file in the format {format} cannot be reduced; convert it to OpenQASM", source.name)
        case _:
            editor = LineEditor(source.text, set(circuit.positions))
    return format, editor


def _exporting(circuit: object, export: Callable[[Any], bytes]) -> Editor:
    editor = editor_of(circuit)
    editor.export = export
    return editor


def _as_qpy(circuit: Any) -> bytes:
    import_module("qiskit.qpy").dump(circuit, content := io.BytesIO())
    return content.getvalue()


def _as_cirq_json(circuit: Any) -> bytes:
    return f"{import_module('cirq').to_json(circuit)}\n".encode()


def _as_pytket_json(circuit: Any) -> bytes:
    return f"{json.dumps(circuit.to_dict())}\n".encode()


def extension_of(format: str) -> str:
    return {"ditqasm": ".qasm", "qir": ".ll", "cirq": ".json", "pytket": ".json"}.get(format, f".{format}")


def _circuit(loaded: object) -> Circuit:
    if not isinstance(loaded, Circuit):
        raise InputError("this is a specification, and a circuit is needed here", getattr(loaded, "name", None))
    return loaded
