cimport cython
from qmddcheck.diagrams.nodes cimport NodeTable
from qmddcheck.diagrams.weights cimport i64

cdef i64 XOR, AND, MEETS

@cython.final
cdef class Bdd(NodeTable):
    cpdef i64 variable(self, i64 level) except -1
    @cython.locals(result=i64, complement=i64)
    cpdef i64 exclusive(self, i64 f, i64 g) except -1
    @cython.locals(result=i64)
    cpdef i64 both(self, i64 f, i64 g) except -1
    @cython.locals(result=i64)
    cpdef i64 meets(self, i64 f, i64 g) except -1
    @cython.locals(value=i64)
    cpdef list ones_where(self, i64 f)
    cdef inline i64 _top(self, i64 f, i64 g) noexcept
    @cython.locals(at=i64)
    cdef inline i64 _branch(self, i64 edge, i64 level, i64 value) noexcept
    @cython.locals(draft=i64)
    cdef inline i64 _make(self, i64 level, i64 low, i64 high) except -1
