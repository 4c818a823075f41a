"""Whole checks of random programs against the model of channels. For a long run: random_channels.py COUNT [FIRST_SEED].

A pair is made on logical lines, where `program_rules.py` says what is asked and `dense_channels.py` answers. The
product gets it as text, under names, layouts and formats that it must see through.
"""

import re
import sys
from collections import Counter
from functools import lru_cache
from itertools import product
from random import Random

import dense_channels as model
import numpy as np
import program_texts
from program_rules import Asked, Unpairable, Unsettled, facts, meaning
from random_programs import Maker
from texts import checked, hinted, options_of

from qmddcheck import InputError, parse
from qmddcheck.checking.options import METHODS
from qmddcheck.checking.result import Term

COMPARISONS = (None, "unitary", "ancilla", "channel", "outputs")
VERDICTS = ("equivalent", "not equivalent")


def random_pair(random, compare):
    """Two programs, and the lists to ask about them with."""
    shape = random.choice(("unitary", "declared", "measured", "dynamic", "dynamic"))
    declared, shape = shape == "declared", shape.replace("declared", "unitary")
    gates = ("classical", "exact") if declared else ("classical", "exact", "exact", "rational", "floating")
    maker, width = Maker(random, random.choice(gates)), random.choice((1, 2, 2, 3, 3))
    first = maker.program(shape, width)
    helper = width if random.random() < 0.35 else None
    # A further bit is for erasure and teleportation.
    first = first._replace(bits=first.bits + (helper is not None and shape == "dynamic"))
    gates_only = shape == "unitary" and (declared or random.random() < 0.7)
    second = maker.rewritten(first, helper, gates_only or (shape == "measured" and random.random() < 0.7))
    if helper is not None:
        second = second._replace(width=width + 1, hidden=not declared and random.random() < 0.5)
    if random.random() < 0.45:
        second = maker.faulty(second, gates_only)
    if shape == "measured" and random.random() < 0.15:
        unmeasured = tuple(step for step in first.steps if not isinstance(step, model.Measure))
        first = first._replace(steps=unmeasured, bits=random.choice((0, first.bits)))
    programs = [first, second]
    if declared:
        programs = _declaring(random, programs)
    elif random.random() < 0.25:
        resets = tuple(model.Reset(line) for line in range(width) if random.random() < 0.5)
        for side in random.choice(((0,), (1,), (0, 1), (0, 1))):
            programs[side] = programs[side]._replace(steps=resets + programs[side].steps)
    return programs, _lists(random, programs, compare)


def _declaring(random, programs):
    width = programs[0].width
    constants = {line: random.randrange(2) for line in range(1, width) if random.random() < 0.4}
    outputs = tuple(sorted(random.sample(range(width), random.choice((width, random.randint(1, width))))))
    for side in random.choice(((0,), (1,), (0, 1), (0, 1), (0, 1))):
        program = programs[side]
        own = constants | dict.fromkeys(range(width, program.width), 0)
        if constants and random.random() < 0.2:
            line = random.choice(list(constants))
            own[line] ^= 1
            program = program._replace(steps=(model.Gate("x", (line,)), *program.steps))
        programs[side] = program._replace(constants=own, outputs=outputs)
    return programs


def _lists(random, programs, compare):
    width, bits = programs[0].width, programs[0].bits
    inputs = outputs = None
    if compare != "unitary" and random.random() < 0.3:
        inputs = (tuple(random.sample(range(width), random.randint(0, width))),) * 2
    if compare not in ("unitary", "ancilla") and random.random() < 0.35:
        ports = [("qubit", k) for k in range(width)] + [("bit", k) for k in range(bits)]
        outputs = (tuple(random.sample(ports, random.randint(1, len(ports)))),) * 2
    return Asked(compare, inputs, outputs)


