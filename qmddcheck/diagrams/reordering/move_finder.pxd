cimport cython
from qmddcheck.diagrams.reordering.exchange cimport Exchanger, Way
from qmddcheck.diagrams.reordering.rows cimport Row, blended
from qmddcheck.diagrams.weights cimport i64

cdef i64 KEYS, MOST_REMEMBERED, LOOKING_STEPS, MAKING_STEPS
cdef double NO_LIMIT

@cython.final
cdef class MoveFinder:
    cdef public bint linear
    cdef public double growth, last_step
    cdef public i64 exchanges, peak
    cdef readonly i64 origin, place
    cdef Exchanger exchanger
    cdef i64 height, last, size, least, planned, made
    cdef list ways, scratch, rows, moves
    cdef tuple start
    cdef i64[::1] counts, keys, below, path, known

    cpdef forget(self)
    @cython.locals(level=i64, below=i64, top=i64, end=i64, origin=i64)
    cpdef list search(self, tuple rows, bytearray waiting, i64 span, i64 steps)
    @cython.locals(row=Row)
    cdef inline int _restore(self, i64 level, i64 below) except -1
    @cython.locals(origin=i64, level=i64, size=i64, gaining=i64, behind=i64, other=i64, below=i64, way=Way)
    cdef int _sweep(self, i64 span, bint rising) except -1
    @cython.locals(below=i64, pair=i64, best=i64, tried=i64, best_key=i64, best_lower=i64, best_upper=i64, choice=i64,
                   way=Way, key=i64, lower_name=i64, upper_name=i64, lower=i64, upper=i64)
    cdef i64 _step(self, i64 level, i64 size) except? -1
    @cython.locals(at=i64)
    cdef inline i64 _recalled(self, i64 name) noexcept
    @cython.locals(at=i64)
    cdef inline void _remember(self, i64 name, i64 count) noexcept
    @cython.locals(level=i64)
    cdef int _catch_up(self) except -1
    cdef int _try(self, i64 level, Way way) except -1
    cdef int _keep(self, i64 level) except -1
    cdef inline Row _spare(self, i64 level)
