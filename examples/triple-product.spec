let p = 7
contract multiply = multiply.spec
zero t
assume d < p
d := (d + a * b * c) % p
