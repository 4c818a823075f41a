"""The lists of `--inputs` and like flags: names, line numbers, registers and inclusive ranges, between commas."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit

NOTHING = "none"
# What stands for the flag where the list is in a .spec file.
IN_SPECIFICATION = "the list"
_RANGE = re.compile(r"(?:(.*)\[)?([0-9]{1,18})\s*:\s*([0-9]{1,18})(?(1)\])")
_NUMBER = re.compile(r"[0-9]{1,18}")
_ELEMENT = re.compile(r"(?:(.*)\[)?(0|[1-9][0-9]*)(?(1)\])")
_NAMES_SHOWN = 16

# Line k is k, and classical bit k is ~k.
Place = int


class Names:
    """What one of the flags can name in a circuit. The lines go by the names that `namer` has for them."""

    def __init__(self, flag: str, circuit: Circuit, namer: Circuit | None = None) -> None:
        self.flag, self.owner = flag, circuit.name
        namer = namer or circuit
        interface = namer.interface
        self.count = circuit.qubit_count
        self.lines = namer.lines[: min(self.count, namer.qubit_count)]
        # These lists name lines as they start, so they know neither classical bits nor the labels of outputs.
        is_at_start = flag in ("--inputs", IN_SPECIFICATION)
        self.bits = [] if is_at_start else [name for _, name in circuit.interface.bits]
        labels = (interface.inputs if is_at_start else interface.outputs) or ()
        self.places: defaultdict[str, set[Place]] = defaultdict(set)
        for place, name in (*enumerate(self.lines), *labels, *[(~bit, name) for bit, name in enumerate(self.bits)]):
            self.places[name].add(place)
        self.registers = interface.registers
        for register, lines in self.registers.items():
            for index, line in enumerate(lines):
                self.places[f"{register}[{index}]"].add(line)
        # Where lines are called 1, 2, 3, a number could mean two things.
        self.numbered = not any(_NUMBER.fullmatch(name) for name in self.lines)

    def selected(self, text: str) -> list[Place]:
        if text.strip() == NOTHING:
            return []
        places = [place for item in text.split(",") for place in self._item(item.strip())]
        for place, times in Counter(places).most_common(1):
            if times > 1:
                raise self._error(f"lists {self.name(place)} twice")
        return places

    def has(self, name: str) -> bool:
        """Whether a register, a line or a label has this name."""
        return name in self.registers or name in self.places or any(each.startswith(f"{name}[") for each in self.places)

    def name(self, place: Place) -> str:
        return self.bits[~place] if place < 0 else self.lines[place] if place < len(self.lines) else str(place)

    def list_text(self, places: Sequence[Place]) -> str:
        """A list that selects these, by name if the names allow it."""
        text = shortened([self.name(place) for place in places]) or NOTHING
        with suppress(InputError):
            if self.selected(text) == list(places) and not text.startswith("-"):
                return text
        return shortened([self.name(place) if place < 0 else str(place) for place in places])

    def _item(self, item: str) -> Iterator[Place]:
        if item in self.registers:
            if self.places.get(item, {*self.registers[item]}) != {*self.registers[item]}:
                raise self._error(f"names {item!r}, which is both a register and a line of {self.owner}")
            yield from self.registers[item]
        elif item in self.places or _NUMBER.fullmatch(item):
            yield self._one(item)
        elif _RANGE.fullmatch(item):
            yield from map(self._one, _elements(item))
        else:
            register = [name for name in self.places if name.startswith(f"{item}[")]
            yield from map(self._one, register or [item])

    def _one(self, name: str) -> Place:
        if self.numbered and _NUMBER.fullmatch(name) and int(name) < self.count:
            return int(name)
        if name not in self.places:
            raise self._error(f"names {name!r}, which {self.owner} does not have")
        if len(self.places[name]) > 1:
            raise self._error(f"names {name!r}, which stands for several lines of {self.owner}; give a number")
        return next(iter(self.places[name]))

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self.flag} {cause}\n{self.described()}")

    def described(self) -> str:
        lines = set(self.lines)
        labels = [name for name, places in self.places.items() if name not in lines and min(places) >= 0]
        parts = [listed("lines", self.lines), *[f"numbered 0 to {self.count - 1}"] * self.numbered]
        parts += [listed(title, names) for title, names in (("labels", labels), ("bits", self.bits)) if names]
        return f"    {self.owner}: " + "; ".join(parts)


def _elements(item: str) -> Iterator[str]:
    """The names in a range, or else the item itself."""
    if span := _RANGE.fullmatch(item):
        first, last = int(span[2]), int(span[3])
        for index in range(first, last + 1) if first <= last else range(first, last - 1, -1):
            yield str(index) if span[1] is None else f"{span[1]}[{index}]"
    else:
        yield item


def in_each(circuits: Sequence[Names], text: str) -> list[list[Place]]:
    """What one list names in each of several circuits. Every item must be in at least one of them."""
    found: list[list[Place]] = [[] for _ in circuits]
    # A number that is the name of a line in one circuit does not count the lines of another.
    numbered = all(names.numbered for names in circuits)
    for item in () if text.strip() == NOTHING else map(str.strip, text.split(",")):
        for name in [item] if any(item in names.places for names in circuits) else _elements(item):
            is_number = numbered and _NUMBER.fullmatch(name)
            having = [int(name) < names.count if is_number else names.has(name) for names in circuits]
            if not any(having):
                described = "\n".join(names.described() for names in circuits)
                raise InputError(f"{circuits[0].flag} names {name!r}, which neither circuit has\n{described}")
            for places, names, has in zip(found, circuits, having, strict=True):
                places += names.selected(name) if has else ()
    return found


def shortened(names: Sequence[str]) -> str:
    """As a list, with ranges for runs that count up or down."""
    items, start = [], 0
    elements = [_ELEMENT.fullmatch(name) for name in names]

    def step(index: int) -> int:
        this, following = elements[index], elements[index + 1] if index + 1 < len(names) else None
        return int(following[2]) - int(this[2]) if this and following and this[1] == following[1] else 0

    while start < len(names):
        end = start
        while abs(step(end)) == 1 and step(end) == step(start):
            end += 1
        first, last = elements[start], elements[end]
        if end - start < 2 or not first or not last:
            end = start
            items.append(names[start])
        else:
            items.append(f"{first[2]}:{last[2]}" if first[1] is None else f"{first[1]}[{first[2]}:{last[2]}]")
        start = end + 1
    return ",".join(items)


def abridged(names: Sequence[str]) -> str:
    items = shortened(names).split(",")
    return " ".join(items[:_NAMES_SHOWN]) + " ..." * (len(items) > _NAMES_SHOWN)


def and_more(shown: str, others: int) -> str:
    return f"{shown} and {others:,} more" if others > 0 else shown


def listed(title: str, names: Sequence[str]) -> str:
    return f"{title} ({len(names)}) {abridged(names)}"
