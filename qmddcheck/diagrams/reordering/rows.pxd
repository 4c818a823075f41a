cimport cython
from qmddcheck.diagrams.nodes cimport NodeTable
from qmddcheck.diagrams.weights cimport Weights, i64

cdef i64 LABEL, KEYS, MIXER
cdef object _ZERO

@cython.final
cdef class Row:
    cdef readonly i64[::1] edges
    cdef readonly i64 length, vertices, key

    cdef void count(self, i64 arity) noexcept

@cython.locals(mixed=i64)
cpdef i64 blended(i64 first, i64 second) noexcept

@cython.locals(level=i64, above=Row, row=Row, places=cython.int[::1], seen=cython.int[::1], members=list,
               children=list, node=i64, edge=i64, at=i64, branch=i64, arity=i64)
cpdef list unfold(NodeTable table, list roots, list skipped, i64 offset)

@cython.locals(used=object, marks=cython.int[::1], row=Row, at=i64)
cpdef weights_in(Weights weights, set rows)

@cython.locals(row=Row, at=i64)
cpdef Row relabelled(i64[::1] edges, i64 vertices, i64 key, int[::1] renamed)

@cython.locals(renamed=cython.int[::1], row=Row, at=i64)
cpdef compact(Weights weights, set rows)
