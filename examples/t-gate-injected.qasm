// Applies T to q[0] from a magic state on q[1]. There is no correction, so it is right only if m is 0.
OPENQASM 3.0;
include "stdgates.inc";
qubit[2] q;
bit m;
h q[1];
t q[1];
cx q[0], q[1];
m = measure q[1];
