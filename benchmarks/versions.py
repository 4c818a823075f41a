"""Times this checkout beside other versions of qmddcheck, on any folder with a pairs.tsv.

Each version is a source tree with its kernels built in place. Each run is a whole process, the versions take turns,
and each gets the best of its repeats. The table gives this checkout's time over the other's, as a geometric mean for
each group, so a ratio above 1 means that this checkout is slower. A pair on which the exit codes differ is listed, and
is left out of that mean.
"""

import argparse
import shlex
import sys
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from compare import REPEATED_BELOW, UNTIMED, listed_pairs
from timing import run

CHECKOUT = Path(__file__).resolve().parents[1]
ENDINGS = {None: "timeout", 0: "equivalent", 1: "different", 2: "refused", 3: "undecided"}


class Timed(NamedTuple):
    # Several, joined by "or", if the repeats did not agree.
    ending: str
    seconds: float


class Pair(NamedTuple):
    group: str
    name: str
    ours: Timed
    others: list[Timed]


def command(tree: Path, row: dict[str, str], folder: Path) -> list[str]:
    code = f"import sys; sys.path[0] = {str(tree.resolve())!r}; from qmddcheck.cli import run; run()"
    files = [str(folder / row[side]) for side in ("first", "second")]
    return [sys.executable, "-c", code, "equiv", *shlex.split(row["flags"]), *files]


def measure(commands: list[list[str]], limit: float, repeats: int, cpu: bool) -> list[Timed]:
    rounds = [[run(each, limit) for each in commands]]
    for _ in range(repeats - 1):
        rounds.append(
            [
                first if first.seconds >= min(REPEATED_BELOW, limit) else run(each, limit)
                for each, first in zip(commands, rounds[0], strict=True)
            ]
        )
    return [
        Timed(
            " or ".join(sorted({ENDINGS.get(each.code, "crashed") for each in runs})),
            min(each.cpu_seconds if cpu else each.seconds for each in runs),
        )
        for runs in zip(*rounds, strict=True)
    ]


def mean_ratio(pairs: list[Pair], other: int) -> str:
    alike = [each for each in pairs if each.ours.ending == each.others[other].ending]
    ratios = [each.ours.seconds / each.others[other].seconds for each in alike]
    return f"{geometric_mean(ratios):.2f} (at most {max(ratios):.2f})" if ratios else "none"


def summarise(pairs: list[Pair], names: list[str]) -> None:
    print("| group | pairs | " + " | ".join(f"over {name}" for name in names) + " |")
    print("|---|--:|" + "--:|" * len(names))
    groups = {pair.group: [each for each in pairs if each.group == pair.group] for pair in pairs}
    for group, members in [*groups.items(), ("all", pairs)]:
        ratios = [mean_ratio(members, other) for other in range(len(names))]
        print(f"| {group} | {len(members)} | " + " | ".join(ratios) + " |")
    changes = [
        f"- {pair.name}: {pair.ours.ending} here, {theirs.ending} in {name}"
        for pair in pairs
        for name, theirs in zip(names, pair.others, strict=True)
        if theirs.ending != pair.ours.ending
    ]
    print("", *changes or ["No verdict differs."], sep="\n")


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folder", type=Path)
    options.add_argument("groups", nargs="*", help="by default, all but " + ", ".join(UNTIMED))
    options.add_argument("--beside", type=Path, action="append", required=True, help="the tree of another version")
    options.add_argument("--seconds", type=float, default=20)
    options.add_argument("--repeats", type=int, default=3)
    options.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth pair")
    options.add_argument("--cpu", action="store_true", help="compare CPU time, as on a busy machine")
    arguments = options.parse_args()
    trees = [CHECKOUT, *arguments.beside]
    for tree in trees:
        # Python would otherwise fall back on whichever version is installed.
        if not (tree / "qmddcheck" / "__init__.py").is_file():
            options.error(f"{tree} is no source tree of qmddcheck")
    pairs = []
    for row in listed_pairs(arguments.folder, arguments.groups)[:: arguments.every]:
        commands = [command(tree, row, arguments.folder) for tree in trees]
        ours, *others = measure(commands, arguments.seconds, arguments.repeats, arguments.cpu)
        pairs.append(Pair(row["group"], " ".join([row["first"], row["second"], row["flags"]]).strip(), ours, others))
        print(row["group"], row["second"], *[f"{each.seconds:.3f}" for each in (ours, *others)], file=sys.stderr)
    summarise(pairs, [tree.resolve().name for tree in arguments.beside])


if __name__ == "__main__":
    main()
