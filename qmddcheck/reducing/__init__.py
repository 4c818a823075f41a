"""Shrinks a circuit for as long as a compiler gets it wrong.

`search` proposes drafts, `trials` compiles and checks each, and `pool` runs them on all cores. An `Editor` takes
one kind of circuit apart and builds drafts of the same kind. A tool's editor is imported only once one of its objects
has arrived.
"""
