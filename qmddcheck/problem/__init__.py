"""Turns two circuits into one problem, by giving their lines roles and pairing them."""
