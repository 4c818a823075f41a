// The optimised layer, with a mixer that turns only half as far.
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
rz(beta) q;
h q;
