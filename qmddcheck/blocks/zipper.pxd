cimport cython
from libc.stdint cimport int64_t
from qmddcheck.blocks.circuits cimport Blocks
from qmddcheck.blocks.matrices cimport Matrices, idx

cdef double ROUNDING_PER_MATCH
cdef idx STEPS_PER_MATCH

@cython.final
cdef class Side:
    cdef readonly Blocks blocks
    cdef readonly bint backwards
    cdef readonly Matrices matrices
    cdef readonly bytearray taken
    cdef readonly idx waiting
    cdef int64_t[::1] fronts, partners, following

    @cython.locals(lasts=int64_t[::1], blocks=Blocks, turn=idx, block=idx, wire=idx)
    cdef int _link(self, left_out) except -1
    cpdef idx front(self, idx wire) noexcept
    cpdef idx partner(self, idx wire) noexcept
    cpdef bint is_ready(self, idx block) noexcept
    cpdef int take(self, idx block) except -1

@cython.final
cdef class Zipper:
    cdef readonly Side first, second
    cdef readonly double threshold
    cdef public double error
    cdef readonly Matrices factors
    cdef Matrices trial, parts
    cdef list changed
    cdef readonly list drifts

    cpdef int set_factor(self, idx row, idx column, Matrices source, idx at) except -1
    cpdef void lend(self, idx row) noexcept
    @cython.locals(tried=idx, row=idx, block=idx)
    cpdef int match(self, poll) except -1
    @cython.locals(slot=idx, first=Side, second=Side)
    cdef bint _try(self, idx block) except -1
    @cython.locals(first=Side, second=Side, trial=Matrices, row=idx, kept=double, flipped=double, stray=double)
    cdef bint _try_varying(self, idx block, idx other) except -1
