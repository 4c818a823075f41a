"""Two circuits to one problem: roles, pairing and simplifying."""
