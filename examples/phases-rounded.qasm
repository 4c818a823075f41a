// phases-optimised.qasm with its angles rounded to four decimal places.
OPENQASM 3.0;
include "stdgates.inc";
qubit[2] q;
h q[0];
p(1.5708) q[0];
cx q[1], q[0];
p(1.5708) q[0];
