"""Edits Stim's circuits, by way of their text."""

from importlib import import_module
from typing import Any

from qmddcheck.reducing.line_text import StimTextEditor


class StimEditor(StimTextEditor):
    def __init__(self, circuit: Any) -> None:
        super().__init__(f"{circuit}\n")
        self.export = _as_object


def _as_object(content: bytes) -> Any:
    return import_module("stim").Circuit(content.decode())
