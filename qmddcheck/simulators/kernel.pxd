cimport cython
from qmddcheck.simulators.vectors cimport Vectors, c128

cdef extern from *:
    """
    typedef double *__restrict qmddcheck_part;
    #define qmddcheck_address(view) ((void *) (view).data)
    #if defined(__SIZEOF_INT128__)
    #define qmddcheck_high_product(a, b) ((unsigned long long) ((unsigned __int128) (a) * (b) >> 64))
    #else
    static unsigned long long qmddcheck_high_product(unsigned long long a, unsigned long long b) {
        unsigned long long half = 0xffffffff, middle = (a >> 32) * (b & half) + ((a & half) * (b & half) >> 32);
        return (a >> 32) * (b >> 32) + (middle >> 32) + (((a & half) * (b >> 32) + (middle & half)) >> 32);
    }
    #endif
    /* One copy for each vector width, chosen on loading. That needs the GNU loader; elsewhere the baseline serves. */
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__has_attribute)
    #if __has_attribute(target_clones) && !defined(__clang__)
    __attribute__((unused, flatten, target_clones("avx512f", "fma", "default")))
    static void qmddcheck_mix_two(
        double *, double *, double *, double *, double *, double *, long long *, long long, long long, long long);
    __attribute__((unused, flatten, target_clones("avx512f", "fma", "default")))
    static void qmddcheck_mix_four(
        double *, double *, double *, double *, double *, double *, double *, double *, double *, double *,
        long long *, long long, long long, long long, long long);
    #endif
    #endif
    """
    ctypedef double *Part "qmddcheck_part"
    double *_address "qmddcheck_address" (double[::1] view) noexcept
    unsigned long long _high_product "qmddcheck_high_product" (unsigned long long a, unsigned long long b) noexcept

ctypedef long long i64
ctypedef unsigned long long u64
ctypedef double *Doubles

@cython.final
cdef class Runs:
    cdef readonly i64 radix, width, count, length
    cdef readonly i64[::1] strides
    cdef i64[::1] starts

    @cython.locals(line=i64, free=i64, known=i64, stride=i64, value=i64, index=i64)
    cpdef void select(self, i64 lines, i64 first) noexcept

cdef inline i64 *_starts(Runs runs) noexcept:
    return &runs.starts[0]

@cython.locals(real=Doubles, imag=Doubles, index=i64, at=i64)
cpdef void exchange(Vectors vectors, Runs runs, i64 a, i64 b) noexcept
@cython.locals(real=Doubles, imag=Doubles, re=Doubles, im=Doubles)
cpdef mix(Vectors vectors, Runs runs, Vectors matrix, i64 size, i64 low, i64 high)
@cython.locals(old=Vectors, index=i64, at=i64, row=i64, column=i64, total=c128)
cdef _mix_many(Vectors vectors, Runs runs, Vectors matrix, i64 size, i64 stride)
@cython.locals(index=i64, start=i64, at=i64, a=double, b=double, p=double, q=double)
cdef void _mix_two "qmddcheck_mix_two" (
    Part r0, Part r1, Part i0, Part i1, Part re, Part im, i64 *starts, i64 count, i64 length, i64 stride
) noexcept nogil
@cython.locals(index=i64, start=i64, at=i64, both=i64, a=double, b=double, c=double, d=double, p=double, q=double,
               r=double, s=double)
cdef void _mix_four "qmddcheck_mix_four" (
    Part r0, Part r1, Part r2, Part r3, Part i0, Part i1, Part i2, Part i3, Part re, Part im, i64 *starts, i64 count,
    i64 length, i64 low, i64 high
) noexcept nogil
cdef double _row(double *matrix, i64 at, double a, double b, double c, double d) noexcept nogil

@cython.locals(size=i64, old=u64[::1], index=i64, at=i64, row=i64, column=i64, entry=i64, total=u64)
cpdef mix_residues(u64[::1] values, Runs runs, u64[::1] matrix, i64 stride, u64 prime)
@cython.locals(a=u64, b=u64, c=u64, d=u64, x=u64, y=u64, length=i64, index=i64, start=i64, at=i64)
cdef void _mix_two_residues(u64[::1] values, Runs runs, u64[::1] matrix, i64 stride, u64 prime) noexcept
cdef u64 _times(u64 value, u64 factor, u64 quotient, u64 prime) noexcept
cdef u64 _reduced(u64 value, u64 prime) noexcept
