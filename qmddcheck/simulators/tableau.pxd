cimport cython

cdef class Tableau:
    cdef readonly Py_ssize_t width, length
    cdef readonly list xs, zs, powers, clashes

    cpdef int cnot(self, Py_ssize_t control, Py_ssize_t target) except -1
    cpdef int hadamard(self, Py_ssize_t qubit) except -1
    cpdef int turn(self, Py_ssize_t axis, long quarters) except -1
    cdef int _multiply(self, Py_ssize_t row, Py_ssize_t other, long power) except -1
