"""Names the cause where a statement of a .spec file does not parse, which is mostly a habit from another notation."""

import re

from lark import Lark, UnexpectedInput

from qmddcheck.formats.grammar import explain

STATEMENTS = (
    "word NAME = LIST, zero LIST, garbage LIST, let NAME = EXPR, assume EXPR, NAME := EXPR, ensure EXPR"
    ", phase EXPR / K or contract NAME = FILE"
)
_OPENING = re.compile(r"(word|zero|garbage|let|assume|ensure|phase|contract)\b|\w+\s*:=")
_RESERVED = re.compile(r"(?:word|let)\s+(word|zero|garbage|assume|if|else|or|and|not)\b")
_MISCASED = re.compile(
    r"^(?:word|zero|garbage|let|assume|ensure|phase|contract)\b(?!\s*:=)|\b(?:if|else|or|and|not)\b", re.IGNORECASE
)
_HABITS = {"/": "//", "&&": "and", "||": "or", "!": "not", "?": "x if c else y", "mod": "%"}
_OPERATOR = re.compile(r"&&|\|\||(?<!/)/(?!/)|!(?!=)|\?|\bmod\b")
_PHASE = "expected phase EXPR / K, with one / and with brackets around a K that is no number, name or power"


def cause_of(lark: Lark, error: UnexpectedInput, text: str) -> str:
    if reserved := _RESERVED.match(text):
        return f"{reserved[1]!r} is a keyword, and cannot name a word or a value"
    is_list = re.match(r"(word|zero|garbage)\b|contract\b(?!\s*:=)", text)
    for keyword in () if is_list else _MISCASED.findall(text):
        if not keyword.islower():
            return f"keywords are in lower case; write {keyword.lower()!r} for {keyword!r}"
    if re.match(r"\w+'\s*:?=", text):
        return "expected NAME := EXPR without a prime, or ensure NAME' == EXPR"
    if not _OPENING.match(text):
        return f"expected {STATEMENTS}"
    is_phase = re.match(r"phase\b(?!\s*:=)", text)
    for habit in () if is_list else _OPERATOR.findall(text):
        if habit != "/" or not is_phase:
            return f"there is no operator {habit}; write {_HABITS[habit]}"
    # The lexer takes whatever does not fit for the start of a list.
    if (token := getattr(error, "token", None)) and token.split():
        error.token = token.update(value=token.split()[0])  # type: ignore[attr-defined]
    return f"{explain(error, lark)}; {_PHASE}" if is_phase else explain(error, lark)
