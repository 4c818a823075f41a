cimport cython

cdef extern from *:
    """
    typedef unsigned long long *__restrict qmddcheck_unshared;
    /* One copy for each vector width, chosen on loading. That needs the GNU loader; elsewhere the baseline serves. */
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__has_attribute)
    #if __has_attribute(target_clones) && !defined(__clang__)
    __attribute__((flatten, target_clones("avx512f", "avx2", "default")))
    static long long qmddcheck_sweep(
        unsigned long long *, int *, long long, int *, long long, long long, long long, long long);
    #endif
    #endif
    """
    ctypedef unsigned long long *Unshared "qmddcheck_unshared"

ctypedef long long i64
ctypedef unsigned long long u64
ctypedef u64 *Words

cdef enum:
    _LANES = 64

cdef inline i64 _unlocked(
    u64[::1] rows, int[::1] code, i64 size, int[::1] entries, i64 digits, i64 counter, i64 first, i64 last
):
    with nogil:
        return _sweep(&rows[0], &code[0], size, &entries[0], digits, counter, first, last)

@cython.locals(block=i64, entry=i64, written=Words, digit=i64, word=u64, lane=i64, at=i64, result=i64, seen=u64)
cdef i64 _sweep "qmddcheck_sweep" (
    u64 *rows, int *code, i64 size, int *entries, i64 digits, i64 counter, i64 first, i64 last
) noexcept nogil

@cython.locals(flip_a=u64, flip_b=u64, lane=i64)
cdef void _step(Unshared written, Unshared read, i64 out, i64 c, i64 a, i64 b) noexcept nogil
