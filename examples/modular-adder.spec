# b becomes the sum, modulo the largest prime below 2**32
word a = a
word b = b
zero k, carry, over
assume a < 2**32 - 5 and b < 2**32 - 5
b := (a + b) % (2**32 - 5)
