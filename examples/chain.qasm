// Entangles four qubits in a chain, and closes it with a Toffoli gate.
OPENQASM 3.0;
include "stdgates.inc";
qubit[4] q;
bit[4] c;
h q[0];
cx q[0], q[1];
ry(0.7) q[2];
cx q[1], q[2];
cp(pi/8) q[2], q[3];
ccx q[0], q[2], q[3];
c = measure q;
