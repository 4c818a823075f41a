"""Random programs with loops, rewritten as a compiler might, against their matrices in numpy.

A step is a gate, as (name, angle, qubits), or a loop, as (passes, steps). Run it with COUNT [FIRST_SEED].
"""

from collections import Counter
from random import Random
from unittest.mock import patch

import numpy as np
from dense import FIXED, rotation

from qmddcheck.checking.check import check
from qmddcheck.checking.options import Options
from qmddcheck.formats import read_operand
from qmddcheck.formats.files import source_from_content
from qmddcheck.limits.budget import Budget

WIDTH = 3
# The last qubit may be a helper that starts at 0.
HELPER = WIDTH - 1
INVERSES = {"s": "sdg", "sdg": "s", "t": "tdg", "tdg": "t"}


def operand(text, name="a", bind=()):
    return read_operand(source_from_content(text, name), "qasm", bind)


def program(body, width=WIDTH):
    return f'OPENQASM 3;\ninclude "stdgates.inc";\nqubit[{width}] q;\n{body}\n'


def checked(first, second, width=WIDTH, **options):
    bind = options.get("bind", ())
    sides = [operand(program(body, width), name, bind) for body, name in ((first, "a"), (second, "b"))]
    return check(*sides, Options(workers=1, **options), Budget(60, seed=1))


def text(steps):
    lines = []
    for step in steps:
        if len(step) == 2:
            lines += [f"for int i in [1:{step[0]}] {{", text(step[1]), "}"]
        else:
            name, angle, qubits = step
            lines.append(f"{name}{'' if angle is None else f'({angle!r})'} {', '.join(f'q[{k}]' for k in qubits)};")
    return "\n".join(lines)


def matrix(steps):
    product = np.eye(1 << WIDTH, dtype=complex)
    for step in steps:
        product = (np.linalg.matrix_power(matrix(step[1]), step[0]) if len(step) == 2 else _gate(*step)) @ product
    return product


def _gate(name, angle, qubits):
    if name == "gphase":
        return np.exp(1j * angle) * np.eye(1 << WIDTH)
    if name == "swap":
        return matrix([("cx", None, order) for order in (qubits, qubits[::-1], qubits)])
    *controls, target = qubits
    small = FIXED[name.lstrip("c")] if angle is None else rotation(FIXED[name[-1]], angle / np.pi)
    whole = np.kron(np.kron(np.eye(1 << (WIDTH - 1 - target)), small), np.eye(1 << target))
    applies = [all(index >> line & 1 for line in controls) for index in range(1 << WIDTH)]
    return np.where(applies, whole, np.eye(1 << WIDTH))


def _gates(random, count, exact, width=WIDTH):
    names = ["h", "x", "s", "t", "cx", "cx", "cz", "swap", *([] if exact else ["rx", "rz", "ry", "crz", "gphase"])]
    return [
        (
            name,
            round(random.uniform(-2, 2), 3) if "r" in name or name == "gphase" else None,
            random.sample(range(width), 0 if name == "gphase" else 2 if name[0] == "c" or name == "swap" else 1),
        )
        for name in random.choices(names, k=count)
    ]


def _inverse(gates):
    return [(INVERSES.get(name, name), angle and -angle, qubits) for name, angle, qubits in reversed(gates)]


def _source(random, exact, width, depth=0):
    steps = _gates(random, random.randrange(3) + (depth > 0), exact, width)
    for _ in range(random.choice([(1, 1, 2), (0, 0, 1), (0,)][depth])):
        steps.append((random.randrange(17, 60), _source(random, exact, width, depth + 1)))
        steps += _gates(random, random.randrange(3), exact, width)
    if depth and width < WIDTH and random.random() < 0.5:
        steps += [("cx", None, [0, HELPER]), ("t", None, [HELPER]), ("cx", None, [0, HELPER])]
    return steps


