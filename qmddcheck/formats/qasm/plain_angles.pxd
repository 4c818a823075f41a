cimport cython

from qmddcheck.circuit.denominators cimport simple_denominator

cdef double HALF_TURN, LARGEST
cdef Py_ssize_t MOST_REMEMBERED

@cython.final
cdef class PlainAngles:
    cdef public bint decimals
    cdef object _calculate, _formulas
    cdef dict _exact, _parameters

    @cython.locals(known=tuple, radians=double, value=object)
    cpdef object angle(self, str text)
    cpdef object real(self, str text)
    cpdef object value(self, str text)

@cython.locals(number=double)
cdef object _decimal(str text)
cdef object _times_pi(double number)
