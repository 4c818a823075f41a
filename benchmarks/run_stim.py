"""Prints whether Stim finds the same flows in two circuits: run_stim.py FIRST SECOND. It leaves out the detectors."""

import sys

import stim

first, second = (stim.Circuit.from_file(path).flow_generators() for path in sys.argv[1:])
print(first == second)
