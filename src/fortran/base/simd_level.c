/* The instruction set of the vector path, chosen once when the library is loaded. */
#include <stdlib.h>
#include <string.h>

enum { BASELINE, AVX2, AVX512 };

static int chosen = BASELINE;

#if defined(__x86_64__)
#include <cpuid.h>

static int has(unsigned features, unsigned wanted) { return (features & wanted) == wanted; }

/* The levels x86-64-v3 and v4. Not every compiler's __builtin_cpu_supports knows them, or all their parts. */
static int supported(void) {
    enum { SAVES_YMM = 0x06, SAVES_ZMM = 0xe6 };
    unsigned a, b, c, d, saved;
    if (!__get_cpuid(1, &a, &b, &c, &d) ||
        !has(c, bit_SSE3 | bit_SSSE3 | bit_SSE4_1 | bit_SSE4_2 | bit_POPCNT | bit_CMPXCHG16B | bit_AVX | bit_F16C |
                    bit_FMA | bit_MOVBE | bit_OSXSAVE))
        return BASELINE;
    if (!__get_cpuid(0x80000001, &a, &b, &c, &d) || !has(c, bit_LAHF_LM | bit_LZCNT)) return BASELINE;
    /* The registers that the operating system saves when it changes threads. */
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!__get_cpuid_count(7, 0, &a, &b, &c, &d) || !has(b, bit_AVX2 | bit_BMI | bit_BMI2) || !has(saved, SAVES_YMM))
        return BASELINE;
    unsigned wide = bit_AVX512F | bit_AVX512BW | bit_AVX512CD | bit_AVX512DQ | bit_AVX512VL;
    return has(b, wide) && has(saved, SAVES_ZMM) ? AVX512 : AVX2;
}
#else
static int supported(void) { return BASELINE; }
#endif

__attribute__((constructor)) static void choose(void) {
    static const char names[][9] = {"baseline", "avx2", "avx512"};
    const char *wanted = getenv("CASTELJAU_SIMD");
    chosen = supported();
    for (int level = BASELINE; wanted && level < chosen; level++)
        if (strcmp(wanted, names[level]) == 0) chosen = level;
}

int casteljau_simd_level(void) { return chosen; }
