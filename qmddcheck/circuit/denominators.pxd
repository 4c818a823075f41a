cimport cython
from libc.stdint cimport int64_t

cdef double PRINTING_ERROR
cdef int64_t LARGEST_DENOMINATOR, FINEST_BINARY_STEP

@cython.locals(size=double, rest=double, term=int64_t, denominator=int64_t, previous=int64_t)
cpdef int64_t simple_denominator(double number) except -1
@cython.locals(numerator=int64_t)
cdef bint _fits(double size, int64_t denominator) except -1
