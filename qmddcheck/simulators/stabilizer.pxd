cimport cython

from libc.stdint cimport int64_t

ctypedef int64_t i64

cdef i64 BITS, ONE
cpdef i64 parity(i64 word) noexcept

cdef class StabilizerState:
    cdef readonly i64 eighths
    cdef i64 width, words
    cdef i64[::1] f, g, m, gamma, v, s, u

    @cython.locals(crossings=i64)
    cpdef int cnot(self, i64 control, i64 target) except -1
    cpdef int turn_z(self, i64 qubit, i64 quarters) except -1
    cpdef int turn_x(self, i64 qubit, i64 quarters) except -1
    @cython.locals(signs=i64)
    cpdef int hadamard(self, i64 qubit) except -1
    @cython.locals(signs=i64)
    cdef i64 _flipped(self, i64 qubit) noexcept
    @cython.locals(at=i64, plain=bint)
    cdef void _superpose(self, i64 power) noexcept
    @cython.locals(first=i64, end=i64, x_sum=i64, z_sum=i64, g_sum=i64)
    cdef void _gather(self, i64 at, i64 bit, bint plain, bint with_s) noexcept
