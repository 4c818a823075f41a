"""Runs a script's random pairs from the command line: COUNT [FIRST_SEED]."""

import sys
from collections import Counter


def run_seeds(try_pair):
    count, start = int(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 0
    total, failures = Counter(), 0
    for number in range(start, start + count):
        try:
            total += try_pair(number)
        except Exception as error:
            failures += 1
            print(f"seed {number}: {error!r}", flush=True)
    for (method, verdict), times in sorted(total.items()):
        print(f"{method:18} {verdict!s:15} {times}")
    print(f"{count} pairs, {failures} wrong or crashed")
    sys.exit(bool(failures))
