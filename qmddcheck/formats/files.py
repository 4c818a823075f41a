"""From a path or bytes to text: size limit, gzip, encodings and line ends."""

import codecs
import io
import os
import sys
from collections.abc import Callable

from qmddcheck.circuit import limits
from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.detection import binary_format
from qmddcheck.formats.source import Source

_BLOCK_BYTES = 1 << 20
_GZIP_MAGIC = b"\x1f\x8b"
# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_WIDE_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "UTF-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "UTF-16"),
)


def source_from_path(path: str) -> Source:
    name = "<stdin>" if path == "-" else os.fspath(path)
    if path == "-" and sys.stdin is None:
        raise InputError("standard input is closed", name)
    if "\0" in name:
        raise InputError(f"{name!r} is not a file name")
    try:
        if path == "-":
            return source_from_content(_read_within_limit(sys.stdin.buffer.read, name), name)
        with open(path, "rb") as file:
            content = _read_within_limit(file.read, name)
    except OSError as error:
        cause = "this is a folder, not a file" if os.path.isdir(path) else (error.strerror or str(error)).lower()
        raise InputError(cause, name) from None
    return source_from_content(content, name, os.path.dirname(os.path.abspath(path)))


def source_from_content(content: str | bytes, name: str, folder: str | None = None) -> Source:
    _check_size(len(content), name)
    if not isinstance(content, str):
        content = _inflated(content, name) if content.startswith(_GZIP_MAGIC) else content
        if binary_format(content):
            return Source(name, "", folder, content)
        content = _decoded(content, name)
    if "\0" in content:
        raise InputError("this is a binary file, not text", name)
    # DOS editors close a file with Ctrl-Z.
    text = content.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise InputError("the file is empty", name)
    return Source(name, text if text.endswith("\n") else text + "\n", folder)


def _check_size(size: int, name: str) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise InputError(f"the content is larger than the limit of {limits.MAX_FILE_BYTES:,} bytes", name)


def _read_within_limit(read: Callable[[int], bytes], name: str) -> bytes:
    content = io.BytesIO()
    while block := read(_BLOCK_BYTES):
        _check_size(content.tell() + len(block), name)
        content.write(block)
    return content.getvalue()


def _inflated(content: bytes, name: str) -> bytes:
    import gzip
    import zlib

    try:
        return _read_within_limit(gzip.GzipFile(fileobj=io.BytesIO(content)).read, name)
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip data is damaged or cut short", name) from None


def _decoded(content: bytes, name: str) -> str:
    encoding = _wide_encoding(content)
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"this is a binary file, or damaged {encoding} text", name) from None
        return content.removeprefix(codecs.BOM_UTF8).decode("latin-1")


def _wide_encoding(content: bytes) -> str | None:
    for marks, encoding in _WIDE_MARKS:
        if content.startswith(marks):
            return encoding
    # Every format is mostly ASCII, so in UTF-16 every other byte is mostly zero.
    even, odd = content[0:4096:2], content[1:4096:2]
    for high, low, encoding in ((odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE")):
        if high.count(0) - low.count(0) > len(high) // 4:
            return encoding
    return None
