cimport cython
from qmddcheck.diagrams.nodes cimport NodeTable
from qmddcheck.diagrams.weights cimport Weights, i64

cdef i64 LABEL, MULTIPLY, ADD, KRONECKER, MEASURE

cdef class Qmdd(NodeTable):
    cdef readonly i64 radix
    cdef readonly Weights weights
    cdef i64 weights_kept
    cdef i64[::1] scratch

    cpdef i64 node(self, i64 level, list blocks) except -1
    cpdef i64 scale(self, i64 edge, i64 weight) except -1
    cpdef i64 block(self, i64 edge, i64 level, i64 branch) except -1
    cpdef i64 add(self, i64 a, i64 b) except -1
    cpdef i64 multiply(self, i64 a, i64 b) except -1
    @cython.locals(total=i64)
    @cython.final
    cdef i64 _product(self, i64 a, i64 b) except -1
    cpdef i64 kronecker(self, i64 upper, i64 lower, i64 lower_height) except -1
    @cython.locals(total=i64, key=i64)
    cpdef i64 measured(self, i64 edge, i64 level, bint discarded) except -1
    @cython.locals(level=i64, value=i64)
    cpdef i64 gate(self, list matrix, i64 target, list controls) except -1
    @cython.final
    cdef i64 _control(self, i64 level, i64 value, i64 active, i64 idle) except -1
    @cython.locals(divisor=i64, diagonal=i64, is_identity=bint)
    @cython.final
    cdef i64 _make(self, i64 level, i64 row) except -1
    cpdef bint is_crowded(self) noexcept
    @cython.locals(renamed=cython.int[::1], root=i64, node=i64, at=i64)
    cdef list _relabel(self, list roots)
