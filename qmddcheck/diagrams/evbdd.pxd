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

cdef i64 BOTH, XOR, WEIGHTED, FIXED, ROUNDED, CONSTRAINED

cdef class Evbdd(Store):
    cpdef i64 variable(self, i64 variable) except -1
    cpdef i64 top(self, i64 f) noexcept
    cpdef i64 height(self, i64 f) noexcept
    @cython.locals(node=i64)
    cpdef tuple parts(self, i64 phase)
    cpdef i64 xor(self, i64 f, i64 g) except -1
    @cython.locals(result=i64, variable=i64, low=i64, high=i64)
    cpdef i64 both(self, i64 f, i64 g) except -1
    @cython.locals(result=i64, node=i64, variable=i64, low=i64, high=i64, step=i64, upper=i64)
    cpdef i64 weighted(self, i64 phase, i64 f, i64 weight) except -1
    @cython.locals(result=i64, top=i64, low=i64, high=i64)
    cpdef i64 fixed(self, i64 f, i64 variable, i64 value) except -1
    @cython.locals(result=i64, variable=i64, first=i64, last=i64, low=i64, high=i64)
    cpdef i64 constrained(self, i64 f, i64 care) except -1
    @cython.locals(result=i64, node=i64, odd=i64, low=i64, high=i64)
    cpdef i64 rounded(self, i64 phase) except -1
    @cython.locals(variable=i64)
    cpdef i64 sample(self, i64 f, i64 salt) noexcept
    cpdef list support(self, i64 f, i64 least)
    cdef int _gather(self, i64 node, i64 least, set found) except -1
    @cython.locals(result=i64, low=i64, high=i64, weight=i64)
    cdef i64 _xor(self, i64 a, i64 b) except -1
    @cython.final
    cdef inline i64 _higher(self, i64 a, i64 b) noexcept
    @cython.final
    @cython.locals(node=i64)
    cdef inline i64 _branch(self, i64 f, i64 variable, i64 value) noexcept
    @cython.final
    cdef inline i64 _choice(self, i64 variable, i64 low, i64 high) except -1

cdef class Sifter:
    cdef Store store
    cdef i64[::1] order
    cdef list levels
    cdef i64 steps

    @cython.locals(store=Store, node=i64)
    cpdef sift(self, i64 most_steps)
    @cython.locals(store=Store, least=i64, best=i64, end=i64)
    cdef int _settle(self, i64 variable) except -1
    cdef int _move(self, i64 variable, i64 goal) except -1
    @cython.locals(store=Store, rank=i64, lower=i64, upper=i64, uppers=list, lowers=list, node=i64, steps=i64)
    cdef int _step(self, i64 variable, i64 goal) except -1
    @cython.locals(store=Store, low=i64, high=i64, weight=i64, low_0=i64, low_1=i64, low_step=i64, high_0=i64, high_1=i64, high_step=i64, left=i64, right=i64)
    cdef int _rewrite(self, i64 node, i64 upper, i64 lower) except -1
    @cython.locals(store=Store, count=i64, node=i64)
    cdef i64 _held(self, i64 variable, i64 low, i64 high, i64 weight) except -1
    @cython.locals(store=Store, variable=i64, node=i64)
    cdef int _count_references(self, list roots) except -1
