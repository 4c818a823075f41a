"""Finds where a compiler has put the qubits. What is found is only a proposal: the verdict is proved under it."""
