// d becomes (d + a * b * c) % 7. The product of a and b is made on t, and unmade again.
OPENQASM 3.0;
include "stdgates.inc";

// Adds one to y modulo 7 where both controls are 1.
gate step c, d, y0, y1, y2 {
  ctrl(4) @ x c, d, y0, y1, y2;
  ctrl(3) @ x c, d, y0, y1;
  ccx c, d, y0;
  ctrl(2) @ negctrl(2) @ x c, d, y1, y2, y0;
  ctrl(3) @ negctrl @ x c, d, y0, y2, y1;
  ctrl(4) @ x c, d, y0, y1, y2;
  ctrl(3) @ negctrl @ x c, d, y0, y2, y1;
  ctrl(2) @ negctrl(2) @ x c, d, y1, y2, y0;
}

gate multiply x0, x1, x2, y0, y1, y2, z0, z1, z2 {
  step x0, y0, z0, z1, z2;
  step x1, y2, z0, z1, z2;
  step x2, y1, z0, z1, z2;
  pow(2) @ step x0, y1, z0, z1, z2;
  pow(2) @ step x1, y0, z0, z1, z2;
  pow(2) @ step x2, y2, z0, z1, z2;
  pow(4) @ step x0, y2, z0, z1, z2;
  pow(4) @ step x1, y1, z0, z1, z2;
  pow(4) @ step x2, y0, z0, z1, z2;
}

qubit[3] a;
qubit[3] b;
qubit[3] c;
qubit[3] d;
qubit[3] t;
multiply a[0], a[1], a[2], b[0], b[1], b[2], t[0], t[1], t[2];
multiply t[0], t[1], t[2], c[0], c[1], c[2], d[0], d[1], d[2];
inv @ multiply a[0], a[1], a[2], b[0], b[1], b[2], t[0], t[1], t[2];
