"""Text to circuits and specifications. Lark and the readers are imported only when a file needs them."""

import gc
from importlib import import_module

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.loops import Looped
from qmddcheck.circuit.model import Circuit, Origin
from qmddcheck.circuit.parameters import Bindings, Bound
from qmddcheck.circuit.specification import Specification
from qmddcheck.formats.detection import detect
from qmddcheck.formats.files import source_from_content, source_from_path
from qmddcheck.formats.postponed_imports import postponed_imports
from qmddcheck.formats.source import Source

__all__ = ["FORMATS", "load", "load_circuit", "parse", "read_operand"]

# Each is read by the function read_<format> in the module of its name.
FORMATS = (
    *("tfc", "real", "mvl", "qc", "qasm", "ditqasm", "quipper", "stim", "kmx", "pla", "permutation", "spec"),
    # These go through the loader of their own tool.
    *("qpy", "cirq", "pytket", "qir", "quil"),
)
_MANY_OBJECTS = 100_000


def load(path: str, format: str | None = None, bind: Bound = ()) -> Circuit | Specification:
    """Reads a file, or standard input for `-`. Without a format, the extension decides, or else the content."""
    return _read(source_from_path(path), format, bind)


def load_circuit(path: str, format: str | None = None, bind: Bound = ()) -> Circuit:
    """As `load`, where a specification will not do."""
    loaded = load(path, format, bind)
    if not isinstance(loaded, Circuit):
        raise InputError("this is a specification, and a circuit is needed here", loaded.name)
    return loaded


def parse(
    content: str | bytes, format: str | None = None, name: str = "<string>", folder: str | None = None, bind: Bound = ()
) -> Circuit | Specification:
    """Reads what would be the content of a file called `name`. Includes are looked up in `folder`."""
    return _read(source_from_content(content, name, folder), format, bind)


def read_operand(source: Source, format: str | None = None, bind: Bound = ()) -> Circuit | Looped | Specification:
    """Reads one side of a check, for which long loops are not unrolled."""
    source.keeps_loops = True
    read = _read(source, format, bind)
    return Looped(read, source.parts) if isinstance(read, Circuit) and source.parts else read


def _read(source: Source, format: str | None, bind: Bound) -> Circuit | Specification:
    source.bindings = Bindings(bind)
    if format is None:
        format = detect(source)
        if format is None:
            cause = "cannot tell the format from the name or the content; name it with --format"
            raise source.error(None, f"{cause}, which takes {', '.join(FORMATS)}")
    elif format not in FORMATS:
        raise InputError(f"unknown format {format!r}; expected one of {', '.join(FORMATS)}")
    elif source.binary is not None and format != detect(source):
        raise source.error(None, f"this is a binary file in the format {detect(source)}, not {format}")
    with postponed_imports():
        reader = getattr(import_module(f"qmddcheck.formats.{format}"), f"read_{format}")
    # Readers allocate millions of tuples that all survive, so collecting meanwhile is a large share of their time.
    collecting, young = gc.isenabled(), gc.get_count()[0]
    gc.disable()
    try:
        result: Circuit | Specification = reader(source)
    finally:
        if gc.get_count()[0] - young > _MANY_OBJECTS and not gc.get_freeze_count():
            # This makes them old at once. Otherwise the collector would go through them once for each generation.
            gc.freeze()
            gc.unfreeze()
        if collecting:
            gc.enable()
    if isinstance(result, Circuit) and result.positions:
        return result._replace(origin=Origin(source.text, subroutines=result.origin.subroutines))
    return result