def written(random, programs, asked):
    """The two files, and the same once more with one of them routed."""
    formats = [
        random.choice(program_texts.formats_for(program) + ["qasm"] * 3 * (program.constants is None))
        for program in programs
    ]
    same_width = programs[0].width == programs[1].width
    # Names can overrule positions only where both files have the same ones, or the same labels.
    shuffled = same_width and "qasm" not in formats and random.random() < 0.5
    labels = formats == ["real", "real"] and asked.compare != "unitary" and _can_label(*programs)
    turned = same_width and formats == ["qasm", "qasm"] and not any(program.hidden for program in programs)
    turned = turned and random.random() < 0.1
    styles = [("c", "c")] * 3 + [("c", "meas"), ("split", "split"), ("c", "cirq"), ("cirq", "c")]
    # Where one alone measures, the declared order of its bits has a meaning.
    if all(facts(program).sources for program in programs):
        styles.append(("split", "turned"))
    # A register that nothing writes is taken for a leftover.
    if facts(programs[0]).sources.keys() > {0}:
        styles.append(("split", "c"))
    bit_styles = random.choice(styles)

    def file(side, route=None):
        program = programs[side]
        if formats[side] == "qasm":
            qubits = ("split", "turned")[side] if turned else random.choice(("q", "q", "r", "split"))
            qubits = "q" if route else qubits
            return program_texts.qasm(random, program, route, qubits, bit_styles[side])
        letters = "uvwz" if side and (labels or (not shuffled and random.random() < 0.3)) else "abcd"
        order = random.sample(range(program.width), program.width) if side and (shuffled or labels) else None
        return program_texts.listing(
            program, formats[side], list(letters[: program.width]), order or range(program.width), labels
        )

    files, side = [file(0), file(1)], random.randrange(2)
    if formats[side] != "qasm" or turned:
        return files, None
    program, known = programs[side], facts(programs[side])
    # A swap changes a measured qubit, so it would make a circuit dynamic, and that can change the comparison.
    static = not known.dynamic and asked.compare not in ("channel", "outputs") and not asked.outputs
    spare = not program.hidden and program.width >= programs[1 - side].width and random.random() < 0.4
    route = program_texts.routed(random, program, max(known.leading, default=-1) + 1, static, spare)
    rerouted = file(side, route)
    if asked.inputs and asked.outputs and random.random() < 0.7:
        # The lists alone then say where the lines are.
        rerouted = rerouted._replace(text=re.sub("// [io] .*", "", rerouted.text), logical=None)
    return files, [rerouted if each == side else files[each] for each in range(2)]


def _can_label(first, second):
    """Constants and garbage have no labels, so with two of either, a file's own order would say which is which."""
    alike = None not in (first.constants, second.constants) and first.width == second.width
    return alike and len(first.constants) < 2 and len(first.outputs) >= first.width - 1


def flags(random, files, asked):
    """The lists, given once where the names allow it."""
    options = {"compare": asked.compare}
    laid_out = ["// i" in file.text for file in files]
    for flag, lists, field in (("inputs", asked.inputs, "starts"), ("outputs", asked.outputs, "ends")):
        if lists is None:
            continue
        lists = [[port if isinstance(port, tuple) else ("qubit", port) for port in each] for each in lists]

        def spelled(side, qubits, lists=lists):
            return ",".join(files[side].bits[k] if kind == "bit" else qubits[k] for kind, k in lists[side]) or "none"

        namers = [1 - side if laid_out[side] and not laid_out[1 - side] else side for side in range(2)]
        once = {spelled(side, files[namers[side]].logical) for side in range(2) if all(f.logical for f in files)}
        twice = tuple(spelled(side, getattr(files[side], field)) for side in range(2))
        options[flag] = tuple(once) if len(once) == 1 and random.random() < 0.7 else twice
    return options


