cimport cython
from qmddcheck.diagrams.weights cimport i64
from qmddcheck.methods.paths.graphs.store cimport Store

cdef i64 BOTH, XOR, WEIGHTED, FIXED, ROUNDED, CONSTRAINED

cdef class Functions(Store):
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
