"""One entry of a batch, and the entries that two folders make."""

import os
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

from qmddcheck.checking.options import Options
from qmddcheck.circuit.errors import InputError
from qmddcheck.formats import FORMATS
from qmddcheck.formats.detection import EXTENSIONS, detect
from qmddcheck.formats.files import source_from_path
from qmddcheck.methods.findings import Verdict

_BY_CONTENT = {"json": ("cirq", "pytket"), "": ("quipper",)}


class Pair(NamedTuple):
    name: str
    # None for the partner that a file lacks.
    paths: tuple[str | None, str | None]
    options: Options
    expected: str = Verdict.EQUIVALENT.value
    # The name in a JUnit report, which no other pair of the batch has.
    case_name: str = ""


class Listing(NamedTuple):
    """The pairs are made anew on each pass, so that a long list takes little memory."""

    pairs: Callable[[], Iterator[Pair]]
    warnings: list[str]


def list_folders(first: str, second: str, options: Options) -> Listing:
    """Files pair by their path below the folder, less the extension. A stem with several files gives every pairing."""
    folders, ignored = (first, second), list[str]()
    found = _files_by_stem(first), _files_by_stem(second)
    circuits = [
        {stem: [name for name in names if _is_circuit(os.path.join(folder, name))] for stem, names in files.items()}
        for folder, files in zip(folders, found, strict=True)
    ]
    stems = {stem for files in circuits for stem, names in files.items() if names}
    for folder, files, known in zip(folders, found, circuits, strict=True):
        for stem, names in files.items():
            # A permutation list has no extension of its own, so it counts only as the partner of a circuit.
            files[stem] = known[stem] or [name for name in names if stem in stems and _split(name)[1] == "txt"]
            ignored += [os.path.join(folder, name) for name in names if name not in files[stem]]

    def pairs() -> Iterator[Pair]:
        for stem in sorted(stems):
            choices = list(product(*[files.get(stem) or [""] for files in found]))
            for ours, theirs in choices:
                name = stem if len(choices) == 1 else " vs ".join(filter(None, (ours, theirs)))
                paths = os.path.join(first, ours) if ours else None, os.path.join(second, theirs) if theirs else None
                yield Pair(name, paths, options)

    warning = [f"files with other extensions are left out ({len(ignored):,}), such as {name}" for name in ignored[:1]]
    return Listing(pairs, warning)


def _split(name: str) -> tuple[str, str]:
    stem, extension = os.path.splitext(name[:-3] if name.lower().endswith(".gz") else name)
    return stem, extension[1:].lower()


def _is_circuit(path: str) -> bool:
    """Many other files end in .json or have no extension, so there the content decides."""
    extension = _split(path)[1]
    if extension not in _BY_CONTENT:
        return extension in FORMATS or f".{extension}" in EXTENSIONS
    if not os.path.isfile(path):
        return False
    try:
        source = source_from_path(path)
    except InputError:
        return False
    format = detect(source)
    # Files of settings have "commands" too.
    return format in _BY_CONTENT[extension] and (format != "pytket" or '"qubits"' in source.text)


def _files_by_stem(folder: str) -> dict[str, list[str]]:
    def refuse(error: OSError) -> None:
        raise InputError(f"cannot be read as a folder: {error.strerror}", error.filename)

    files: dict[str, list[str]] = {}
    for place, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(name for name in names if not name.startswith(".")):
            relative = os.path.relpath(os.path.join(place, name), folder)
            files.setdefault(_split(relative)[0], []).append(relative)
    return files
