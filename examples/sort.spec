# Three words of n bits end in ascending order
let n = 4
word a = q[0:n-1]
word b = q[n:2*n-1]
word c = q[2*n:3*n-1]
zero flags, carry
garbage flags
ensure a' <= b' <= c'
ensure a' == min(a, b, c) and c' == max(a, b, c)
ensure b' == max(min(a, b), min(max(a, b), c))
