cimport cython

from qmddcheck.circuit.interning cimport Interned
from qmddcheck.formats.qasm.plain_angles cimport PlainAngles

cdef Py_ssize_t MOST_REMEMBERED, LONGEST_PLACED_SINGLY
cdef object _new_tuple

@cython.final
@cython.no_gc
cdef class Place:
    cdef readonly object line
    cdef readonly tuple as_targets, as_controls

@cython.final
cdef class Single:
    cdef object fixed
    cdef Interned operations
    cdef tuple rest

@cython.final
cdef class PlainCalls:
    cdef readonly PlainAngles angles
    cdef object _parts
    cdef dict _heads, _places, _known
    cdef bint _is_first_use

    @cython.locals(gates=list, statement=str, text=str, known=tuple, before=Py_ssize_t, breaks=Py_ssize_t)
    cpdef Py_ssize_t read(self, list statements, Py_ssize_t line, recorder, otherwise, cursor) except -1
    @cython.locals(
        start=Py_ssize_t, opening=Py_ssize_t, end=Py_ssize_t, cut=Py_ssize_t, arguments=list, operands=list, key=tuple
    )
    cpdef object expand(self, str text, dict formals)
    @cython.locals(operand=str, place=Place, places=list)
    cdef list _places_of(self, list operands, dict formals)
    @cython.locals(target=Place, control=Place)
    cdef object _gate(self, Single head, list arguments, list places)
    cdef object _expansion(self, head, list arguments, list places)

@cython.locals(target=Place, control=Place, targets=tuple, controls=tuple)
cdef list _placed(gates, list places)
@cython.locals(count=Py_ssize_t, index=Py_ssize_t)
cdef Py_ssize_t _newlines(str text, Py_ssize_t end) except -1
cdef list _items(str text)
cdef Py_ssize_t _end_of_blanks(str text, Py_ssize_t index) except -1
cdef Py_ssize_t _end_of_word(str text, Py_ssize_t index) except -1
