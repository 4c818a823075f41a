"""Reads the instructions of a Qiskit circuit. Importing any of these modules imports Qiskit."""
