"""Proves elliptic-curve point additions from contracts for their multipliers and inverters, and prints a table.

The circuits are the tests' own, or with --qualtran Qualtran's `ECAdd` with its multiplier corrected. The inverter's
contract is a relation, or with --value an inverse, which every method declines at once above 40 bits.
"""

import argparse
import resource
import sys
import tempfile
import time
from contextlib import nullcontext
from itertools import count
from pathlib import Path
from typing import Any

import qmddcheck
from qmddcheck.circuit.number_theory import easy_prime_factors

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
import curve_circuits
import qualtran_curves


def prime_below(bound: int) -> int:
    return next(number for number in count(bound - 1, -1) if easy_prime_factors(number) == (number,))


def operands(n: int, folder: Path, arguments: argparse.Namespace) -> tuple[Any, Path]:
    if not arguments.qualtran:
        statement = curve_circuits.AS_A_VALUE if arguments.value else curve_circuits.AS_A_RELATION
        return curve_circuits.write(folder, n, prime_below(1 << n), statement, arguments.fermat)

    from qualtran.bloqs.cryptography.ecc import ECAdd

    # Qualtran's multiplier needs a spare bit.
    prime = prime_below(1 << n - 1)
    statement = qualtran_curves.AS_A_VALUE if arguments.value else qualtran_curves.AS_A_RELATION
    return ECAdd(n, prime), qualtran_curves.write(folder, n, prime, statement)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("widths", type=int, nargs="+")
    options.add_argument("--qualtran", action="store_true")
    options.add_argument("--fermat", action="store_true", help="invert by a power, and not by Euclid's algorithm")
    options.add_argument("--value", action="store_true")
    options.add_argument("--seconds", type=float, default=300)
    arguments = options.parse_args()
    print("| bits | gates | verdict | seconds | of which composing | peak MB so far |\n|--:|--:|---|--:|--:|--:|")
    for n in arguments.widths:
        with tempfile.TemporaryDirectory() as folder, qualtran_curves.mended() if arguments.qualtran else nullcontext():
            pair, started = operands(n, Path(folder), arguments), time.monotonic()
            result = qmddcheck.check(*pair, timeout=arguments.seconds, seed=1, workers=None)
        seconds, peak = time.monotonic() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
        composing = sum(each.seconds for each in result.attempts if each.method == "contracts")
        cells = n, f"{result.first.gates or 0:,}", result.reason or result.verdict.value, f"{seconds:.1f}"
        print(*["", *cells, f"{composing:.1f}", peak, ""], sep=" | ", flush=True)


if __name__ == "__main__":
    main()
