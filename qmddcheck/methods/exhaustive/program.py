"""Compiles the Boolean miter into a straight-line program, and has the kernel run that on every input.

A block's inputs differ in the inner lines, and a counter over the other lines numbers the blocks. Its fastest digits
are the lines that reach the fewest nodes, and instructions are sorted by the fastest digit that they depend on. So from
one block to the next only the end of the program has to run. A row is used again after its last reader. Threads take
ranges of blocks in order, so any number of them find the same input.
"""

import threading
from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.limits.polling import polled
from qmddcheck.logic.gf2 import lowest
from qmddcheck.logic.xag import FALSE, TRUE, Signal, Xag
from qmddcheck.methods.common.boolean_miter import BooleanMiter
from qmddcheck.methods.exhaustive import KERNEL_BITS_PER_STEP
from qmddcheck.methods.exhaustive.kernel import Rows, lanes, sweep
from qmddcheck.methods.findings import Finding, agreeing
from qmddcheck.problem.problem import Problem
from qmddcheck.simulators.bit_parallel import counting_planes

# A node, and the c, a and b that give it as c ^ (a & b).
Instruction = tuple[int, Signal, Signal, Signal]
# The rows of zeros and of ones come first, and then one for each input.
FIRST_INPUT = 2
_COMPILED = lanes() > 1
# The inputs that vary within a block.
_INNER = (64 * lanes()).bit_length() - 1 if _COMPILED else 17
_ROW_BYTES = 1 << _INNER - 3
_CACHE_LINE = 64
# A few milliseconds, after which the limits and Ctrl-C are heard.
_INSTRUCTIONS_PER_RANGE = 500_000 if _COMPILED else 1000


def check_in_kernel(problem: Problem, budget: Budget) -> Finding:
    xag = Xag(problem.free, budget)
    miter = BooleanMiter(problem, xag, xag.inputs, budget)
    inputs = len(xag.inputs)
    program = _compiled(xag, miter.signals, miter.assumed, min(inputs, _INNER), budget)
    if (number := _first_input(program, budget)) is not None:
        return miter.finding_at(xag, {line: number >> place & 1 for place, line in enumerate(program.lines)})
    statistics = {"inputs_tried": 1 << inputs, "instructions_per_block": round(program.instructions_per_block, 1)}
    return agreeing(problem, ZERO)._replace(statistics=statistics)


class Program(NamedTuple):
    """Instructions whose last result is true on the inputs that count and set a signal of the miter."""

    code: "array[int]"
    rows: int
    # The inputs in the order of their rows: the inner ones, and then the counter's digits from the fastest on.
    lines: Sequence[Line]
    # For each digit, where in the code to start if it and the faster ones have changed.
    entries: "array[int]"

    @property
    def instructions_per_block(self) -> float:
        """On average."""
        runs = ((len(self.code) - entry) / 4 / (2 << digit) for digit, entry in enumerate(self.entries))
        return sum(runs) + len(self.code) / 4 / (1 << len(self.entries))


def _compiled(xag: Xag, signals: Sequence[Signal], assumed: Signal, inner: int, budget: Budget) -> Program:
    lines = _by_reach(xag, xag.cone([*signals, assumed]), budget)
    digits = len(lines) - inner
    lines = lines[digits:] + lines[:digits]
    places = {line: place for place, line in enumerate(lines)}
    # The fastest digit that each node depends on, or `digits` for none.
    paces = [digits, *[places[line] - inner if places[line] >= inner else digits for line in xag.inputs]]

    def pace_new_nodes() -> None:
        paces.extend(min(paces[a >> 1], paces[b >> 1]) for _, a, b in polled(xag.nodes[len(paces) :], budget))

    pace_new_nodes()
    result = xag.both(assumed, xag.any_of(sorted(signals, key=lambda signal: -paces[signal >> 1])))
    pace_new_nodes()
    instructions = sorted(_fused(xag, result, paces, budget), key=lambda each: -paces[each[0]])
    paces.append(0)
    instructions.append((len(paces) - 1, FALSE, result, TRUE))

    rows = {0: 0} | {xag.inputs[line] >> 1: row for row, line in enumerate(lines, FIRST_INPUT)}
    last_reader = {signal >> 1: node for node, *operands in instructions for signal in operands}
    code, spare, count = array("i"), list[int](), FIRST_INPUT + len(lines)
    for node, c, a, b in polled(instructions, budget):
        if not spare:
            spare.append(count)
            count += 1
        rows[node] = spare.pop()
        code.extend((rows[node], rows[c >> 1], 2 * rows[a >> 1] + (a & 1), 2 * rows[b >> 1] + (b & 1)))
        # Only now, as the kernel never writes a row that it is reading. What a faster part reads must stay.
        for operand in dict.fromkeys((a >> 1, b >> 1, c >> 1)):
            if operand >= xag.first_inner and last_reader[operand] == node and paces[operand] == paces[node]:
                spare.append(rows[operand])
    counts = Counter(paces[each[0]] for each in instructions)
    entries = [4 * sum(counts[pace] for pace in counts if pace > digit) for digit in range(digits)]
    return Program(code, count, lines, array("i", entries))


