"""A pair with the contents of its files, ready to be checked on any machine."""

import hashlib
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from qmddcheck import __version__
from qmddcheck.batch.pairs import Pair
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.limits import MAX_FILE_BYTES
from qmddcheck.formats.detection import detect
from qmddcheck.formats.files import source_from_path
from qmddcheck.formats.source import ContractFile, Source
from qmddcheck.report.batch_records import MISSING, REFUSED, Outcome, outcome_of_error

_INCLUDE = re.compile(r"""include\s*(["'])([^\n\0]+?)\1""")


class Parcel(NamedTuple):
    name: str
    content: str | bytes
    folder: str | None
    # The text of each file that it may include, by the name under which it does.
    includes: Mapping[str, str]
    contracts: Mapping[str, ContractFile]


class Task(NamedTuple):
    pair: Pair
    parcels: tuple[Parcel, Parcel]
    # Equal keys mean equal verdicts.
    key: str


def prepare(pair: Pair) -> Task | Outcome:
    """An outcome if there is nothing to check."""
    parcels = []
    for path in pair.paths:
        if path is None:
            lonely = pair.paths[0] or pair.paths[1]
            return outcome_of_error(MISSING, InputError("the other folder has no file of this name", lonely))
        # Kept apart from "refused", so that a mistyped name cannot pass as an expected refusal.
        if not (os.path.isfile(path) and os.access(path, os.R_OK)):
            return outcome_of_error(MISSING, InputError("there is no such file, or it cannot be opened", path))
        try:
            source = source_from_path(path)
            contracts = _contracts(source)
        except InputError as error:
            return outcome_of_error(REFUSED, error)
        includes = _includes(source.text, source.folder or "")
        parcels.append(Parcel(source.name, source.binary or source.text, source.folder, includes, contracts))
    # Limits cannot change a verdict, and raising them to retry what was undecided is a reason to resume.
    decisive = pair.options._replace(timeout=None, max_memory=None)
    identity = __version__, decisive, [parcel._replace(folder=None) for parcel in parcels]
    return Task(pair, (parcels[0], parcels[1]), hashlib.sha256(ascii(identity).encode()).hexdigest())


def unpacked(parcel: Parcel, folder: str) -> Parcel:
    """Writes the includes into an empty folder, for a machine that lacks the original."""
    for name, text in parcel.includes.items():
        path = os.path.normpath(os.path.join(folder, name))
        if path.startswith(os.path.join(folder, "")):
            os.makedirs(os.path.dirname(path), exist_ok=True)
            with open(path, "w", encoding="utf-8") as file:
                file.write(text)
    return parcel._replace(folder=folder)


def _contracts(source: Source) -> dict[str, ContractFile]:
    if "contract" not in source.text or detect(source) != "spec":
        return {}
    from qmddcheck.formats.spec import contract_files

    return contract_files(source)


def _includes(text: str, folder: str) -> dict[str, str]:
    """What cannot be read is left out, for the reader to complain of."""
    inside = os.path.join(os.path.realpath(folder), "")
    found: dict[str, str] = {}
    waiting, size = [text], 0
    while waiting and size <= MAX_FILE_BYTES:
        for name in _included_names(waiting.pop()):
            path = os.path.realpath(os.path.join(inside, name))
            if name not in found and path.startswith(inside) and os.path.isfile(path):
                with suppress(InputError):
                    found[name] = source_from_path(path).text
                    waiting.append(found[name])
                    size += len(found[name])
    return found


def _included_names(text: str) -> list[str]:
    if "include" not in text:
        return []
    from qmddcheck.formats.qasm.cutting import without_comments

    try:
        return list(dict.fromkeys(name for _, name in _INCLUDE.findall(without_comments(text)[0])))
    except InputError:
        return []
