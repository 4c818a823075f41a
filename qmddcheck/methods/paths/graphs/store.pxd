cimport cython
from qmddcheck.diagrams.weights cimport i64

cdef i64 MIXER, STEPS_PER_POLL, BYTES_PER_NODE, FREE

cdef class Store:
    cdef readonly i64 inputs, turn, count, peak
    cdef readonly object poll
    cdef readonly i64[::1] ranks
    cdef i64 used, vacant, steps, stamp, capacity
    cdef i64[::1] variables, lows, highs, weights, links, marks, buckets, cache

    @cython.locals(variable=i64)
    cdef i64 rank(self, i64 node) noexcept
    @cython.locals(node=i64)
    cdef i64 make(self, i64 variable, i64 low, i64 high, i64 weight) except -1
    @cython.locals(root=i64, node=i64)
    cpdef collect(self, list roots)
    cdef void _mark(self, i64 node) noexcept
    @cython.locals(bucket=i64)
    cdef void _enter(self, i64 node, i64 variable, i64 low, i64 high, i64 weight) noexcept
    @cython.locals(bucket=i64, earlier=i64)
    cdef void _withdraw(self, i64 node) noexcept
    cdef void _vacate(self, i64 node) noexcept
    @cython.final
    @cython.locals(mixed=i64)
    cdef inline i64 _bucket(self, i64 first, i64 second, i64 third, i64 weight) noexcept
    @cython.locals(at=i64)
    cdef i64 _recall(self, i64 key, i64 other, i64 weight) noexcept
    @cython.locals(at=i64)
    cdef i64 _remember(self, i64 key, i64 other, i64 weight, i64 result) except -1
    cdef int _grow(self, i64 capacity) except -1
    @cython.locals(node=i64)
    cdef int _rehash(self) except -1
