cimport cython

ctypedef double complex c128
ctypedef Py_ssize_t idx

@cython.final
cdef class Vectors:
    cdef readonly idx length, count, size
    cdef readonly double[::1] real, imag

    cpdef inline c128 get(self, idx place) noexcept
    cpdef inline void put(self, idx place, c128 number) noexcept
    @cython.locals(place=idx)
    cpdef list numbers(self)
    cpdef Vectors copy(self)
    @cython.locals(place=idx)
    cpdef randomise(self, random)
    @cython.locals(place=idx)
    cpdef void scale(self, c128 factor) noexcept
    @cython.locals(place=idx)
    cpdef void add(self, Vectors other, c128 factor) noexcept
    @cython.locals(place=idx, total=c128)
    cpdef c128 inner(self, Vectors other) noexcept
    @cython.locals(index=idx, vector=idx, part=Vectors)
    cpdef Vectors gathered(self, long long[::1] entries)
    @cython.locals(index=idx, vector=idx, whole=Vectors)
    cpdef Vectors scattered(self, long long[::1] entries, idx length)

@cython.locals(place=idx, vector=Vectors, listed=list)
cpdef Vectors vector_of(numbers)
@cython.locals(state=Vectors, qubit=idx, place=idx, zero=c128, one=c128)
cpdef Vectors product_state(qubits)
@cython.locals(coherence=c128, height=double, stride=idx, group=idx, place=idx, zero=c128, one=c128)
cpdef tuple bloch_vector(Vectors state, idx qubit)
