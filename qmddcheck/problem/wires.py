"""Which line of one circuit starts like which line of the other. Each such pair becomes one line of the problem."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple, TypeVar

from qmddcheck.circuit.model import Port
from qmddcheck.limits.polling import paced
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import Logical, Roles, Start, has_layout, same_names, unpairable

Both = tuple[Roles, Roles]
Item = TypeVar("Item")


class Wire(NamedTuple):
    """A logical line of each circuit, by its index. A circuit that has none leaves the wire idle."""

    indices: tuple[int | None, int | None]
    # What it starts at in each circuit; None if it takes an input.
    values: tuple[int, int] | None


class Wiring(NamedTuple):
    wires: Sequence[Wire]
    # "lines" or "inputs", and how they were paired; empty where nothing needs saying.
    note: str
    # Names have overruled the order of the lines or of the inputs, and so they do for the outputs.
    by_name: bool
    # Inputs were paired as such, and not as the lines that they are on.
    by_ports: bool


def extended(
    fixed: Sequence[tuple[Item | None, Item | None]], usual: Iterable[tuple[Item | None, Item | None]]
) -> list[tuple[Item | None, Item | None]]:
    """The fixed pairs; then the usual ones that they leave whole; then what is left over, in order."""
    taken = [{pair[side] for pair in fixed} - {None} for side in range(2)]
    pairs = list(fixed)
    left: tuple[list[Item], list[Item]] = [], []
    for pair in paced(usual):
        free = [(side, item) for side, item in enumerate(pair) if item is not None and item not in taken[side]]
        if len(free) == 2:
            pairs.append(pair)
        elif free:
            left[free[0][0]].append(free[0][1])
    return pairs + list(zip_longest(*left))


def one_to_one(pairs: Iterable[tuple[Item | None, Item | None]]) -> list[tuple[Item, Item]]:
    """The pairs that have both items, without those that share an item with an earlier one that was kept."""
    partners: dict[Item, Item] = {}
    taken: set[Item] = set()
    for ours, theirs in pairs:
        if ours is not None and theirs is not None and ours not in partners and theirs not in taken:
            partners[ours] = theirs
            taken.add(theirs)
    return list(partners.items())


def wiring(both: Both, question: Question, compare: str) -> Wiring:
    ours, theirs = (roles.inputs for roles in both)
    by_ports = ours is not None and theirs is not None and _pairs_ports(both, question, compare)
    namesakes = [] if by_ports or question.match == "position" else _by_registers(both)
    match = "auto" if (by_ports or namesakes) and question.match == "name" else question.match
    usual, lines_reordered = _by_lines(both, match)
    pairs, note = usual, "lines are paired by name" * lines_reordered
    if by_ports:
        fixed, rule = _by_inputs(both, question)
        if not set(fixed) <= set(usual):
            pairs, note = extended(fixed, usual), f"inputs are paired {rule}"
        elif compare != "outputs":
            by_ports = False
    elif not set(namesakes) <= set(usual):
        pairs, note = extended(namesakes, usual), "registers are paired by name"
    split = [part for pair in paced(pairs) for part in _without_spare_on_input(both, pair)]
    split.sort(key=lambda pair: (pair[0] is None, pair[pair[0] is None]))
    wires = [Wire(pair, _values(both, pair)) for pair in paced(split)]
    # A list that pairs the lines in its own way overrules their names.
    by_name = not (question.inputs and pairs is not usual) and _names_overrule(both, lines_reordered)
    return Wiring(wires, note, by_name and question.match != "position", by_ports)


def _names_overrule(both: Both, lines_reordered: bool) -> bool:
    """Whether the files show that the order of their outputs follows from the order of something that pairs by name."""
    ours, theirs = interfaces = [roles.circuit.interface for roles in both]
    same_inputs = _names(ours.inputs) == _names(theirs.inputs)
    if not same_inputs and same_names(ours.inputs or (), theirs.inputs or ()):
        return True
    if not lines_reordered or any(interface.labelled for interface in interfaces):
        return False
    # A .real file can list its outputs only as it lists its lines. Equal lists mean the same in any format.
    has_real = any(roles.circuit.format == "real" for roles in both)
    return same_inputs and (has_real or _names(ours.outputs) == _names(theirs.outputs))


def _names(ports: Sequence[Port] | None) -> list[str]:
    return [port.name for port in ports or ()]


def _pairs_ports(both: Both, question: Question, compare: str) -> bool:
    """Where whole states are compared, the lines pair as such unless a list or labels say otherwise."""
    if question.inputs or question.outputs or compare == "outputs":
        return True
    if all(roles.circuit.interface.registers for roles in both):
        return question.match != "position"
    ours, theirs = both
    labels_inputs = any(port.name != roles.lines[port.line].name for roles in both for port in roles.inputs or ())
    labels_outputs = all(roles.circuit.interface.labelled for roles in both)
    labelled = labels_inputs or (labels_outputs and same_names(ours.outputs or (), theirs.outputs or ()))
    return labelled and question.match != "position" and same_names(ours.inputs or (), theirs.inputs or ())


def _by_registers(both: Both) -> list[tuple[int | None, int | None]]:
    """The members of the registers that one circuit declares, each with the other circuit's line of that name.

    The numbers that a kickmix file gives its qubits are those of its allocator, and say nothing of what they hold.
    """
    for side, roles in enumerate(both):
        if (registers := roles.circuit.interface.registers) and not both[1 - side].circuit.interface.registers:
            named = {line.name: index for index, line in enumerate(both[1 - side].lines)}
            named |= {f"{name}[0]": named[name] for name in registers.keys() & named if len(registers[name]) == 1}
            pairs = [
                (line, named.get(f"{name}[{place}]"))
                for name, lines in registers.items()
                for place, line in enumerate(lines)
            ]
            return [(theirs, ours) if side else (ours, theirs) for ours, theirs in one_to_one(pairs)]
    return []


def _by_lines(both: Both, match: str) -> tuple[list[tuple[int | None, int | None]], bool]:
    """The pairs, and whether names have overruled positions."""
    named = [{line.name: index for index, line in enumerate(roles.lines)} for roles in both]
    settings = [roles.circuit.lines[line] for roles in both for line in sorted(roles.circuit.interface.settings)]
    setting_pairs = [(named[0].pop(name, None), named[1].pop(name, None)) for name in dict.fromkeys(settings)]
    ours, theirs = named
    in_order: list[tuple[int | None, int | None]] = list(zip_longest(ours.values(), theirs.values()))
    laid_out = any(has_layout(roles.circuit) for roles in both)
    are_nested = ours.keys() <= theirs.keys() or theirs.keys() <= ours.keys()
    are_alike = ours.keys() == theirs.keys()
    if all(roles.circuit.format == "qualtran" for roles in both):
        # The qubits that bloqs allocate for themselves say nothing of whether their registers correspond.
        registers = [{name.partition("[")[0] for name in names} - {"_work", "_borrowed"} for names in named]
        are_alike = are_nested = registers[0] <= registers[1] or registers[1] <= registers[0]
    if match == "position" or (match == "auto" and (laid_out or not are_alike)):
        return in_order + setting_pairs, False
    if not are_nested:
        cause = "the lines cannot be paired by name, as each circuit has names that the other lacks"
        raise unpairable(f"{cause}; try --match position, or --inputs for each", both[0].circuit, both[1].circuit)
    by_name = [(ours.get(name), theirs.get(name)) for name in {**ours, **theirs}]
    return by_name + setting_pairs, by_name != in_order


def _by_inputs(both: Both, question: Question) -> tuple[list[tuple[int | None, int | None]], str]:
    ours, theirs = (roles.inputs or () for roles in both)
    circuits = both[0].circuit, both[1].circuit
    named = [{name: index for index, name in ports} for ports in (ours, theirs)]
    distinct = len(named[0]) == len(ours) and len(named[1]) == len(theirs)
    nested = named[0].keys() <= named[1].keys() or named[1].keys() <= named[0].keys()
    if distinct and nested and question.match != "position" and not question.inputs:
        extra = named[0].keys() ^ named[1].keys()
        # Where the other circuit has a constant of that name, the input is not one that it merely lacks.
        if not extra or not all(extra & {line.name for line in roles.lines} for roles in both):
            return [(named[0].get(name), named[1].get(name)) for name in {**named[0], **named[1]}], "by name"
    if len(ours) != len(theirs):
        advice = "the lists of --inputs must be equally long" if question.inputs else "say which pair with --inputs"
        raise unpairable(f"one circuit has {len(ours)} inputs and the other {len(theirs)}; {advice}", *circuits)
    if question.match == "name" and not question.inputs:
        raise unpairable("the inputs cannot be paired by name; say which pair with --inputs", *circuits)
    rule = "as listed" if question.inputs else "in their declared order"
    return [(our.line, their.line) for our, their in zip(ours, theirs, strict=True)], rule


def _lines(both: Both, pair: tuple[int | None, int | None]) -> list[Logical]:
    return [roles.lines[index] for roles, index in zip(both, pair, strict=True) if index is not None]


def _without_spare_on_input(both: Both, pair: tuple[int | None, int | None]) -> list[tuple[int | None, int | None]]:
    """A qubit outside a layout is nobody's input. It may stand in for any other line that its circuit lacks."""
    clash = {line.role for line in _lines(both, pair)} == {Start.INPUT, Start.SPARE}
    return [(pair[0], None), (None, pair[1])] if clash else [pair]


def _values(both: Both, pair: tuple[int | None, int | None]) -> tuple[int, int] | None:
    lines = _lines(both, pair)
    roles = {line.role for line in lines}
    if Start.CONSTANT in roles and roles & {Start.INPUT, Start.UNRESET}:
        cause = f"{lines[0].name} is constant in one circuit and an input in the other"
        raise unpairable(f"{cause}; say which are inputs with --inputs", both[0].circuit, both[1].circuit)
    if len(lines) == 2 and lines[0].erased and lines[1].erased:
        return 0, 0
    # A Stim circuit has every qubit and sweep bit, and does nothing with those that it does not mention.
    is_shared = len(lines) == 2 or all(each.circuit.format == "stim" for each in both)
    if Start.INPUT in roles or (is_shared and not roles & {Start.CONSTANT, Start.SPARE}):
        return None
    values = [line.value for line in lines if line.value is not None] or [0]
    return values[0], values[-1]
