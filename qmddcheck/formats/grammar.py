"""Lark parsers for the grammars in grammars/, and their errors in plain words.

Building LALR tables takes longer than a small check, so they are kept in the user's cache folder. The cache holds
pickles, which is why it is never a folder that other users share.
"""

from __future__ import annotations

import contextlib
import io
import os
import sys
import zlib
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

from qmddcheck.formats.postponed_imports import postponed_imports

if TYPE_CHECKING:
    from lark import Lark, UnexpectedInput

_PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
_MOST_ALTERNATIVES = 8
_LONGEST_CULPRIT = 40


def parser(name: str, starts: tuple[str, ...], transformer: Any = None, lexer: str = "contextual") -> Lark:
    """The LALR parser for grammars/<name>.lark. The transformer, if any, runs while parsing."""
    with postponed_imports():
        from lark import Lark, __version__

    def build() -> bytes:
        saved = io.BytesIO()
        Lark(_grammar_text(name), parser="lalr", lexer=lexer, start=list(starts)).save(saved)
        return saved.getvalue()

    tables = cached(name, (starts, lexer, __version__), build)
    # The public Lark.load takes no transformer, and Lark's own cache is not written atomically.
    return Lark.__new__(Lark)._load(io.BytesIO(tables), transformer=transformer)


cached_parser = cache(parser)


def cached(name: str, settings: tuple[object, ...], build: Callable[[], bytes]) -> bytes:
    """The tables that `build` makes from grammars/<name>.lark with these settings, from the cache if they are there."""
    key = repr((_grammar_text(name), *settings, sys.version_info[:2])).encode()
    path = _cache_path(f"{name}-{zlib.crc32(key):08x}.tables")
    tables = _cached_tables(path, key) if path else None
    if tables is None:
        tables = build()
        if path:
            _store(path, key + _checksum(tables) + tables)
    return tables


def explain(error: UnexpectedInput, used: Lark | None = None, end: str = "the end of the line") -> str:
    """What arrived and what was expected. A terminal reads as its text, given the parser, or else as its name."""
    from lark import UnexpectedCharacters, UnexpectedToken

    if isinstance(error, UnexpectedToken):
        arrived = end if error.token.type == "$END" else quoted(error.token)
        expected = error.accepts or error.expected
    elif isinstance(error, UnexpectedCharacters):
        arrived, expected = quoted(error.char), error.allowed or set()
    else:
        arrived, expected = end, set()
    words = sorted({end if terminal in ("$END", "<END-OF-FILE>") else _plain(terminal, used) for terminal in expected})
    if not words or len(words) > _MOST_ALTERNATIVES:
        return f"did not expect {arrived} here"
    return f"expected {', '.join(words[:-1])}{' or ' * (len(words) > 1)}{words[-1]}, but found {arrived}"


def quoted(culprit: str) -> str:
    """A piece of a file, made fit for a message."""
    return repr(str(culprit) if len(culprit) <= _LONGEST_CULPRIT else culprit[:_LONGEST_CULPRIT] + "...")


def _plain(terminal: str, used: Lark | None) -> str:
    for known in used.terminals if used else ():
        if known.name == terminal and known.pattern.type == "str":
            return repr(known.pattern.value)
    words = terminal.strip("_").replace("_", " ").lower()
    return f"an {words}" if words[0] in "aeio" else f"a {words}"


def _grammar_text(name: str) -> str:
    path = os.path.join(_PACKAGE, "grammars", f"{name}.lark")
    if not os.path.exists(path):  # a checkout, not a wheel
        path = os.path.join(os.path.dirname(_PACKAGE), "grammars", f"{name}.lark")
    with open(path, encoding="utf-8") as file:
        return file.read()


def _cache_path(file_name: str) -> str | None:
    for folder in (os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser(os.path.join("~", ".cache"))):
        if os.path.isabs(folder):
            return os.path.join(folder, "qmddcheck", file_name)
    return None


def _checksum(tables: bytes) -> bytes:
    return zlib.crc32(tables).to_bytes(4, "big")


def _cached_tables(path: str, key: bytes) -> bytes | None:
    try:
        with open(path, "rb") as file:
            if hasattr(os, "getuid") and os.fstat(file.fileno()).st_uid != os.getuid():
                return None
            stored_key, checksum, tables = file.read(len(key)), file.read(4), file.read()
    except OSError:
        return None
    return tables if stored_key == key and checksum == _checksum(tables) else None


def _store(path: str, content: bytes) -> None:
    draft = f"{path}.{os.urandom(6).hex()}"
    try:
        os.makedirs(os.path.dirname(path), mode=0o700, exist_ok=True)
        with open(draft, "xb") as file:
            file.write(content)
        os.replace(draft, path)
    except OSError:
        with contextlib.suppress(OSError):
            os.remove(draft)
