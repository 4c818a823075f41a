"""Which format a file is in: by its extension, or else by its content."""

import os
import re

from qmddcheck.formats.source import Source

EXTENSIONS = {
    f".{name}": name for name in ("tfc", "real", "mvl", "qc", "qasm", "ditqasm", "stim", "kmx", "pla", "spec")
}
EXTENSIONS |= {".ll": "qir", ".bc": "qir", ".quil": "quil"}
# LLVM's bitcode comes bare or in a wrapper.
_MAGIC_BYTES = {b"QISKIT": "qpy", b"BC\xc0\xde": "qir", b"\xde\xc0\x17\x0b": "qir"}
# An object, perhaps in lists. No other format starts so.
_JSON_OBJECT = r'[\s\[]*+\{\s*+"'
_JSON_KEYS = {'"cirq_type"': "cirq", '"commands"': "pytket"}
_SAMPLE_CHARACTERS = 1 << 20
# Each alternative takes its whole extent at once, so a failed match never backtracks.
_OPENING = r"(?:\s+|(?:#|//).*|/\*(?s:.*?)\*/)*"
_FIRST_WORDS = (
    (r"DITQASM\b", "ditqasm"),
    (r"(?:OPENQASM|include|qreg|qubit|creg|gate)\b", "qasm"),
    (r"Inputs\s*:", "quipper"),
    (r"(?-i:; ModuleID|source_filename|%\w+ = type|@[\w.]+ = |define\s)", "qir"),
    (r"(?-i:DECLARE\s|DEFGATE\s|DEFCIRCUIT\s|PRAGMA\s|RESET\s)", "quil"),
    (r"(?:word|zero|garbage|assume|let|ensure|contract)\s|(?-i:phase)[\s(]|\w+\s*:=", "spec"),
    (r"(?-i:APPEND_TO_REGISTER\s|INFO_TAG\s|[A-Z_]+[ \t]+[qr][0-9])", "kmx"),
    (r"(?:QUBIT_COORDS|TICK|REPEAT)\b|(?:[HSIXYZ]|C[XYZ]|CNOT|(?:M|R|MR)[XYZ]?|MPP)[ \t]+!?[XYZ]?[0-9]", "stim"),
    (r"[0-9\[({]", "permutation"),
)


def binary_format(content: bytes) -> str | None:
    return next((name for magic, name in _MAGIC_BYTES.items() if content.startswith(magic)), None)


def detect(source: Source) -> str | None:
    if source.binary is not None:
        return binary_format(source.binary)
    if re.match(_JSON_OBJECT, source.text):
        return next((name for key, name in _JSON_KEYS.items() if key in source.text), None)
    extension = os.path.splitext(source.name.lower().removesuffix(".gz"))[1]
    format = EXTENSIONS.get(extension)
    if format == "qasm" and _by_first_word(source.text) == "ditqasm":
        return "ditqasm"
    return format or _by_first_word(source.text) or _by_directives(source)


def _by_first_word(text: str) -> str | None:
    opening = re.match(_OPENING, text[:_SAMPLE_CHARACTERS])
    start = opening.end() if opening else 0
    return next((name for word, name in _FIRST_WORDS if re.match(word, text[start : start + 20], re.I)), None)


def _by_directives(source: Source) -> str | None:
    sample = re.sub("#.*", "", source.text[:_SAMPLE_CHARACTERS]).lower()
    if len(source.text) > _SAMPLE_CHARACTERS:  # the last word may be cut in two
        sample = sample.rpartition("\n")[0] or sample
    statements = [words for row in sample.split("\n") if (words := row.split())]
    keywords = {words[0] for words in statements}
    if keywords & {".numvars", ".variables"}:
        return "real"
    if ".radix" in keywords:
        return "mvl"
    if ".v" not in keywords:
        return "pla" if keywords & {".i", ".mv"} else None
    if ";" in sample or any(words[0] == "begin" and len(words) > 1 for words in statements):
        return "qc"
    gates = {word for word in keywords if not word.startswith(".")} - {"begin", "end"}
    if any(re.fullmatch(r"c[0-9]+|[nde]|p:.*", gate) for gate in gates) or "=" in sample:
        return "mvl"
    if all(re.fullmatch(r"[a-z]['+]?[0-9]+", gate) for gate in gates):
        return "tfc"
    # H and Z mean one thing in .mvl and another in .qc, so with commas they settle nothing.
    if "," not in sample or any(re.match(r"tof|cnot|swap|.*\*", gate) for gate in gates):
        return "qc"
    return "tfc" if any(gate[-1].isdigit() for gate in gates) else None
