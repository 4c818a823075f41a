// The same layer with controlled phases, and with the turns on each qubit merged.
OPENQASM 3.0;
include "stdgates.inc";
input float gamma;
input float beta;
qubit[3] q;
h q;
cp(-4*gamma) q[0], q[1];
cp(-4*gamma) q[0], q[2];
cp(-4*gamma) q[1], q[2];
p(4*gamma) q;
h q;
rz(2*beta) q;
h q;
