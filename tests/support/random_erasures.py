"""Random programs that erase by measurement, in the ways that tools and people write it, with their Toffoli forms.

Qubits 0 to 2 are the data, and 3 and 4 are helpers that start and end at 0.
"""

import dense_channels as model
from dense_channels import Gate, If, Measure, Reset

DATA, WIDTH, BITS = (0, 1, 2), 5, 3


def x(target, *controls):
    return Gate("x", (target,), controls)


def z(target, *controls):
    return Gate("z", (target,), controls)


def on(qubit, *names):
    return [Gate(name, (qubit,)) for name in names]


def when(bit, *steps):
    return If(((bit, 1),), steps)


def and_gate(rng, a, b, t):
    """A Toffoli gate, Gidney's AND with four T gates, or a Toffoli gate with seven."""
    fan = [x(a, t), x(b, t)]
    four = [*on(t, "h", "t"), x(t, a), x(t, b), *fan, *on(a, "tdg"), *on(b, "tdg"), *on(t, "t"), *fan, *on(t, "h", "s")]
    seven = [*on(t, "h"), x(t, b), *on(t, "tdg"), x(t, a), *on(t, "t"), x(t, b), *on(t, "tdg"), x(t, a)]
    seven += [*on(b, "t"), *on(t, "t", "h"), x(b, a), *on(a, "t"), *on(b, "tdg"), x(b, a)]
    return rng.choice([[x(t, a, b)], four, seven])


def measured(rng, t, bit):
    return [*on(t, "h"), Measure(t, bit), rng.choice([Reset(t), when(bit, x(t))])]


def correction(rng, a, b):
    in_s_gates = [*on(a, "s"), *on(b, "s"), x(b, a), *on(b, "sdg"), x(b, a)]
    return rng.choice([[z(a, b)], [z(b, a)], [*on(b, "h"), x(b, a), *on(b, "h")], in_s_gates])


def erasure(rng, a, b, c, style):
    """Steps that add a AND b to c through helper 3."""
    steps = [*and_gate(rng, a, b, 3), x(c, 3)]
    if style == "at once":
        return [*steps, *measured(rng, 3, 0), when(0, *correction(rng, a, b))]
    if style == "late":
        # The product is computed again, and erased in turn, only to correct the first erasure.
        again = [*and_gate(rng, a, b, 4), when(0, z(4)), *measured(rng, 4, 1), when(1, z(a, b))]
        return [*steps, *measured(rng, 3, 0), *again]
    if style == "nested":
        again = [x(4, a, b), z(4), *on(4, "h"), Measure(4, 1), Reset(4), when(1, z(a, b))]
        return [*steps, *measured(rng, 3, 0), when(0, *again)]
    if style == "table":
        # The helpers hold a b and a (not b), and are corrected case by case.
        cases = [If(((0, 1), (1, 0)), (z(a, b),)), If(((0, 0), (1, 1)), (z(a, b), z(a))), If(((0, 1), (1, 1)), (z(a),))]
        return [*steps, x(4, 3), x(4, a), *measured(rng, 3, 0), *measured(rng, 4, 1), *cases]
    assert style == "complemented"
    # The phase that is left depends on the outcome alone.
    return [*steps, x(3), *measured(rng, 3, 2), when(2, *correction(rng, a, b))]


def random_plan(rng):
    """The Toffoli gates that every form of one circuit carries out."""
    return [(*rng.sample(DATA, 3), rng.random() < 0.5) for _ in range(rng.randint(1, 2))]


def toffoli_form(plan):
    return [step for a, b, c, negates in plan for step in [x(c, a, b), *[x(a)] * negates]]


def measured_form(rng, plan):
    styles = ["at once", "late", "nested", "table", "complemented"]
    return [
        step for a, b, c, negates in plan for step in [*erasure(rng, a, b, c, rng.choice(styles)), *[x(a)] * negates]
    ]


def with_fault(rng, steps):
    """One step is lost or put under an outcome, or a gate is added."""
    steps, place = list(steps), rng.randrange(len(steps))
    kind = rng.choice(["lost", "lost", "conditional", "added"])
    if isinstance(steps[place], If) and rng.random() < 0.5:
        steps[place] = steps[place]._replace(then=tuple(with_fault(rng, steps[place].then)))
    elif kind == "added":
        target, control = rng.sample(range(WIDTH), 2)
        gate = rng.choice([z(target), z(target, control), x(target, control), *on(target, "s", "t")])
        steps.insert(place, rng.choice([gate, when(rng.randrange(BITS), gate)]))
    else:
        steps[place : place + 1] = [when(rng.randrange(BITS), steps[place])] * (kind == "conditional")
    return steps


def qasm(steps):
    return (
        f'OPENQASM 3; include "stdgates.inc"; qubit[{WIDTH}] q; bit[{BITS}] m; reset q[3]; reset q[4];\n{_text(steps)}'
    )


def _text(steps):
    rows = []
    for step in steps:
        match step:
            case Gate(name, targets, controls):
                rows.append(f"{'ctrl @ ' * len(controls)}{name} {', '.join(f'q[{k}]' for k in controls + targets)};")
            case Measure(qubit, bit):
                rows.append(f"m[{bit}] = measure q[{qubit}];")
            case Reset(qubit):
                rows.append(f"reset q[{qubit}];")
            case If(tests, then):
                rows.append(f"if ({' && '.join('!' * (1 - v) + f'm[{bit}]' for bit, v in tests)}) {{ {_text(then)} }}")
    return "\n".join(rows)


def view(steps):
    return model.View(tuple(steps), WIDTH, DATA, frozenset(), tuple(range(WIDTH)))


def images(plan):
    """The number that each number of three bits becomes."""
    found = []
    for number in range(8):
        for a, b, c, negates in plan:
            number ^= (number >> a & number >> b & 1) << c | negates << a
        found.append(number)
    return found