def _by_reach(xag: Xag, cone: Sequence[int], budget: Budget) -> list[Line]:
    """The inputs, from the one that the fewest nodes depend on."""
    supports = {node: 1 << node for node in range(xag.first_inner)}
    for node in polled(cone, budget):
        _, a, b = xag.nodes[node]
        supports[node] = supports[a >> 1] | supports[b >> 1]
    counts = Counter(supports.values()).items()
    reach = {
        line: sum(count for support, count in polled(counts, budget) if support >> (signal >> 1) & 1)
        for line, signal in xag.inputs.items()
    }
    return sorted(reach, key=reach.__getitem__)


def _fused(xag: Xag, result: Signal, paces: Sequence[int], budget: Budget) -> list[Instruction]:
    """One instruction for each node, except that an AND which only an XOR reads is part of that XOR's instruction."""
    nodes, cone = xag.nodes, xag.cone([result])
    budget.poll(GATE_STEPS * len(cone), 300 * len(cone))
    readers = [0] * len(nodes)
    readers[result >> 1] = 1
    for node in cone:
        _, a, b = nodes[node]
        readers[a >> 1] += 1
        readers[b >> 1] += 1
    instructions: dict[int, Instruction] = {}
    for node in polled(cone, budget):
        is_and, a, b = nodes[node]
        instructions[node] = (node, FALSE, a, b) if is_and else (node, a, b, TRUE)
        for product, other in () if is_and else ((b >> 1, a), (a >> 1, b)):
            if (
                readers[product] == 1
                and product in instructions
                and nodes[product][0]
                and paces[product] == paces[node]
            ):
                instructions[node] = node, other, *instructions.pop(product)[2:]
                break
    return list(instructions.values())


def _first_input(program: Program, budget: Budget) -> int | None:
    """The number of the first input on which the program gives 1, with bit k for `program.lines[k]`."""
    inner, blocks = len(program.lines) - len(program.entries), 1 << len(program.entries)
    stride = int(_INSTRUCTIONS_PER_RANGE / program.instructions_per_block) + 1
    starts = iter(range(0, blocks, stride))
    threads = min(budget.cores if _COMPILED else 1, -(-blocks // stride))
    budget.poll(0, threads * program.rows * _ROW_BYTES)
    found: list[int] = []
    errors: list[BaseException] = []
    stopped, taking = threading.Event(), threading.Lock()

    def work(rows: Rows, report: Callable[[int], None]) -> None:
        while not stopped.is_set():
            with taking:
                start = next(starts, None)
            if start is None:
                return
            block = sweep(rows, program.code, program.entries, FIRST_INPUT + inner, start, min(start + stride, blocks))
            if block >= 0:
                found.append(block << inner | _lowest_bit(rows, program.code[-4]))
                stopped.set()
            report(start)

    def help_out(rows: Rows) -> None:
        try:
            work(rows, lambda _: None)
        except BaseException as error:
            # Its range is not done, so nothing may be concluded.
            errors.append(error)
            stopped.set()

    steps = int(min(stride, blocks) * program.instructions_per_block * 2**_INNER / KERNEL_BITS_PER_STEP)
    helpers = []
    try:
        for _ in range(threads - 1):
            helper = threading.Thread(target=help_out, args=(_new_rows(program, inner),), daemon=True)
            try:
                helper.start()
            except RuntimeError:
                break
            helpers.append(helper)
        work(_new_rows(program, inner), lambda start: budget.advance(start, blocks, steps * threads))
    finally:
        stopped.set()
        for helper in helpers:
            helper.join()
    if errors:
        raise errors[0]
    return min(found, default=None)


def _new_rows(program: Program, inner: int) -> Rows:
    filled = [0, (1 << (1 << _INNER)) - 1, *[counting_planes(digit, _INNER, 2)[1] for digit in range(inner)]]
    if not _COMPILED:
        return filled + [0] * (program.rows - len(filled))
    # A vector that straddles two cache lines takes twice as long.
    memory = array("Q", [0]) * (program.rows * lanes() + _CACHE_LINE // 8)
    rows = memoryview(memory)[-memory.buffer_info()[0] % _CACHE_LINE // 8 :]
    words = array("Q", [plane >> 64 * lane & (1 << 64) - 1 for plane in filled for lane in range(lanes())])
    rows[: len(words)] = words
    return cast(Rows, rows)


def _lowest_bit(rows: Rows, row: int) -> int:
    return lowest(sum(rows[row * lanes() + lane] << 64 * lane for lane in range(lanes())))
