// The pattern of hadamard-pattern.qasm, with Z for X in its first correction.
OPENQASM 3.0;
include "stdgates.inc";
qubit[3] q;
bit[2] m;
h q[1];
cz q[0], q[1];
h q[0];
m[0] = measure q[0];
if (m[0]) z q[1];
h q[2];
cz q[1], q[2];
t q[1];
h q[1];
m[1] = measure q[1];
if (m[1]) x q[2];
