"""A source that is a file. Its drafts, and what a compiler makes of them, are the contents of files too."""

from contextlib import suppress
from dataclasses import dataclass

from qmddcheck import formats
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.parameters import Bound
from qmddcheck.formats.source import Source
from qmddcheck.reducing.drafts import Editor
from qmddcheck.reducing.line_text import LineEditor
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


def read_source(source: Source, format: str | None, bind: Bound) -> tuple[Circuit, Editor]:
    circuit = _circuit(formats.parse(source.text, format, source.name, source.folder, bind))
    return circuit, QasmEditor(source) if circuit.format == "qasm" else LineEditor(source.text, circuit)


def extension_of(format: str) -> str:
    return ".qasm" if format == "ditqasm" else f".{format}"


def _circuit(loaded: object) -> Circuit:
    if not isinstance(loaded, Circuit):
        raise InputError("this is a specification, and a circuit is needed here", getattr(loaded, "name", None))
    return loaded
