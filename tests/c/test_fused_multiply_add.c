/* Our fused multiply-add has the bits of glibc's, which is correctly rounded, over the whole range of doubles. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

double casteljau_fma(double a, double b, double c);

static uint64_t next(void) {
    static uint64_t state = 1959;
    state ^= state << 13, state ^= state >> 7, state ^= state << 17;
    return state;
}

/* Half of these have few bits set, which makes ties common. */
static double number(int exponent) {
    uint64_t digits = next() % 2 ? next() : (UINT64_C(1) << next() % 64) ^ (UINT64_C(1) << next() % 64) ^ -(next() % 2);
    return ldexp(1 + (double)(digits >> 12) * 0x1p-52, exponent) * (next() % 2 ? 1 : -1);
}

static int differs(double a, double b, double c) {
    double ours = casteljau_fma(a, b, c), theirs = fma(a, b, c);
    if (memcmp(&ours, &theirs, sizeof ours) == 0 || (isnan(ours) && isnan(theirs))) return 0;
    printf("%a %a + %a is %a, not %a\n", a, b, c, theirs, ours);
    return 1;
}

int main(void) {
    static const double special[] = {0.0, -0.0, 0x1p-1074, -0x1p-1022, 1, -3, 0x1.fffffffffffffp1023, -INFINITY, NAN};
    static const int products[] = {0, -900, -1022, -1050, -1090, 993, 1020};
    int faults = 0;
    for (int i = 0; i < 9 * 9 * 9; i++) faults += differs(special[i % 9], special[i / 9 % 9], special[i / 81]);
    for (int i = 0; i < 500000 && faults < 10; i++) {
        int size = products[i % 7] + (int)(next() % 9) - 4, apart = (int)(next() % 2000) - 1000;
        double a = number(size / 2 + apart), b = number(size - size / 2 - apart);
        faults += differs(a, b, -(a * b)) + differs(a, b, number(size + (int)(next() % 281) - 140));
        faults += differs(a, b, number(size - 60) - a * b) + differs(a, b, number((int)(next() % 2098) - 1074));
    }
    return faults > 0;
}
