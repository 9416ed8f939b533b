/* Print a digest of the bits of many results, which must be the same on every platform: digest [TOPIC]. */
#include "digest.h"
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

static const struct {
    const char *name;
    void (*run)(void);
} topics[] = {
    {"polynomials", polynomials},
    {"roots", roots},
    {"curves", curves},
    {"intersections", intersections},
    {"triangles", triangles},
    {"regions", regions},
    {"paths", paths},
    {"transfers", transfers},
    {"constraints", constraints},
};

static const char *topic;
static uint64_t state, hash;
static int recorded, lines;

/* One to one, and each bit of the result depends on all bits of x. */
static uint64_t mixed(uint64_t x) {
    for (int round = 0; round < 3; round++) x = (x ^ x >> 31) * UINT64_C(0x9e3779b97f4a7c15);
    return x ^ x >> 31;
}

int draw(int low, int high) { return low + (int)(mixed(++state) % (uint64_t)(high - low + 1)); }

void draw_reals(int count, double *reals) {
    for (int i = 0; i < count; i++) reals[i] = (double)((int64_t)(mixed(++state) >> 10) - (INT64_C(1) << 53)) * 0x1p-53;
}

void draw_on_grid(int count, int low, int high, int steps, double *reals) {
    for (int i = 0; i < count; i++) reals[i] = (double)draw(low * steps, high * steps) / steps;
}

static void record_bits(uint64_t bits) { hash = mixed(hash + ++recorded) ^ bits; }

void record(int count, const double *reals) {
    for (int i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, reals + i, sizeof bits);
        /* Processors differ in the sign of a NaN. */
        record_bits(reals[i] != reals[i] ? UINT64_MAX : bits);
    }
}

void record_integers(int count, const int *integers) {
    for (int i = 0; i < count; i++) record_bits((uint32_t)integers[i]);
}

void record_flags(int count, const bool *flags) {
    for (int i = 0; i < count; i++) record_bits(flags[i]);
}

void line(const char *name, ...) {
    va_list arguments;
    EXPECT(recorded > 0);
    printf("%s, ", topic);
    va_start(arguments, name);
    vprintf(name, arguments);
    va_end(arguments);
    printf(": %d values, %016" PRIx64 "\n", recorded, mixed(hash));
    /* Each line starts afresh, so that a difference stays in its own. */
    state = (uint64_t)++lines << 32;
    hash = recorded = 0;
}

int main(int count, char **arguments) {
    static const char *const levels[] = {"baseline", "avx2", "avx512"};
    printf("%s\n", levels[casteljau_simd_level()]);
    for (size_t i = 0; i < sizeof topics / sizeof *topics; i++) {
        topic = topics[i].name;
        state = lines = 0;
        if (count == 1 || strcmp(arguments[1], topic) == 0) topics[i].run();
    }
}
