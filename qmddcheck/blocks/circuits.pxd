cimport cython
from libc.stdint cimport int64_t
from qmddcheck.blocks.matrices cimport Matrices, c128, idx

cdef idx WIRE, BEFORE, FIRST, LAST, LINE, INTACT, FIELDS
cdef double ROUNDING_PER_GATE, ROUNDING_PER_BLOCK

@cython.final
cdef class Blocks:
    cdef readonly idx width, count
    cdef readonly double threshold
    cdef public double error
    cdef readonly Matrices matrices, tails
    cdef readonly dict formulas
    cdef Matrices gate, parts
    cdef int64_t[::1] cells, tops, lines, disturbed, wires

    cpdef inline idx wire(self, idx block, idx slot) noexcept
    cpdef inline idx before(self, idx block, idx slot) noexcept
    cpdef idx top(self, idx wire) noexcept
    cpdef idx wire_on(self, idx line) noexcept
    cpdef idx line_of(self, idx wire) noexcept
    cpdef tuple origin(self, idx block)
    @cython.locals(wire=idx, block=idx, found=set)
    cpdef list on_wires(self, wires)
    @cython.locals(part=Blocks, old=idx, a=idx, b=idx, block=idx, numbers=dict)
    cpdef Blocks part(self, wires)
    @cython.locals(index=idx, targets=tuple, controls=tuple, target=idx, control=idx, value=idx, part=idx)
    cpdef int add_gates(self, gates, poll) except -1
    cpdef int add_blocks(self, Blocks source, bint uncrossing) except -1
    cpdef int remove(self, idx block, Matrices parts, bint crossed, double loss) except -1
    cdef int _vary(self, idx line, formula) except -1
    @cython.locals(parameters=tuple, numbers=tuple, name=str)
    cdef bint _load(self, operation) except -1
    cdef int _load_euler(self, double theta, double phi, double lam, double gamma) except -1
    @cython.locals(slot=idx, block=idx)
    cdef idx _join(self, idx line, idx other, Matrices gate, idx gate_at, idx first, idx last) except -1
    @cython.locals(cells=int64_t[::1])
    cdef idx _open(self, idx a, idx b) except -1
    cdef bint _dissolve(self, idx block) except -1
    cdef void _uncross(self, idx block) noexcept
    cdef void _exchange(self, idx block) noexcept

@cython.locals(cosine=double, sine=double, radians=double)
cdef c128 _unit(double angle) except *
