// Adds 1 to the four-bit number n if enable is 1. It uses one ancilla.
OPENQASM 3.0;
include "stdgates.inc";
qubit enable;
qubit[4] n;
qubit ancilla;
ccx enable, n[0], ancilla;
ctrl(3) @ x ancilla, n[1], n[2], n[3];
ccx ancilla, n[1], n[2];
cx ancilla, n[1];
ccx enable, n[0], ancilla;
cx enable, n[0];
