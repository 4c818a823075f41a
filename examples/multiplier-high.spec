word a = a
word b = b
word high = p[24:47]
zero p, carry
garbage p[0:23]
high := a * b >> 24