def _rewritten(random, steps, exact):
    """Steps with the same matrix, up to a global phase."""
    result = []
    for step in steps:
        if len(step) == 3:
            result += [step, *_inverse([step]), step] if random.random() < 0.2 else [step]
            continue
        passes, body = step[0], _rewritten(random, step[1], exact)
        frame = _gates(random, 2, exact)
        sign = [(name, None, [0]) for name in ("x", "s", "x", "s")]
        result += random.choice(
            [
                [(passes, body)],
                [(passes, body + sign)],
                [*frame, (passes, _inverse(frame) + body + frame), *_inverse(frame)],
                [*body, (passes - 1, body)],
                [*body[:1], (passes - 1, body[1:] + body[:1]), *body[1:]],
                [(passes // 2, body + body), *body * (passes % 2)],
                [(8, body), (passes - 8, body)],
            ]
        )
    return result


def _faulted(random, steps, exact):
    loops = [index for index, step in enumerate(steps) if len(step) == 2]
    if loops and random.random() < 0.75:
        passes, body = steps[index := random.choice(loops)]
        changed = (
            (passes + random.choice([1, 2, 8]), body)
            if random.random() < 0.2
            else (passes, _faulted(random, body, exact))
        )
        return [*steps[:index], changed, *steps[index + 1 :]]
    # A gate under the helper does nothing as long as that is 0, and a slight one may stay within the tolerance.
    slight = ("rz", random.choice([1e-9, 1e-8, 1e-7, 1e-6]), [0])
    added = random.choice([*_gates(random, 2, exact), ("cx", None, [HELPER, 0]), ("cz", None, [HELPER, 1]), slight])
    index = random.choice([0, len(steps), random.randrange(len(steps) + 1)])
    return [*steps[:index], added, *steps[index:]]


def _least_deviation(first, second, is_measured, strict_phase):
    """A lower bound on the deviation between these columns, which is 0 only if they agree."""
    if is_measured:
        effects = [np.einsum("oi,oj->oij", side.conj(), side) for side in (first, second)]
        return np.linalg.norm(effects[0] - effects[1], 2, axis=(1, 2)).max()
    overlap = np.vdot(first, second)
    phase = 1 if strict_phase or abs(overlap) < 1e-9 else overlap / abs(overlap)
    # The best phase can halve the distance at most.
    return np.linalg.norm(first * phase - second, 2) / (1 if strict_phase else 2)


def _shown_deviation(example, first, second, is_measured, strict_phase):
    state = np.zeros(1 << WIDTH, complex)
    for term in example.input:
        state[sum(value << int(name[2]) for name, value in term.values.items())] = term.amplitude
    ours, theirs = first @ state, second @ state
    if is_measured:
        return np.abs(abs(ours) ** 2 - abs(theirs) ** 2).sum() / 2
    overlap = np.vdot(ours, theirs)
    return np.linalg.norm(ours * (1 if strict_phase or abs(overlap) < 1e-9 else overlap / abs(overlap)) - theirs)


def try_pair(seed):
    """Checks one pair without unrolling it. The verdict, the bounds and any counterexample must be true."""
    random = Random(seed)
    exact, has_helper, is_faulty, may_square = (random.random() < 0.5 for _ in range(4))
    is_measured, strict_phase = random.choice([(False, False), (False, False), (True, False), (False, True)])
    source = _source(random, exact, WIDTH - (has_helper and random.random() < 0.7))
    compiled = _rewritten(random, source, exact)
    compiled = _faulted(random, compiled, exact) if is_faulty else compiled
    head, tail = f"reset q[{HELPER}];\n" * has_helper, f"\nbit[{WIDTH}] c = measure q;" * is_measured
    with (
        patch("qmddcheck.circuit.loops.LONG", 8),
        patch("qmddcheck.checking.loops.check.MAX_GATES", 0),
        patch("qmddcheck.checking.loops.check._MOST_AMPLITUDES", 8 if may_square else 1),
    ):
        result = checked(
            *[head + text(steps) + tail for steps in (source, compiled)],
            strict_phase=strict_phase,
            compare="outputs" if is_measured else None,
            diagnose=seed % 4 == 0,
        )
    first, second = matrix(source), matrix(compiled)
    ours, theirs = (side[:, : 1 << (WIDTH - has_helper)] for side in (first, second))
    least = _least_deviation(ours, theirs, is_measured, strict_phase)
    assert least <= result.deviation_at_most + 1e-11, (seed, least, result.deviation_at_most)
    if result:
        assert least <= (result.deviation or 0) + 1e-11 <= 1e-6 + 1e-11, seed
        if not is_measured:
            assert np.abs(ours * np.exp(1j * result.global_phase) - theirs).max() < 2e-6, seed
    elif result.verdict == "not equivalent":
        shown = _shown_deviation(result.counterexample, first, second, is_measured, strict_phase)
        assert shown > 1e-6 and shown >= (result.deviation or 0) - 1e-11, seed
    kind = "faulty" if is_faulty else "right"
    return Counter([(f"{kind}, squared" if may_square else kind, result.verdict.value)])


if __name__ == "__main__":
    from long_runs import run_seeds

    run_seeds(try_pair)
