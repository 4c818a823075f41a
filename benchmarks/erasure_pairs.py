"""Writes a folder of adders that erase carries by measurement, with a pairs.tsv for compare.py and plot_growth.py.

The adder is that of Gidney, "Halving the cost of quantum addition". It is written as kickmix and as OpenQASM, with
Toffoli gates or T gates, and is held against a .spec or against its Toffoli form. One family lacks a correction.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from listing import write_listing

WIDTHS = (64, 256, 1024, 4096)
# The name of a step, and its qubits with the target last.
Step = tuple[str, tuple[int, ...]]

AND_IN_T_GATES = (
    "gate and a, b, c { h c; t c; cx a, c; cx b, c; cx c, a; cx c, b; tdg a; tdg b; t c; cx c, a; cx c, b; h c; s c; }"
)
MEASURED = "h q[{2}]; m = measure q[{2}]; reset q[{2}];"
TOFFOLI = "ccx q[{}], q[{}], q[{}];"
QASM = {"cx": "cx q[{}], q[{}];", "and": TOFFOLI, "erase": MEASURED + " if (m) cz q[{0}], q[{1}];", "drop": MEASURED}
KICKMIX = {"cx": "CX q{} q{}", "and": "CCX q{} q{} q{}", "erase": "HMR q{2} b0\nCZ q{0} q{1} if b0"}


def adder(n: int) -> Iterator[Step]:
    """Adds the qubits from 0 to those from n. The carry out of bit k is qubit 2 n + k."""
    for k in range(n - 1):
        a, b, carry = k, n + k, 2 * n + k
        yield from [("cx", (carry - 1, a)), ("cx", (carry - 1, b))] * (k > 0)
        yield "and", (a, b, carry)
        yield from [("cx", (carry - 1, carry))] * (k > 0)
    yield from [("cx", (3 * n - 2, 2 * n - 1)), ("cx", (n - 1, 2 * n - 1))]
    for k in reversed(range(n - 1)):
        a, b, carry = k, n + k, 2 * n + k
        yield from [("cx", (carry - 1, carry))] * (k > 0)
        yield "erase", (a, b, carry)
        yield from [("cx", (carry - 1, a))] * (k > 0)
        yield "cx", (a, b)


def as_qasm(n: int, steps: list[Step], spellings: dict[str, str]) -> str:
    head = ['OPENQASM 3; include "stdgates.inc";', AND_IN_T_GATES, f"qubit[{3 * n - 1}] q; bit m;"]
    head += [f"reset q[{qubit}];" for qubit in range(2 * n, 3 * n - 1)]
    return "\n".join(head + [(QASM | spellings)[name].format(*qubits) for name, qubits in steps])


def as_kickmix(n: int, steps: list[Step]) -> str:
    head = [f"APPEND_TO_REGISTER q{qubit} r{qubit // n}" for qubit in range(2 * n)]
    return "\n".join([*head, 'REGISTER r0 "a"', 'REGISTER r1 "b"', *[KICKMIX[name].format(*on) for name, on in steps]])


def rows(folder: Path, widths: list[int]) -> Iterator[list[object]]:
    for n in widths:
        steps = list(adder(n))
        faulty = [("drop" if (name, on[0]) == ("erase", n // 2) else name, on) for name, on in steps]
        texts = {
            "kickmix.kmx": as_kickmix(n, steps),
            "measured.qasm": as_qasm(n, steps, {}),
            "t_gates.qasm": as_qasm(n, steps, {"and": "and q[{}], q[{}], q[{}];"}),
            "toffoli.qasm": as_qasm(n, steps, {"erase": TOFFOLI}),
            "faulty.qasm": as_qasm(n, faulty, {}),
            "registers.spec": "b := a + b",
            "words.spec": f"word a = q[0:{n - 1}]\nword b = q[{n}:{2 * n - 1}]\nb := a + b",
        }
        for name, text in texts.items():
            (folder / f"{n}_{name}").write_text(text + "\n")
        yield ["kickmix", f"{n}_kickmix.kmx", f"{n}_registers.spec", "", "equivalent", n]
        yield ["measured", f"{n}_measured.qasm", f"{n}_words.spec", "", "equivalent", n]
        yield ["t_gates", f"{n}_t_gates.qasm", f"{n}_words.spec", "", "equivalent", n]
        yield ["against_toffoli", f"{n}_measured.qasm", f"{n}_toffoli.qasm", "--outputs q", "equivalent", n]
        yield ["lost_correction", f"{n}_faulty.qasm", f"{n}_words.spec", "", "different", n]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folder", type=Path)
    options.add_argument("--widths", type=int, nargs="+", default=list(WIDTHS), help="bits of each word, from 2 up")
    arguments = options.parse_args()
    write_listing(arguments.folder, "size", rows(arguments.folder, arguments.widths))


if __name__ == "__main__":
    main()
