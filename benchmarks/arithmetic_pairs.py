"""Writes a folder of arithmetic circuits and their .spec files with a pairs.tsv, for compare.py and plot_growth.py.

Beside each reversible circuit lies the same question for the rivals: for z3 against its own bit-vector arithmetic, and
for ABC against a textbook netlist. The circuits come from the generators that the tests use.
"""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from listing import write_listing
from netlists import Netlist, Signal

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
import adders
import arithmetic_circuits as products
import spelled_arithmetic as spelled

# Irreducible polynomials, by their exponents below the degree, and what the largest prime lacks of a power of two.
FIELDS = {8: (4, 3, 1, 0), 32: (7, 3, 2, 0), 64: (4, 3, 1, 0), 163: (7, 6, 3, 0), 283: (12, 7, 5, 0)}
PRIMES = {16: 15, 64: 59, 256: 189, 521: 1, 1024: 105}

Bits = Sequence[Signal]


class Task(NamedTuple):
    """The words a and b are the inputs, and the last word takes the result."""

    design: adders.Design
    # The result for z3, and from a netlist and the bits of a and b.
    term: str
    reference: Callable[[Netlist, Bits, Bits], Bits]
    # Both words are below this.
    bound: int | None = None


def word_adder(n: int) -> Task:
    a, b, spare = products.registers(n, n, 1)
    design = adders.Design(2 * n + 1, adders.cuccaro(a, b, spare), {"a": a, "b": b}, spare, "b := a + b")
    return Task(design, "(bvadd a b)", lambda net, x, y: net.sum(x, y)[:n])


def modular_adder(n: int) -> Task:
    prime, (a, b, spare) = 2**n - PRIMES[n], products.registers(n, n, n + 3)
    demands = f"assume a < {prime:#x} and b < {prime:#x}\nb := (a + b) % {prime:#x}"
    design = adders.Design(
        3 * n + 3, adders.modular(adders.cuccaro, a, b, spare, prime), {"a": a, "b": b}, spare, demands
    )
    # One conditional subtraction, which is easier for both rivals than a remainder.
    total, wide = "(bvadd ((_ zero_extend 1) a) ((_ zero_extend 1) b))", f"(_ bv{prime} {n + 1})"
    term = f"((_ extract {n - 1} 0) (ite (bvult {total} {wide}) {total} (bvsub {total} {wide})))"
    return Task(design, term, lambda net, x, y: net.reduced(net.sum(x, y), prime)[:n], prime)


def multiplier(n: int) -> Task:
    a, b, p, spare = products.registers(n, n, 2 * n, 1)
    gates = _plain(products.shift_and_add(a, b, p, spare, products.ADDERS["cuccaro"]))
    design = adders.Design(4 * n + 1, gates, {"a": a, "b": b, "p": p}, p + spare, "p := a * b")
    return Task(design, f"(bvmul ((_ zero_extend {n}) a) ((_ zero_extend {n}) b))", Netlist.product)


def field_multiplier(n: int) -> Task:
    (a, b, p), low = products.registers(n, n, n), sum(1 << exponent for exponent in FIELDS[n])
    gates = _plain(products.mastrovito(a, b, p, low))
    design = adders.Design(3 * n, gates, {"a": a, "b": b, "p": p}, p, f"p := gfmul(a, b, {1 << n | low:#x})")
    zero, term = f"(_ bv0 {n})", f"(_ bv0 {n})"
    for k in reversed(range(n)):  # Horner's rule
        doubled = f"(bvxor (bvshl r (_ bv1 {n})) (ite (bvslt r {zero}) (_ bv{low} {n}) {zero}))"
        term = f"(let ((r {term})) (bvxor {doubled} (ite (= ((_ extract {k} {k}) a) #b1) b {zero})))"
    return Task(design, term, lambda net, x, y: net.field_product(x, y, FIELDS[n]))


def _plain(gates: Sequence) -> list[tuple[int, ...]]:
    return [gate.lines[::-1] for gate in gates]


REVERSIBLE = {
    word_adder: (16, 64, 256, 1024, 4096),
    modular_adder: tuple(PRIMES),
    multiplier: (4, 8, 16, 32, 64, 128),
    field_multiplier: tuple(FIELDS),
}
FOURIER = {spelled.fourier_adder: (8, 16, 32, 64, 128), spelled.fourier_multiplier: (4, 8, 12, 16)}


def rival_files(task: Task) -> dict[str, str]:
    design, (*_, result) = task.design, task.design.words.values()
    names = {line: f"{word}{k}" for word in "ab" for k, line in enumerate(design.words[word])}
    starts = [names.get(line, False) for line in range(design.width)]
    ours, theirs = Netlist(list(names.values())), Netlist(list(names.values()))
    ends, expected = ours.run(design.gates, starts), list(starts)
    a, b = ([starts[line] for line in design.words[word]] for word in "ab")
    for line, signal in zip(result, task.reference(theirs, a, b), strict=True):
        expected[line] = signal

    def counted(net: Netlist, signals: Bits) -> Bits:
        admitted = task.bound is None or net.both(net.below(a, task.bound), net.below(b, task.bound))
        return [net.both(admitted, signal) for signal in signals]

    checks = [f"(= {ours.smt_word([ends[line] for line in result])} {task.term})"]
    checks += [f"(= {ours.smt(ends[k])} {ours.smt(starts[k])})" for k in range(design.width) if k not in set(result)]
    rows = ["(set-logic QF_BV)", *ours.smt_rows()]
    for word, bits in (("a", a), ("b", b)):
        rows.append(f"(define-fun {word} () (_ BitVec {len(bits)}) {ours.smt_word(bits)})")
        rows += [f"(assert (bvult {word} (_ bv{task.bound} {len(bits)})))"] if task.bound else []
    rows += [f"(assert (not (and {' '.join(checks)})))", "(check-sat)"]
    return {
        "smt2": "\n".join(rows),
        "first.blif": ours.blif(counted(ours, ends)),
        "second.blif": theirs.blif(counted(theirs, expected)),
    }


def problems() -> Iterator[tuple[str, int, dict[str, str]]]:
    """The family, the width of a word, and texts by their extension, with the circuit first."""
    for make, widths in REVERSIBLE.items():
        for n in widths:
            task = make(n)
            yield (
                make.__name__,
                n,
                {"real": task.design.circuit_text, "spec": task.design.spec_text, **rival_files(task)},
            )
    for spell, widths in FOURIER.items():
        for n in widths:
            rows, width, spec = spell(n)
            yield spell.__name__, n, {"qasm": spelled.text(rows, width), "spec": spec}


def rows(folder: Path) -> Iterator[list[object]]:
    for family, n, texts in problems():
        for extension, text in texts.items():
            (folder / f"{family}_{n}.{extension}").write_text(text + "\n")
        yield [family, f"{family}_{n}.{next(iter(texts))}", f"{family}_{n}.spec", "", "equivalent", n]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folder", type=Path)
    folder = options.parse_args().folder
    write_listing(folder, "size", rows(folder))


if __name__ == "__main__":
    main()
