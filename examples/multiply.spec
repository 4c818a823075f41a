word x = x0, x1, x2
word y = y0, y1, y2
word z = z0, z1, z2
assume z < p
z := (z + x * y) % p
