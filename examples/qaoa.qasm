// One layer of QAOA for the maximum cut of a triangle.
OPENQASM 3.0;
include "stdgates.inc";
input float gamma;
input float beta;
gate edge(theta) a, b { cx a, b; rz(theta) b; cx a, b; }
qubit[3] q;
h q;
edge(2*gamma) q[0], q[1];
edge(2*gamma) q[1], q[2];
edge(2*gamma) q[0], q[2];
rx(2*beta) q;
