"""A reversible function as the list of its images."""

import re
from array import array
from collections.abc import Sequence

from lark import Token, UnexpectedInput

from qmddcheck.circuit.errors import counted
from qmddcheck.circuit.specification import Permutation
from qmddcheck.formats.grammar import cached_parser, explain
from qmddcheck.formats.source import Source

_GAP = r"(?:\s|#.*)*+"
# What stands apart from the images: numbers before a bracket, or one alone on its line above a line of several.
_HEADING = re.compile(
    rf"{_GAP}(?:([0-9][0-9,\s]*+){_GAP}[\[{{]|([0-9]++)[ \t\r]*+(?:#.*)?\n{_GAP}[0-9]++[ \t,]++[0-9])"
)


def read_permutation(source: Source) -> Permutation:
    lark = cached_parser("permutation", ("start",))
    try:
        runs = [run for run in lark.parse(source.text).children if isinstance(run, Token)]
    except UnexpectedInput as error:
        raise source.error(max(error.line, 1), explain(error, lark, "the end of the file")) from None
    numbers = array("q")
    for run in runs:
        numbers.extend(map(int, _words(run)))
    width = len(numbers).bit_length() - 1
    skipped = len(numbers) - (1 << width)
    if heading := _HEADING.match(source.text):
        stated = _words(heading[1] or heading[2])
        if len(stated) > 1:
            raise source.error(_line_of(runs, 1), "only the width in bits can stand before the bracket")
        if not skipped:
            cause = f"the width of {counted(numbers[0], 'bit')} needs 2^{numbers[0]} numbers after it"
            raise source.error(_line_of(runs, len(numbers) - 1), f"{cause}, but there are {len(numbers) - 1:,}")
    if not width or skipped > 1 or (skipped and numbers[0] != width):
        cause = (
            f"the list has {counted(len(numbers), 'number')}; expected 2, 4, 8, ..., perhaps after the width in bits"
        )
        raise source.error(_line_of(runs, len(numbers) - 1), cause)
    images = numbers[skipped:]
    seen = bytearray(len(images))
    for place, image in enumerate(images, skipped):
        if image >= len(seen) or seen[image]:
            fault = "is out of range" if image >= len(seen) else "occurs twice"
            cause = f"{image} {fault}; the list must hold each number from 0 to {len(seen) - 1} once"
            raise source.error(_line_of(runs, place), cause)
        seen[image] = 1
    return Permutation(source.name, width, images)


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _line_of(runs: Sequence[Token], place: int) -> int | None:
    for run in runs:
        for number, row in enumerate(run.split("\n"), run.line or 1):
            place -= len(_words(row))
            if place < 0:
                return number
    return None
