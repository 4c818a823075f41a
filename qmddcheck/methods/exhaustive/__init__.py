"""Runs both circuits on every input, tens of thousands at a time, one bit of a long integer for each.

It settles any pair of reversible or V-gate circuits exactly, at a cost of the gates times the number of inputs.
"""
