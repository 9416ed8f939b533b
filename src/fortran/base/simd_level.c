/* The instruction set of the vector path, chosen once when the library is loaded. */
#include <stdlib.h>
#include <string.h>

enum { BASELINE, AVX2, AVX512 };

static int supported = BASELINE, chosen = BASELINE;

__attribute__((constructor)) static void choose(void) {
    static const char *const names[] = {"baseline", "avx2", "avx512"};
    const char *wanted = getenv("CASTELJAU_SIMD");
#if defined(__x86_64__)
    __builtin_cpu_init();
    if (__builtin_cpu_supports("x86-64-v3")) supported = AVX2;
    if (__builtin_cpu_supports("x86-64-v4")) supported = AVX512;
#endif
    chosen = supported;
    for (int level = BASELINE; wanted && level < supported; level++)
        if (strcmp(wanted, names[level]) == 0) chosen = level;
}

int casteljau_simd_level(void) { return chosen; }
