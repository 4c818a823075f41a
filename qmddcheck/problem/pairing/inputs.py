"""Which line of one circuit gets the same input as which line of the other."""

from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.model import Circuit, Port

_NAMES_SHOWN = 12


class Matching(NamedTuple):
    """Both circuits laid on the problem's lines. Each field that is a pair has the first circuit's part first."""

    circuits: tuple[Circuit, Circuit]
    width: int
    places: tuple[list[Line], list[Line]]
    constants: tuple[dict[Line, int], dict[Line, int]]
    inputs_by_name: bool
    notes: list[str]
    # Lines were paired by name, and that is not by position.
    lines_reordered: bool = False


def completed(layout: Sequence[Line], preferred: Sequence[Line]) -> list[Line]:
    """A layout for all lines: those it leaves out go where `preferred` has them if that is free, else in order."""
    taken = set(layout)
    staying = {line for line in preferred[len(layout) :] if line not in taken}
    spare = iter([line for line in preferred if line not in taken and line not in staying])
    return [*layout, *[line if line in staying else next(spare) for line in preferred[len(layout) :]]]


def logical_starts(circuit: Circuit) -> list[Line]:
    """Where each of the file's logical lines starts. Measurement records are not among them."""
    return completed(circuit.interface.starts or (), range(len(circuit.lines) - circuit.interface.records))


def logical_ends(circuit: Circuit) -> list[Line]:
    return completed(circuit.interface.ends or (), logical_starts(circuit))


def same_names(first: Sequence[Port], second: Sequence[Port]) -> bool:
    """Whether the ports have the same set of names, none of them twice."""
    names = {port.name for port in first}
    return len(names) == len(first) == len(second) and names == {port.name for port in second}


def unpairable(cause: str, *circuits: Circuit) -> InputError:
    return InputError("\n".join([cause, *[f"    {circuit.name}: {_interface(circuit)}" for circuit in circuits]]))


def match_lines(first: Circuit, second: Circuit, compare: str, match: str) -> Matching:
    """Pair logical lines by name or position; the narrower circuit gets idle ones."""
    circuits, notes = (first, second), []
    starts = logical_starts(first), logical_starts(second)
    names = first.lines[: len(starts[0])], second.lines[: len(starts[1])]
    laid_out = [each for each in circuits if each.interface.starts is not None or each.interface.ends is not None]
    by_name = match == "name" or (match == "auto" and not laid_out and set(names[0]) == set(names[1]))
    if by_name and not (set(names[0]) <= set(names[1]) or set(names[1]) <= set(names[0])):
        raise unpairable(
            "the lines cannot be paired by name, as each circuit has names that the other lacks", *circuits
        )
    keys: Sequence[Sequence[object]] = names if by_name else [range(len(each)) for each in names]
    joint = {key: line for line, key in enumerate(dict.fromkeys([*keys[0], *keys[1]]))}
    reordered = any(joint[key] != line for line, key in enumerate(keys[1]))
    if reordered:
        notes.append("lines are paired by name")
    notes += [f"the layout of {each.name} is applied" for each in laid_out]
    if len(names[0]) != len(names[1]):
        wider, extra = circuits[len(names[1]) > len(names[0])], abs(len(names[0]) - len(names[1]))
        notes.append(f"only {wider.name} has {extra} of the lines" + ", held constant" * (compare != "unitary"))

    records = [circuit.interface.records for circuit in circuits]
    if records[0] != records[1] and compare != "outputs":
        cause = "only one circuit's measurements in mid-circuit leave a record, so only --compare outputs applies"
        raise unpairable(cause, *circuits)
    width = len(joint) + max(records)
    places: tuple[list[Line], list[Line]] = [], []
    for side in range(2):
        by_line = dict(zip(starts[side], [joint[key] for key in keys[side]], strict=True))
        places[side].extend([by_line[line] for line in range(len(by_line))])
        places[side].extend(range(len(joint), len(joint) + records[side]))
    if compare != "outputs" and records[0] > 1:
        _align_records(circuits, places)
    if compare != "unitary":
        notes += [
            f"the constants of {each.name} apply to both"
            for each, other in (circuits, circuits[::-1])
            if each.interface.constants and other.interface.inputs is None
        ]
    constants = ({}, {}) if compare == "unitary" else _constants(circuits, places)
    for each in constants:
        each.update(dict.fromkeys(range(len(joint), width), 0))
    return Matching(circuits, width, places, constants, _inputs_reordered(first, second, match), notes, reordered)


