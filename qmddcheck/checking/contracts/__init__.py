"""Proves a circuit from the contracts of its subroutines, as Hoare logic does a program.

`calls.py` cuts a call out as a circuit of its own, which the scheduler proves against the contract. `execution.py` runs
the whole circuit on symbols, with each contract in place of its call, `undoing.py` takes a call's garbage away again,
and `queries.py` proves what algebra leaves open. The marks of a reader only say where to cut, so a wrong mark can cost
a proof but cannot make one. `check.py` is the way in.
"""
