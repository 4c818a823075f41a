cimport cython

cdef Py_ssize_t GENERATION

@cython.final
cdef class Interned:
    cdef object _make
    cdef dict _young, _old
    cdef readonly bint was_new

    cpdef object get(self, tuple parameters)

cdef object _key(number)
