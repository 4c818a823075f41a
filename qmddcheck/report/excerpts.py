"""The text at a fault in both circuits, side by side, or one above the other where there is no room."""

from collections.abc import Sequence
from itertools import zip_longest
from unicodedata import combining, east_asian_width

from qmddcheck.checking.result import Excerpt
from qmddcheck.report.rows import printable

_GAP = "   "
# Rather than cut both sides shorter than this, they are put one above the other.
_NARROWEST = 40
_ELLIPSIS = "..."


def side_by_side(excerpts: Sequence[Excerpt], width: int) -> list[str]:
    """Rows of at most this many columns of a terminal."""
    left, right = panes = [_pane(each) for each in excerpts]
    needed, room = [max(map(_columns, pane)) for pane in panes], width - len(_GAP)
    if sum(needed) > room and room < sum(min(each, _NARROWEST) for each in needed):
        return [*_fitted(left, width), *_fitted(right, width)]
    ours = min(needed[0], max(room // 2, room - needed[1]))
    pairs = zip_longest(_fitted(left, ours), _fitted(right, room - ours), fillvalue="")
    return [f"{one}{' ' * (ours - _columns(one))}{_GAP}{other}".rstrip() for one, other in pairs]


def _pane(excerpt: Excerpt) -> list[str]:
    digits = max((len(str(quote.number)) for quote in excerpt.quotes), default=0)
    rows = [excerpt.name if excerpt.unit == "line" else f"{excerpt.name}, by {excerpt.unit}"]
    rows += [f"{number:{digits}} | {text}" for number, text in excerpt.quotes] or ["(nothing)"]
    if excerpt.omitted:
        rows.append(f"{'':{digits}} | and {excerpt.omitted:,} more")
    return [printable(row.replace("\t", " ").replace("\n", "\\n")) for row in rows]


def _fitted(pane: Sequence[str], width: int) -> list[str]:
    """The end of a path tells files apart, so the name is cut at its start."""
    return [_cut(pane[0][::-1], width)[::-1], *[_cut(row, width) for row in pane[1:]]]


def _cut(text: str, width: int) -> str:
    if _columns(text) <= width:
        return text
    text = text[:width]
    while text and _columns(text) + len(_ELLIPSIS) > width:
        text = text[:-1]
    return text + _ELLIPSIS


def _columns(text: str) -> int:
    return sum(0 if combining(each) else 2 if east_asian_width(each) in "WF" else 1 for each in text)
