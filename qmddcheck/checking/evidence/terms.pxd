cimport cython
from libc.stdint cimport int64_t

ctypedef int64_t i64

cdef i64 WORD_BITS, MIXER
cdef double NEGLIGIBLE

@cython.final
cdef class Terms:
    cdef readonly i64 count, words
    cdef i64 radix, width, bits, mask, per_word, capacity, controls
    cdef i64[::1] keys, conditions
    cdef double[::1] amplitudes, matrix

    cpdef int append(self, tuple digits, double real, double imaginary) except -1
    cpdef tuple term(self, i64 index)
    @cython.locals(line=i64, value=i64, entry=cython.doublecomplex)
    cpdef int apply(self, tuple matrix, i64 target, tuple controls, bint mixes) except -1
    @cython.locals(at=i64)
    cdef inline bint _is_active(self, i64 term) noexcept
    @cython.locals(after=i64, at=i64)
    cdef void _move(self, i64 target) noexcept
    @cython.locals(groups=cython.int[::1], size=i64, kept=i64)
    cdef int _mix(self, i64 target) except -1
    cdef inline i64 _digit(self, i64 term, i64 line) noexcept
    cdef inline void _set_digit(self, i64 term, i64 line, i64 digit) noexcept
    @cython.locals(mixed=i64, at=i64)
    cdef inline i64 _hash(self, i64 term) noexcept
    cdef inline bint _same_key(self, i64 a, i64 b) noexcept
    cdef inline void _copy(self, i64 source, i64 destination) noexcept
    @cython.locals(keys=i64[::1], amplitudes=cython.double[::1])
    cdef int _reserve(self, i64 count) except -1
