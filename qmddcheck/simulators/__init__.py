"""Simulators that methods and placement share. The replay keeps its own, so that it checks them."""
