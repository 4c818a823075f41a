"""Runs `qmddcheck stats` in a process of its own, for the benchmarks that need its peak memory."""

import argparse
import json
import os
import sys
from pathlib import Path
from typing import Any, NamedTuple

import timing


class Run(NamedTuple):
    document: dict[str, Any]
    # Of the whole process, interpreter included.
    seconds: float
    megabytes: float
    # With those of its workers.
    cpu_seconds: float


def run_stats(file: Path, *flags: str) -> Run:
    done = timing.run([sys.executable, "-m", "qmddcheck", "stats", "--json", *flags, str(file.resolve())])
    if done.code != 0:
        raise SystemExit(f"{file.name}: stats ended with {done.code}")
    return Run(json.loads(done.output), done.seconds, done.megabytes, done.cpu_seconds)


def parse_with_corpus(options: argparse.ArgumentParser) -> argparse.Namespace:
    options.add_argument("corpus", type=Path, nargs="?", default=os.environ.get("QMDDCHECK_CORPUS"))
    arguments = options.parse_args()
    if arguments.corpus is None:
        options.error("name the corpus folder, or set QMDDCHECK_CORPUS")
    return arguments


def print_row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells) + " |", flush=True)


def print_heading(*titles: str) -> None:
    print()
    print_row(*titles)
    print("|---|" + "--:|" * (len(titles) - 1))
