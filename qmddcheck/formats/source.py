"""A file's text, with the means to point at a line of it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.loops import Part
from qmddcheck.circuit.parameters import Bindings


class ContractFile(NamedTuple):
    """The text of a contract, and its own contracts by the paths that it gives for them."""

    text: str
    contracts: Mapping[str, "ContractFile"]


class Source:
    """Decoded text in which every line ends in a bare newline. Line numbers start at 1."""

    def __init__(self, name: str, text: str, folder: str | None = None, binary: bytes | None = None) -> None:
        self.name = name
        self.text = text
        # Where includes are looked up; None for standard input and strings, which can include nothing.
        self.folder = folder
        # If a caller has read the contracts of a `.spec` beforehand, these stand in for the files.
        self.contracts: Mapping[str, ContractFile] = {}
        # The content of a file in a binary format. The text is then empty.
        self.binary = binary
        # Only a reader that needs numbers, as for a condition, has to look here.
        self.bindings = Bindings()
        self.warnings: list[str] = []
        # Whether a gate so far has a decimal in its angle.
        self.decimals = False
        # Whether the caller takes long loops as they are. A reader that then lists a body only once sets the parts.
        self.keeps_loops = False
        self.parts: Sequence[Part] = ()

    def error(self, line: int | None, cause: str) -> InputError:
        shown = None if line is None else "".join(self.text.split("\n", line)[line - 1 : line]).strip()
        return InputError(cause, self.name, line, shown)

    def warn(self, line: int, cause: str) -> None:
        self.warnings.append(f"{self.name}:{line}: {cause}")
