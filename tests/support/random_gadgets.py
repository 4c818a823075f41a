"""Random circuits of Toffoli gates in rotations, and their faults."""

from random import Random

import dense
from spelled_arithmetic import circuit, row

from qmddcheck.problem.pairing import pair
from qmddcheck.problem.question import Question

WIDTH = 5
# On lines a, b, c and the target t. Several are NOT gates only up to relative phases.
GADGETS = [
    "h t; cx b t; tdg t; cx a t; t t; cx b t; tdg t; cx a t; t b; t t; h t; cx a b; t a; tdg b; cx a b",
    "h t; t t; cx b t; tdg t; cx a t; t t; cx b t; tdg t; h t",
    "h t; t t; cx c t; tdg t; h t; cx a t; t t; cx b t; tdg t; cx a t; t t; cx b t; tdg t; h t;t t; cx c t; tdg t; h t",
    "ry(pi/4) t; cx b t; ry(pi/4) t; cx a t; ry(-pi/4) t; cx b t; ry(-pi/4) t",
    "ctrl@sx b t; cx a b; ctrl@inv@sx b t; cx a b; ctrl@sx a t",
    "h t; t t; cx t a; tdg a; cx t b; cx a b; cx t b; t b; cx t b; cx a b; tdg b; cx t b; cx t a; h t",
    "h t; t t; cx a t; tdg t; cx b t; ccx a c b; cx b t; t t; cx a t; tdg t; h t",
    "sx t; s t; sx t; cz a t; s t; sx t; s t",
    "h t; ctrl(2)@z a b t; h t",
    "h t; cz a t; sx t; h t; sdg t; h t",
    "negctrl@ctrl@x a b t",
    "cx a t",
    "x t",
]
FAULTS = ["t t", "s t", "z t", "x t", "h t", "cz a t", "cx a t", "p(3e-8) t", "cp(4e-8) a t", "p(1e-4) t", "sx t"]


def placed(text, random):
    lines = dict(zip("abct", random.sample(range(WIDTH), 4), strict=True))
    return [row(name, *map(lines.get, names)) for name, *names in map(str.split, text.split(";"))]


def random_problem(seed):
    """Gadgets around a middle, and their inverses; against the same with another middle, or against nothing."""
    random = Random(seed)
    opening = [each for text in random.choices(GADGETS, k=random.randint(1, 3)) for each in placed(text, random)]
    rows = [*opening, *placed(random.choice(GADGETS), random) * random.randrange(3)]
    rows += [f"inv @ {each}" for each in reversed(opening)]
    other = random.choice([[], list(rows)])
    for _ in range(random.randrange(3)):
        rows.insert(random.randint(0, len(rows)), *placed(random.choice(FAULTS), random))
    if random.random() < 0.2:
        del rows[random.randrange(len(rows))]
    problem = pair(circuit(rows, WIDTH), circuit(other, WIDTH), Question()).problem
    return problem._replace(constants={line: random.randrange(2) for line in range(WIDTH) if random.random() < 0.15})


def columns(problem, gates):
    allowed = [k for k in range(1 << WIDTH) if all(k >> line & 1 == bit for line, bit in problem.constants.items())]
    return dense.product(gates, WIDTH, 2)[:, allowed]
