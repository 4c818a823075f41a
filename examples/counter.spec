word enable = enable
word n = n
zero ancilla
n := n + enable
