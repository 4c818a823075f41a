// H, T and H as a one-way pattern. Each H moves the state on to a new qubit.
OPENQASM 3.0;
include "stdgates.inc";
qubit[3] q;
bit[2] m;
h q[1];
cz q[0], q[1];
h q[0];
m[0] = measure q[0];
if (m[0]) x q[1];
h q[2];
cz q[1], q[2];
t q[1];
h q[1];
m[1] = measure q[1];
if (m[1]) x q[2];
