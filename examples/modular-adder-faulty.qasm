// Adds a to b modulo p = 2**32 - 5, with the ripple-carry adder of Cuccaro, Draper, Kutin and Moulton.
OPENQASM 3.0;
include "stdgates.inc";

qubit[32] a;
qubit[32] b;
qubit[32] k;
qubit carry;
qubit over;

gate majority c, y, z { cx z, y; cx z, c; ccx c, y, z; }
gate unmajority c, y, z { ccx c, y, z; cx z, c; cx c, y; }

// Leaves the carry of u + v on u[31]. `finish` then completes v += u, and `undo` takes it all back.
def ripple(qubit[32] u, qubit[32] v, qubit c) {
  majority c, v[0], u[0];
  for int i in [1:31] { majority u[i - 1], v[i], u[i]; }
}
def finish(qubit[32] u, qubit[32] v, qubit c) {
  for int i in [31:-1:1] { unmajority u[i - 1], v[i], u[i]; }
  unmajority c, v[0], u[0];
}
def undo(qubit[32] u, qubit[32] v, qubit c) {
  for int i in [31:-1:1] { inv @ majority u[i - 1], v[i], u[i]; }
  inv @ majority c, v[0], u[0];
}

ripple(a, b, carry); cx a[31], over; finish(a, b, carry);

// The fault: adding 4 tests for a sum above p, not at least p. One input in four billion shows it.
x k[2];
ripple(k, b, carry); cx k[31], over; undo(k, b, carry);
x k[2];

// Then subtract p, which is adding 5.
cx over, k[0]; cx over, k[2];
ripple(k, b, carry); finish(k, b, carry);
cx over, k[0]; cx over, k[2];

// That has happened exactly if b is now below a, which clears the flag.
x b;
ripple(a, b, carry); cx a[31], over; undo(a, b, carry);
x b;
