"""Runs both circuits on random inputs. It can show that they differ, and never that they agree.

Reversible circuits run on thousands of basis inputs at once. Others run as state diagrams, on basis states and on
sums of two, which also reveal phases.
"""
