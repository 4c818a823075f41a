"""Builds the QMDD of each circuit in one table and compares the root edges (Miller and Thornton).

It settles every pair whose diagrams fit in memory, and their size can be exponential in the number of lines.
"""
