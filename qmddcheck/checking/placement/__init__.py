"""Finds where a compiler has put the logical qubits, for a file that does not say.

`choice` decides whether there is anything to find, and `search` runs the search. The modules `by_blocks`,
`by_rotations` and `by_states` each propose placements from one kind of evidence. A proposal is never a verdict: an
ordinary check under it is, and a difference counts only on one of the grounds in `grounds`.
"""
