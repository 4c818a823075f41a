let marked = 5
zero helper
phase (a == marked) / 2
