cimport cython
from qmddcheck.simulators.tableau cimport Tableau
from qmddcheck.simulators.stabilizer cimport parity

cdef Py_ssize_t BITS

@cython.trashcan(True)
cdef class Rotation:
    cdef readonly object x, z, amount
    cdef readonly bint negative
    cdef readonly Py_ssize_t place, origin
    cdef tuple key
    cdef object number
    cdef long long x0, x1, x2, z0, z1, z2
    cdef Rotation earlier, later, twin

cdef class Merger:
    cdef readonly Tableau tableau
    cdef readonly list steps, drifts
    cdef readonly object phase, error
    cdef readonly Py_ssize_t count
    cdef object quarter, snap, fixed, ones
    cdef Rotation last
    cdef dict by_axis, disturbers
    cdef object span, made, alive
    cdef Py_ssize_t index, passed
    cdef bint stale, fusing

    @cython.locals(index=Py_ssize_t, count=Py_ssize_t)
    cpdef run(self, list steps, Py_ssize_t end, poll)
    @cython.locals(kind=long, qubit=Py_ssize_t)
    cdef _take(self, tuple step)
    @cython.locals(other=Rotation, axis=Rotation, axes=list, movable=list, own=long)
    cdef int _fuse(self, Py_ssize_t qubit) except -1
    @cython.locals(rotation=Rotation)
    cpdef list standing(self)
    @cython.locals(twin=Rotation, rotation=Rotation, negative=bint, axis=tuple)
    cdef _rotate(self, long kind, Py_ssize_t qubit, amount)
    cdef int _add_phase(self, amount) except -1
    cdef bint _made_clifford(self, long kind, Py_ssize_t qubit, amount) except -1
    @cython.locals(other=Rotation)
    cdef bint _commutes_back_to(self, Rotation twin, Py_ssize_t row) except -1
    cdef int _remove(self, Rotation rotation) except -1

cdef bint _anticommute(Rotation first, Rotation second) except -1
