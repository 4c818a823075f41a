// Is meant to sort three words, but lacks the last of its three comparators.
OPENQASM 3.0;
include "stdgates.inc";
qubit[12] q;
qubit[3] flags;
qubit carry;

gate majority c, b, a { cx a, b; cx a, c; ccx c, b, a; }

// Exchanges the words if the second is the smaller, and notes that in the flag.
def order(qubit[4] a, qubit[4] b, qubit flag, qubit c) {
  x b;
  majority c, a[0], b[0];
  for int k in [1:3] { majority b[k - 1], a[k], b[k]; }
  cx b[3], flag;
  for int k in [3:-1:1] { inv @ majority b[k - 1], a[k], b[k]; }
  inv @ majority c, a[0], b[0];
  x b;
  for int k in [0:3] { cswap flag, a[k], b[k]; }
}

order(q[0:3], q[4:7], flags[0], carry);
order(q[4:7], q[8:11], flags[1], carry);