def _align_records(circuits: tuple[Circuit, Circuit], places: tuple[list[Line], list[Line]]) -> None:
    """Pair records whose bits were overwritten by the line that each copies. The others pair by bit, as outputs."""
    sources = []
    for circuit, placed in zip(circuits, places, strict=True):
        kept = {port.line for port in circuit.interface.outputs or ()}
        lost = set(range(len(placed) - circuit.interface.records, len(placed))) - kept
        copies = [gate for gate in circuit.gates if gate.targets[0] in lost]
        sources.append(sorted((placed[gate.controls[0][0]], gate.targets[0]) for gate in copies))
    if len(sources[0]) != len(sources[1]) or (len(sources[0]) > 1 and [*dict(sources[0])] != [*dict(sources[1])]):
        raise unpairable("the measurements in mid-circuit cannot be paired; try --compare outputs", *circuits)
    for (_, ours), (_, theirs) in zip(*sources, strict=True):
        displaced = places[1].index(places[0][ours])
        places[1][displaced], places[1][theirs] = places[1][theirs], places[0][ours]


def _constants(
    circuits: tuple[Circuit, Circuit], places: tuple[list[Line], list[Line]]
) -> tuple[dict[Line, int], dict[Line, int]]:
    own = [
        {placed[line]: value for line, value in circuit.interface.constants.items()}
        for circuit, placed in zip(circuits, places, strict=True)
    ]
    shared = set(places[0]) & set(places[1])
    if all(each.interface.inputs is not None for each in circuits) and shared & set(own[0]) != shared & set(own[1]):
        cause = "a line is constant in one circuit and an input in the other; try --compare outputs or unitary"
        raise unpairable(cause, *circuits)
    extra = dict.fromkeys(set(places[0]) ^ set(places[1]), 0)
    return extra | own[1] | own[0], extra | own[0] | own[1]


def _inputs_reordered(first: Circuit, second: Circuit, match: str) -> bool:
    ours, theirs = first.interface.inputs or (), second.interface.inputs or ()
    reordered = [port.name for port in ours] != [port.name for port in theirs]
    return match != "position" and reordered and same_names(ours, theirs)


def match_inputs(first: Circuit, second: Circuit, match: str) -> Matching:
    """Pair the declared inputs. Constant lines need no partner, but share one where they can, to keep diagrams low."""
    ours, theirs = first.interface.inputs or (), second.interface.inputs or ()
    if len(ours) != len(theirs):
        raise unpairable(f"one circuit has {len(ours)} inputs and the other {len(theirs)}", first, second)
    if match == "name" and not same_names(ours, theirs):
        raise unpairable("the inputs cannot be paired by name", first, second)
    by_name = _inputs_reordered(first, second, match)
    if by_name:
        named = {port.name: port for port in theirs}
        theirs = tuple(named[port.name] for port in ours)
    place = {their.line: our.line for our, their in zip(ours, theirs, strict=True)}
    notes = ["inputs are paired by name"] if by_name else []
    if not by_name and any(ours != theirs for theirs, ours in place.items()):
        notes.append("inputs are paired in their declared order")

    unused = {first.lines[line]: line for line in sorted(first.interface.constants)}
    for line in second.interface.constants:
        if second.lines[line] in unused:
            place[line] = unused.pop(second.lines[line])
    spare = iter([*unused.values(), *range(len(first.lines), len(second.lines))])
    places = [place[line] if line in place else next(spare) for line in range(len(second.lines))]
    own = dict(first.interface.constants), {places[line]: value for line, value in second.interface.constants.items()}
    width = max(len(first.lines), len(second.lines))
    constants = own[1] | own[0], own[0] | own[1]
    return Matching((first, second), width, (list(range(len(first.lines))), places), constants, by_name, notes)


def _interface(circuit: Circuit) -> str:
    interface = circuit.interface
    parts = [_listed("lines", circuit.lines)]
    if interface.inputs is not None:
        parts.append(_listed("inputs", [port.name for port in interface.inputs]))
    if interface.constants:
        parts.append(_listed("constants", [f"{circuit.lines[k]}={value}" for k, value in interface.constants.items()]))
    if interface.outputs is not None:
        parts.append(_listed("outputs", [port.name for port in interface.outputs]))
    return "; ".join(parts)


def _listed(title: str, names: Sequence[str]) -> str:
    return f"{title} ({len(names)}) " + " ".join(names[:_NAMES_SHOWN]) + " ..." * (len(names) > _NAMES_SHOWN)
