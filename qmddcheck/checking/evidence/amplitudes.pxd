cimport cython

ctypedef double complex c128
ctypedef Py_ssize_t idx

@cython.final
cdef class Amplitudes:
    cdef readonly idx qubits
    cdef double[::1] values

    cpdef inline c128 get(self, idx index) noexcept
    cpdef inline void put(self, idx index, c128 number) noexcept
    @cython.locals(index=idx, both=Amplitudes)
    cpdef Amplitudes joined(self, Amplitudes upper)
    @cython.locals(rest=idx)
    cpdef void apply(self, c128 a, c128 b, c128 c, c128 d, idx target, idx mask, idx wanted) noexcept
    @cython.locals(entries=Amplitudes, old=Amplitudes, chosen=cython.schar[::1], index=idx, step=idx, wanted=idx,
                   start=idx, value=idx, row=idx, column=idx, total=c128)
    cpdef apply_to_qudit(self, matrix, idx radix, idx length, idx stride, controls)
    @cython.locals(rest=idx, a=c128, b=c128, heaviest=double, weight=double, scale=double, lost=double,
                   single=Amplitudes, others=Amplitudes)
    cpdef object split(self, idx qubit, double allowed)

cdef double _square(c128 number) noexcept
cdef idx _with_zero(idx index, idx place) noexcept
