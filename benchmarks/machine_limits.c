/* Loops that do nothing but move memory, or nothing but arithmetic, on vectors of LANES doubles. */
#include <stddef.h>

typedef double vector __attribute__((vector_size(8 * LANES)));

/* The traffic of evaluating a plane curve: one double read and two written for each point. */
void stream(size_t count, const double *restrict s, double *restrict points)
{
    for (size_t i = 0; i < count; i++) {
        points[2 * i] = s[i];
        points[2 * i + 1] = -s[i];
    }
}

/* Enough independent chains to hide the latencies, and few enough for 16 registers. */
enum { PRODUCTS = 8, SUMS = 6 };

/* As many multiply-adds as additions, which some processors run on units of their own.
   Returns the number of operations, with a multiply-add as one. */
double arithmetic(size_t rounds, double step, double *total)
{
    vector products[PRODUCTS], sums[SUMS], all = {0};

    for (int i = 0; i < PRODUCTS; i++) products[i] = all + step * i;
    for (int i = 0; i < SUMS; i++) sums[i] = all - step * i;
    for (size_t round = 0; round < rounds; round++) {
#pragma GCC unroll 24
        for (int i = 0; i < 24; i++) {
            products[i % PRODUCTS] = products[i % PRODUCTS] * step + step;
            sums[i % SUMS] += step;
        }
    }
    for (int i = 0; i < PRODUCTS; i++) all += products[i];
    for (int i = 0; i < SUMS; i++) all += sums[i];
    *total = 0;
    for (int i = 0; i < LANES; i++) *total += all[i];
    return 2.0 * 24 * LANES * rounds;
}