def input_state(example, file, view):
    """The counterexample's input on the model's inputs, or None if it cannot be told from the first file's names."""
    names = list(example.input[0].values)
    state = np.zeros((2,) * len(names), dtype=complex)
    for term in example.input:
        state[tuple(term.values.values())] = term.amplitude
    for text in example.preparation:
        name, angle, operands = re.fullmatch(r"(\w+)(?:\((.*)\))? (.*)", text).groups()
        *controls, target = operands.split(",")
        if angle is not None or name not in model.FIXED or any(each.endswith("=0") for each in controls):
            return None
        lines = tuple(names.index(each.removesuffix("=1")) for each in (*controls, target))
        state = model.applied(model.matrix(model.Gate(name, lines[-1:], lines[:-1])), lines, state)
    if any(line >= len(file.starts) for line in view.inputs):
        return None
    wanted = [file.starts[line] for line in view.inputs]
    # A line that both circuits reset at once need not be given.
    for name in wanted:
        if name not in names:
            names, state = [*names, name], np.stack([state, 0 * state], axis=-1)
    order = [names.index(name) for name in wanted]
    rows = state.transpose(order + [axis for axis in range(len(names)) if axis not in order])
    rows = rows.reshape(2 ** len(wanted), -1)
    column = rows[:, np.abs(rows).sum(axis=0).argmax()]
    # Further lines are constants, unless they are a router's spare qubits under `unitary`.
    return column if abs(np.linalg.norm(column) - 1) < 1e-6 else None


def probability(view, file, state, terms):
    """Of finding the outputs in the state that these terms add up to. None if a name is none of the view's."""
    ports = {name: ("qubit", k) for k, name in enumerate(file.ends[: view.width])}
    ports |= {name: ("bit", k) for k, name in enumerate(file.bits)}
    if not terms[0].values.keys() <= ports.keys():
        return None
    named = [ports[name] for name in terms[0].values]
    assert all(port in view.read or (port[0] == "qubit" and port[1] in view.kept) for port in named), named
    read = [port for port in named if port in view.read]
    kept = [port for port in named if port not in read]
    found = model.densities(view._replace(kept=tuple(k for _, k in kept), read=tuple(read)), state)
    probes = {}
    for term in terms:
        values = dict(zip(named, term.values.values(), strict=True))
        probe = probes.setdefault(tuple(values[port] for port in read), np.zeros((2,) * len(kept), dtype=complex))
        probe[tuple(values[port] for port in kept)] = 1 if term.amplitude is None else term.amplitude
    return sum(np.vdot(probe.ravel(), found[key] @ probe.ravel()).real for key, probe in probes.items() if key in found)


def even_states(observable):
    """The terms of each product of eigenstates on which the observable is +1."""
    half = 0.5**0.5
    eigenstates = {
        "X": ((half, half), (half, -half)),
        "Y": ((half, half * 1j), (half, -half * 1j)),
        "Z": ((1, 0), (0, 1)),
    }
    points = list(product((0, 1), repeat=len(observable)))
    for signs in (each for each in points if not sum(each) % 2):
        factors = [eigenstates[letter][sign] for letter, sign in zip(observable.values(), signs, strict=True)]
        amplitudes = [np.prod([each[bit] for each, bit in zip(factors, bits, strict=True)]) for bits in points]
        yield [Term(dict(zip(observable, bits, strict=True)), at) for bits, at in zip(points, amplitudes, strict=True)]


def check_counterexample(example, files, meant, strict_phase):
    """Whether it could be checked."""
    views = meant.views
    state = input_state(example, files[0], views[0])
    if state is None:
        return False
    if meant.coherent:
        assert model.distance(*views, True, strict_phase, state) > 1e-7, "the input shows no difference"
        return True
    deviation = model.trace_distance(*views, state)
    assert deviation > 1e-7, "the input shows no difference"
    # Where a channel turns out to keep everything, the deviation is that of states.
    if example.first[0].amplitude is None:
        assert example.deviation < deviation + 1e-6, f"deviation {example.deviation}, but {deviation} in the model"
    for side, terms in enumerate((example.first, example.second)):
        for term in terms if not ((example.probe or example.observable) and side) else ():
            stated = abs(term.amplitude) ** 2 if term.probability is None else term.probability
            if example.observable:
                parts = [probability(views[0], files[0], state, each) for each in even_states(example.observable)]
                found = None if None in parts else sum(parts)
            else:
                found = probability(views[side], files[side], state, example.probe or [term._replace(amplitude=None)])
            assert found is None or abs(found - stated) < 1e-6, f"probability {stated}, but {found} in the model"
    return True


@lru_cache(maxsize=4)
def _read(text, format):
    return parse(text, format=format)


