word a = a
word b = b
word p = p
zero p, carry
p := a * b
