// Writes the product of a and b to p, with one controlled ripple-carry addition for each bit of a.
OPENQASM 3.0;
include "stdgates.inc";

qubit[24] a;
qubit[24] b;
qubit[48] p;
qubit carry;

gate majority on, c, y, z { ccx on, z, y; cx z, c; ccx c, y, z; }
gate unmajority on, c, y, z { ccx c, y, z; cx z, c; ccx on, c, y; }

for int row in [0:23] {
  majority a[row], carry, p[row], b[0];
  for int i in [1:23] { majority a[row], b[i - 1], p[row + i], b[i]; }
  ccx a[row], b[23], p[row + 24];
  for int i in [23:-1:1] { unmajority a[row], b[i - 1], p[row + i], b[i]; }
  unmajority a[row], carry, p[row], b[0];
}
