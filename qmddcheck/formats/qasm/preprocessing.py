"""Takes out of a text what has no place in the grammar: pragmas, annotations and `durationof`."""

import re

from qmddcheck.circuit.errors import InputError

# Amazon Braket applies gates and noise through pragmas.
_ACTING = r"(?i)\bunitary\b|noise|kraus"


def preprocessed(text: str, version: int) -> tuple[str, dict[str, int]]:
    """The text with its line numbers intact, and the lines of the first pragma and annotation that were removed."""
    found: dict[str, int] = {}
    if "{" in text and "durationof" in text:
        pattern = r"\bdurationof\s*\(\s*\{(?:[^{}]|\{[^{}]*\})*+\}\s*\)"
        text = re.sub(pattern, lambda match: "0dt" + "\n" * match[0].count("\n"), text)
    if "^" in text and version == 2:
        text = re.sub(r"(?<![^;])[^;^]*+\^[^;]*", _with_powers, text)
    if "@" not in text and ("#" not in text if version == 2 else "pragma" not in text):
        return text, found
    # In version 2 a gate can be called pragma.
    bare = "" if version == 2 or re.search(r"gate\s+pragma\b", text) else "?"
    kept: list[str] = []
    position, line = 0, 1
    for run in re.finditer(rf"(?:\A|[;{{}})]|\belse)((?:\s*+(?:#{bare}pragma\b|@[^\W\d]).*)+)", text):
        start, rows = run.start(1), run[1].split("\n")
        if run[0][0] == ")" and not _ends_a_test(text, start):
            continue
        line += text.count("\n", position, start)
        for number, row in enumerate(map(str.strip, rows), line):
            if row:
                kind = "annotation" if row[0] == "@" else "pragma"
                _check_idle(kind, row, number)
                found.setdefault(f"{kind}s", number)
        kept += text[position:start], "\n" * (len(rows) - 1)
        position, line = run.end(), line + len(rows) - 1
    return "".join([*kept, text[position:]]), found


def _ends_a_test(text: str, end: int) -> bool:
    """And not a modifier, as in `pow(2) @x q;`."""
    return not re.search(r"(?:ctrl|pow)\s*\([^;{}]*$", text[max(0, end - 1000) : end])


def _check_idle(kind: str, row: str, line: int) -> None:
    if re.search(_ACTING, row):
        raise InputError(f"this '{kind}' is not supported: it adds a gate or noise", line=line)
    if kind == "annotation" and row.endswith(";"):
        raise InputError("annotations run to the end of their line, so this one would hide a statement", line=line)


def _with_powers(statement: re.Match[str]) -> str:
    """In version 2, `^` is a power. Only in the assignments that Quantinuum adds to it is it exclusive or."""
    assigns = re.match(r"\s*+(?:if\s*\([^()]*\)\s*)?\w+\s*+(?:\[\w+\]\s*)?=", statement[0])
    return statement[0] if assigns else statement[0].replace("^", "**")
