cimport cython

@cython.locals(kept=list, stacks=list, stack=list, homes=list, owners=list, moved=list, targets=tuple, controls=tuple,
               index=Py_ssize_t, line=Py_ssize_t, renamed=bint)
cpdef tuple cancel(gates, Py_ssize_t width, bint rename)

@cython.locals(stack=list, line=Py_ssize_t)
cdef bint _all_end_at(list stacks, tuple controls, Py_ssize_t index) except -1

cdef bint _is_opposite_cnot(gate, target, tuple control) except -1
