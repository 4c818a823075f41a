cimport cython

@cython.final
cdef class Block:
    cdef readonly int bits, size
    cdef double[::1] values

    cpdef entry(self, int index)
    cpdef void set_entry(self, int index, double real, double imaginary) noexcept
    @cython.locals(ar=double, br=double, cr=double, dr=double, ai=double, bi=double, ci=double, di=double)
    cpdef int apply(self, tuple matrix, double sign, int target, int mask, int wanted) except -1
    @cython.locals(joint=Block)
    cpdef Block joined(self, Block upper)
    @cython.locals(factor=Block, rest=Block, scale=double, chosen=int)
    cpdef tuple split(self, int low, int high, double allowed)
    cdef double _lost(self, int chosen, double scale, int low, int high, double enough, Block rest) noexcept
    cdef inline int _place(self, int group, int part, int low, int high) noexcept
