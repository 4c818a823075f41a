cimport cython
from qmddcheck.diagrams.reordering.rows cimport Row, blended
from qmddcheck.diagrams.weights cimport Weights, i64

cdef i64 LABEL, KEYS, MIXER, REMEMBERED, STEPS_PER_POLL, NEW_ROWS_STEPS

@cython.final
cdef class Way:
    cdef readonly tuple mixing
    cdef i64 code
    cdef int[::1] places, parents

    cdef i64 lower_key(self, i64 upper, i64 lower) noexcept

@cython.final
cdef class Exchanger:
    cdef readonly Weights weights
    cdef readonly i64 radix, columns, arity, steps
    cdef readonly object poll
    cdef i64 last, polled
    cdef bint exact_qubits
    cdef Row drafts
    cdef i64[::1] grandchildren, results
    cdef int[::1] slots
    cdef dict _ways

    cpdef forget(self)
    cpdef Way way(self, tuple mixing)
    @cython.locals(way=Way, drafts=Row, new_upper=Row, new_lower=Row, key=i64, at=i64)
    cpdef tuple exchange(self, Row upper, Row lower, tuple mixing)
    @cython.locals(arity=i64, start=i64, branch=i64, labels=i64)
    cdef int fill(self, Row upper, Row lower, Way way, Row new_upper, Row new_lower) except -1
    cdef int tick(self, i64 steps) except -1
    @cython.locals(slots=i64, slot=i64)
    cdef int _clear_slots(self, i64 edges) except -1
    cdef inline int _reserve(self, Row row, i64 edges) except -1
    @cython.locals(larger=Row, at=i64)
    cdef int _grow(self, Row row, i64 edges) except -1
    @cython.locals(start=i64, weight=i64, branch=i64, edge=i64)
    cdef inline int _spread(self, i64 outer, Row lower, Way way, i64 first) except -1
    @cython.locals(arity=i64, draft=i64, divisor=i64, mixed=i64, differences=i64, slot=i64, vertex=i64, branch=i64,
                   edge=i64)
    cdef inline i64 _vertex(self, i64 first, Row row) except -1
    @cython.locals(a=i64, b=i64, c=i64, d=i64, at=i64)
    cdef inline int _spread_four(self, i64 outer, Row lower, Way way, i64 first) except -1
    @cython.locals(a=i64, b=i64, c=i64, d=i64, at=i64, outer=i64, inner=i64, divisor=i64, mixed=i64, slot=i64)
    cdef inline i64 _vertex_of_four(self, i64 first, Row row, Row upper, i64 start, Way way, i64 labels) except -1
    cdef inline i64 _relative(self, i64 edge, i64 parent, i64 outer, i64 inner) except -1
    cdef inline i64 _product(self, i64 a, i64 b) except -1
    cdef inline i64 _quotient(self, i64 a, i64 b) except -1
    cdef inline i64 _better(self, i64 weight, i64 divisor) noexcept
    @cython.locals(key=i64, at=i64)
    cdef inline i64 _scaled(self, i64 edge, i64 factor, i64 dividing) except -1
    cdef i64 _worked_out(self, i64 weight, i64 factor, i64 dividing) except -1
