word enable = enable
word n = n
n := n + enable
