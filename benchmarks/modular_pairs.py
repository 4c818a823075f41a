"""Writes a folder of modular multipliers and their .spec files with a pairs.tsv, for compare.py and plot_growth.py.

Each kind comes right, and with a fault that fires only where half the bits of one partial sum show a random pattern.
Beside each lies the same question for z3, against its own bit-vector arithmetic.
"""

import argparse
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random

from listing import write_listing
from netlists import Netlist

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
import modular_circuits as circuits
from adders import Design

# What the largest prime of each width lacks of a power of two.
PRIMES = {8: 5, 12: 3, 16: 15, 32: 5, 64: 59, 128: 159, 256: 189}
# z3's file for a wider word would be large, and it gives up long before.
WIDEST_FOR_Z3 = 32
WINDOW = 4


def kinds(n: int, prime: int) -> Iterator[tuple[str, circuits.Multiplier, int]]:
    """Each kind's name, its multiplier, and the constant factor of its product."""
    factor = Random(n).randrange(2, prime)
    yield "by_constant", circuits.by_constant(n, prime, factor), factor
    yield "double_and_add", circuits.double_and_add(n, prime), 1
    yield "montgomery", circuits.montgomery(n, prime, window=WINDOW), pow(2, -n, prime)


def for_z3(design: Design, prime: int, factor: int) -> str:
    """The last word takes the result. A word `c` controls the product, and the other inputs are its factors."""
    inputs = {name: lines for name, lines in design.words.items() if lines[0] not in design.zeros}
    names = {line: f"{name}{place}" for name, lines in inputs.items() for place, line in enumerate(lines)}
    starts, net = [names.get(line, False) for line in range(design.width)], Netlist(list(names.values()))
    ends, (*_, result) = net.run(design.gates, starts), design.words.values()
    n, rows = len(result), ["(set-logic QF_BV)", *net.smt_rows()]
    term, modulus = f"(_ bv{factor} {2 * n})", f"(_ bv{prime} {2 * n})"
    for name in sorted(inputs.keys() - {"c"}):
        bits = net.smt_word([starts[line] for line in inputs[name]])
        rows += [f"(define-fun {name} () (_ BitVec {2 * n}) ((_ zero_extend {n}) {bits}))"]
        rows += [f"(assert (bvult {name} {modulus}))"]
        term = f"(bvurem (bvmul {name} {term}) {modulus})"
    term = f"(ite c0 {term} x)" if "c" in inputs else term
    unchecked = {*result, *map(int, re.findall(r"\bq(\d+)", design.demands))}
    checks = [f"(= ((_ zero_extend {n}) {net.smt_word([ends[line] for line in result])}) {term})"]
    checks += [f"(= {net.smt(ends[k])} {net.smt(starts[k])})" for k in range(design.width) if k not in unchecked]
    return "\n".join([*rows, f"(assert (not (and {' '.join(checks)})))", "(check-sat)"])


def rows(folder: Path, widths: Sequence[int]) -> Iterator[list[object]]:
    for n in widths:
        prime = 2**n - PRIMES[n]
        for kind, right, factor in kinds(n, prime):
            faulty = right.with_rare_fault(n * 3 // 4, n // 2, Random(n))
            for group, multiplier, expected in ((kind, right, "equivalent"), (f"{kind}_faulty", faulty, "different")):
                design = multiplier.design
                texts = {"real": design.circuit_text, "spec": design.spec_text}
                texts |= {"smt2": for_z3(design, prime, factor)} if n <= WIDEST_FOR_Z3 else {}
                for extension, text in texts.items():
                    (folder / f"{group}_{n}.{extension}").write_text(text + "\n")
                yield [group, f"{group}_{n}.real", f"{group}_{n}.spec", "", expected, n]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folder", type=Path)
    options.add_argument("--widths", type=int, nargs="+", choices=PRIMES, default=list(PRIMES))
    arguments = options.parse_args()
    write_listing(arguments.folder, "size", rows(arguments.folder, arguments.widths))


if __name__ == "__main__":
    main()
