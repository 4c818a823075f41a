cimport cython
from qmddcheck.diagrams.weights cimport i64
from qmddcheck.methods.paths.graphs.store cimport Store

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
