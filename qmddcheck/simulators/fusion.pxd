cimport cython
from qmddcheck.simulators.kernel cimport Runs, i64, mix
from qmddcheck.simulators.vectors cimport Vectors, c128, vector_of

@cython.final
cdef class Fused:
    cdef readonly Vectors matrix
    cdef readonly tuple targets, controls

@cython.locals(row=i64)
cdef _start(Fused block, Runs runs, list waiting)
@cython.locals(slot=i64)
cdef _multiply(Fused block, Runs runs, Vectors matrix, i64 target, i64 control, i64 value)
@cython.locals(half=c128, phase=c128, after=c128, before=c128)
cdef Vectors _matrix(operation)
cdef c128 _unit(angle) except *