def try_pair(seed, show=False):
    """What came of it, by comparison. Raises AssertionError on a wrong verdict, counterexample or hint."""
    random = Random(seed)
    compare = COMPARISONS[seed % len(COMPARISONS)]
    programs, asked = random_pair(random, compare)
    files, rerouted = written(random, programs, asked)
    asked = asked._replace(reversible=all(file.format in ("tfc", "real") for file in files))
    title, strict_phase = compare or "default", False
    try:
        meant = meaning(programs, asked)
        strict_phase = meant.coherent and random.random() < 0.15
        distance = model.distance(*meant.views, meant.coherent, strict_phase)
        expected = None if 1e-9 < distance < 1e-4 else VERDICTS[int(distance > 1e-7)]
    except Unpairable:
        meant, expected = None, "refused"
    except Unsettled:
        meant = expected = None

    def outcome(files, swapped=False, **more):
        options = {**flags(random, files, asked), "strict_phase": strict_phase, "diagnose": False, **more}
        if swapped:
            files = files[::-1]
            options |= {flag: options[flag][::-1] for flag in ("inputs", "outputs") if flag in options}
        if show:
            print(files[0].text, files[1].text, options, f"expected: {expected}", sep="\n")
        circuits = [_read(file.text, file.format) for file in files]
        try:
            result = checked(*circuits, **options)
        except InputError as error:
            if show:
                print(error)
            return "refused"
        if show:
            print(result.verdict, result.compare, result.pairing, result.counterexample, sep="\n")
        if result.placement is not None:
            # The wider of two circuits that measure may be placed anywhere, which the model knows nothing of.
            assert not result or checked(*circuits, **options_of(result.placement.flags)), "its placement is refused"
            tally["placements", "found"] += 1
            return "placed"
        if meant and result.verdict != "undecided":
            assert result.verdict == (expected or result.verdict), f"{result.verdict} by {result.method}"
            assert result.compare == meant.compare, f"compared as {result.compare}"
        if meant and result.counterexample:
            turned = meant._replace(views=meant.views[::-1]) if swapped else meant
            seen = check_counterexample(result.counterexample, files, turned, strict_phase)
            tally["counterexamples", "replayed" if seen else "not replayed"] += 1
        if result.counterexample and not more and random.random() < 0.04:
            tally["hints", "rerun"] += sum(
                bool(hint.flags) for hint in hinted(*circuits, **options | {"diagnose": True})
            )
        return result.verdict.value

    tally = Counter()
    swapped = random.random() < 0.5
    verdict = outcome(files, swapped)
    if verdict == "placed":
        return tally
    assert verdict in (expected or verdict, "undecided"), f"{verdict}, but expected {expected}"
    tally[title, verdict] += 1
    tally["model", "has no answer" if expected is None else "agrees"] += verdict != "undecided"
    # One disguise a pair is enough, as the model is the same for all of them.
    if rerouted and meant and random.random() < 0.6:
        again = outcome(rerouted, random.random() < 0.5)
        assert again in (verdict, "placed") or "undecided" in (again, verdict), f"{again} once routed"
        tally["routed", again] += 1
    elif not meant or random.random() < 0.35:
        again = outcome(files, not swapped)
        assert again == verdict or "undecided" in (again, verdict), f"{again} once swapped"
        tally["swapped", again] += 1
    if verdict in VERDICTS and random.random() < 0.04:
        for method in METHODS[1:]:
            forced = outcome(files, swapped, method=method)
            assert forced in (verdict, "undecided"), f"{forced} by {method}"
            tally["forced", forced.replace("undecided", "cannot tell")] += 1
    return tally


def main(count, start=0):
    total, failures = Counter(), Counter()
    for seed in range(start, start + count):
        try:
            total += try_pair(seed, show=count == 1)
        except Exception as error:
            failures["wrong" if isinstance(error, AssertionError) else "crashed"] += 1
            print(f"seed {seed}: {error!r}", flush=True)
    for (title, verdict), times in sorted(total.items()):
        print(f"{title:16} {verdict:15} {times}")
    undecided = sum(times for (_, verdict), times in total.items() if verdict == "undecided")
    print(f"{count} pairs, {failures['wrong']} wrong, {failures['crashed']} crashed, {undecided} undecided")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:3])))
