cimport cython

ctypedef double complex c128
ctypedef Py_ssize_t idx

cdef double NOISE
cdef idx MOST_BOUNDED_TIGHTLY

@cython.final
cdef class Matrices:
    cdef readonly idx size
    cdef double[::1] values

    cpdef inline c128 get(self, idx at) noexcept
    cpdef inline void put(self, idx at, c128 number) noexcept
    @cython.locals(values=cython.double[::1])
    cpdef int reserve(self, idx size) except -1
    cpdef void copy(self, idx at, Matrices source, idx start, idx count) noexcept
    @cython.locals(index=idx)
    cpdef void add(self, Matrices source, idx bits, idx mask, idx value) noexcept
    @cython.locals(index=idx, total=double)
    cpdef double norm(self, idx bits) noexcept
    @cython.locals(index=idx)
    cpdef void set_identity(self, idx at, idx qubits) noexcept
    @cython.locals(upper=idx, lower=idx)
    cpdef void set_product(self, Matrices low, idx low_at, idx few, Matrices high, idx high_at, idx more) noexcept
    @cython.locals(group=idx)
    cpdef void turn(self, idx at, idx bits, idx bit, Matrices gate, idx gate_at, bint conjugated) noexcept
    @cython.locals(group=idx, row=idx)
    cpdef void turn_two(self, idx at, idx bits, idx bit, idx other, Matrices gate, idx gate_at,
                        bint conjugated) noexcept
    @cython.locals(index=idx)
    cpdef void set_adjoint(self, idx at, Matrices source, idx start, idx qubits) noexcept
    @cython.locals(group=idx, part=idx, total=c128, heaviest=double)
    cpdef double split(self, idx at, idx qubits, idx row, idx column, double threshold, Matrices parts) except -2
    cpdef double peel(self, idx qubits, idx row, idx column, double threshold, Matrices parts) except -2
    @cython.locals(a=c128, b=c128, phase=c128, size=double, length=double)
    cpdef void make_unitary(self, idx at) noexcept
    @cython.locals(total=c128, purity=double)
    cpdef double entanglement(self, idx at, idx row) noexcept
    @cython.locals(index=idx, total=double)
    cpdef double leak(self, idx qubits, idx row, idx column) noexcept
    @cython.locals(index=idx, total=double, gaps=Matrices)
    cpdef double distance_of_outcomes(self, Matrices other, idx bits, idx seen) except -1
    @cython.locals(weight=double)
    cdef inline double _weight(self, idx at, idx qubits, idx row, idx column, idx group) noexcept
    @cython.locals(group=idx, share=c128, lost=double)
    cdef double _fit(self, idx at, idx qubits, idx row, idx column, Matrices parts, double allowed) noexcept
    @cython.locals(index=idx, first=idx, second=idx, total=c128, lost=double, width=double, widest=double,
                   error=Matrices)
    cdef double _loss(self, idx at, idx qubits, idx row, idx column, Matrices parts) except -1

cdef double _square(c128 number) noexcept
cdef idx _with_bit(idx index, idx place, idx bit) noexcept
cdef idx _place(idx qubits, idx row, idx column, idx group, idx part) noexcept
@cython.locals(root=double)
cdef double _root(double square) noexcept
