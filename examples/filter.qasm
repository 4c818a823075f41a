// Keeps each basis state of q[0] where q[1] ends at 0, but keeps 1 only half of the time.
OPENQASM 3.0;
include "stdgates.inc";
qubit[2] q;
t q[0];
ch q[0], q[1];
