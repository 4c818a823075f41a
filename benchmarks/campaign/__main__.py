"""Sends seeded random circuits through the passes of Qiskit, pytket, Cirq and PennyLane, and checks every pass.

Run it as `python benchmarks/campaign TOOL`. A failure is reduced, and then simulated with the tool's own gate matrices
under the tool's own layout. If that shows a difference too, the fault is the tool's. Otherwise it is a false alarm.
With `--presets` the pipelines are the usual ones, and otherwise they are a few passes drawn at random.
"""

import argparse
import math
import multiprocessing
import signal
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from importlib import import_module
from multiprocessing.connection import Connection
from random import Random
from types import ModuleType
from typing import Any, NamedTuple

from simulation import difference

import qmddcheck

TOOLS = ("qiskit", "pytket", "cirq", "pennylane")
SECONDS_FOR_A_REDUCTION, SECONDS_FOR_A_RUN = 15, 300
# A compiler that takes more processor time than this on a few gates is taken to hang.
SECONDS_FOR_A_COMPILATION = 3


class Outcome(NamedTuple):
    kind: str
    name: str = ""
    details: str = ""
    seconds: float = 0.0


def run(tool: ModuleType, seed: int, settings: argparse.Namespace, failures: Counter[str]) -> Outcome:
    random = Random(seed)
    circuit = tool.circuit(random, random.randint(3, 7 if settings.presets else 12))
    pipeline_seed = random.getrandbits(32)

    def pipeline() -> Any:
        return (tool.preset if settings.presets else tool.drawn)(Random(pipeline_seed))

    def check(candidate: Any) -> Any:
        return qmddcheck.check_passes(pipeline(), candidate, timeout=settings.timeout, seed=seed)

    # The tool runs alone first, so that its errors are told from ours. The timer's signal ends this process.
    signal.setitimer(signal.ITIMER_PROF, SECONDS_FOR_A_COMPILATION)
    try:
        tool.compiled(pipeline(), circuit)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        return Outcome("refused by the tool", type(error).__name__)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    try:
        report = check(circuit)
    except qmddcheck.InputError as error:
        return Outcome("not read", error.cause)
    if report:
        return Outcome("bridged" if any(step.across for step in report.steps) else "proved")
    if report.failure is None:
        step = next(step for step in report.steps if not step.result)
        return Outcome("undecided", step.name, step.result.reason)
    name = report.failure.name

    def compile_if_wrong(candidate: Any) -> Any:
        """A crash does not count as the fault, so this keeps the reduction to the one pass and its allowances."""
        found = check(candidate)
        if found.failure is None or found.failure.name != name:
            raise ValueError("the pass is right")
        return found.output

    failures[name] += 1
    details = ""
    if failures[name] <= settings.reductions:
        try:
            options = {"compiled": False, "match": "position", "compare": "channel", "progress": False}
            circuit = qmddcheck.reduce(circuit, compile_if_wrong, timeout=SECONDS_FOR_A_REDUCTION, **options)
        except qmddcheck.InputError as error:
            details = f"not reduced: {error.cause}\n"
        report = check(circuit) if not details else report
        step = report.failure
        texts = map(tool.text, (circuit, step.before, step.after) if step else (circuit,))
        details += "\n".join(map("{}: {}".format, ("source", "before", "after"), texts))
    # A later function of a list may undo the mistake.
    passes = pipeline()
    passes = passes[: report.failure.index + 1] if isinstance(passes, list) and report.failure else passes
    gap = difference(tool, circuit, *tool.compiled(passes, circuit), report.allowances, seed)
    size = report.failure.result.deviation_at_least if report.failure else 0
    return Outcome("confirmed" if gap > 1e-7 else "not confirmed", name, f"off by {size:.2g}, {gap:.2g}\n{details}")


def _work(
    tool: ModuleType, seeds: range, settings: argparse.Namespace, failures: Counter[str], pipe: Connection
) -> None:
    for seed in seeds:
        started = time.process_time()
        pipe.send(run(tool, seed, settings, failures)._replace(seconds=time.process_time() - started))


def outcomes(tool: ModuleType, seeds: range, settings: argparse.Namespace) -> Iterator[tuple[int, Outcome]]:
    """The runs are in another process, which is started afresh when a compiler crashes or hangs."""
    context, worker, failures = multiprocessing.get_context("fork"), None, Counter[str]()
    for seed in seeds:
        if worker is None:
            ours, theirs = context.Pipe()
            worker = context.Process(target=_work, args=(tool, range(seed, seeds.stop), settings, failures, theirs))
            worker.daemon = True
            worker.start()
            theirs.close()
        try:
            outcome = ours.recv() if ours.poll(SECONDS_FOR_A_RUN) else Outcome("hung")
        except EOFError:
            worker.join()
            outcome = Outcome("the tool hung" if worker.exitcode == -signal.SIGPROF else "crashed")
        if outcome.kind in ("hung", "the tool hung", "crashed"):
            worker.kill()
            worker = None
        failures[outcome.name] += 1
        yield seed, outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool", choices=TOOLS)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--presets", action="store_true")
    parser.add_argument("--reductions", type=int, default=3, help="how many failures of each pass to reduce")
    parser.add_argument("--timeout", type=float, default=3, help="seconds for each check")
    parser.add_argument("--minutes", type=float, default=math.inf, help="after which no further run is waited for")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    tool, seeds = import_module(f"with_{arguments.tool}"), range(arguments.runs + arguments.first_seed)
    counts, seconds = Counter[tuple[str, str]](), 0.0
    deadline = time.monotonic() + 60 * arguments.minutes
    for seed, outcome in outcomes(tool, seeds[arguments.first_seed :], arguments):
        counts[outcome.kind, outcome.name] += 1
        seconds += outcome.seconds
        if outcome.kind not in ("proved", "bridged", "refused by the tool"):
            print(f"seed {seed}: {outcome.kind} {outcome.name} {outcome.details}".strip(), flush=True)
        if time.monotonic() > deadline:
            break
    print(f"{arguments.tool} {tool.VERSION}: {counts.total()} runs in {seconds:.0f} s of CPU")
    for (kind, name), count in sorted(counts.items()):
        print(f"{count:7}  {kind}  {name}".rstrip())


if __name__ == "__main__":
    main()
