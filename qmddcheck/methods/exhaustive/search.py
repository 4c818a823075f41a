"""The first input on which a program gives 1. Threads take ranges of blocks in order, so any number agree."""

import threading
from array import array
from collections.abc import Callable
from typing import cast

from qmddcheck.circuit.angles import ZERO
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common.alarms import Alarms
from qmddcheck.methods.common.bit_planes import counting_planes
from qmddcheck.methods.exhaustive import KERNEL_BITS_PER_STEP
from qmddcheck.methods.exhaustive.kernel import Rows, lanes, sweep
from qmddcheck.methods.exhaustive.program import FIRST_INPUT, Program, compiled
from qmddcheck.methods.findings import Finding, agreeing
from qmddcheck.problem.problem import Problem

_COMPILED = lanes() > 1
# The inputs that vary within a block.
_INNER = (64 * lanes()).bit_length() - 1 if _COMPILED else 17
_ROW_BYTES = 1 << _INNER - 3
_CACHE_LINE = 64
# A few milliseconds, after which the limits and Ctrl-C are heard.
_INSTRUCTIONS_PER_RANGE = 500_000 if _COMPILED else 1000


def check(problem: Problem, budget: Budget) -> Finding:
    alarms = Alarms(problem, budget)
    inputs = len(alarms.netlist.inputs)
    program = compiled(alarms.netlist, alarms.signals, alarms.assumed, min(inputs, _INNER), budget)
    if (number := _first_input(program, budget)) is not None:
        return alarms.finding_at({line: number >> place & 1 for place, line in enumerate(program.lines)})
    statistics = {"inputs_tried": 1 << inputs, "instructions_per_block": round(program.instructions_per_block, 1)}
    return agreeing(problem, ZERO)._replace(statistics=statistics)


def _first_input(program: Program, budget: Budget) -> int | None:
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
    plane = sum(rows[row * lanes() + lane] << 64 * lane for lane in range(lanes()))
    return (plane & -plane).bit_length() - 1
