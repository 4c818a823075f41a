"""Collects gates into two-qubit blocks and matches them, for the `blocks` method, placement and fault location."""
