"""Checks a compiler pass by pass, which is translation validation as Alive2 does it for LLVM.

A recorder for each tool runs the pipeline once and takes a `Snapshot` after each pass. `comparison` checks one snapshot
against another, `validation` does so along the whole pipeline, and `report` holds the outcome.
"""
