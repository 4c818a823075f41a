"""The diagrams of a single circuit, for `stats` and `draw`."""
