"""Random kickmix programs, and their meaning as programs of `dense_channels.py`, by the format's instruction set."""

from fractions import Fraction

import dense_channels as model

ON_QUBITS = {"X": 1, "CX": 2, "CCX": 3, "Z": 1, "CZ": 2, "CCZ": 3, "SWAP": 2, "CSWAP": 3, "R": 1}
OTHERS = ["HMR"] * 4 + ["PUSH_CONDITION"] * 3 + ["POP_CONDITION"] * 2
OTHERS += ["NEG", "BIT_INVERT", "BIT_STORE0", "BIT_STORE1", "Z_POW"]
# The model's bits from this one on hold the condition stack.
STACK = 100


def random_rows(rng, qubits, bits, count):
    rows = []
    for _ in range(count):
        name = rng.choice([*ON_QUBITS, *OTHERS])
        words = [name, *[f"q{k}" for k in rng.sample(range(qubits), ON_QUBITS.get(name, name in ("HMR", "Z_POW")))]]
        words += [f"b{rng.randrange(bits)}"] * (name == "HMR" or name.startswith("BIT"))
        words += [rng.choice(["0.25", "-0.5", "1.0"])] * (name == "Z_POW")
        if name == "PUSH_CONDITION" or (name != "POP_CONDITION" and rng.random() < 0.3):
            words += ["if", f"b{rng.randrange(bits)}"]
        rows.append(" ".join(words))
    return rows


def steps_of(rows, spare):
    """The model writes a bit only by measuring, so it needs one spare qubit that starts and ends at 0."""

    def store(bit, value):
        flips = (model.Gate("x", (spare,)),) * value
        return (*flips, model.Measure(spare, bit), *flips)

    steps, depth = [], 0
    for row in rows:
        code, _, condition = row.partition(" if b")
        name, *words = code.split()
        numbers = tuple(int(word[1:]) for word in words if word[0] in "qb")
        if name == "PUSH_CONDITION":
            steps.append(model.If(((int(condition), 1),), store(STACK + depth, 1), store(STACK + depth, 0)))
            depth += 1
            continue
        if name == "POP_CONDITION":
            depth = max(depth - 1, 0)
            continue
        if name == "HMR":
            body = (model.Gate("h", numbers[:1]), model.Measure(*numbers), model.Reset(numbers[0]))
        elif name == "BIT_INVERT":
            body = (model.If(((numbers[0], 1),), store(numbers[0], 0), store(numbers[0], 1)),)
        elif name.startswith("BIT_STORE"):
            body = store(numbers[0], int(name[-1]))
        elif name == "Z_POW":
            body = (model.Gate("p", numbers, (), Fraction(words[1])),)
        elif name in ("R", "NEG"):
            body = tuple(map(model.Reset, numbers))
        else:
            cut = -2 if "SWAP" in name else -1
            body = (model.Gate(name.lstrip("C").lower(), numbers[cut:], numbers[:cut]),)
        tests = [(STACK + level, 1) for level in range(depth)] + [(int(bit), 1) for bit in condition.split()]
        steps.append(model.If(tuple(tests), body))
    return tuple(steps)
