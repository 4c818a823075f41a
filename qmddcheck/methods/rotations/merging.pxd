cimport cython
from qmddcheck.methods.rotations.tableau cimport Tableau

@cython.trashcan(True)
cdef class Rotation:
    cdef readonly object x, z, amount
    cdef readonly bint negative
    cdef readonly Py_ssize_t place
    cdef long long folded_x, folded_z
    cdef Rotation earlier, later, twin

cdef class Merger:
    cdef readonly Tableau tableau
    cdef readonly list steps
    cdef readonly object phase, error
    cdef readonly Py_ssize_t count
    cdef object quarter, snap, fixed, ones
    cdef Rotation last
    cdef dict by_axis, disturbers, span
    cdef bint stale

    @cython.locals(step=tuple, kind=long, qubit=Py_ssize_t, index=Py_ssize_t)
    cpdef run(self, list steps, poll)
    @cython.locals(rotation=Rotation)
    cpdef list standing(self)
    @cython.locals(twin=Rotation, rotation=Rotation, negative=bint)
    cdef _rotate(self, long kind, Py_ssize_t qubit, amount)
    @cython.locals(other=Rotation, may_clash=cython.longlong)
    cdef bint _commutes_back_to(self, Rotation twin) except -1
    cdef int _remove(self, Rotation rotation) except -1
