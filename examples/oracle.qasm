// Marks the value 5 with a sign, by a NOT on a helper in the minus state.
OPENQASM 3.0;
include "stdgates.inc";
qubit[3] a;
qubit helper;
x helper;
h helper;
ctrl @ negctrl @ ctrl @ x a[0], a[1], a[2], helper;
h helper;
x helper;
