"""Asks CaDiCaL for an input on which two reversible circuits differ.

Both circuits go into one structurally hashed AND-XOR graph, which by itself settles most local rewrites. Only outputs
that still differ, and what they depend on, become clauses. If those are not soon settled, the graph is built again with
SAT sweeping. The number of lines hardly matters; the worst case is arithmetic that the two circuits do in different
ways.
"""
