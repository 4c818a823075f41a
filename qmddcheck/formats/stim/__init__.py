"""Stim's circuit format. `parser` checks the text, `gates` says what each gate does, and `reader` runs the program."""

from qmddcheck.formats.stim.reader import read_stim

__all__ = ["read_stim"]
