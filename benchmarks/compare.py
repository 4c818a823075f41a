"""Runs qmddcheck beside MQT QCEC, ABC's `cec`, z3 and Stim, where each applies, on any folder with a pairs.tsv.

Each run is a whole process. The tools take turns, and each gets the best of its repeats. A run that ends without the
right answer counts as a time-out in the first mean; the second leaves such runs at the time they took. Where rows
have a size, a rival that has timed out is not run on the later rows of that group, which count as time-outs too.
"""

import argparse
import csv
import shlex
import shutil
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

from timing import Run, run

HERE = Path(__file__).parent
UNTIMED = ("cases", "quantum-cases", "families", "ternary", "open")
ANSWERS = {
    "qcec": {
        "equivalent": "equivalent",
        "equivalent_up_to_global_phase": "equivalent",
        "equivalent_up_to_phase": "equivalent",
        "not_equivalent": "different",
    },
    "stim": {"True": "equivalent", "False": "different"},
    "z3": {"unsat": "equivalent", "sat": "different"},
    "qmddcheck": {0: "equivalent", 1: "different"},
}
# Runs slower than this are not repeated: their noise is small beside their length.
REPEATED_BELOW = 3.0


class Outcome(NamedTuple):
    # "right", "wrong", "timeout" or "no answer".
    state: str
    seconds: float
    megabytes: float


class Limits(NamedTuple):
    """The seconds for one run."""

    own: float
    rivals: float

    def of(self, tool: str) -> float:
        return self.own if tool == "qmddcheck" else self.rivals


def listed_pairs(folder: Path, groups: list[str]) -> list[dict[str, str]]:
    """The rows of the folder's pairs.tsv in these groups or, if none is named, in all that are timed."""
    with (folder / "pairs.tsv").open(newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return [row for row in rows if (row["group"] in groups if groups else row["group"] not in UNTIMED)]


def answer(tool: str, done: Run) -> str | None:
    if tool == "abc":
        return "equivalent" if "are equivalent" in done.output else "different" if "NOT EQ" in done.output else None
    answers: dict[Any, str] = ANSWERS[tool]
    return answers.get(done.code if tool == "qmddcheck" else done.output.strip())


def commands(row: dict[str, str], corpus: Path, scratch: Path | None) -> dict[str, list[str]]:
    flags, files = shlex.split(row["flags"]), [str(corpus / row[side]) for side in ("first", "second")]
    found = {"qmddcheck": [str(Path(sys.executable).with_name("qmddcheck")), "equiv", *flags, *files]}
    if scratch is None:
        return found
    blifs = scratch / "first.blif", scratch / "second.blif"
    if (second := Path(files[1])).suffix == ".spec":
        blifs = second.with_suffix(".first.blif"), second.with_suffix(".second.blif")
        if (z3 := shutil.which("z3")) and second.with_suffix(".smt2").exists():
            found["z3"] = [z3, str(second.with_suffix(".smt2"))]
    elif second.suffix == ".stim":
        found["stim"] = [sys.executable, str(HERE / "run_stim.py"), *files]
    elif "--inputs" not in flags:
        # QCEC cannot be told that the outputs of one circuit are some of the other's qubits.
        compare = flags[flags.index("--compare") + 1] if "--compare" in flags else ""
        run([sys.executable, str(HERE / "rival_inputs.py"), str(scratch), *files, compare])
    if (scratch / "qcec.json").exists():
        found["qcec"] = [sys.executable, str(HERE / "run_qcec.py"), str(scratch / "qcec.json")]
    if (abc := shutil.which("berkeley-abc")) and blifs[0].exists():
        found["abc"] = [abc, "-c", "cec {} {}".format(*blifs)]
    return found


def measure(
    row: dict[str, str], corpus: Path, limits: Limits, repeats: int, alone: bool, beaten: set[str]
) -> dict[str, Outcome]:
    outcomes: defaultdict[str, list[Outcome]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        tools = commands(row, corpus, None if alone else Path(scratch))
        outcomes.update({tool: [Outcome("timeout", limits.rivals, 0)] for tool in tools if tool in beaten})
        for _ in range(repeats):
            for tool, command in tools.items():
                limit = limits.of(tool)
                if all(earlier.seconds < min(REPEATED_BELOW, limit) for earlier in outcomes[tool]):
                    done = run(command, limit)
                    said = answer(tool, done)
                    state = "right" if said == row["expected"] else "wrong" if said else "no answer"
                    state = "timeout" if done.code is None else state
                    outcomes[tool].append(Outcome(state, done.seconds, done.megabytes))
    return {tool: min(each, key=lambda one: (one.state != "wrong", one.seconds)) for tool, each in outcomes.items()}


def save(path: Path, rows: list[dict[str, str]], results: list[dict[str, Outcome]]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(["group", "second", "size", "tool", *Outcome._fields])
        for row, outcomes in zip(rows, results, strict=False):
            pair = row["group"], Path(row["second"]).name, row.get("size", "")
            for tool, (state, seconds, megabytes) in outcomes.items():
                writer.writerow([*pair, tool, state, f"{seconds:.3f}", f"{megabytes:.0f}"])


def summarise(results: list[dict[str, Outcome]], limits: Limits) -> None:
    def charged(outcomes: dict[str, Outcome], tool: str) -> float:
        return outcomes[tool].seconds if outcomes[tool].state == "right" else limits.of(tool)

    for tool in ("qmddcheck", "qcec", "abc", "z3", "stim"):
        if shared := [each for each in results if tool in each]:
            states = [each[tool].state for each in shared]
            line = f"- {tool}: {states.count('right')} of {len(shared)} right, {states.count('wrong')} wrong"
            line += f", at most {max(each[tool].seconds for each in shared):.2f} s"
            line += f" and {max(each[tool].megabytes for each in shared):.0f} MB"
            if tool != "qmddcheck":
                ratios = [charged(each, tool) / charged(each, "qmddcheck") for each in shared]
                plain = geometric_mean([each[tool].seconds / each["qmddcheck"].seconds for each in shared])
                line += f"; qmddcheck is {geometric_mean(ratios):.2f} times as fast ({plain:.2f} by time alone)"
                line += f", and at worst {min(ratios):.2f} times"
            print(line)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folder", type=Path)
    options.add_argument("groups", nargs="*", help="by default, all but " + ", ".join(UNTIMED))
    options.add_argument("--seconds", type=float, default=20)
    options.add_argument("--rival-seconds", type=float, help="by default, the same")
    options.add_argument("--repeats", type=int, default=3)
    options.add_argument("--save", type=Path, help="write the rows here, as TSV")
    options.add_argument("--alone", action="store_true", help="run no rival")
    arguments = options.parse_args()
    rows = listed_pairs(arguments.folder, arguments.groups)
    results, limits = [], Limits(arguments.seconds, arguments.rival_seconds or arguments.seconds)
    beaten: defaultdict[str, set[str]] = defaultdict(set)
    for row in rows:
        results.append(measure(row, arguments.folder, limits, arguments.repeats, arguments.alone, beaten[row["group"]]))
        if row.get("size"):
            beaten[row["group"]] |= {tool for tool, each in results[-1].items() if each.state == "timeout"} - {
                "qmddcheck"
            }
        times = [f"{tool} {each.seconds:.2f} s ({each.state})" for tool, each in results[-1].items()]
        print(row["second"], *times, file=sys.stderr)
        if arguments.save:
            save(arguments.save, rows, results)
    summarise(results, limits)


if __name__ == "__main__":
    main()
