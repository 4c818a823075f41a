// 400,000 second-order Trotter steps for an Ising chain in a transverse field.
OPENQASM 3;
include "stdgates.inc";
const float dt = 0.01;
qubit[10] q;

for int step in [1:400000] {
  rx(dt / 2) q;
  for int k in [0:8] {
    cx q[k], q[k + 1];
    rz(dt) q[k + 1];
    cx q[k], q[k + 1];
  }
  rx(dt / 2) q;
}
