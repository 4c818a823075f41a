"""DDMFs of random semi-classical circuits at the six sizes of the DDMF paper's Table 5.

The paper does not give its generator. Here every fourth line is quantum: it controls nothing, and takes NOT, V or V+.
The other lines take NOT. A gate's target is any line, and it has one to three controls among the `window` classical
lines nearest to the target. Each size has a window that comes near the paper's node count.
Nodes are those of the final DDMFs of all lines together, in the declared order.
"""

import argparse
import time
from random import Random
from statistics import mean

from stats_runs import print_heading, print_row

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.operations import X, operation
from qmddcheck.diagrams.reordering.forms import plain_order
from qmddcheck.limits.budget import Budget
from qmddcheck.sizes.building import build_ddmfs, counting_weights

# Lines, gates, the paper's nodes and seconds, and the window.
SIZES = (
    (30, 100, 418, 0.005, 3),
    (30, 200, 2509, 0.035, 3),
    (30, 400, 16681, 16.23, 3),
    (60, 100, 1568, 0.017, 7),
    (60, 200, 12984, 10.77, 7),
    (60, 400, 24681, 99.58, 4),
)
TRIALS = 10
QUANTUM_OPERATIONS = [operation(name) for name in ("x", "v", "vdg")]


def random_circuit(width: int, count: int, window: int, random: Random) -> Circuit:
    classical, gates = [line for line in range(width) if line % 4 != 3], []
    for _ in range(count):
        target = random.randrange(width)
        nearest = sorted((abs(line - target), line) for line in classical if line != target)[:window]
        controls = random.sample([line for _, line in nearest], random.randint(1, min(3, window)))
        action = X if target in classical else random.choice(QUANTUM_OPERATIONS)
        gates.append(Gate(action, (target,), tuple((line, 1) for line in sorted(controls))))
    return Circuit("random", "real", 2, tuple(f"x{line}" for line in range(width)), gates)


def measure(circuit: Circuit, reorder: bool) -> tuple[int, float]:
    started, budget, order = time.perf_counter(), Budget(), plain_order(range(len(circuit.lines)))
    functions, roots = build_ddmfs(circuit, order, counting_weights(circuit, budget), reorder, budget)
    seconds = time.perf_counter() - started
    return len(functions.ddmf.nodes(roots)) + 1, seconds


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--reorder", action="store_true", help="sift while building")
    reorder = options.parse_args().reorder
    print_heading("lines", "gates", "window", "mean nodes", "paper", "mean s", "slowest s", "paper s")
    for width, count, paper_nodes, paper_seconds, window in SIZES:
        circuits = [random_circuit(width, count, window, Random(seed)) for seed in range(TRIALS)]
        nodes, seconds = zip(*[measure(circuit, reorder) for circuit in circuits], strict=True)
        times = f"{mean(seconds):.3f}", f"{max(seconds):.3f}"
        print_row(width, count, window, round(mean(nodes)), paper_nodes, *times, paper_seconds)


if __name__ == "__main__":
    main()
