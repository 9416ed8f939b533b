/* a b + c, rounded once, which Fortran 2008 lacks. It is the processor's instruction where there is one, and otherwise
 * exact arithmetic with the same bits. The C library's fma is never used: MinGW's is not correctly rounded. */
#if defined(__FP_FAST_FMA) || defined(__FMA__) || defined(__ARM_FEATURE_FMA)

double casteljau_fma(double a, double b, double c) { return __builtin_fma(a, b, c); }

#else
#include <math.h>
#include <stdint.h>
#include <string.h>

int casteljau_simd_level(void);

/* A value, and what its rounding has left out. */
typedef struct {
    double rounded, error;
} pair;

static inline pair exact_sum(double a, double b) {
    double total = a + b, z = total - a;
    return (pair){total, (a - (total - z)) + (b - z)};
}

static inline double high_half(double a) {
    double scaled = a * (0x1p27 + 1);
    return scaled - (scaled - a);
}

/* Dekker (1971). */
static inline pair exact_product(double a, double b) {
    double product = a * b, a1 = high_half(a), b1 = high_half(b), a2 = a - a1, b2 = b - b1;
    return (pair){product, ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2};
}

/* Of the two doubles around an inexact sum, the one whose last bit is set. A later, coarser rounding is then right. */
static inline double rounded_to_odd(pair sum) {
    uint64_t bits, inexact = sum.error != 0;
    memcpy(&bits, &sum.rounded, sizeof bits);
    bits = (bits - (inexact & ((sum.error < 0) != (sum.rounded < 0)))) | inexact;
    memcpy(&sum.rounded, &bits, sizeof bits);
    return sum.rounded;
}

/* Boldo and Melquiond (2008). Nothing may overflow or underflow. Of the error, only the sign is exact. */
static inline pair fused(double a, double b, double c) {
    pair product = exact_product(a, b), sum = exact_sum(product.rounded, c);
    return exact_sum(sum.rounded, rounded_to_odd(exact_sum(sum.error, product.error)));
}

/* At any size: the same on the mantissas. */
static double fused_and_scaled(double a, double b, double c) {
    if (a == 0 || b == 0 || !isfinite(a) || !isfinite(b)) return a * b + c;
    if (c == 0) return a * b;
    if (!isfinite(c)) return c;
    int of_a, of_b, of_c;
    double ma = frexp(a, &of_a), mb = frexp(b, &of_b), mc = frexp(c, &of_c);
    int scale = of_a + of_b, lead = of_c - scale;
    /* Beyond twice a double's digits, the lesser term can only break a tie. */
    if (lead > 120) return c;
    pair z = fused(ma, mb, ldexp(mc, lead < -120 ? -120 : lead));
    double units = ldexp(fabs(z.rounded), (scale < 0 ? scale : 0) + 1000) * 0x1p74;
    if (scale >= 0 || units >= 0x1p52) return ldexp(z.rounded, scale);
    /* A subnormal result is a whole number of units. A tie that only the first rounding made goes by its error. */
    double whole = (units + 0x1p52) - 0x1p52;
    if (fabs(whole - units) == 0.5 && z.error != 0) whole = units + ((z.error < 0) == (z.rounded < 0) ? 0.5 : -0.5);
    return copysign(whole * 0x1p-1074, z.rounded);
}

double casteljau_fma(double a, double b, double c) {
#if defined(__x86_64__)
    if (casteljau_simd_level() > 0) {
        __asm__("vfmadd213sd %2, %1, %0" : "+x"(a) : "x"(b), "x"(c));
        return a;
    }
#endif
    double size = fabs(a * b);
    if (!(size > 0x1p-900 && size + fabs(a) + fabs(b) + fabs(c) < 0x1p995)) return fused_and_scaled(a, b, c);
    /* Nearly every call asks for the error of a product. */
    return c == -(a * b) ? exact_product(a, b).error + 0.0 : fused(a, b, c).rounded;
}
#endif
