"""Circuits with parameters: a proof for all values, or else simple values at which they differ."""
