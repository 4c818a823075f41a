// The half steps of neighbouring passes are merged, and the couplings are written as controlled phases.
OPENQASM 3;
include "stdgates.inc";
const float dt = 0.01;
gate zz a, b { p(dt) a; p(dt) b; cp(-2 * dt) a, b; gphase(-dt / 2); }
qubit[10] q;

def couple(qubit[10] r) {
  for int k in [0:2:8] zz r[k], r[k + 1];
  for int k in [1:2:7] zz r[k], r[k + 1];
}

rx(dt / 2) q;
for int step in [1:399999] {
  couple(q);
  rx(dt) q;
}
couple(q);
rx(dt / 2) q;
