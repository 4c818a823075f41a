// phases-optimised.qasm with a wrong sign in its last gate.
OPENQASM 3.0;
include "stdgates.inc";
qubit[2] q;
h q[0];
s q[0];
cx q[1], q[0];
sdg q[0];
