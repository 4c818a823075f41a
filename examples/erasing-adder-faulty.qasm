// As erasing-adder.qasm, but each correction comes one gate too late.
OPENQASM 3;
include "stdgates.inc";
const int n = 32;
qubit[n] a;
qubit[n] b;
qubit[n] carry;
bit m;

gate and x, y, z { h z; t z; cx x, z; cx y, z; cx z, x; cx z, y; tdg x; tdg y; t z; cx z, x; cx z, y; h z; s z; }

reset carry;
for int k in [0:n-2] {
  cx carry[k], a[k];
  cx carry[k], b[k];
  and a[k], b[k], carry[k+1];
  cx carry[k], carry[k+1];
}
cx carry[n-1], b[n-1];
cx a[n-1], b[n-1];
for int k in [n-2:-1:0] {
  cx carry[k], carry[k+1];
  h carry[k+1];
  m = measure carry[k+1];
  reset carry[k+1];
  cx carry[k], a[k];
  if (m) cz a[k], b[k];
  cx a[k], b[k];
}
