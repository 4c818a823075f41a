// Gives the counts of a GHZ state on three qubits with only two, by measuring and resetting one.
OPENQASM 3.0;
include "stdgates.inc";
qubit[2] q;
bit[3] c;
h q[0];
cx q[0], q[1];
c[1] = measure q[1];
reset q[1];
cx q[0], q[1];
c[2] = measure q[1];
c[0] = measure q[0];
